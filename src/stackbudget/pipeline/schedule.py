"""The work that a config asks for, as files named by all that determines them.

A name ends in a digest of the data, seed, parameters, code and libraries behind the file, so a file
that exists is never stale, and schedules that overlap share files.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from stackbudget.data.dataset import DataSet
from stackbudget.data.locate import availability, checksum, fingerprint, how_to_supply
from stackbudget.errors import InputError
from stackbudget.experiment import paper
from stackbudget.experiment.audit import SOURCE
from stackbudget.experiment.config import Config, Recapture, public_dataset
from stackbudget.experiment.sampling import Sampler
from stackbudget.pipeline import software
from stackbudget.pipeline.digests import code_checksums, digest
from stackbudget.pipeline.software import PACKAGE, ROOT
from stackbudget.solvers.registry import GUARANTEED, OPTIMUM, first_with

MAX_JOBS = 20_000
MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Task:
    """One job: the work files that it reads, and what its script is told."""

    inputs: dict[str, Any]
    params: dict[str, Any]
    checksums: dict[str, str]
    """The job's code, and any file of the user's that it reads, as they were when planned."""
    games: int = 0
    """How many instances the job goes through."""

    def files(self) -> Iterator[str]:
        for files in self.inputs.values():
            yield from [files] if isinstance(files, str) else files


class Schedule:
    """Every work file of a config, and how the workflow in `root` is to make it.

    `versions` are those that the jobs will run with, if they are not this process's own.
    """

    def __init__(
        self, config: Config, root: Path = ROOT, versions: dict[str, str] | None = None
    ) -> None:
        self.config = config
        self._versions = {
            name: version
            for name, version in (versions or software.versions()).items()
            if name not in software.COMPUTE_NOTHING
        }
        self.work = config.results_dir / "work"
        for file in filter(Path.is_file, self.work.parents):
            raise InputError(f"config: results_dir: {file} is a file, not a folder")
        self.availability = {
            dataset.name: availability(dataset, config.data_dir, config.download_from)
            for dataset in config.datasets
        }
        self.datasets = [d for d in config.datasets if self.availability[d.name] != "skip"]
        self.tasks: dict[str, Task] = {}
        self.graphs: dict[str, str] = {}
        self.runs: list[str] = []
        self.guarantees: list[str] = []
        self._code = cache(partial(_job_code, root))
        if not self.datasets:
            raise InputError("\n".join(["config: datasets: all are skipped.", *self.notices()]))
        self._check_size()
        for dataset in self.datasets:
            self._add_dataset(dataset)

    def notices(self, states: Collection[str] = ("stand-in", "skip")) -> list[str]:
        """What the user should know about the missing data sets that are in these states."""
        outcomes = {
            "stand-in": "a generated STAND-IN takes its place, and its numbers say nothing of it",
            "skip": "it is skipped",
        }
        return [
            f"Data set {dataset.name!r} is missing, so {outcomes[state]}. "
            + how_to_supply(dataset, self.config.data_dir)
            for dataset in self.config.datasets
            if (state := self.availability[dataset.name]) in states
        ]

    def sampler(self, dataset: str, recapture: Recapture, leader_budget: float) -> Sampler:
        ranges = [(draw.low, draw.high) for draw in (self.config.activation, recapture)]
        return Sampler(self.config.seed, dataset, recapture.name, leader_budget, *ranges)

    def _check_size(self) -> None:
        config = self.config
        factors = "datasets, recapture, leader_budgets, follower_budgets or algorithms"
        columns = len(self.datasets) * len(config.recapture) * len(config.leader_budgets)
        columns *= len(config.follower_budgets) * len(config.algorithms)
        if (runs := columns * config.instances) > MAX_RUNS:
            raise InputError(
                f"config: it asks for {runs:,} solved games, and the limit is {MAX_RUNS:,}. "
                f"Lower instances, or list fewer {factors}."
            )
        if (jobs := columns * len(self._batches())) > MAX_JOBS:
            raise InputError(
                f"config: it asks for {jobs:,} solver jobs, and the limit is {MAX_JOBS:,}. "
                f"Raise instances_per_job, or list fewer {factors}."
            )

    def _batches(self) -> list[range]:
        count = self.config.instances
        size = self.config.instances_per_job or count
        return [range(first, min(first + size, count)) for first in range(0, count, size)]

    def _add(self, name: str, task: Task, key: object = None) -> str:
        """Register a task, and return the path of its file.

        The digest in the path is of the task's code, the versions and `key`. Unless it is given,
        `key` is the names of the task's inputs, and its params.
        """
        if key is None:
            key = [Path(file).name for file in task.files()], task.params
        stem, suffix = name.rsplit(".", 1)
        code = sorted(task.checksums.values())
        path = self.work / f"{stem}.{digest(key, code, self._versions)}.{suffix}"
        self.tasks[str(path)] = task
        return str(path)

    def _add_dataset(self, dataset: DataSet) -> None:
        config = self.config
        graph = self.graphs[dataset.name] = self._add_graph(dataset)
        inputs = {"graph": graph} | self._add_terms(dataset, graph)
        runs: dict[str, list[str]] = defaultdict(list)
        for recapture, budget, batch, follower_budget, algorithm in product(
            config.recapture,
            config.leader_budgets,
            self._batches(),
            config.follower_budgets,
            config.algorithms,
        ):
            sampler = self.sampler(dataset.name, recapture, budget)
            folder = f"runs/{dataset.name}/{recapture.name}/kL{budget}_kF{follower_budget}"
            task = self._solve_task(inputs, sampler, batch, follower_budget, algorithm)
            run = self._add(f"{folder}/{algorithm}_{batch[0]}-{batch[-1]}.json", task)
            self.runs.append(run)
            runs[algorithm].append(run)
        # Theorem 5.2 sets an approximation against the optimum, under budgets and groups alone.
        pairs = {"approx": runs[GUARANTEED], "exact": runs[first_with(OPTIMUM)]}
        covered = not any(getattr(dataset, key) for key in paper.BEYOND if key != "groups")
        if covered and all(pairs.values()):
            tasks = [self.tasks[run] for run in runs[GUARANTEED]]
            params = {"samplers": [task.params["sampler"] for task in tasks]}
            games = sum(task.games for task in tasks)
            task = Task(inputs | pairs, params, self._code("guarantee"), games)
            self.guarantees.append(self._add(f"guarantees/{dataset.name}.json", task))

    def _add_graph(self, dataset: DataSet) -> str:
        config, state = self.config, self.availability[dataset.name]
        content = fingerprint(dataset, config.data_dir, config.download_from)
        params = {
            "dataset": dataset,
            "data_dir": config.data_dir,
            "download_from": config.download_from,
            "seed": config.seed,
            "fingerprint": content,
        }
        inputs = {}
        if state == "download":
            task = Task({}, params, {})
            inputs["download"] = self._add(f"downloads/{dataset.name}.done", task, content)
        settings = public_dataset(dataset)
        for key in ("title", "if_missing", *paper.BEYOND):
            settings.pop(key, None)
        seed = config.seed if state in ("generated", "stand-in") else None
        task = Task(inputs, params, self._code("graph"))
        return self._add(f"graphs/{dataset.name}.npz", task, (settings, content, seed))

    def _add_terms(self, dataset: DataSet, graph: str) -> dict[str, str]:
        terms = {
            key: value for key, value in public_dataset(dataset).items() if key in paper.BEYOND
        }
        if not any(terms.values()):
            return {}
        checksums = dict(self._code("terms"))
        for key in terms:
            if isinstance(path := getattr(dataset, key), Path):
                file = _existing_file(path, f"{key} of data set {dataset.name!r}")
                terms[key] = checksums[str(file)] = checksum(file)
        task = Task({"graph": graph}, {"dataset": dataset}, checksums)
        return {"terms": self._add(f"terms/{dataset.name}.json", task, (Path(graph).name, terms))}

    def _solve_task(
        self,
        inputs: dict[str, str],
        sampler: Sampler,
        batch: range,
        follower_budget: float,
        algorithm: str,
    ) -> Task:
        params = {
            "sampler": sampler,
            "instances": batch,
            "follower_budget": follower_budget,
            "tolerance": self.config.tolerance,
            "algorithm": algorithm,
            "options": self.config.options(algorithm),
        }
        if entry := self.config.builtin(algorithm):
            params["entry"] = tuple(entry._replace(label="", purpose=""))
            module = PACKAGE.parent.joinpath(*entry.module.split(".")).with_suffix(".py")
            return Task(inputs, params, self._code("solve", module), len(batch))
        plugin = next(plugin for plugin in self.config.plugins if plugin.name == algorithm)
        params["plugin"] = plugin.file, plugin.function
        file = _existing_file(plugin.file, f"file of plugin {algorithm!r}")
        # A plugin may call any built-in algorithm by its name, which no import would show.
        code = self._code("solve", file, PACKAGE / "solvers", PACKAGE / "api.py")
        return Task(inputs, params, code, len(batch))


def papers_data(audit: Schedule, main: Schedule) -> list[tuple[DataSet, str]]:
    """The data sets at hand that the paper used too, each with one of its graph files."""
    found: dict[object, tuple[DataSet, str]] = {}
    for schedule in audit, main:
        for dataset in schedule.datasets:
            wanted = schedule is audit or dataset.source in paper.TABLE.keys() - {SOURCE}
            if wanted and schedule.availability[dataset.name] != "stand-in":
                rows = dataset.source, dataset.path, dataset.url
                found.setdefault(rows, (dataset, schedule.graphs[dataset.name]))
    return list(found.values())


def _job_code(root: Path, script: str, *sources: Path) -> dict[str, str]:
    # A task's params hold its own entry of the registry, so a new algorithm reruns no other.
    registry = PACKAGE / "solvers" / "registry.py"
    return code_checksums(root / f"scripts/{script}.py", *sources, leave_out=registry)


def _existing_file(file: Path, key: str) -> Path:
    if not file.is_file():
        raise InputError(f"config: {key}: {file} is not a file")
    return file.resolve()
