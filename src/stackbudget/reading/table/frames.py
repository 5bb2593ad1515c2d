"""A DataFrame as a batch of cells, so that it is checked as a file is."""

from contextlib import suppress

import numpy as np

from stackbudget.errors import InputError
from stackbudget.reading.cells import MAX_WIDTH, OTHERS, Batch, Cells, Mark, pack, parse_mark
from stackbudget.reading.libraries import pd
from stackbudget.reading.table.schema import (
    IDS,
    Schema,
    columns_of,
    match,
    names_all,
    numbered,
    other_fields,
    says_reach,
)
from stackbudget.reading.table.sieve import Notes, refuse_units, suspects, why_left_out
from stackbudget.reading.table.wide import SAMPLE, id_column, refuse_bare_percentages
from stackbudget.reading.text import STORED_NUMBER, cell_text

MOST_SPELLED = 10_000
"""The different values that are read in a column of an edge list that is not used."""


def read_frame(frame: pd.DataFrame, schema: Schema, name: str = "the DataFrame") -> Batch:
    """The wanted columns. The index counts as a column, if one is lacking and it holds ids."""
    if not names_all(_header(frame), schema, strict=True) and _index_holds_ids(frame, schema):
        with suppress(ValueError):  # A column has the name of the index.
            frame = frame.reset_index(names=None if any(frame.index.names) else "")
    header = numbered(frame.shape[1]) if schema.header == "none" else _header(frame)
    sample = _top(frame).tolist()
    kinds = (Mark.YES, Mark.SHARE) if schema.may_be_wide else ()
    found = (id_column(header, sample, schema, most) for most in kinds)
    ids = next((at for at in found if at is not None), None)
    try:
        columns = columns_of(header, schema) if ids is None else {"id": slice(ids, ids + 1)}
    except InputError as error:
        if schema.may_be_wide:
            refuse_bare_percentages(name, header, sample)
        raise type(error)(f"{name}: {error}") from None
    if frame.empty:
        raise InputError(f"{name}: has no rows")
    refuse_units(f"{name}, row 0", header, columns, [cell.strip() for cell in sample[0]])
    others = other_fields(len(header), columns) if schema.keeps_others else []
    batch = Batch(name, np.arange(len(frame)), {}, "row").with_headers(header, columns, others)
    for column, span in columns.items():
        values = frame.iloc[:, span.start]
        if column in ("p", "p_f") and values.dtype.kind == "f" and values.notna().all():
            batch.cells[column] = values.to_numpy(float)
        else:
            batch.cells[column] = _cells(values)
        if column in IDS:
            cause = "is a float too large to hold every digit; load the ids as text (dtype=str)"
            batch.refuse(column, _are_rounded(values), cause)
    if others:
        if "medium" in columns and "customer" in columns:
            # To spell out a million dates would take long, and no warning would come of them.
            most = [None if says_reach(header[at]) else MOST_SPELLED for at in others]
            each = map(_short_cells, (frame.iloc[:, [at]] for at in others), most)
            batch.cells[OTHERS] = np.hstack(list(each))
        else:
            batch.cells[OTHERS] = _short_cells(frame.iloc[:, others])
    return batch


def _header(frame: pd.DataFrame) -> list[str]:
    """Of several levels of labels, as `pivot` makes, each column goes by its lowest."""
    levels = (label if isinstance(label, tuple) else [label] for label in frame.columns)
    names = ([cell_text(part).removesuffix(STORED_NUMBER) for part in parts] for parts in levels)
    return [next(filter(None, reversed(parts)), "") for parts in names]


def _index_holds_ids(frame: pd.DataFrame, schema: Schema) -> bool:
    """Whether it has a name, or is the side of a wide table, which has no column of ids."""
    if any(frame.index.names):
        return True
    if not schema.may_be_wide or frame.empty or frame.index.nlevels > 1:
        return False
    if frame.index.dtype.kind not in "iu":
        return not match(_header(frame)[:1], schema)
    first = _top(frame)[:, 0]
    marks = sum(parse_mark(cell) <= Mark.SHARE for cell in first)
    return 3 * marks > 2 * len(first) and not match(_header(frame), schema)


def _top(frame: pd.DataFrame) -> Cells:
    """The text of the first rows and columns."""
    return np.char.decode(_short_cells(frame.iloc[:SAMPLE, :SAMPLE]), errors="ignore")


def without_totals(batch: Batch, frame: pd.DataFrame) -> Batch:
    """Leave out the rows that would be left out of a file."""
    notes, kept = Notes(), np.ones(len(frame), bool)
    for at in np.flatnonzero(suspects(batch)).tolist():
        ids = [batch.text(column, at) for column in IDS if column in batch.cells]
        if cause := why_left_out(ids, list(map(str, frame.iloc[at]))):
            notes.add(cause, at)
            kept[at] = False
    notes.warn(batch.name, batch.unit)
    if not kept.any():
        raise InputError(f"{batch.name}: has no rows")
    return batch.take(np.flatnonzero(kept))


def _cells(values: "pd.Series[float]") -> Cells:
    known = values.to_numpy() if values.dtype.kind == "f" else values.astype(object)
    texts = ("" if gap else cell_text(v) for v, gap in zip(known, values.isna(), strict=True))
    return pack([text.encode(errors="replace") for text in texts])


def _short_cells(frame: pd.DataFrame, most: int | None = None) -> Cells:
    """A matrix of cells cut to `MAX_WIDTH` bytes, for the price of its distinct values.

    Past the `most` that come first, each value is stood in for by one of those.
    """
    values = frame.to_numpy().ravel()
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # A cell holds a list, say.
        codes, distinct = pd.factorize(pd.Series(values).map(str, na_action="ignore").to_numpy())
    if most and len(distinct) > most:
        codes, distinct = np.where(codes < 0, codes, codes % most), distinct[:most]
    texts = [cell_text(value).encode(errors="replace")[:MAX_WIDTH] for value in distinct]
    return pack([*texts, b""])[codes].reshape(frame.shape)  # A gap has the code -1.


def _are_rounded(values: "pd.Series[float]") -> Cells:
    """Which values are floats so large that the next whole number is the same float."""
    array = values.to_numpy()
    if array.dtype.kind == "f":
        return np.asarray(np.spacing(abs(array)) > 1)
    if array.dtype.kind != "O":
        return np.zeros(len(array), bool)
    return np.array([isinstance(value, float) and abs(value) >= 2**53 for value in array])
