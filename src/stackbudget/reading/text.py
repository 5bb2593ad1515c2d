"""Any saved text as blocks of whole UTF-8 lines, whatever its encoding and line ending."""

import codecs
import io
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import IO, NamedTuple

import numpy as np

from stackbudget.errors import InputError, warn

BLOCK = 2**21
MAX_LINE = 1_000_000

STORED_NUMBER = "\x1f"
"""Ends a cell that was a number, not text, so its point is no thousands mark. `strip` drops it."""
BROKEN = "\ufdd0"
"""Starts a workbook's cell that has no value to read, such as an error. The cause follows.

Such a cell is refused only when a reader asks for it. Unicode keeps this character for inner use.
"""

_NOT_UTF_8 = (
    "is not UTF-8, so it is read as Windows-1252. If names look wrong, give its encoding "
    "(--encoding, or the key encoding), such as cp1251, gbk, big5, cp932 or cp949"
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


class Block(NamedTuple):
    line: int
    """The number of its first line."""
    data: bytes
    """Ends with a line feed."""


class Sheet(NamedTuple):
    """Text that may hold a table: a whole file, or one sheet of a workbook."""

    name: str
    blocks: Iterator[Block]
    hidden_rows: set[int]
    """Filled in as the blocks are read."""


def fault(name: str, line: int, cause: str) -> InputError:
    return InputError(f"{name}, line {line}: {cause}")


def warn_at(name: str, line: int, cause: str, unit: str = "line") -> None:
    warn(f"{name}, {unit} {line}: {cause}")


def cell_text(value: object) -> str:
    """A typed cell as text. Whole numbers have no point, whichever way they are stored."""
    if isinstance(value, float | np.floating | Decimal) and math.isfinite(value):
        number = Decimal(str(value))  # A float's shortest spelling.
        return str(int(number)) if number == int(number) else f"{value!s}{STORED_NUMBER}"
    return "" if value is None else str(value)


def narrowed(text: str) -> str:
    """Full-width digits and signs, as East Asian keyboards type them, as ASCII."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def quoted(text: str) -> str:
    """A user's text as a message shows it: on one line, and not too long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def codec_name(encoding: str) -> str:
    """Python's name for a text encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"{encoding!r} is not a known encoding, such as cp1251, gbk, big5, cp932 or cp949"
        ) from None
    return codecs.lookup(encoding).name


def blocks(
    name: str,
    stream: io.BufferedReader,
    *,
    encoding: str | None = None,
    max_line: int = MAX_LINE,
    quiet: bool = False,
) -> Iterator[Block]:
    """Decode a stream. What is not Unicode is read in `encoding`, or else as Windows-1252."""
    codec = encoding and codec_name(encoding)
    unicode = _unicode_form(name, stream.peek(512), codec)
    errors = "surrogateescape" if unicode == "utf-8" else "strict"
    line, is_older = 1, False
    with io.TextIOWrapper(stream, unicode, errors) as reader:
        while text := _read(name, reader, max_line):
            _check_lines(name, line, text, max_line)
            if codec and unicode == "utf-8":
                is_older |= bool(_STRAY_BYTE.search(text))
                is_older |= codec.startswith("iso2022") and text.isascii()  # It has no high bytes.
                text = _decode(name, line, text, codec) if is_older else text
            if not text.isascii():
                text = text.replace("\ufeff", "")
                if stray := _STRAY_BYTE.search(text):
                    if not quiet:
                        warn_at(name, line + text.count("\n", 0, stray.start()), _NOT_UTF_8)
                    quiet = True
                    text = _STRAY_BYTE.sub(lambda stray: _WINDOWS_1252[ord(stray[0])], text)
            data = text.encode()
            yield Block(line, data if data.endswith(b"\n") else data + b"\n")
            line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _read(name: str, reader: IO[str], max_line: int) -> str:
    try:
        return reader.read(BLOCK) + reader.readline(max_line + 1)
    except UnicodeError:
        raise InputError(
            f"{name}: starts as UTF-16 or UTF-32, but is damaged or cut short"
        ) from None


def _decode(name: str, line: int, text: str, codec: str) -> str:
    """Read text that was taken for UTF-8 again, in the encoding that the user gave."""
    data = text.removeprefix("\ufeff").encode(errors="surrogateescape")
    try:
        return data.decode(codec)
    except UnicodeError as error:
        line += data.count(b"\n", 0, getattr(error, "start", 0))
        raise fault(name, line, f"is not in the encoding {codec}; give the right one") from None


def _unicode_form(name: str, start: bytes, codec: str | None) -> str:
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: is an old or encrypted Excel file; save it as .xlsx or CSV")
    if start.startswith(b"PAR1\x15"):
        raise InputError(
            f"{name}: is a Parquet file; save it as CSV, or in Python pass the DataFrame that "
            "pandas.read_parquet gives"
        )
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if codec and re.fullmatch("utf-(16|32)-[lb]e", codec) and 0 in start:
        return codec
    zeros = [byte == 0 for byte in start[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else "utf-8"


def _check_lines(name: str, line: int, text: str, max_line: int) -> None:
    if (at := text.find("\0")) >= 0:
        raise fault(name, line + text.count("\n", 0, at), "holds a NUL byte, so it is not text")
    start = 0
    while len(text) - start > max_line:
        end = text.rfind("\n", start, start + max_line + 1)
        if end < 0:
            cause = f"is longer than the limit of {max_line:,} characters"
            raise fault(name, line + text.count("\n", 0, start), cause)
        start = end + 1
