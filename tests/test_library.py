"""Inside another program: threads, and errors that cross from one process to another."""

import importlib
import pickle
import pkgutil
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from reference import generic_game

import stackbudget as sb
from stackbudget.plans.points import Unfinished, WhatIf
from stackbudget.plans.result import Interrupted

GAME = generic_game(0, 3, 5)


def test_what_if_in_two_threads_leaves_the_warning_filters_alone():
    """The second thread starts its questions after the first, and ends them after it too."""
    first_inside, second_inside, first_done = (threading.Event() for _ in range(3))

    def algorithm(arrived, leave):
        def own(problem):
            if problem.leader_budget == 2:
                arrived.set()
                assert leave.wait(60)
            return {(): 1.0}

        return own

    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(sb.what_if, GAME, 1, 1, algorithm(first_inside, second_inside))
        assert first_inside.wait(60)
        second = pool.submit(sb.what_if, GAME, 1, 1, algorithm(second_inside, first_done))
        first.result()
        with pytest.warns(sb.InputWarning):  # this thread is still heard
            sb.solve(GAME, 1, 2, "greedy", costs=dict.fromkeys(GAME.media, 2))
        first_done.set()
        second.result()
    assert warnings.filters == before


def test_an_interrupt_is_pickled_with_its_plan():
    result = sb.solve(GAME, 1, 1)
    assert pickle.loads(pickle.dumps(Interrupted(result))).result == result
    stop = pickle.loads(pickle.dumps(Unfinished(WhatIf(result))))
    assert (stop.what_if.result, stop.result) == (result, result)


def test_every_other_exception_of_ours_is_pickled_whole():
    kinds = {
        kind
        for module in pkgutil.walk_packages(sb.__path__, "stackbudget.")
        for kind in vars(importlib.import_module(module.name)).values()
        if isinstance(kind, type) and issubclass(kind, Exception)
        if kind.__module__ == module.name
    }
    assert len(kinds) > 5
    for error in [*(kind("cause") for kind in kinds), sb.InputError("x", term="a", part="b")]:
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
