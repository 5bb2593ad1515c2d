"""The model of `config.yaml`, checked before any job starts."""

import math
import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from stackbudget.data.dataset import DataSet, Section
from stackbudget.data.downloads.urls import public_url
from stackbudget.errors import InputError
from stackbudget.experiment import sweeps
from stackbudget.experiment.budgets import Budget, BudgetOrRange, FollowerBudget, ends
from stackbudget.experiment.chances import Chances, Recapture
from stackbudget.experiment.fields import Location, Tolerance, Whole, refuse_repeats
from stackbudget.experiment.graphs import GraphRecipe
from stackbudget.experiment.rivals import Rival, RivalFunction, built_in, name_of, refuse_twins
from stackbudget.experiment.sampling import COLUMNS, Sampler
from stackbudget.experiment.sweeps import Approx, Exact, PlansFor, Plugin, Prop, Values, Variant
from stackbudget.follower.rivals.names import FUNCTION, RivalName
from stackbudget.plans.terms import is_range
from stackbudget.solvers.registry import (
    ALGORITHMS,
    BASELINE,
    Algorithm,
    Goal,
    check_plan_for,
    check_tolerance,
)

MAX_INSTANCES = 100_000
MAX_BUDGET = 1_000_000
RESERVED = "greedy", "approx", "prop", "exact", "multiple-lp", "disjoint-lp"
"""Names that no plugin may have. It never grows, as a stored config may use any other name."""


class Audit(Section):
    instances: Whole = Field(default=300, ge=2, le=MAX_INSTANCES)


