"""A table as plain text, which Markdown, LaTeX and the pages each set in their own way."""

from dataclasses import dataclass, field


class Bold(str):
    """A cell that LaTeX sets in bold, up to any ±."""


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    keys: int = 2
    """How many columns name a row. They are set left, and the others right."""
