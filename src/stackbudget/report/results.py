"""A run's records, arranged as the rows of the paper's table."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, Self

import numpy as np

from stackbudget.data.dataset import DataSet
from stackbudget.data.graph import Graph
from stackbudget.experiment import paper
from stackbudget.experiment.config import Config, Recapture, load_config
from stackbudget.experiment.statistics import Estimate, difference, estimate
from stackbudget.game.model import Floats
from stackbudget.report.captions import figure_names, is_exact

Record = dict[str, Any]
"""One algorithm on one instance, as a run file holds it."""


@dataclass(frozen=True, eq=False)
class Setting:
    """A data set, a follower and two budgets, with every algorithm's results there."""

    dataset: DataSet
    graph: Graph
    recapture: Recapture
    leader_budget: int
    follower_budget: int
    records: dict[str, list[Record]]
    """By algorithm, in instance order."""
    published: dict[str, float]

    @property
    def title(self) -> str:
        return self.dataset.title or self.dataset.name

    @property
    def follower(self) -> str:
        return f"{self.recapture.name} U({self.recapture.low:g}, {self.recapture.high:g})"

    @property
    def budgets(self) -> str:
        return f"({self.leader_budget}, {self.follower_budget})"

    @property
    def graph_titles(self) -> dict[str, str]:
        return dict(zip(self.graph.media, self.graph.titles, strict=True))

    def values(self, algorithm: str, key: str = "leader_utility") -> Floats:
        return np.array([record[key] for record in self.records[algorithm]], dtype=float)

    def utility(self, algorithm: str) -> Estimate:
        return estimate(self.values(algorithm))

    def gain(self, algorithm: str, baseline: str) -> Estimate:
        return difference(self.values(algorithm), self.values(baseline))

    def z(self, algorithm: str) -> float | None:
        if algorithm not in self.published:
            return None
        ours = self.utility(algorithm)
        return paper.z_score(ours.mean, ours.sd, ours.count, self.published[algorithm])

    def unproven(self, algorithm: str) -> int:
        """On how many instances the algorithm stopped short of a proof."""
        finished = ["optimal"] if is_exact(algorithm) else ["optimal", "heuristic"]
        return sum(record["status"] not in finished for record in self.records[algorithm])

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
        if self.ceiling is None or not self.ceiling.mean() > 0:
            return None
        return float(self.values(algorithm).mean() / self.ceiling.mean())

    @cached_property
    def _exact(self) -> list[tuple[Record, ...]]:
        """For each instance, the exact algorithms' records."""
        return list(zip(*(r for name, r in self.records.items() if is_exact(name)), strict=True))


def _bound(record: Record) -> float:
    bound = record["leader_utility" if record["status"] == "optimal" else "upper_bound"]
    return np.inf if bound is None else float(bound)


@dataclass(frozen=True)
class Results:
    """Every setting of a config, in the config's order whatever the order of the jobs."""

    config: Config
    settings: list[Setting]

    @classmethod
    def load(
        cls, config: Mapping[str, Any], graphs: Iterable[tuple[str, str]], runs: Iterable[str]
    ) -> Self:
        """From `Config.public()`, each data set's name and graph file, and the run files."""
        loaded = {name: Graph.load(path) for name, path in graphs}
        return cls.arrange(load_config(config), loaded, read_records(runs))

    @classmethod
    def arrange(
        cls, config: Config, graphs: Mapping[str, Graph], records: Iterable[Record]
    ) -> Self:
        keys = "dataset", "recapture", "leader_budget", "follower_budget", "algorithm"
        found = defaultdict(list)
        for record in sorted(records, key=lambda record: record["instance"]):
            found[tuple(record[key] for key in keys)].append(record)
        datasets = [dataset for dataset in config.datasets if dataset.name in graphs]
        settings = []
        for dataset, recapture, follower_budget, leader_budget in product(
            datasets, config.recapture, config.follower_budgets, config.leader_budgets
        ):
            key = dataset.name, recapture.name, leader_budget, follower_budget
            by_algorithm = {name: found[*key, name] for name in config.algorithms}
            for name, held in by_algorithm.items():
                if [record["instance"] for record in held] != list(range(config.instances)):
                    raise ValueError(f"the runs of {name} in {key} are not one per instance")
            where = dataset, graphs[dataset.name], recapture, leader_budget, follower_budget
            settings.append(Setting(*where, by_algorithm, paper.published_means(config, *where)))
        return cls(config, settings)

    @property
    def algorithms(self) -> list[str]:
        return list(self.config.algorithms)

    @property
    def heuristics(self) -> list[str]:
        return [name for name in self.algorithms if not is_exact(name)]

    @property
    def by_dataset(self) -> list[list[Setting]]:
        groups = defaultdict(list)
        for setting in self.settings:
            groups[setting.dataset.name].append(setting)
        return list(groups.values())

    @property
    def figures(self) -> list[str]:
        return figure_names(self.config, [first.dataset for first, *_ in self.by_dataset])

    @property
    def example(self) -> tuple[Setting, Record]:
        """The first of the results most worth drawing: no stand-in, not empty, proven, mixed."""
        candidates = (
            (setting, max(records, key=lambda r: (r["status"] == "optimal", r["leader_utility"])))
            for setting in self.settings
            for records in zip(*setting.records.values(), strict=True)
        )
        return max(candidates, key=lambda candidate: _interest(*candidate))


def _interest(setting: Setting, record: Record) -> tuple[int, ...]:
    sets, proven = record["strategy"], record["status"] == "optimal"
    size = min(len(sets[0]["media"]), 2)
    return setting.graph.data != "stand-in", size > 0, proven, min(len(sets), 5), size


def read_records(paths: Iterable[Path | str]) -> list[Record]:
    return [record for path in paths for record in json.loads(Path(path).read_bytes())]
