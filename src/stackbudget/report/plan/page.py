"""One plan as a page, for a reader who has to defend it and has not read the paper."""

from collections.abc import Sequence
from importlib.metadata import version

from stackbudget.plans.points import ERROR, WhatIf
from stackbudget.report.plan.range_sections import RangeSections
from stackbudget.report.plan.sections import Sections
from stackbudget.report.shared import remarks
from stackbudget.report.shared.render import render
from stackbudget.report.shared.style import drawing
from stackbudget.report.shared.words import listed, share


def decision_page(
    found: WhatIf, files: Sequence[str], made_up: bool = False, limits: Sequence[str] = ()
) -> str:
    """`files` are the names of the inputs, the game's first. `limits` are from `on_limits`."""
    page = (RangeSections if found.result.follower_range else Sections)(found)
    with drawing():
        return render(
            "decision.html",
            name=files[0],
            made_up=remarks.MADE_UP if made_up else "",
            inputs=f"Read from {listed(list(dict.fromkeys(files)))}.",
            limits=limits,
            version=version("stackbudget"),
            has_values=found.result.has_values,
            has_costs=bool(found.result.set_costs),
            has_units=bool(found.result.units),
            **page.top(),
            **page.comparison(),
            **page.curves(),
            steps=page.steps(),
            rivals=page.rivals(),
            draws=page.draws(),
            trials=len(found.medium_draws),
            error=share(ERROR),
            **page.without(),
        )
