"""A run's records, arranged as the rows of the paper's table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, Self

from stackbudget.data.graph import Graph
from stackbudget.experiment import paper
from stackbudget.experiment.budgets import FollowerBudget, range_text
from stackbudget.experiment.config import Config, load_config
from stackbudget.experiment.sweeps import Variant
from stackbudget.files import read_json
from stackbudget.reading import unused
from stackbudget.report.shared import words
from stackbudget.report.study.captions import challengers, figure_names, is_exact
from stackbudget.report.study.setting import FAILED, UTILITY, Record, Setting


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
