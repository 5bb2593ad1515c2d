"""One instance's plan as people are shown it: with that plan's own numbers."""

from stackbudget.plans.result import Result, shown
from stackbudget.plans.terms import Ids
from stackbudget.report.shared import remarks
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import count, money, share, with_counts
from stackbudget.report.study.setting import Record, Setting
from stackbudget.report.study.tables.layout import conditions, follower_title, planning

_MAX_SETS = 20


def example(setting: Setting, record: Record) -> Table:
    result, titles = Result.from_json(record), setting.graph_titles
    plan = shown(result)
    has_commas = any("," in medium + title for medium, title in titles.items())

    def names(media: Ids) -> str:
        shown = [u if titles.get(u, u) == u else f"{titles[u]} [{u}]" for u in media]
        separator = "; " if has_commas else ", "
        return separator.join(with_counts(shown)) or "no medium"

    sets = sorted(plan.strategy, key=lambda media: -plan.strategy[media])
    rows = [[remarks.chance(result, plan.strategy[media]), names(media)] for media in sets]
    header, reply = ["Probability", "The leader's media"], names(plan.follower_response)
    if result.set_costs and plan.follower_cost is not None:
        header.append("Cost")
        rows = [[*row, money(result.set_costs[s])] for row, s in zip(rows, sets, strict=True)]
        reply += f", at a cost of {money(plan.follower_cost)}"

    number = remarks.numbers(plan)
    worst = "unknown" if plan.worst_utility is None else number(plan.worst_utility)
    utility = f"With these very percentages the leader's utility is {number(plan.leader_utility)}"
    if setting.has_range:
        notes = [
            f"In the middle of his range, the follower replies with {reply}.",
            f"{utility}, as a mean over that range.",
            planning(setting),
        ]
    else:
        notes = [
            f"The follower replies with {reply}.",
            f"{utility}, and her worst case at {share(record['tolerance'])} is {worst}.",
        ]
    if len(sets) > _MAX_SETS:
        notes.append(f"These are the likeliest {_MAX_SETS} of {count(len(sets), 'set')}.")
    title = (
        f"{follower_title(setting)}, budgets "
        f"{setting.budgets}, instance {record['instance']}: {setting.label(record['algorithm'])}"
    )
    return Table(title, header, rows[:_MAX_SETS], [*notes, *conditions([setting])])
