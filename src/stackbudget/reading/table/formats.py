"""Text files that name their format, or show it beyond doubt. Matrix Market has its own module."""

import re
from collections.abc import Iterator
from itertools import chain

from stackbudget.errors import InputError, warn
from stackbudget.reading.table.lines import SEPARATORS, SPACES, may_be_row
from stackbudget.reading.text import Block

_START = 2**14
"""So many bytes are enough to tell."""
_NOT_READ = {  # How each starts, below any comments.
    "a GraphML file": r"(?s)(<\?xml.*)?<graphml\b",
    "a GEXF file": r"(?s)(<\?xml.*)?<gexf\b",
    "an HTML page": r"(?is)(<\?xml.*)?<(!doctype html|html|table)[\s>]",
    "an XML file": r"<\?xml\s",
    "a Pajek file": r"(?i)(\*network\b.*\s+)?\*vertices\s+\d",
    "a GML file": r'(Creator ".*\s+)?(Version .*\s+)?graph\s+\[\s',
    "a Graphviz file": r'(strict\s+)?(di)?graph(\s+(\w+|".*"))?\s*\{\s',
    "a DIMACS file": r"(c\b.*\n)*p +(edges?|col|sp|max|min|asn|mat) +\d+ +\d+ *\n",
    "a UCINET file": r"(?i)dl\s+n[rcm]?\s*=\s*\d",
    "a GDF file": r"nodedef>",
    "a LEDA file": r"LEDA\.GRAPH\s",
    "an ARFF file": r"(?i)@relation\s.*\s+@attribute\s",
    "a JSON file": r'(\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\[\s*["\d]',
}
_ATTRIBUTES = r"""\{(['"][^'"\n]*['"]: .*)?\} *$"""


def check_format(name: str, head: Block) -> None:
    """For a file with no header that we know: name its format, if its lines are not its edges."""
    text = head.data[:_START].decode(errors="ignore")
    start = re.sub(r"\A(\s|[#%].*)*+", "", text)
    for kind, pattern in _NOT_READ.items():
        if re.match(pattern, start):
            raise InputError(
                f"{name}: is {kind}, which is not read; save its rows or its edges as a table, "
                "such as CSV"
            )
    if re.match(r"% sym \w+\s*\n", text):
        warn(
            f"{name}: is a KONECT file of a symmetric graph, but each row is read only "
            "from a medium to a customer. For both ways, add each row again with its ids swapped"
        )


def declared_separator(line: str) -> str | None:
    """The separator that a first line such as `sep=;` names, as Excel has it."""
    found = re.fullmatch(r'(?i)"?sep=([\t,;| ])"?\s*', line)
    return found[1] if found else None


def without_attributes(blocks: Iterator[Block]) -> Iterator[Block]:
    """Empty the dict that NetworkX writes after each edge, as in `tv ann {'weight': 3, 'a': 1}`.

    Its own commas, spaces and quotes would split a row anywhere. Any other file passes unchanged.
    """
    for first in blocks:
        lines = first.data[:_START].decode(errors="ignore").split("\n")[:-1]
        rows = list(filter(may_be_row, lines))
        blocks = chain([first], blocks)
        if _end_in_attributes(rows):
            pattern = re.compile(rf"(?m)(?<=[ \t,;|:]){_ATTRIBUTES}".encode())
            blocks = (Block(line, pattern.sub(b"{}", data)) for line, data in blocks)
        yield from blocks
        return


def _end_in_attributes(rows: list[str]) -> bool:
    """Whether in every row a dict follows two ids, with one separator between all three."""
    ends = [end for row in rows if (end := re.search(rf"([ \t,;|]|::){_ATTRIBUTES}", row))]
    if not rows or len(ends) < len(rows):
        return False
    starts, separator = [end.string[: end.start()] for end in ends], ends[0][1]
    in_all = {each for each in (*SEPARATORS, SPACES) if all(each in ids for ids in starts)}
    # In `Prime TV,big {'a': 1}`, the dict is part of an id.
    return in_all == {SPACES} if separator == SPACES else separator in in_all
