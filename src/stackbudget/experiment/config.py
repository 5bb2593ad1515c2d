"""The model of `config.yaml`, checked before any job starts."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    JsonValue,
    PlainSerializer,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import ErrorDetails

from stackbudget.data.dataset import DataSet, Name, Section
from stackbudget.data.downloads.urls import public_url
from stackbudget.errors import InputError
from stackbudget.plans.terms import is_range, parse_budget, parse_tolerance, plain
from stackbudget.solvers.registry import ALGORITHMS, Algorithm, Goal, check_tolerance

MAX_INSTANCES = 100_000
MAX_BUDGET = 1_000_000
MAX_MONEY = 10**12
RESERVED = "greedy", "approx", "prop", "exact", "multiple-lp", "disjoint-lp"
"""Names that no plugin may have. It never grows, as a stored config may use any other name."""


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true, false, yes or no")
    return value


def _refuse_range(value: object) -> None:
    if is_range(value) and not isinstance(value, Mapping):
        raise ValueError(
            "a study takes no range of budgets. List each budget, or plan for a range of the "
            "follower's with `stackbudget solve`"
        )


def _amount(value: object, info: ValidationInfo) -> object:
    _refuse_range(value)
    if not isinstance(value, str):
        return value
    in_money = any(dataset.costs for dataset in info.data.get("datasets", ()))
    return float(parse_budget(value, in_money))


def _share(value: object) -> object:
    return parse_tolerance(value) if isinstance(value, str) else value


def _usable_path(value: Path) -> Path:
    if re.search(r"[{}\x00-\x1f]", str(value)):
        raise ValueError("must hold no braces and no control characters")
    if any(len(part.encode()) > 255 for part in value.parts):
        raise ValueError("has a part too long for a file name")
    try:
        return value.expanduser()
    except RuntimeError:
        raise ValueError("starts with a ~ that names no home folder") from None


Whole = Annotated[int, BeforeValidator(_no_boolean)]
Real = Annotated[float, BeforeValidator(_no_boolean)]
Probability = Annotated[Real, Field(ge=0, le=1)]
Budget = Annotated[
    Real,
    BeforeValidator(_amount),
    Field(ge=0, le=MAX_MONEY),
    AfterValidator(plain),
    PlainSerializer(plain, return_type=int | float),
]
Tolerance = Annotated[Real, BeforeValidator(_share), Field(ge=0, le=1)]
Location = Annotated[Path, AfterValidator(_usable_path)]


class Uniform(Section):
    low: Probability
    high: Probability

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low ({self.low}) is above high ({self.high})")
        return self


class Recapture(Uniform):
    name: Name


class Approx(Section):
    iterations: Whole = Field(default=100, ge=1)
    epsilon: Real = Field(default=0.5, gt=0, lt=1)


class Prop(Section):
    rounds: Whole = Field(default=10, ge=1)
    stop: Literal["partial", "printed"] = "partial"


class Exact(Section):
    time_limit: Real = Field(default=600.0, gt=0)


class Plugin(Section):
    """A user's algorithm: a function in a Python file."""

    name: Name
    file: Location
    function: str = "solve"
    options: dict[str, JsonValue] = Field(default_factory=dict)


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
    activation: Uniform
    recapture: list[Recapture] = Field(min_length=1)
    leader_budgets: list[Budget] = Field(min_length=1)
    follower_budgets: list[Budget] = Field(min_length=1)
    tolerance: Tolerance | None = None
    algorithms: list[str] = Field(min_length=1)
    plugins: list[Plugin] = Field(default_factory=list)
    approx: Approx = Approx()
    prop: Prop = Prop()
    exact: Exact = Exact()
    audit: Audit = Audit()

    @field_validator("leader_budgets", "follower_budgets", mode="before")
    @classmethod
    def _not_one_range(cls, budgets: object) -> object:
        if isinstance(budgets, str):
            _refuse_range(budgets)
        return budgets

    @field_validator("download_from", "leader_budgets", "follower_budgets", "algorithms")
    @classmethod
    def _distinct_values(cls, values: list[Any]) -> list[Any]:
        _refuse_repeats(values)
        return values

    @field_validator("datasets", "recapture", "plugins")
    @classmethod
    def _distinct_names(cls, entries: list[Any]) -> list[Any]:
        _refuse_repeats(entry.name for entry in entries)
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
            if self.builtin(name):
                check_tolerance(name, self.tolerance)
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
                if not isinstance(budget, int) or budget > MAX_BUDGET:
                    raise ValueError(
                        f"{key}[{at}]: must be a whole number of media up to {MAX_BUDGET:,}, not "
                        f"{budget}. For budgets in money, give every data set its costs"
                    )
        return self

    @property
    def has_costs(self) -> bool:
        return any(dataset.costs for dataset in self.datasets)

    def builtin(self, algorithm: str) -> Algorithm | None:
        """The built-in algorithm that a name stands for, or None if it is a plugin's."""
        is_plugin = any(plugin.name == algorithm for plugin in self.plugins)
        return None if is_plugin else ALGORITHMS.get(algorithm)

    def goal(self, algorithm: str) -> Goal | None:
        """What an algorithm proves its plan the best at. None for a heuristic or a plugin."""
        entry = self.builtin(algorithm)
        return entry.goal if entry else None

    def options(self, algorithm: str) -> dict[str, Any]:
        """The keyword arguments of an algorithm: a plugin's, or its section's."""
        for plugin in self.plugins:
            if plugin.name == algorithm:
                return dict(plugin.options)
        limit = self.exact.model_dump() if ALGORITHMS[algorithm].timed else {}
        section = getattr(self, algorithm.replace("-", "_"), None)
        return limit | (section.model_dump() if isinstance(section, Section) else {})

    def public(self) -> dict[str, Any]:
        """The config as plain values, with no credentials. `load_config` accepts it."""
        values = self.model_dump(mode="json")
        values["datasets"] = [public_dataset(dataset) for dataset in self.datasets]
        return values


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


def _refuse_repeats(values: Iterable[object]) -> None:
    seen: dict[str, object] = {}
    for value in values:
        folded = str(value).casefold()  # names become folders, and some disks ignore case
        if folded in seen:
            if seen[folded] == value:
                raise ValueError(f"{value!r} is given twice")
            raise ValueError(f"{seen[folded]!r} and {value!r} differ only in case")
        seen[folded] = value


def _describe(fault: ErrorDetails, values: Any) -> tuple[str, str]:
    """The key at fault, and the cause."""
    key = ""
    for step in fault["loc"]:  # skip the steps that name a member of a union, not a key
        if isinstance(values, list) and isinstance(step, int):
            key, values = f"{key}[{step}]", values[step]
        elif isinstance(values, Mapping) and step in values:
            key, values = f"{key}.{step}", values[step]
    if fault["type"] == "missing":
        key = f"{key}.{fault['loc'][-1]}"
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
    return key, cause
