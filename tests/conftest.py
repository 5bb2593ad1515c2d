import gc
import math
import os

import pytest

# Before NumPy loads: BLAS threads only slow small products down, above all under xdist.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of a test's name: an archive holds the time, and all workers must agree."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_finish():
    gc.freeze()  # or the collector goes over all the libraries again and again


@pytest.fixture(params=["table", "search", "branch", "sparse"])
def route(request, monkeypatch):
    """Send small games down each of the routes that only large games take by themselves.

    Tests with budgets above 2 also ask for "quadratic", the route of media that are much alike,
    and tests of the solvers for "annealing", the route of games that resist a proof.
    """
    from stackbudget.game import matrices
    from stackbudget.search import sets
    from stackbudget.solvers import maximise
    from stackbudget.solvers.anytime import turns
    from stackbudget.solvers.proof import master, outer

    if request.param != "table":
        monkeypatch.setattr(sets, "TABLE_ENTRIES", 0)
    if request.param == "branch":
        monkeypatch.setattr(sets, "SHORT_WORK", 1)
        monkeypatch.setattr("stackbudget.search.branching.SLICE", 1)
        monkeypatch.setattr(master, "MOST_COLUMNS", 2)
        monkeypatch.setattr(outer, "BRANCHES", 1)
        monkeypatch.setattr(outer, "MOST_ENTRIES", 2)
    if request.param == "quadratic":
        monkeypatch.setattr("stackbudget.search.branching.PATIENCE", 1e-4)
    if request.param in ("branch", "quadratic"):  # or the tree has nothing left to do
        monkeypatch.setattr(outer, "LISTING_WORK", 0)
        monkeypatch.setattr(
            outer.Tree,
            "_try_near_replies",
            lambda self: setattr(self, "value_at_last_look", math.inf),
        )
    if request.param == "annealing":
        monkeypatch.setattr(outer, "MOST_LISTED", 1)
        monkeypatch.setattr(outer, "LISTING_WORK", 4000)
        monkeypatch.setattr(turns, "HEAD_START", 0)
        monkeypatch.setattr(maximise, "FIRST_CEILING_WORK", 0)
        monkeypatch.setattr(maximise, "SECOND_CEILING_WORK", 0)
    if request.param == "sparse":
        monkeypatch.setattr(matrices, "SMALL", 0)
        monkeypatch.setattr(matrices, "DENSE_ENTRIES_PER_EDGE", 0)
    return request.param
