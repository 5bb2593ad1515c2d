import io
import warnings

import pandas as pd
import pytest
from data.conftest import graph_of, no_unexpected_warning, save
from data.test_sources import pairs
from reading.test_games import workbook

from stackbudget.errors import InputError

__all__ = ["graph_of", "no_unexpected_warning", "save"]


@pytest.fixture(params=["csv", "workbook", "frame"])
def source(request, save):
    """The table in one of the three ways to give it."""

    def source(content):
        if request.param == "frame":
            return pd.read_csv(io.StringIO(content))
        rows = [line.split(",") for line in content.splitlines()]
        rows = [[int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows]
        return save(content if request.param == "csv" else workbook(a=rows))

    return source


@pytest.fixture
def read_graph(save, graph_of):
    """The set of a file's edges, or None if it is refused, and all that the user is told."""

    def read_graph(content, **keys):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                graph = graph_of(save(content), **keys)
            except InputError as error:
                return None, [str(error)]
        return set(pairs(graph)), [str(each.message) for each in caught]

    return read_graph