class Config(Section):
    results_dir: Location
    data_dir: Location
    download_from: list[Literal["grouplens", "pypi"]]
    seed: Whole = Field(ge=0)
    instances: Whole = Field(ge=1, le=MAX_INSTANCES)
    instances_per_job: Whole | None = Field(default=None, ge=1)
    datasets: list[DataSet] = Field(min_length=1)
    activation: Chances
    recapture: list[Recapture] = Field(min_length=1)
    leader_budgets: list[Budget] = Field(min_length=1)
    follower_budgets: list[BudgetOrRange] = Field(min_length=1)
    tolerance: Tolerance | None = None
    algorithms: list[str] = Field(min_length=1)
    baseline: str | None = None
    on_failure: Literal["stop", "blank"] = "stop"
    plugins: list[Plugin] = Field(default_factory=list)
    rivals: list[Rival] = Field(default_factory=list)
    approx: Approx = Approx()
    prop: Prop = Prop()
    exact: Exact = Exact()
    pure: PlansFor = PlansFor()
    robust: PlansFor = PlansFor()
    audit: Audit = Audit()

    @field_validator("download_from", "leader_budgets", "follower_budgets", "algorithms")
    @classmethod
    def _distinct_values(cls, values: list[Any]) -> list[Any]:
        refuse_repeats(values)
        return values

    @field_validator("datasets", "recapture", "plugins")
    @classmethod
    def _distinct_names(cls, entries: list[Any]) -> list[Any]:
        refuse_repeats(entry.name for entry in entries)
        if any(len(entry.name.encode()) > 192 for entry in entries):
            raise ValueError("a name is too long for a file name")
        return entries

    @model_validator(mode="after")
    def _known_algorithms(self) -> Self:
        for at, plugin in enumerate(self.plugins):
            if plugin.name.casefold() in RESERVED:
                raise ValueError(f"plugins[{at}].name: {plugin.name!r} is a built-in algorithm")
        known = [*ALGORITHMS, *(plugin.name for plugin in self.plugins)]
        for at, name in enumerate(self.algorithms):
            if name not in known:
                raise ValueError(
                    f"algorithms[{at}]: unknown algorithm {name!r}; choose from {', '.join(known)}"
                )
            if self.builtin(name) and "plan_for" not in self._values(name):
                check_tolerance(name, self.tolerance)
        return self

    @model_validator(mode="after")
    def _known_rivals(self) -> Self:
        lists = {"rivals": self.rival_names} | self._plan_for_keys
        for key, names in lists.items():
            try:
                refuse_twins(rivals := list(map(self.rival, names)))
                for rival in rivals if key != "rivals" else ():
                    check_plan_for(key.partition(".")[0], rival)
            except ValueError as error:
                raise ValueError(f"{key}: {error.args[0]}") from None
        return self

    @model_validator(mode="after")
    def _baseline_runs(self) -> Self:
        if self.baseline is not None and self.baseline not in (names := self.variants()):
            raise ValueError(
                f"baseline: {self.baseline!r} is not among the algorithms and variants that run; "
                f"choose from {', '.join(names)}"
            )
        return self

    @model_validator(mode="after")
    def _budgets_have_one_unit(self) -> Self:
        for at, dataset in enumerate(self.datasets):
            if self.has_costs and not dataset.costs:
                raise ValueError(
                    f"datasets[{at}].costs: is missing. The budgets hold for the whole run, so "
                    "either every data set has costs or none has"
                )
        for key in () if self.has_costs else ("leader_budgets", "follower_budgets"):
            for at, budget in enumerate(getattr(self, key)):
                if not all(isinstance(end, int) and end <= MAX_BUDGET for end in ends(budget)):
                    raise ValueError(
                        f"{key}[{at}]: must be a whole number of media up to {MAX_BUDGET:,}, not "
                        f"{budget}. For budgets in money, give every data set its costs"
                    )
        return self

    @model_validator(mode="after")
    def _given_chances_have_a_table(self) -> Self:
        for key, chances in self.chances.items():
            for dataset in self.datasets if chances.distribution == "given" else ():
                if dataset.source != "edges":
                    raise ValueError(
                        f"{key}.distribution: given needs a table of your own with the chances "
                        f"(source: edges), but {dataset.name!r} has the source {dataset.source}"
                    )
        return self

    @property
    def has_costs(self) -> bool:
        return any(dataset.costs for dataset in self.datasets)

    @property
    def chances(self) -> dict[str, Chances]:
        """Every distribution, by its key."""
        recaptures = {f"recapture[{at}]": entry for at, entry in enumerate(self.recapture)}
        return {"activation": self.activation, **recaptures}

    @property
    def given_columns(self) -> list[str]:
        """Which of p and p_f are to be read from the data sets' own tables."""
        given = [key for key, chances in self.chances.items() if chances.distribution == "given"]
        return sorted({COLUMNS[key.partition("[")[0]] for key in given})

    def sampler(self, dataset: str, recapture: Recapture, leader_budget: float) -> Sampler:
        forms = self.activation.for_jobs(), recapture.for_jobs()
        own = next((each for each in self.datasets if each.name == dataset), None)
        redraw = GraphRecipe.of(own, self.seed) if own and own.redraw else None
        return Sampler(self.seed, dataset, recapture.name, leader_budget, *forms, redraw)

    @property
    def baseline_name(self) -> str:
        """The variant that gains are measured from: `baseline`, or Greedy, or else the first."""
        usual = BASELINE if BASELINE in self.algorithms else next(iter(self.variants()))
        return self.baseline or usual

    @property
    def rival_names(self) -> list[str]:
        return list(map(name_of, self.rivals))

    def rival_function(self, name: str) -> RivalFunction | None:
        """The user's function that a rival's name stands for. None for a built-in rival."""
        functions = (rival for rival in self.rivals if isinstance(rival, RivalFunction))
        return next((rival for rival in functions if rival.name == name), None)

    def rival(self, name: str) -> RivalName:
        """The rival that a name stands for. A user's function is not loaded."""
        return RivalName(name, FUNCTION) if self.rival_function(name) else built_in(name)

    @property
    def _plan_for_keys(self) -> dict[str, list[str]]:
        """Each `plan_for` that is given, by its key."""
        sections = ((name, each) for name, each in self if isinstance(each, PlansFor))
        return {f"{name}.plan_for": each.plan_for for name, each in sections if each.plan_for}

    def planned_for(self, name: str) -> str | None:
        """The `plan_for` of the variant with this name. A plugin's options are its own affair."""
        values = self._values(name.partition("[")[0]) if self.builtin(name) else {}
        rivals: list[str] = values.get("plan_for", [])
        swept = (each for each in rivals if re.search(rf"plan_for={re.escape(each)}[],]", name))
        return rivals[0] if len(rivals) == 1 else next(swept, None)

    def plugin(self, algorithm: str) -> Plugin | None:
        return next((plugin for plugin in self.plugins if plugin.name == algorithm), None)

    def builtin(self, name: str) -> Algorithm | None:
        """The built-in algorithm that a name or a variant's stands for. None for a plugin."""
        algorithm = name.partition("[")[0]
        return None if self.plugin(algorithm) else ALGORITHMS.get(algorithm)

    def goal(self, name: str) -> Goal | None:
        """What a variant proves its plan the best at. None for a heuristic or a plugin."""
        entry, rival = self.builtin(name), self.planned_for(name)
        if entry and entry.goal and rival:
            return entry.goal._replace(rival=self.rival(rival).kind)
        return entry.goal if entry else None

    def variants(self) -> dict[str, Variant]:
        """All that is to run, by name: each algorithm once, or once for each step of its sweep."""
        found = (sweeps.variants(name, self._values(name)) for name in self.algorithms)
        return {variant.name: variant for group in found for variant in group}

    def variant_count(self) -> int:
        """How many there are, worked out without listing them."""
        return sum(math.prod(map(len, self._values(name).values())) for name in self.algorithms)

    def changed_options(self, variant: Variant) -> list[str]:
        """The options that are neither swept nor at their defaults. A plugin's all count."""
        defaults = {} if self.plugin(variant.algorithm) else _DEFAULTS._values(variant.algorithm)
        fixed = (key for key in variant.options if key not in variant.swept)
        return [key for key in fixed if [variant.options[key]] != defaults.get(key)]

    def _values(self, algorithm: str) -> Values:
        """The keyword arguments of an algorithm: a plugin's, or its section's."""
        if plugin := self.plugin(algorithm):
            return {key: [value] for key, value in plugin.options.items()} | plugin.sweep
        sections = [self.exact] if ALGORITHMS[algorithm].timed else []
        sections.append(getattr(self, algorithm.replace("-", "_"), ()))  # type: ignore[arg-type]
        given = {key: value for section in sections for key, value in section if value is not None}
        return {key: value if isinstance(value, list) else [value] for key, value in given.items()}

    def tolerance_for(self, name: str, follower_budget: FollowerBudget) -> float | None:
        """A range has no worst case, so only a variant that plans with the tolerance gets it."""
        goal = self.goal(name)
        plans_with_it = goal and goal.takes_tolerance and not self.planned_for(name)
        is_used = plans_with_it or not is_range(follower_budget)
        return self.tolerance if is_used else None

    def idle_keys(self) -> Iterator[str]:
        """A sentence for each thing that the config asks for to no effect."""
        swept = [name for name in ALGORITHMS if any(v[1:] for v in self._values(name).values())]
        for name in dict.fromkeys([*swept, *(plugin.name for plugin in self.plugins)]):
            if name not in self.algorithms:
                what = f"the plugin {name}" if self.plugin(name) else f"the sweep of {name}"
                yield f"{what} does not run, as {name} is not in algorithms"
        for key in self._plan_for_keys:
            if self.plugin(name := key.partition(".")[0]):
                yield f"{key} is not used, as a plugin takes the place of {name}"
            elif name not in (*self.algorithms, *swept):
                yield f"{key} is not used, as {name} is not in algorithms"
        for name in "approx", "prop":
            is_changed = getattr(self, name) != getattr(_DEFAULTS, name)
            is_said = name in swept or f"{name}.plan_for" in self._plan_for_keys
            if is_changed and name not in self.algorithms and not is_said:
                yield f"the options of {name} are not used, as {name} is not in algorithms"
        entries = filter(None, map(self.builtin, self.algorithms))
        if self.exact != _DEFAULTS.exact and not any(entry.timed for entry in entries):
            timed = ", ".join(name for name, entry in ALGORITHMS.items() if entry.timed)
            yield f"exact.time_limit is not used, as it is only for {timed}. A plugin has its own"
        for at, dataset in enumerate(self.datasets):
            if dataset.source == "synthetic" and "selection" in public_dataset(dataset):
                yield f"datasets[{at}].selection is not used, as a synthetic graph keeps all media"
        used = (self.tolerance_for(a, b) for a in self.variants() for b in self.follower_budgets)
        if self.tolerance is not None and all(tolerance is None for tolerance in used):
            yield "tolerance is not used, as a range of the follower's budgets has no worst case"
        fixed = [entry.name for entry in self.recapture if entry.is_fixed]
        is_redrawn = any(dataset.redraw for dataset in self.datasets)
        if self.activation.is_fixed and fixed and self.instances > 1 and not is_redrawn:
            yield (
                f"with recapture {' and '.join(fixed)}, nothing is left to draw, so the "
                f"{self.instances:,} instances are all the same game. One instance is enough, "
                "unless a plugin of yours is random"
            )

    def public(self) -> dict[str, Any]:
        """The config as plain values, with no credentials. `load_config` accepts it."""
        values = self.model_dump(mode="json")
        values["datasets"] = [public_dataset(dataset) for dataset in self.datasets]
        for section in (*values["plugins"], values["prop"], values["pure"], values["robust"]):
            for key in {"sweep", "title", "time_limit", "plan_for"} & section.keys():
                if not section[key]:
                    del section[key]
        return values


