"""What a study tells the author of a plugin about it."""

import pytest
from reference import generic_game

from stackbudget import InputError, InputWarning, solve
from stackbudget.experiment.plugins import load_algorithm

pytestmark = pytest.mark.filterwarnings("error")


def run(folder, medium, **options):
    file = folder / "mine.py"
    file.write_text(
        f"import random, numpy\n\ndef solve(problem, tries=1):\n    return {{({medium},): 1}}\n"
    )
    return solve(generic_game(0, 3, 5), 1, 1, load_algorithm(file, "solve", "mine"), **options)


@pytest.mark.parametrize("medium", ["random.randrange(3)", "numpy.random.randint(3)"])
def test_a_global_generator_gets_a_warning(tmp_path, medium):
    with pytest.warns(InputWarning, match="the plugin mine uses the global generator"):
        run(tmp_path, medium)


def test_the_problems_own_generator_gets_none(tmp_path):
    assert run(tmp_path, "problem.rng.integers(3)", tries=2).options == {"tries": 2}


def test_a_crash_names_the_plugins_line(tmp_path):
    with pytest.raises(InputError, match=r"mine failed: ValueError: .*, on line 4 of .*mine\.py$"):
        run(tmp_path, "random.randrange(0)")


def test_a_mistyped_option_is_set_beside_those_that_it_takes(tmp_path):
    with pytest.raises(InputError, match="unexpected option 'trys'; it takes tries"):
        run(tmp_path, "0", trys=2)


def test_leaving_python_is_a_crash_too(tmp_path):
    with pytest.raises(InputError, match="mine failed: SystemExit: 0, on line 4"):
        run(tmp_path, "__import__('sys').exit(0)")


def test_a_relative_import_outside_a_package_says_what_to_do(tmp_path):
    (tmp_path / "mine.py").write_text("from . import helper")
    with pytest.raises(InputError, match=r"on line 1 .* its folder needs an __init__\.py"):
        load_algorithm(tmp_path / "mine.py", "solve", "mine")


def test_each_call_has_options_of_its_own_and_the_functions_very_defaults(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy\n\ndef solve(problem, seen, xp=numpy):\n"
        "    seen.append(1)\n    return {(0,): float(xp is numpy)}\n"
    )
    mine = load_algorithm(tmp_path / "mine.py", "solve", "mine")
    assert solve(generic_game(0, 3, 5), 1, 1, mine, seen=[]).options["seen"] == []


def test_a_file_imports_its_own_neighbour_before_that_of_another_file(tmp_path):
    for name, text in ("first", "def solve(): pass"), ("second", "from neighbour import solve"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "mine.py").write_text(text)
        (tmp_path / name / "neighbour.py").write_text(f"def solve(): return {name!r}")
        function = load_algorithm(tmp_path / name / "mine.py", "solve", "mine")
    assert function() == "second"
