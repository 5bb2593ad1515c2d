"""One instance's plan as people are shown it: rounded, and with that plan's own numbers."""

from stackbudget.report.results import Results
from stackbudget.report.tables.table import Table
from stackbudget.report.words import count, labelled, money

_MAX_SETS = 20


def example(results: Results) -> Table:
    setting, record = results.example
    plan, titles = record["rounded"], setting.graph_titles

    def names(media: list[str]) -> str:
        shown = (u if titles[u] == u else f"{titles[u]} [{u}]" for u in media)
        return "; ".join(shown) or "no medium"

    sets = sorted(plan["strategy"], key=lambda entry: -entry["probability"])
    rows = [[f"{entry['probability']:.2%}", names(entry["media"])] for entry in sets]
    header, reply = ["Probability", "The leader's media"], names(plan["follower_response"])
    if setting.dataset.costs:
        header.append("Cost")
        rows = [[*row, money(entry["cost"])] for row, entry in zip(rows, sets, strict=True)]
        reply += f", at a cost of {money(plan['follower_cost'])}"

    worst = "unknown" if plan["worst_utility"] is None else f"{plan['worst_utility']:,.4f}"
    notes = [
        f"The follower replies with {reply}.",
        f"With these very percentages the leader's utility is {plan['leader_utility']:,.4f}, "
        f"and her worst case at {results.tolerance} is {worst}.",
    ]
    if len(sets) > _MAX_SETS:
        notes.append(f"These are the likeliest {_MAX_SETS} of {count(len(sets), 'set')}.")
    title = (
        f"{labelled(setting.title, setting.graph.data)}, {setting.follower}, budgets "
        f"{setting.budgets}, instance {record['instance']}: {setting.label(record['algorithm'])}"
    )
    return Table(title, header, rows[:_MAX_SETS], notes)
