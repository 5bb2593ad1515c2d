"""A user's code is loaded in one way, and an edit to just what it loaded is followed."""

import compileall
from contextlib import chdir

import pytest
from workflow.harness import TINY, Project

from stackbudget.errors import InputError
from stackbudget.experiment import loaded_files

pytestmark = pytest.mark.xdist_group("user-code")

SOLVE = "\ndef solve(problem):\n    return {(PICK,): 1.0}\n"
IN_A_POOL = """
import multiprocessing

def pick(_):
    from only_in_the_pool import PICK
    return PICK

def solve(problem):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return {tuple(pool.map(pick, [0])): 1.0}
"""
PLUGINS = {
    # For each: its file, the start of that file, and the file that it takes PICK from.
    "itself": ("itself.py", "PICK = 0", "itself.py"),
    "parent": ("parent.py", "import pk.core\nPICK = pk.PICK", "pk/__init__.py"),
    "named": ("named.py", "import importlib\nPICK = importlib.import_module('a').PICK", "a.py"),
    "path": ("path.py", "import sys\nsys.path.insert(0, 'lib')\nfrom b import PICK", "lib/b.py"),
    "run": ("run.py", "import runpy\nPICK = runpy.run_path('lib/c.py')['PICK']", "lib/c.py"),
    "script": ("script.py", "import solve as _, tables\nfrom graph import PICK", "graph.py"),
    "relative": (
        "kit/inner/mine.py",
        "from . import x\nfrom ..shared import PICK",
        "kit/shared.py",
    ),
    "random": ("random.py", "import random\nrandom.Random\nfrom d import PICK", "d.py"),
    "pool": ("pool-of-one.py", None, "only_in_the_pool.py"),
}
OTHERS = (
    "pk/core.py",
    "solve.py",
    "tables.py",
    "kit/__init__.py",
    "kit/inner/__init__.py",
    "kit/inner/x.py",
)
NEVER_LOADED = "\ndef unused():\n    import never\n"
OPTIONAL = "try:\n    from faster import PICK\nexcept ImportError:\n    PICK = 0"


def picks(project):
    """The medium that each plugin took, as its position."""
    project.run(*project.schedule().runs)
    return {r["algorithm"]: int(r["strategy"][0]["media"][0]) - 1 for r in project.records()}


def due(project):
    schedule = project.schedule()
    waiting = (run for run in schedule.runs if not (project.folder / run).exists())
    return {schedule.tasks[run].params["algorithm"] for run in waiting}


def edit(project, name):
    project.write({name: (project.folder / name).read_text().replace("PICK = 0", "PICK = 1")})


def test_each_way_to_load_a_file_is_followed_and_nothing_else_is(tmp_path):
    entries = {name: file for name, (file, *_) in PLUGINS.items()} | {"optional": "optional.py"}
    plugins = [{"name": name, "file": file} for name, file in entries.items()]
    project = Project(tmp_path, instances=1, plugins=plugins, algorithms=list(entries))
    project.write(dict.fromkeys([*OTHERS, "never.py"], "") | {"optional.py": OPTIONAL + SOLVE})
    for file, start, source in PLUGINS.values():
        project.write({source: "PICK = 0"})
        project.write({file: start + SOLVE + NEVER_LOADED if start else IN_A_POOL})
    compileall.compile_dir(tmp_path, quiet=1)  # this bytecode will look current after each edit
    assert picks(project) == dict.fromkeys(entries, 0)
    first = project.schedule()
    with chdir(tmp_path):
        sources = [source for *_, source in PLUGINS.values()]
        assert set(loaded_files.checksums(first.loaded)) == {*entries.values(), *sources, *OTHERS}

    project.write({"never.py": "# edited", "new.py": ""})
    assert due(project) == set()
    for at, source in enumerate(sources):
        edit(project, source)
        assert due(project) == set(list(PLUGINS)[: at + 1])
    with chdir(tmp_path), pytest.raises(InputError, match=r"^a\.py changed after the run began"):
        loaded_files.checksums(first.loaded)
    project.write({"faster.py": "PICK = 1"})
    assert picks(project) == dict.fromkeys(entries, 1)

    project.write({"a.py": "PICK = 0"})  # going back solves nothing
    assert due(project) == set()
    assert {r["algorithm"] for r in project.records() if r["strategy"][0]["media"] == ["1"]} == {
        "named"
    }


DRAWS = """
import importlib

def graph(rng):
    return [(u, v) for u in "abc" for v in range(importlib.import_module("graph").PICK + 2)]

def draw(graph, rng):
    return [importlib.import_module("tables").PICK / 4 + 0.25] * len(graph.edge_media)
"""


def test_what_a_function_of_graphs_or_of_chances_loads_is_followed(tmp_path):
    project = Project(
        tmp_path,
        instances=1,
        datasets=[{"name": TINY["name"], "source": "function", "file": "draws.py"}],
        activation={"distribution": "function", "file": "draws.py"},
        leader_budgets=[1],
        follower_budgets=[0],
    )
    project.write({"draws.py": DRAWS, "graph.py": "PICK = 0", "tables.py": "PICK = 0"})
    game = "results/games/tiny/strong/kL1/0.csv"
    for edited, customers, p in ("draws.py", 2, 0.25), ("graph.py", 3, 0.25), ("tables.py", 3, 0.5):
        edit(project, edited)
        project.run(*project.schedule().runs, game)
        assert project.records()[0]["leader_utility"] == pytest.approx(customers * p)
        rows = project.table(game.removeprefix("results/"))
        assert [float(row["p"]) for row in rows] == [p] * 3 * customers
