"""The options of the config's algorithms. A list of values is a sweep: each runs as a variant."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    JsonValue,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from stackbudget.data.dataset import Name, Section
from stackbudget.experiment.fields import Location, Real, Whole, refuse_repeats
from stackbudget.experiment.rivals import RivalsName

T = TypeVar("T")

Values = Mapping[str, list[Any]]
"""For each option of an algorithm, the values to try. An option that is not swept has one."""


class Variant(NamedTuple):
    """An algorithm with one value for each option. Every table counts it as an algorithm."""

    algorithm: str
    options: dict[str, Any]
    swept: list[str]
    """The options in which it differs from the algorithm's other variants, from A to Z."""

    @property
    def name(self) -> str:
        """Such as approx[epsilon=0.1,iterations=10], or the plain name if nothing is swept."""
        swept = ",".join(self.written(self.swept))
        return f"{self.algorithm}[{swept}]" if swept else self.algorithm

    def written(self, keys: Iterable[str]) -> list[str]:
        """Some of its options, each as key=value."""
        return [f"{key}={spelt(self.options[key])}" for key in keys]


def variants(algorithm: str, values: Values) -> list[Variant]:
    """One variant for every combination of the values."""
    keys = sorted(values)
    swept = [key for key in keys if len(values[key]) > 1]
    combinations = product(*(values[key] for key in keys))
    return [Variant(algorithm, dict(zip(keys, each, strict=True)), swept) for each in combinations]


def spelt(value: object) -> str:
    """An option's value as the config would hold it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _distinct(values: list[T]) -> list[T]:
    refuse_repeats(values)
    return values


def _swept_value(value: object) -> object:
    # Stored configs may have a swept number in quotes.
    number = r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?([eE][+-]?[0-9]+)?"
    if isinstance(value, str) and re.fullmatch(f"{number}|true|false", value):
        value = json.loads(value)
    is_number = isinstance(value, int | float) and math.isfinite(value)
    if not (is_number or (isinstance(value, str) and re.fullmatch(r"\w[\w.-]{0,31}", value))):
        raise ValueError(
            "must be a number, true, false, or a name of up to 32 letters, digits, _ . and -"
        )
    return value


Sweep = Annotated[
    list[T],
    Field(min_length=1),
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
    AfterValidator(_distinct),
    PlainSerializer(lambda values: values if len(values) > 1 else values[0]),
]
"""One value or several. It is held as a list, and a list of one is written back as that value."""


class Approx(Section):
    iterations: Sweep[Annotated[Whole, Field(ge=1)]] = Field(default=[100])
    epsilon: Sweep[Annotated[Real, Field(gt=0, lt=1)]] = Field(default=[0.5])


class PlansFor(Section):
    """The section of an algorithm that can be told which rival to plan for."""

    plan_for: Sweep[RivalsName] | None = None


class Prop(PlansFor):
    rounds: Sweep[Annotated[Whole, Field(ge=1)]] = Field(default=[10])
    stop: Sweep[Literal["partial", "printed"]] = Field(default=["partial"])


class Exact(Section):
    time_limit: Real = Field(default=600.0, gt=0)


class Plugin(Section):
    """A user's algorithm: a function in a Python file."""

    name: Name
    title: str | None = Field(default=None, min_length=1, max_length=64)
    file: Location
    function: str = "solve"
    time_limit: Annotated[Real, Field(gt=0)] | None = None
    options: dict[str, JsonValue] = Field(default_factory=dict)
    sweep: dict[str, Sweep[Annotated[Any, PlainValidator(_swept_value)]]] = Field(
        default_factory=dict
    )

    @model_validator(mode="after")
    def _sweep_names_other_options(self) -> Self:
        for key in self.sweep:
            if not key.isidentifier():
                raise ValueError(f"sweep: {key!r} cannot be the name of a function's argument")
            if key in self.options:
                raise ValueError(f"{key} is in both options and sweep. Keep one of them")
        return self
