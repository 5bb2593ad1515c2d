"""The pieces that the screen's lines are made of."""

import textwrap
from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from stackbudget.plans.terms import FOLLOWER, Ids, Terms
from stackbudget.report.shared.words import count, money, set_on_a_line

WIDTH = 88


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table's lines, with the first column set left and the others right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "   ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in rows
    ]


def wrapped(sentences: Sequence[str]) -> str:
    """A line for each sentence, and more where it is long."""
    fill = partial(textwrap.fill, width=WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    glued = " ×", "\N{NO-BREAK SPACE}×"  # a medium and its units stay on one line
    lines = (fill(sentence.replace(*glued), break_long_words=False) for sentence in sentences)
    return "\n".join(lines).replace(*glued[::-1])


def priced(media: Ids, terms: Terms, player: int = FOLLOWER) -> str:
    """A set, with what it costs that player."""
    names = set_on_a_line(media)
    return f"{names} (cost {money(terms.cost(media, player))})" if terms.costs else names


def budget(amount: float | Decimal, terms: Terms) -> str:
    """In money, in units or in media."""
    return money(amount) if terms.costs else counted(int(amount), terms)


def counted(number: int, terms: Terms) -> str:
    """In units, or in media."""
    return count(number, "unit") if terms.units else count(number, "medium", "media")
