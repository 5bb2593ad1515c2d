import gc
import math
import os

import pytest

# Before NumPy loads: BLAS threads only slow small products down, above all under xdist.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    gc.freeze()  # or the collector goes over all the libraries again and again


@pytest.fixture(params=["table", "search", "branch", "sparse"])
def route(request, monkeypatch):
    """Send small games down each of the routes that only large games take by themselves.

    Tests with budgets above 2 also ask for "wide", the route of very many media.
    """
    from stackbudget.game import matrices
    from stackbudget.search import branching, completions
    from stackbudget.solvers.equilibrium import outer

    if request.param != "table":
        monkeypatch.setattr(branching, "TABLE_ENTRIES", 0)
        monkeypatch.setattr(branching, "FEW_MEDIA", -9)
    if request.param == "branch":
        monkeypatch.setattr(branching, "NODE_WORK", 0)
        monkeypatch.setattr(outer, "BRANCHES", 1)
        monkeypatch.setattr(outer, "MOST_ENTRIES", 2)
    if request.param == "wide":
        monkeypatch.setattr(completions, "MANY_MEDIA", 0)
    if request.param in ("branch", "wide"):  # or looking around finds all that the tree should
        monkeypatch.setattr(
            outer._Tree, "_look_around", lambda self: setattr(self, "looked", math.inf)
        )
    if request.param == "sparse":
        monkeypatch.setattr(matrices, "SMALL", 0)
        monkeypatch.setattr(matrices, "TILE", 7)
        monkeypatch.setattr(matrices, "DENSE_ENTRIES_PER_EDGE", 0)
    return request.param
