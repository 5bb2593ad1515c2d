"""A quoted cell may run over several lines. But so does a stray quote, which swallows rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from stackbudget.reading.table.lines import COLONS, SPACES, UNIT
from stackbudget.reading.text import quoted, warn_at


@dataclass
class Swallowed:
    """Lines inside quotes that look like rows of the table."""

    line: int
    """Where the first such quote opens."""
    start: str
    """What follows it on that line."""
    rows: int
    other_quotes: int = 0

    def add(self, other: "Swallowed") -> None:
        self.rows += other.rows
        self.other_quotes += 1

    @property
    def cause(self) -> str:
        quote = quoted('"' + self.start)
        more = f" (with {self.other_quotes:,} more further down)" if self.other_quotes else ""
        return (
            f"opens a quote that takes the next lines into one cell, at {quote}. They look like "
            f"rows, so {self.rows:,} row{'s' * (self.rows > 1)} may be lost{more}. If it is a "
            "ditto mark or a stray quote, replace it or delete it"
        )

    def warn(self, name: str) -> None:
        warn_at(name, self.line, self.cause)


def swallowed_by(line: int, row: Sequence[str], separator: str, width: int) -> Swallowed | None:
    """The later lines of a record that have the table's own number of fields, if there are any."""
    separator = UNIT if separator == COLONS else separator
    broken = [cell for cell in row if "\n" in cell]
    # After a name that is wrapped, the rest of its own row may fill a line. That is no other row.
    if not broken or sum(cell.count(separator) for cell in broken) < min(width, len(row)) - 1:
        return None
    text = separator.join(f'"{cell}"' if "\n" in cell else "x" for cell in row)
    widths = (_count_fields(each, separator) for each in text.split("\n")[1:])
    rows = sum(count in (width, len(row)) for count in widths)
    return Swallowed(line, broken[0].partition("\n")[0], rows) if rows else None


def _count_fields(line: str, separator: str) -> int:
    return len(line.split()) if separator == SPACES else line.count(separator) + 1
