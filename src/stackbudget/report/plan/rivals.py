"""Some plans side by side against each rival, as the screen and the page both show them."""

from collections.abc import Callable, Mapping

from stackbudget.follower.rivals.names import recorded_rival
from stackbudget.plans.result import Against, Evaluation, Result
from stackbudget.report.shared.remarks import Number
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import listed, one_line, set_on_a_line


def rivals_table(
    plans: Mapping[str, Against],
    run: Result | Evaluation,
    number: Number,
    budget: Callable[[float], str],
) -> Table:
    """A row for each rival of the first plan, and a column for each plan.

    The last column says what he does. `budget` words an amount of his.
    """
    first = next(iter(plans.values()))
    rows, notes = [], _budgets(first, run, budget)
    for rival in map(recorded_rival, first):
        scores = [against.get(rival.name, {}) for against in plans.values()]
        kept = (score.get("leader_utility") for score in scores)
        cells = ["unknown" if value is None else number(value) for value in kept]
        rows.append([one_line(rival.name), *cells, f"he {rival.words}"])
        if rival.needs_his_set and (media := first[rival.name]["media"]) is not None:
            notes.append(f"Today he buys {set_on_a_line(media)}.")
        causes = dict.fromkeys(score["note"] for score in scores if score.get("note"))
        notes += [f"Unknown for {rival.name}: {c.replace('follower', 'rival')}." for c in causes]
    return Table("", ["Against", *plans, ""], rows, notes, keys=1)


def _budgets(
    against: Against, run: Result | Evaluation, budget: Callable[[float], str]
) -> list[str]:
    """With a range, sentences on which of its budgets each rival has."""
    if not run.follower_range or run.follower_budget is None:
        return []
    sentences = {
        "mean": "For {}, the figure is the mean over his range.",
        "middle": f"For {{}}, he has {budget(run.follower_budget)}.",
        "top": f"For {{}}, he has {budget(run.follower_range[1])}.",
    }
    names: dict[str | None, list[str]] = {}
    for name in against:
        names.setdefault(recorded_rival(name).entry.in_a_range, []).append(name)
    return [
        text.format(listed(names[which])) for which, text in sentences.items() if which in names
    ]
