"""No edit leaves an old number in the results, whatever Snakemake remembers."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from workflow.harness import DEFAULTS, ONE_CELL, TINY, Project, copy_checkout

EDGES = "medium,customer\ntv,ann\ntv,bob\nradio,bob\nradio,cy\nweb,cy\nweb,ann\n"
OWN = {"name": "own", "source": "edges", "path": "edges.csv"}
FIRST = "def solve(problem):\n    return {(0,): 1.0}\n"
PLUGIN = {"algorithms": ["mine"], "plugins": [{"name": "mine", "file": "mine.py"}]}


def test_switching_configs_and_back_mixes_nothing_without_snakemakes_memory(tmp_path):
    project = Project(tmp_path)
    game = tmp_path / "results/games/tiny/strong/kL2/0.csv"

    def run():
        shutil.rmtree(tmp_path / ".snakemake", ignore_errors=True)
        project.run("results/runs.csv", str(game.relative_to(tmp_path)))
        return project.table("runs.csv"), game.read_bytes()

    first = run()
    (tmp_path / "results/provenance.json").write_text("of the first config")
    project.configure(seed=1, leader_budgets=[1], algorithms=["prop"])
    rows, other_game = run()
    assert {(row["leader_budget"], row["algorithm"]) for row in rows} == {("1", "prop")}
    assert other_game != first[1]
    assert not (tmp_path / "results/provenance.json").exists()
    project.configure(seed=0, **ONE_CELL)
    assert run() == first  # the running times too, so nothing was solved again


def test_a_run_with_a_target_names_what_an_earlier_config_left(tmp_path):
    project = Project(tmp_path)
    assert "earlier config" not in project.run("tables")
    project.configure(seed=1)
    screen = project.run("results/provenance.json", "--until", "stamp")
    assert "Still from an earlier config: comparisons.csv, graphs.csv, runs.csv, " in screen
    assert "earlier config" not in project.run("tables")


def test_supplying_the_data_replaces_the_stand_in(tmp_path):
    yahoo = {"name": "yahoo", "source": "yahoo-a1", "media": 3, "if_missing": "stand-in"}
    project = Project(tmp_path, datasets=[yahoo])
    screen = project.run("results/graphs.csv")
    place = "data/Webscope_A1/ydata-ysm-advertiser-bids-v1_0.txt"
    assert "STAND-IN" in screen and place in screen
    assert [row["data"] for row in project.table("table1.csv")] == ["stand-in"]
    before = project.numbers()

    (tmp_path / place).parent.mkdir(parents=True)
    bids = [f"06/15/2002 00:00:00\t{u}\t{v}\t.85\t0\n" for u in (1, 2, 3) for v in range(u + 1)]
    (tmp_path / place).write_text("".join(bids))
    screen = project.run("results/graphs.csv")
    assert "STAND-IN" not in screen and "Warning: " in screen
    [graph] = project.table("graphs.csv")
    assert (graph["data"], graph["customers"], graph["edges"]) == ("modified", "4", "9")
    assert not [row for row in project.numbers() if row in before]


@pytest.mark.parametrize("edited", ["edges.csv", "mine.py"])
def test_a_job_refuses_a_file_that_changed_after_planning(tmp_path, edited):
    project = Project(tmp_path, datasets=[OWN], **PLUGIN)
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "mine.py").write_text(FIRST)
    [run] = project.schedule().runs
    # A Snakefile around ours makes the edit once the schedule is made.
    (tmp_path / "Snakefile").write_text(
        f"include: {str(project.root / 'Snakefile')!r}\n"
        f"with open({edited!r}, 'a') as file:\n    file.write('\\n')\n"
    )
    project.snakefile = tmp_path / "Snakefile"
    assert "changed after the run began" in project.run(run, status=1)
    assert not (tmp_path / run).exists()


LIST_WORK = """
import json, sys
from stackbudget.experiment.config import load_config
from stackbudget.pipeline.schedule import Schedule
schedule = Schedule(load_config(json.loads(sys.argv[1])))
print(json.dumps([*schedule.graphs.values(), *schedule.runs]))
"""
SOLVERS = {"greedy", "approx", "prop", "exact"}


def planned(checkout):
    config = json.dumps(DEFAULTS | ONE_CELL | {"algorithms": sorted(SOLVERS)})
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    command = [sys.executable, "-c", LIST_WORK, config]
    return set(json.loads(subprocess.check_output(command, env=environment)))


@pytest.mark.parametrize(
    ("file", "rerun"),
    [
        ("src/stackbudget/solvers/approx.py", {"approx"}),
        ("src/stackbudget/follower/reply.py", SOLVERS),
        ("src/stackbudget/experiment/sampling.py", SOLVERS),
        ("scripts/solve.py", SOLVERS),
        ("src/stackbudget/data/selection.py", SOLVERS | {TINY["name"]}),
        ("src/stackbudget/solvers/registry.py", set()),
        ("src/stackbudget/report/study/tables/content.py", set()),
    ],
)
def test_editing_code_renames_the_work_that_depends_on_it(checkout, file, rerun):
    folder, before = checkout
    text = (folder / file).read_text(encoding="utf-8")
    try:
        (folder / file).write_text(text.replace('"Greedy"', '"Plain"') + "# edited\n", "utf-8")
        new = planned(folder) - before
    finally:
        (folder / file).write_text(text, encoding="utf-8")
    assert {Path(path).name.split(".")[0].split("_")[0] for path in new} == rerun


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = copy_checkout(tmp_path_factory.mktemp("checkout"))
    return folder, planned(folder)
