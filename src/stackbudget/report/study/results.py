"""A run's records, arranged as the rows of the paper's table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, Self

import numpy as np

from stackbudget.data.dataset import DataSet
from stackbudget.data.graph import Graph
from stackbudget.experiment import paper
from stackbudget.experiment.budgets import FollowerBudget, ends, range_text
from stackbudget.experiment.chances import Recapture
from stackbudget.experiment.config import Config, load_config
from stackbudget.experiment.statistics import Estimate, difference, estimate
from stackbudget.experiment.sweeps import Plugin, Variant
from stackbudget.files import read_json
from stackbudget.game.model import Floats
from stackbudget.plans.terms import is_range
from stackbudget.reading import unused
from stackbudget.report.shared import words
from stackbudget.report.study.captions import challengers, figure_names, is_exact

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
    if label in [entry.label for entry in filter(None, map(config.builtin, config.algorithms))]:
        return f"{label} (plugin)"
    is_shared = sum(label == (other.title or other.name) for other in config.plugins) > 1
    return f"{label} ({plugin.name})" if is_shared and plugin.title else label


def _bound(record: Record) -> float:
    bound = record.get(UTILITY if record["status"] == "optimal" else "upper_bound")
    return np.inf if bound is None else float(bound)


@dataclass(frozen=True)
class Results:
    """Every setting of a config, in the config's order whatever the order of the jobs."""

    config: Config
    settings: list[Setting]

    @classmethod
    def load(
        cls,
        config: Mapping[str, Any],
        graphs: Mapping[str, str],
        terms: Mapping[str, str],
        runs: Iterable[str],
        scores: Iterable[str] = (),
    ) -> Self:
        """From `Config.public()`, each data set's files by its name, and the jobs' files."""
        loaded = {name: Graph.load(path) for name, path in graphs.items()}
        for name, path in terms.items():  # One table may serve for the graph and for its costs.
            both = loaded[name].unused_columns, read_json(path).get("unused_columns", {})
            loaded[name] = replace(loaded[name], unused_columns=unused.joined(*both))
        return cls.arrange(load_config(config), loaded, read_records(runs), read_records(scores))

    @classmethod
    def arrange(
        cls,
        config: Config,
        graphs: Mapping[str, Graph],
        records: Iterable[Record],
        scores: Iterable[Record] = (),
    ) -> Self:
        variants, found = config.variants(), defaultdict(list)
        for record in sorted(records, key=lambda record: record["instance"]):
            name = variant_name(variants, record)
            found[*_place(record), name].append(record | {"algorithm": name})
        scored: dict[str, dict[object, Record]] = defaultdict(dict)
        for line in scores:
            run = *_place(line), variant_name(variants, line), line["instance"]
            scored[line["rival"]][run] = line
        datasets = [dataset for dataset in config.datasets if dataset.name in graphs]
        settings = []
        for dataset, recapture, follower_budget, leader_budget in product(
            datasets, config.recapture, config.follower_budgets, config.leader_budgets
        ):
            key = dataset.name, recapture.name, leader_budget, follower_budget
            by_algorithm = {name: found[*key, name] for name in variants}
            for name, held in by_algorithm.items():
                if [record["instance"] for record in held] != list(range(config.instances)):
                    raise ValueError(f"the runs of {name} in {key} are not one per instance")
            by_rival = {
                rival: {
                    name: [_scored(run, rival, scored[rival]) for run in held]
                    for name, held in by_algorithm.items()
                }
                for rival in config.rival_names
            }
            where = config, dataset, graphs[dataset.name], recapture, leader_budget, follower_budget
            published = paper.published_means(*where)
            settings.append(Setting(*where, variants, by_algorithm, by_rival, published))
        return cls(config, settings)

    @property
    def algorithms(self) -> list[str]:
        return list(self.config.variants())

    @property
    def baseline(self) -> str:
        return self.config.baseline_name

    @property
    def baseline_label(self) -> str:
        return self.settings[0].label(self.baseline) if self.settings else ""

    @property
    def inexact(self) -> list[str]:
        return [name for name in self.algorithms if not is_exact(name)]

    @property
    def challengers(self) -> list[str]:
        return challengers(self.config)

    @property
    def plugins(self) -> list[list[str]]:
        """The variants of each of the user's own algorithms."""
        variants = self.config.variants()
        return [
            [name for name, variant in variants.items() if variant.algorithm == algorithm]
            for algorithm in filter(self.config.plugin, self.config.algorithms)
        ]

    @property
    def tolerance(self) -> str:
        """As used, in per cent."""
        used = (record.get("tolerance") for _, record in self.runs())
        return next((words.share(share) for share in used if share is not None), "")

    @property
    def compared(self) -> list[Setting]:
        """The settings in which the paper has a value for an algorithm that ran."""
        return [s for s in self.settings if s.published.keys() & s.records.keys()]

    def runs(self) -> Iterator[tuple[Setting, Record]]:
        """Every record, in the order of runs.csv."""
        for setting in self.settings:
            for records in zip(*setting.records.values(), strict=True):
                yield from ((setting, record) for record in records)

    def only(self, *, stand_in: bool) -> Self:
        kept = [s for s in self.settings if (s.graph.data == "stand-in") == stand_in]
        return replace(self, settings=kept)

    @property
    def without_ranges(self) -> Self:
        return replace(self, settings=[s for s in self.settings if not s.has_range])

    @property
    def by_dataset(self) -> list[list[Setting]]:
        groups = defaultdict(list)
        for setting in self.settings:
            groups[setting.dataset.name].append(setting)
        return list(groups.values())

    @property
    def figures(self) -> list[str]:
        stand_ins = {setting.dataset.name for setting in self.only(stand_in=True).settings}
        return figure_names(
            self.config, [first.dataset for first, *_ in self.by_dataset], stand_ins
        )

    @property
    def example(self) -> tuple[Setting, Record] | None:
        """The first of the plans most worth drawing: no stand-in, not empty, proven, mixed."""
        candidates = (
            (setting, max(solved, key=lambda record: (_is_optimum(record), record[UTILITY])))
            for setting in self.settings
            for records in zip(*setting.records.values(), strict=True)
            if (solved := [record for record in records if record["status"] != FAILED])
        )
        return max(candidates, key=lambda candidate: _interest(*candidate), default=None)


