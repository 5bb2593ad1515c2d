"""No flag of Snakemake's makes a number wrong or stale."""

import fcntl
import json
import os
import re
import time

import pytest
from workflow.harness import ONE_CELL, ROOT, Project

from stackbudget.cli import app
from stackbudget.errors import InputError

TABLE = "results/runs.csv"
REFUSED = "Error: --touch would mark results/"


def test_options_reach_a_function_as_typed_in_a_file_or_after_config(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def solve(problem, **options): return {(0,): 1}\n"
        "def draw(graph, rng, most): return rng.uniform(0, most, len(graph.edge_media))\n"
    )
    project = Project(tmp_path, instances=1, algorithms=["mine"])
    with (tmp_path / "config.yaml").open("a") as config:
        config.write("activation: {distribution: function, file: mine.py, options: {most: 1e-3}}\n")
    options = "{warm: false, rate: 0.1, n: 3, agent: 007, word: 'true'}"
    plugins = (
        f"plugins=[{{name: mine, file: mine.py, options: {options}, sweep: {{x: [1e-3, no]}}}}]"
    )
    project.run(TABLE, "--config", plugins)
    fixed = {"warm": False, "rate": 0.1, "n": 3, "agent": "007", "word": "true"}
    rows = project.table("runs.csv")
    assert [json.loads(row["options"]) for row in rows] == [fixed | {"x": x} for x in (1e-3, False)]
    assert all(0 < float(row["leader_utility"]) < 30 * 1e-3 for row in rows)


def test_touch_marks_only_what_the_present_config_made(tmp_path):
    project = Project(tmp_path)
    game = "results/games/tiny/strong/kL2/0.csv"
    project.run(TABLE, game)
    first = project.numbers()
    os.utime(tmp_path / TABLE, (0, 0))  # as a copy of the folder may leave it
    project.run(TABLE, game, "--touch", "--forceall")
    assert "Nothing to be done" in project.run(TABLE, game)

    project.configure(seed=1)
    project.run(TABLE, "--until", "stamp")
    for target in TABLE, game:
        assert REFUSED in project.run(target, "--touch", status=2)
    for file in project.results.rglob("*"):  # nor does it help to change the times by hand
        os.utime(file, (0, 0) if file.suffix == ".stamp" else (time.time(),) * 2)
    project.run(TABLE)
    assert not [row for row in project.numbers() if row in first]


def test_touch_is_refused_once_a_run_has_been_solved_again(tmp_path):
    project = Project(tmp_path, instances=1)
    project.run(TABLE)
    project.run(*project.schedule().runs, "--force")
    assert REFUSED in project.run(TABLE, "--touch", status=2)


def test_no_hooks_keeps_the_lock(tmp_path):
    project = Project(tmp_path)
    project.results.mkdir()
    with (project.results / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another run is already writing" in project.run(TABLE, "--no-hooks", status=2)


def test_small_jobs_stay_off_the_cluster_in_a_module_with_new_names(tmp_path):
    project = Project(tmp_path)
    project.snakefile = tmp_path / "Snakefile"
    project.snakefile.write_text(
        f"module study:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {ONE_CELL}\n"
        "use rule * from study as my_*\n"
        "sent = {rule.name for rule in workflow.rules if not rule.norun} - workflow._localrules\n"
        "print('sent:', *sent, flush=True)\n"
    )
    sent = set(re.findall("sent: (.*)", project.run("--list-rules"))[0].split())
    heavy = {"graph", "sample", "solve", "score", "guarantee", "selections"}
    assert "my_solve" in sent and sent <= {f"my_{name}" for name in heavy}


def test_a_default_storage_is_one_message(tmp_path, monkeypatch):
    screen = Project(tmp_path).run("--default-storage-prefix", "elsewhere", status=2)
    assert screen.splitlines()[-1].startswith("Error: a study takes no --default-storage-provider")
    assert "Traceback" not in screen and not (tmp_path / "results").exists()
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="a study takes no --default-storage-provider"):
        app(["run", "--default-storage-provider", "fs"], standalone_mode=False)
