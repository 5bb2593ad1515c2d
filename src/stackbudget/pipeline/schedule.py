"""The work that a config asks for, as files named by all that determines them.

A name ends in a digest of the data, seed, parameters, code and libraries behind the file, so a file
that exists is never stale, and schedules that overlap share files. The paths here are those that
the rules in workflow/rules/ have as their outputs.
"""

import os
from collections.abc import Collection
from dataclasses import replace
from functools import cache, partial
from itertools import chain, product
from pathlib import Path
from typing import Any

from stackbudget.data.dataset import TERMS, DataSet
from stackbudget.data.locate import availability, checksum, fingerprint, how_to_supply
from stackbudget.errors import InputError
from stackbudget.experiment import paper
from stackbudget.experiment.audit import SOURCE
from stackbudget.experiment.budgets import FollowerBudget
from stackbudget.experiment.config import Config, public_dataset
from stackbudget.experiment.sampling import Sampler
from stackbudget.experiment.sweeps import Variant
from stackbudget.pipeline import software
from stackbudget.pipeline.digests import code_checksums, refuse_namesakes
from stackbudget.pipeline.software import PACKAGE, ROOT
from stackbudget.pipeline.tasks import Namer, Task
from stackbudget.plans.terms import is_range
from stackbudget.solvers.registry import ALGORITHMS, GUARANTEED, OPTIMUM, first_with

MAX_JOBS = 20_000
MAX_RUNS = 1_000_000
RIVALS = PACKAGE / "follower/rivals"
"""A rival's module is imported only when he has to answer, which no import statement shows."""
WITHIN_A_USERS_REACH = [PACKAGE / "solvers", PACKAGE / "api.py"]
"""A user's function may call any built-in algorithm by its name, which no import would show."""