def variant_name(variants: Mapping[str, Variant], record: Record) -> str:
    """A run file holds the plain name and the options, so that it outlasts a change of sweep."""
    like = next(each for each in variants.values() if each.algorithm == record["algorithm"])
    return like._replace(options=record["options"]).name


def _place(record: Record) -> tuple[str, str, float, FollowerBudget]:
    """The setting of a run, or of a line of a score file."""
    both_ends = record.get("follower_range")
    his = range_text(both_ends) if both_ends else record["follower_budget"]
    return record["dataset"], record["recapture"], record["leader_budget"], his


def _scored(run: Record, rival: str, lines: Mapping[object, Record]) -> Record:
    """A run with its utilities against a rival. One that failed has no plan to score."""
    if run["status"] == FAILED:
        return run
    line = lines.get((*_place(run), run["algorithm"], run["instance"]))
    if line is None:
        raise ValueError(f"{run['algorithm']} in {_place(run)} was not scored against {rival}")
    kept = {key: run[key] for key in ("instance", "algorithm", "status")}
    kept |= {key: line[key] for key in (UTILITY, "follower_utility", "note")}
    return kept | {"rival_failed": line.get("failed", False)}


def _is_optimum(record: Record) -> bool:
    return is_exact(record["algorithm"]) and record["status"] == "optimal"


def _interest(setting: Setting, record: Record) -> tuple[int, ...]:
    sets, proven = record["strategy"], _is_optimum(record)
    size = min(len(sets[0]["media"]), 2)
    return setting.graph.data != "stand-in", size > 0, proven, min(len(sets), 5), size


def read_records(paths: Iterable[Path | str]) -> list[Record]:
    return [record for path in paths for record in read_json(path)]
