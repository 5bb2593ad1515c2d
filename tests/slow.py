"""A pytest plugin that marks the slow tests, which `make test-fast` leaves out."""

from pathlib import Path

import pytest

WORKFLOW = Path(__file__).parent / "workflow"
FIXTURES = {"browser", "shell"}
"""A test that uses one of these opens a page, or runs a manual's commands from a wheel."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(WORKFLOW) or FIXTURES & {*item.fixturenames}:
            item.add_marker(pytest.mark.slow)
    # Slow tests go first, or one core would idle at the end while another finishes them.
    items.sort(key=lambda item: not item.get_closest_marker("slow"))
