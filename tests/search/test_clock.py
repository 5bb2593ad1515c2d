"""The clock of time limits, against a made-up one that moves only when it is told to."""

import contextvars
from types import SimpleNamespace

from stackbudget.search import clock


def test_time_in_nested_uncounted_blocks_is_left_out_once(monkeypatch):
    wall = SimpleNamespace(seconds=100.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: wall.seconds))

    def counted_seconds():
        start = clock.now()
        wall.seconds += 1
        with clock.uncounted():
            wall.seconds += 2
            with clock.uncounted():
                wall.seconds += 4
            wall.seconds += 8
        wall.seconds += 16
        return clock.now() - start

    assert round(contextvars.copy_context().run(counted_seconds), 6) == 17
