"""One row of the paper's table, and the numbers that can be drawn from its runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from stackbudget.data.dataset import DataSet
from stackbudget.data.graph import Graph
from stackbudget.experiment import paper
from stackbudget.experiment.budgets import FollowerBudget, ends
from stackbudget.experiment.chances import Recapture
from stackbudget.experiment.config import Config
from stackbudget.experiment.statistics import Estimate, difference, estimate
from stackbudget.experiment.sweeps import Plugin, Variant
from stackbudget.game.model import Floats
from stackbudget.plans.terms import is_range
from stackbudget.report.shared import words
from stackbudget.report.study.captions import is_exact

Record = dict[str, Any]
"""One algorithm on one instance, as a run file holds it."""

UTILITY, WORST = "leader_utility", "worst_utility"
FAILED = "failed"
"""The status of a run that gave no plan. Its record has a `note`, and no numbers."""
MOST_ABREAST = 8
"""So many algorithms can stand side by side in a table or a panel."""


@dataclass(frozen=True, eq=False)
class Setting:
    """A data set, a follower and two budgets, with every algorithm's results there."""

    config: Config
    dataset: DataSet
    graph: Graph
    recapture: Recapture
    leader_budget: float
    follower_budget: FollowerBudget
    variants: dict[str, Variant]
    records: dict[str, list[Record]]
    """By algorithm, in instance order. Here and in all the report, a variant is an algorithm."""
    scores: dict[str, dict[str, list[Record]]]
    """By rival, what stands in for `records` when each plan meets him."""
    published: dict[str, float]

    @property
    def title(self) -> str:
        return self.dataset.title or self.dataset.name

    @property
    def follower(self) -> str:
        return f"{self.recapture.name} {self.recapture.formula}"

    @property
    def has_range(self) -> bool:
        """Whether his budget is a range. Then there is no worst case, and no known optimum."""
        return is_range(self.follower_budget)

    @property
    def budgets(self) -> str:
        both = self.amount(self.leader_budget), self.amount(self.follower_budget)
        return f"({('; ' if self.dataset.costs else ', ').join(both)})"  # money may hold commas

    def amount(self, budget: FollowerBudget) -> str:
        return "..".join(map(words.money if self.dataset.costs else str, ends(budget)))

    def label(self, algorithm: str, keys: Sequence[str] | None = None) -> str:
        """An algorithm's name for people, with its swept options, or with those of `keys`.

        A plugin goes by its title or its name, even one that a built-in algorithm has too.
        """
        variant = self.variants[algorithm]
        if plugin := self.config.plugin(variant.algorithm):
            label = _plugin_label(self.config, plugin)
        else:
            label = words.label(variant.algorithm)
        options = ", ".join(variant.written(variant.swept if keys is None else keys))
        return f"{label} ({options})" if options else label

    @property
    def is_crowded(self) -> bool:
        """Whether the algorithms need a row each, for their number or their long names."""
        return len(self.variants) > MOST_ABREAST or any(v.swept for v in self.variants.values())

    @property
    def graph_titles(self) -> dict[str, str]:
        return dict(zip(self.graph.media, self.graph.titles, strict=True))

    def against(self, rival: str) -> Self:
        """The same plans, with the utilities that they get against one of the config's rivals."""
        return replace(self, records=self.scores[rival], scores={}, published={})

    def values(self, algorithm: str, key: str = UTILITY) -> Floats:
        """By instance. NaN where a run failed, or a score is not known."""
        return np.array([record.get(key) for record in self.records[algorithm]], dtype=float)

    def missing(self, algorithm: str, key: str = UTILITY) -> int:
        return int(np.isnan(self.values(algorithm, key)).sum())

    def failed(self, algorithm: str) -> int:
        return sum(record["status"] == FAILED for record in self.records[algorithm])

    def mean(self, algorithm: str, key: str = UTILITY) -> Estimate | None:
        """None unless every instance has a value: those that do may well be the easy ones."""
        return None if self.missing(algorithm, key) else estimate(self.values(algorithm, key))

    def gain(self, algorithm: str, baseline: str, key: str = UTILITY) -> Estimate | None:
        if self.missing(algorithm, key) or self.missing(baseline, key):
            return None
        return difference(self.values(algorithm, key), self.values(baseline, key))

    def average(self, algorithm: str) -> float:
        """The mean utility as a plain number, which is NaN where there is none."""
        return float(self.values(algorithm).mean())

    def seconds(self, algorithm: str) -> float:
        """The median running time. NaN if a run failed."""
        times = self.values(algorithm, "seconds")
        return np.nan if self.failed(algorithm) else float(np.median(times))

    def z(self, algorithm: str) -> float | None:
        if algorithm not in self.published or not (ours := self.mean(algorithm)):
            return None
        return paper.z_score(ours.mean, ours.sd, ours.count, self.published[algorithm])

    def unproven(self, algorithm: str) -> int:
        """On how many instances the algorithm stopped short of a proof."""
        entry = self.config.builtin(algorithm)
        seeks_proof = (
            entry and entry.goal and (not self.has_range or self.covers_a_range(algorithm))
        )
        finished = ["optimal", FAILED] if seeks_proof else ["optimal", FAILED, "heuristic"]
        return sum(record["status"] not in finished for record in self.records[algorithm])

    def covers_a_range(self, algorithm: str) -> bool:
        """Whether it plans for the whole of a range, and not just for its middle."""
        entry, rival = self.config.builtin(algorithm), self.config.planned_for(algorithm)
        if not entry or not entry.takes_range:
            return False
        return not rival or self.config.rival(rival).covers_a_range

    @property
    def proven(self) -> bool:
        """Whether the optimum of every instance is known."""
        return bool(self._exact) and all(
            any(record["status"] == "optimal" for record in records) for records in self._exact
        )

    @cached_property
    def ceiling(self) -> Floats | None:
        """For each instance its optimum, or failing that the best proven bound on it."""
        bounds = np.array([min(map(_bound, records)) for records in self._exact])
        return bounds if bounds.size and np.isfinite(bounds).all() else None

    def share(self, algorithm: str) -> float | None:
        """The mean utility over the mean optimum. Unless `proven`, it is only a lower bound."""
        if self.ceiling is None or not self.ceiling.mean() > 0 or self.missing(algorithm):
            return None
        return float(self.average(algorithm) / self.ceiling.mean())

    @cached_property
    def _exact(self) -> list[tuple[Record, ...]]:
        """For each instance, the exact algorithms' records."""
        return list(zip(*(r for name, r in self.records.items() if is_exact(name)), strict=True))


def _plugin_label(config: Config, plugin: Plugin) -> str:
    """No two algorithms may look the same in a table."""
    label = plugin.title or plugin.name
    if plugin.title and sum(label == (other.title or other.name) for other in config.plugins) > 1:
        return f"{label} ({plugin.name})"
    built_in = [entry.label for entry in filter(None, map(config.builtin, config.algorithms))]
    return f"{label} (plugin)" if label in built_in else label


def _bound(record: Record) -> float:
    bound = record.get(UTILITY if record["status"] == "optimal" else "upper_bound")
    return np.inf if bound is None else float(bound)
