"""A DataFrame as a batch of cells, so that it is checked as a file is."""

from contextlib import suppress

import numpy as np
import pandas as pd

from stackbudget.errors import InputError
from stackbudget.reading.cells import Batch, Cells, pack
from stackbudget.reading.table.schema import IDS, Schema, columns_of, match, numbered
from stackbudget.reading.table.sieve import Notes, suspects, why_left_out
from stackbudget.reading.table.workbook import cell_text


def read_frame(frame: pd.DataFrame, schema: Schema, name: str = "the DataFrame") -> Batch:
    """The wanted columns. A named index counts as a column, if that one is lacking."""
    if schema.required - match(list(map(str, frame.columns)), schema).keys():
        with suppress(ValueError):  # A column has the name of the index.
            frame = frame.reset_index() if any(frame.index.names) else frame
    header = numbered(frame.shape[1]) if schema.header == "none" else list(map(str, frame.columns))
    try:
        columns = columns_of(header, schema)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if frame.empty:
        raise InputError(f"{name}: has no rows")
    batch = Batch(name, np.arange(len(frame)), {}, "row")
    for column, span in columns.items():
        values = frame.iloc[:, span.start]
        if column in ("p", "p_f") and values.dtype.kind == "f" and values.notna().all():
            batch.cells[column] = values.to_numpy(float)
        else:
            batch.cells[column] = _cells(values)
        if column in IDS:
            cause = "is a float too large to hold every digit; load the ids as text (dtype=str)"
            batch.refuse(column, _are_rounded(values), cause)
    return batch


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


def _are_rounded(values: "pd.Series[float]") -> Cells:
    """Which values are floats so large that the next whole number is the same float."""
    array = values.to_numpy()
    if array.dtype.kind == "f":
        return np.asarray(np.spacing(abs(array)) > 1)
    if array.dtype.kind != "O":
        return np.zeros(len(array), bool)
    return np.array([isinstance(value, float) and abs(value) >= 2**53 for value in array])