class Schedule:
    """Every work file of a config, and how the workflow in `root` is to make it.

    `versions` are those that the jobs will run with, if they are not this process's own.
    """

    def __init__(
        self, config: Config, root: Path = ROOT, versions: dict[str, str] | None = None
    ) -> None:
        self.config = config
        versions = dict(versions or software.versions())
        for name in software.COMPUTE_NOTHING:
            versions.pop(name, None)
        self.work = config.results_dir / "work"
        self._namer = Namer(self.work, versions)
        for file in filter(Path.is_file, self.work.parents):
            raise InputError(f"config: results_dir: {file} is a file, not a folder")
        self.availability = {
            dataset.name: availability(dataset, config.data_dir, config.download_from)
            for dataset in config.datasets
        }
        self.datasets = [d for d in config.datasets if self.availability[d.name] != "skip"]
        self.tasks: dict[str, Task] = {}
        self.by_digest: dict[str, str] = {}
        self.graphs: dict[str, str] = {}
        self.terms: dict[str, str] = {}
        self.runs: list[str] = []
        self.scores: list[str] = []
        self.guarantees: list[str] = []
        self.exports: list[str] = []
        self._code = cache(partial(_job_code, root))
        if not self.datasets:
            raise InputError("\n".join(["config: datasets: all are skipped.", *self.notices()]))
        self._check_size()
        self._check_files()
        for dataset in self.datasets:
            self._add_dataset(dataset)

    @property
    def study(self) -> dict[str, Any]:
        """What `Results.load` takes: the config with no credentials, and the files to report on."""
        files = {"graphs": self.graphs, "terms": self.terms, "runs": self.runs}
        return {"config": self.config.public(), **files, "scores": self.scores}

    @property
    def loaded(self) -> list[str]:
        """The listings of the user's files that the jobs behind the tables have loaded."""
        exports = set(self.exports)
        records = (task.records for path, task in self.tasks.items() if path not in exports)
        return [each["listing"] for each in records if "listing" in each]

    @property
    def marks(self) -> dict[str, str]:
        """For each work file that may have blanks, the file that exists if it does."""
        return {
            path: task.records["failures"] for path, task in self.tasks.items() if task.may_fail
        }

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

    def task_of_game(self, sampler: Sampler, name: str) -> dict[str, Any]:
        """What the rule `game` is told, with where it records that it wrote the file `name`."""
        inputs = {"graph": self.graphs[sampler.dataset]}
        task = self._task("game", inputs, {"sampler": sampler, "name": name}, sampler.files)
        _, receipt, task = self._namer.place("games/game.json", task)
        return task.told | {"receipt": receipt}

    def _check_size(self) -> None:
        config = self.config
        factors = (
            "datasets, recapture, leader_budgets, follower_budgets, algorithms or swept values"
        )
        columns = len(self.datasets) * len(config.recapture) * len(config.leader_budgets)
        columns *= len(config.follower_budgets)
        if (runs := columns * config.variant_count() * config.instances) > MAX_RUNS:
            raise InputError(
                f"config: it asks for {runs:,} solved games, and the limit is {MAX_RUNS:,}. "
                f"Lower instances, or list fewer {factors}."
            )
        per_batch = columns * (config.variant_count() + len(config.rivals))
        if (jobs := per_batch * len(self._batches())) > MAX_JOBS:
            raise InputError(
                f"config: it asks for {jobs:,} solver jobs, and the limit is {MAX_JOBS:,}. "
                f"Raise instances_per_job, or list fewer rivals, {factors}."
            )

    def _check_files(self) -> None:
        """Refuse now what a job would miss: a file of the user's code, or of given chances."""
        config, files = self.config, []
        for key, chances in config.chances.items():
            if chances.distribution == "function":
                files.append(_existing_file(chances.file, f"{key}.file"))
            for name, state in self.availability.items():
                if chances.distribution == "given" and state == "stand-in":
                    cause = f"given needs the table of data set {name!r}, which is missing"
                    raise InputError(f"config: {key}.distribution: {cause}")
        for dataset in self.datasets:
            if dataset.file:
                file = _existing_file(dataset.file, f"file of data set {dataset.name!r}")
                files += [file] if dataset.redraw else []
        refuse_namesakes(files)  # every job that draws games runs these, and one player's code
        plugins = filter(None, map(config.plugin, config.algorithms))
        rivals = filter(None, map(config.rival_function, config.rival_names))
        players = {f"plugin {each.name!r}": each.file for each in plugins}
        players |= {f"rival {each.name!r}": each.file for each in rivals}
        for player, file in players.items():
            refuse_namesakes([*files, _existing_file(file, f"file of {player}")])

    def _batches(self) -> list[range]:
        count = self.config.instances
        size = self.config.instances_per_job or count
        return [range(first, min(first + size, count)) for first in range(0, count, size)]

    def _task(
        self,
        script: str,
        inputs: dict[str, Any],
        params: dict[str, Any],
        users: Collection[Path] = (),
        ours: Collection[Path] = (),
        games: int = 0,
    ) -> Task:
        """`users` are the user's files that the job runs, and `ours` code that no import shows."""
        files = [file.resolve() for file in users]
        code = self._code(script, *ours, *files)
        return Task(inputs, params, code, games, [os.path.relpath(file) for file in files])

    def _add(self, name: str, task: Task, key: object = None) -> str:
        """Register a task, and return the path of its file. `Namer.place` explains `key`."""
        own, path, task = self._namer.place(name, task, key)
        self.by_digest[own], self.tasks[path] = path, task
        return path

    def _add_dataset(self, dataset: DataSet) -> None:
        """The experiment on one data set: every variant on every sample, at every budget of his."""
        config, variants = self.config, self.config.variants().values()
        graph = self.graphs[dataset.name] = self._add_graph(dataset)
        inputs = {"graph": graph} | self._add_terms(dataset, graph)
        pairs: list[tuple[str, str]] = []
        for recapture, leader_budget, batch in product(
            config.recapture, config.leader_budgets, self._batches()
        ):
            sampler = config.sampler(dataset.name, recapture, leader_budget)
            sample = self._add_sample(graph, sampler, batch)
            for follower_budget in config.follower_budgets:
                setting = inputs | {"sample": sample}
                runs: dict[str, list[str]] = {name: [] for name in config.algorithms}
                for variant in variants:
                    runs[variant.algorithm].append(self._add_run(setting, follower_budget, variant))
                all_runs = sorted(chain(*runs.values()))
                for rival in config.rival_names:
                    self._add_score(setting | {"solve": all_runs}, follower_budget, rival)
                if not is_range(follower_budget):
                    pairs += product(runs.get(GUARANTEED, []), runs.get(first_with(OPTIMUM), []))
        # Theorem 5.2 sets an approximation against the optimum, under budgets and groups alone.
        if pairs and set(dataset.terms) <= {"groups"}:
            self._add_guarantee(dataset, pairs)

    def _add_graph(self, dataset: DataSet) -> str:
        config, state = self.config, self.availability[dataset.name]
        content = fingerprint(dataset, config.data_dir, config.download_from)
        params = {
            "dataset": dataset,
            "data_dir": config.data_dir,
            "download_from": config.download_from,
            "seed": config.seed,
            "chances": config.given_columns,
            "fingerprint": content,
        }
        inputs = {}
        if state == "download":
            task = Task({}, params, {})
            inputs["download"] = self._add(f"downloads/{dataset.name}.done", task, content)
        settings = public_dataset(dataset)
        for name in ("title", "if_missing", "redraw", *TERMS):
            settings.pop(name, None)
        seed = config.seed if state in ("generated", "stand-in") else None
        task = self._task("graph", inputs, params, [dataset.file] if dataset.file else [])
        return self._add(
            f"graphs/{dataset.name}.npz", task, (settings, content, seed, config.given_columns)
        )

    def _add_terms(self, dataset: DataSet, graph: str) -> dict[str, str]:
        terms = {key: value for key, value in public_dataset(dataset).items() if key in TERMS}
        if not any(terms.values()):
            return {}
        checksums = dict(self._code("terms"))
        for key in terms:
            if isinstance(path := getattr(dataset, key), Path):
                file = _existing_file(path, f"{key} of data set {dataset.name!r}")
                terms[key] = checksums[str(file)] = checksum(file)
        task = Task({"graph": graph}, {"dataset": dataset}, checksums)
        path = self._add(f"terms/{dataset.name}.json", task, (Path(graph).name, terms))
        self.terms[dataset.name] = path
        return {"terms": path}

    def _add_sample(self, graph: str, sampler: Sampler, batch: range) -> str:
        """Also adds the export of these instances, which runs only if it is asked for."""
        name = (
            f"{sampler.dataset}/{sampler.recapture}/kL{sampler.leader_budget}/{_span(batch)}.json"
        )
        params: dict[str, Any] = {"sampler": sampler, "instances": batch}
        task = self._task("sample", {"graph": graph}, params, sampler.files, games=len(batch))
        sample = self._add(f"samples/{name}", task)
        params = {"sampler": sampler, "folder": self.config.results_dir / "games"}
        task = self._task("export", {"graph": graph, "sample": sample}, params, sampler.files)
        self.exports.append(self._add(f"exports/{name}", task, Path(sample).name))
        return sample

    def _add_run(
        self, inputs: dict[str, str], follower_budget: FollowerBudget, variant: Variant
    ) -> str:
        """The variant's name plays no part, so a value that joins a sweep keeps its run files."""
        config, algorithm = self.config, variant.algorithm
        params: dict[str, Any] = {
            "tolerance": config.tolerance_for(variant.name, follower_budget),
            "algorithm": algorithm,
            "options": variant.options,
        }
        if plugin := config.plugin(algorithm):
            params |= {"plugin": (plugin.file, plugin.function), "time_limit": plugin.time_limit}
            users, ours = [plugin.file], []
        else:
            entry = ALGORITHMS[algorithm]
            params["entry"] = tuple(entry._replace(label="", purpose=""))
            users, ours = [], [PACKAGE.parent.joinpath(*entry.module.split(".")).with_suffix(".py")]
        if rival := config.planned_for(variant.name):
            params["plan_for"], users = self._rival(rival)
        folder, task = self._in_setting("solve", inputs, follower_budget, params, users, ours)
        batch = _span(task.params["instances"])
        self.runs.append(self._add(f"runs/{folder}/{algorithm}_{batch}.json", task))
        return self.runs[-1]

    def _add_score(
        self, inputs: dict[str, Any], follower_budget: FollowerBudget, name: str
    ) -> None:
        """The plans of every variant in one setting, against one rival."""
        rival, users = self._rival(name)
        folder, task = self._in_setting("score", inputs, follower_budget, {"rival": rival}, users)
        task = replace(task, games=task.games * len(inputs["solve"]))
        plain = name if users else self.config.rival(name).kind  # the digest tells his number
        batch = _span(task.params["instances"])
        self.scores.append(self._add(f"scores/{folder}/{plain}_{batch}.json", task))

    def _rival(self, name: str) -> tuple[tuple[Any, ...], list[Path]]:
        """The arguments of `load_rival`, and the user's file if there is one."""
        if own := self.config.rival_function(name):
            return (name, own.file, own.function, own.options), [own.file]
        return (name,), []

    def _in_setting(
        self,
        script: str,
        inputs: dict[str, Any],
        follower_budget: FollowerBudget,
        params: dict[str, Any],
        users: Collection[Path],
        ours: Collection[Path] = (),
    ) -> tuple[str, Task]:
        """The folder of a setting, and a task that goes through one of its samples."""
        params = self.tasks[inputs["sample"]].params | {"follower_budget": follower_budget} | params
        sampler, games = params["sampler"], len(params["instances"])
        ours = [*ours, RIVALS, *(WITHIN_A_USERS_REACH if users else ())]
        task = self._task(script, inputs, params, [*sampler.files, *users], ours, games)
        budgets = f"kL{sampler.leader_budget}_kF{follower_budget}"
        folder = f"{sampler.dataset}/{sampler.recapture}/{budgets}"
        return folder, replace(task, may_fail=self.config.on_failure == "blank")

    def _add_guarantee(self, dataset: DataSet, pairs: list[tuple[str, str]]) -> None:
        """Each pair is a run file of Approx, and that of the optimum on the same instances."""
        tasks = [self.tasks[approx] for approx, _ in pairs]
        inputs = {
            "graph": self.graphs[dataset.name],
            "sample": [task.inputs["sample"] for task in tasks],
            "solve": [run for pair in pairs for run in pair],
        }
        params = {"samplers": [task.params["sampler"] for task in tasks]}
        users = list(dict.fromkeys(file for each in params["samplers"] for file in each.files))
        games = sum(task.games for task in tasks)
        task = self._task("guarantee", inputs, params, users, [RIVALS], games)
        self.guarantees.append(self._add(f"guarantees/{dataset.name}.json", task))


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


def _span(batch: range) -> str:
    return f"{batch[0]}-{batch[-1]}"


def _existing_file(file: Path, key: str) -> Path:
    if not file.is_file():
        raise InputError(f"config: {key}: {file} is not a file")
    return file.resolve()
