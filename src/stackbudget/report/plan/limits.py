"""Her limits in words, and where the sets that are bought today go beyond the limits."""

from stackbudget.game.groups import Group
from stackbudget.plans.terms import FOLLOWER, LEADER, Ids, Terms
from stackbudget.report.plan.lines import budget, counted
from stackbudget.report.shared.words import listed, one_line, with_counts

MOST_GROUPS = 5
"""So many groups are named. The rest are counted."""


def on_limits(terms: Terms) -> list[str]:
    """Sentences that explain why a proven plan, or the floor, may seem to be beaten."""
    return list(filter(None, [_groups(terms), _hers_today(terms), _his_today(terms)]))


def _groups(terms: Terms) -> str:
    limits = [f"{counted(group.limit, terms)} of {one_line(group.name)}" for group in terms.groups]
    return f"You may buy at most {_first_of(limits)}." if limits else ""


def _hers_today(terms: Terms) -> str:
    if (today := terms.current) is None:
        return ""
    faults = []
    if (over := terms.cost(today, LEADER) - terms.leader_budget) > 0:
        faults.append(f"is {budget(over, terms)} over your budget")
    if too_many := [
        f"{counted(held, terms)} of {one_line(group.name)}"
        for group in terms.groups
        if (held := _held(today, group)) > group.limit
    ]:
        faults.append(f"has {_first_of(too_many)}")
    if excluded := [one_line(medium) for medium in terms.exclude if medium in today]:
        faults.append(f"has the excluded {listed(excluded)}")
    if lacking := [u for u in terms.require if today.count(u) < terms.require.count(u)]:
        faults.append(f"lacks the required {one_line(listed(with_counts(lacking)))}")
    return f"Today's plan breaks your limits: it {listed(faults)}." if faults else ""


def _his_today(terms: Terms) -> str:
    spent, most = terms.cost(terms.follower_current or (), FOLLOWER), terms.follower_ends[1]
    if spent <= most:
        return ""
    return (
        f"What he buys today comes to {budget(spent, terms)}, and you gave him "
        f"{budget(most, terms)}. So it may leave you less than the figure for whatever he buys."
    )


def _held(media: Ids, group: Group) -> int:
    return sum(medium in group.media for medium in media)


def _first_of(items: list[str]) -> str:
    more = len(items) - MOST_GROUPS
    return listed([*items[:MOST_GROUPS], f"so on for {more:,} more"] if more > 1 else items)
