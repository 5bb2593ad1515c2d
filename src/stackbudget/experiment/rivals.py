"""The config's `rivals`: those whom every plan is scored against."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, JsonValue, Tag

from stackbudget.data.dataset import Name, Section
from stackbudget.experiment.fields import Location, refuse_repeats
from stackbudget.follower.rivals.names import KINDS, RivalName, rival_name

RESERVED = "best", "errs", "logit", "greedy", "blind", "fixed", "spiteful"
"""Names that no function may have. It never grows, as a stored config may use any other name."""


def _not_reserved(name: str) -> str:
    if name.casefold() in RESERVED:
        raise ValueError(f"{name!r} is a built-in rival")
    return name


class RivalFunction(Section):
    """A user's rival: a function in a Python file."""

    name: Annotated[Name, AfterValidator(_not_reserved)]
    file: Location
    function: str = "reply"
    options: dict[str, JsonValue] = Field(default_factory=dict)


def built_in(name: str) -> RivalName:
    """The built-in rival of this name, if a study can have him."""
    if (rival := rival_name(name)).needs_his_set:
        raise ValueError(f"{name} is not for a study, as it needs the set that he buys today")
    return rival


def _no_mapping_by_mistake(given: object) -> object:
    if isinstance(given, Mapping) and len(given) == 1 and given.keys() <= KINDS.keys():
        [(kind, number)] = given.items()
        raise ValueError(f'write "{kind}:{number}", with no space after the colon')
    return given


RivalsName = Annotated[str, BeforeValidator(_no_mapping_by_mistake)]
"""A value of `plan_for`. Only the whole config can tell whether there is such a rival."""
Rival = Annotated[
    Annotated[str, AfterValidator(lambda name: built_in(name).name), Tag("built in")]
    | Annotated[RivalFunction, Tag("a function")],
    Discriminator(
        lambda given: "a function" if isinstance(given, Mapping | RivalFunction) else "built in"
    ),
    BeforeValidator(_no_mapping_by_mistake),
]
"""An entry of `rivals`: the name of a built-in rival, or a user's function."""


def name_of(rival: str | RivalFunction) -> str:
    return rival if isinstance(rival, str) else rival.name


def refuse_twins(rivals: Sequence[RivalName]) -> None:
    """Refuse two rivals of one name, and two spellings of one rival."""
    refuse_repeats(rival.name for rival in rivals)
    seen: dict[object, str] = {}
    for rival in (rival for rival in rivals if rival.kind in KINDS):
        if (first := seen.setdefault(rival.key, rival.name)) != rival.name:
            raise ValueError(f"{first!r} and {rival.name!r} are the same rival")