_DEFAULTS = Config.model_construct()
"""Only the keys that have a default, such as the algorithms' sections."""


def public_dataset(dataset: DataSet) -> dict[str, Any]:
    """The keys of a data set that are not at their defaults, with no credentials."""
    values = dataset.model_dump(mode="json", exclude_defaults=True)
    if dataset.url:
        values["url"] = public_url(dataset.url)
    return values


def load_config(mapping: Mapping[str, Any]) -> Config:
    """Check a config. The first fault raises an InputError that names its key."""
    values = {key: value for key, value in mapping.items() if key != "pathvars"}  # Snakemake's
    _refuse_unwritable(values, "")
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        # A misspelt key also makes the right one missing, so unknown keys come first.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise _refusal(*_describe(fault, values)) from None


def _refusal(key: str, cause: str) -> InputError:
    message = ": ".join(filter(None, ["config", key.removeprefix("."), cause]))
    message = re.sub(r"\w+://[^\s']+", "<address>", message)  # it may hold a password
    return InputError("".join(c if c.isprintable() else ascii(c)[1:-1] for c in message))


def _refuse_unwritable(value: object, key: str) -> None:
    """YAML can spell numbers and text that no message or JSON file could hold."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            _refuse_unwritable(name, key)
            _refuse_unwritable(item, f"{key}.{name}")
    elif isinstance(value, list):
        for at, item in enumerate(value):
            _refuse_unwritable(item, f"{key}[{at}]")
    elif isinstance(value, int) and abs(value) >= 10**100:
        raise _refusal(key, "has too many digits")
    elif isinstance(value, str) and re.search("[\ud800-\udfff]", value):
        raise _refusal(key, "is not valid Unicode")


def _describe(fault: ErrorDetails, values: Any) -> tuple[str, str]:
    """The key at fault, and the cause."""
    key = ""
    for step in fault["loc"]:  # skip the steps that name a member of a union, not a key
        if isinstance(values, list) and isinstance(step, int):
            key, values = f"{key}[{step}]", values[step]
        elif isinstance(values, Mapping) and step in values:
            key, values = f"{key}.{step}", values[step]
    if fault["type"] == "missing" or fault["msg"].endswith(", is missing"):
        key = f"{key}.{fault['loc'][-1]}"
    if fault["type"] in ("path_type", "string_type") and isinstance(values, date | int | float):
        return (
            key,
            "must be text, and YAML reads it as a date, a number or a boolean. Put it in quotes",
        )
    cause = {
        "extra_forbidden": "unknown key",
        "missing": "is missing",
        "too_short": "must not be empty",
        "model_type": "must be a mapping of keys to values",
        "string_pattern_mismatch": "may hold only letters, digits, _ . and -, "
        "and must not start with . or -",
    }.get(fault["type"])
    if cause is None:
        cause = re.sub("^Input should", "must", fault["msg"].removeprefix("Value error, "))
        if isinstance(values, int | float) and fault["type"] != "value_error":
            cause += f", not {values}"
        elif isinstance(values, list) and fault["type"] in ("int_type", "float_type"):
            cause += ". A list is a sweep only in approx, prop, plan_for and a plugin's sweep"
    return key, cause
