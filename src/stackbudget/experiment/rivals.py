"""The config's `rivals`: those whom every plan is scored against."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Discriminator, Field, JsonValue, Tag

from stackbudget.data.dataset import Name, Section
from stackbudget.experiment.fields import Location


class RivalFunction(Section):
    """A user's rival: a function in a Python file."""

    name: Name
    file: Location
    function: str = "reply"
    options: dict[str, JsonValue] = Field(default_factory=dict)


Rival = Annotated[
    Annotated[str, Tag("built in")] | Annotated[RivalFunction, Tag("a function")],
    Discriminator(
        lambda given: "a function" if isinstance(given, Mapping | RivalFunction) else "built in"
    ),
]
"""An entry of `rivals`: the name of a built-in rival, or a user's function."""


def name_of(rival: str | RivalFunction) -> str:
    return rival if isinstance(rival, str) else rival.name
