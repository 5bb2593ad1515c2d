"""What a worker's time limit counts, and which of its deaths are failures of a run."""

import os
import time

import pytest

from stackbudget.errors import InputError
from stackbudget.pipeline.worker import Failure, Worker, attempt, limited
from stackbudget.search import clock

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded")


def test_compiling_our_search_does_not_count_towards_a_limit():
    def work(number):
        with attempt("mine"), limited(0.5, "too long"):
            with clock.uncounted():
                time.sleep(0.7)
            time.sleep(600 * number)
        return "done"

    with Worker(work) as do:
        assert do(0) == "done"
        with pytest.raises(Failure, match="too long"):
            do(1)


def test_one_process_serves_until_it_dies():
    def work(number):
        with attempt("mine"):
            return os._exit(number) if number else os.getpid()

    with Worker(work) as do:
        first = do(0)
        assert do(0) == first != os.getpid()
        with pytest.raises(Failure, match="mine ended its process with status 3"):
            do(3)
        assert do(0) != first


def test_a_death_outside_an_attempt_is_no_failure_of_a_run():
    with Worker(os._exit) as do, pytest.raises(InputError, match="status 3") as error:
        do(3)
    assert not isinstance(error.value, Failure)
