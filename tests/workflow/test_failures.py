"""Algorithms that fail in every way, under `on_failure: blank` and `stop`."""

import os
import shlex
import signal
from contextlib import suppress

import psutil
import pytest
from workflow.harness import TINY, Project, jobs, wait_until

pytestmark = pytest.mark.xdist_group("failures")

# Each plugin fails on the instances whose first random number is under 0.5, unless "mended" exists.
FAULTY = """
import ctypes, errno, itertools, os, subprocess, time
from pathlib import Path

def plugin(fault):
    def solve(problem):
        draw = problem.rng.random()
        with open("calls", "a") as calls:
            print(fault.__name__, draw, file=calls)
        if draw < 0.5 and not Path("mended").exists():
            fault()
        return {(0,): 1.0}
    return solve

@plugin
def raises():
    raise KeyError(object())

@plugin
def loops():
    child = subprocess.Popen(["sleep", "600"])
    with open("pids", "a") as pids:
        print(os.getpid(), os.getpgrp(), child.pid, file=pids)
    sum(itertools.repeat(0))  # in C, where no signal handler and no other thread gets a turn

@plugin
def dies():
    __import__("faulthandler").disable()
    ctypes.string_at(0)

@plugin
def fills():
    raise OSError(errno.ENOSPC, "No space left on device")
"""
NOTES = {
    "raises": "the plugin raises failed: KeyError: <object object>, on line 17 of faulty.py",
    "loops": "the plugin loops passed its time_limit of 1 s",
    "dies": "the plugin dies died by signal 11 (Segmentation fault)",
}


def faulty(folder, *names, time_limit=1, **config):
    plugins = [{"name": name, "file": "faulty.py", "function": name} for name in names]
    plugins = [
        each | {"time_limit": time_limit} if each["name"] == "loops" else each for each in plugins
    ]
    usual = {"instances": 3, "on_failure": "blank", "algorithms": list(names), "plugins": plugins}
    project = Project(folder, **usual | config)
    project.write({"faulty.py": FAULTY})
    return project


def calls(project):
    """Each call of a plugin since this was last asked, and whether it was one to fail."""
    file = project.folder / "calls"
    found = [line.split() for line in file.read_text().splitlines()] if file.exists() else []
    file.unlink(missing_ok=True)
    return sorted((name, float(draw) < 0.5) for name, draw in found)


def left_behind(project):
    found = []
    for pid in map(int, (project.folder / "pids").read_text().split()):
        with suppress(psutil.NoSuchProcess):
            found += [pid] * (psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    return found


def solved(screen):
    return sorted(job["algorithm"] for job in jobs(screen, "solve"))


def test_a_study_ends_with_its_tables_and_only_failed_runs_are_tried_again(tmp_path):
    many_sets = TINY | {"media": 60, "customers": 100, "edges": 300}
    project = faulty(tmp_path, *NOTES, datasets=[many_sets], leader_budgets=[6])
    project.config["plugins"].append({"name": "other", "file": "other.py"})
    project.write({"other.py": "def solve(problem):\n    from late import plan\n    return plan\n"})
    project.configure(algorithms=["greedy", *NOTES, "multiple-lp", "other"])
    screen = project.run("tables")
    assert left_behind(project) == []
    first, rows = calls(project), project.table("runs.csv")
    failing = sum(fails for name, fails in first if name == "raises")
    assert 0 < failing < 3
    for name, count in (dict.fromkeys(NOTES, failing) | {"multiple-lp": 3, "other": 3}).items():
        failed = [row for row in rows if row["algorithm"] == name and row["status"] == "failed"]
        assert [row["leader_utility"] for row in failed] == [""] * count
        assert all(row["note"] == NOTES.get(name, row["note"]) != "" for row in failed)
        [cell] = [cell for cell in project.table("table1.csv") if cell["algorithm"] == name]
        assert (cell["mean"], cell["failed"]) == ("", str(count))

    assert "Nothing to be done" in project.run("tables")
    project.write({"late.py": "plan = {(1,): 1.0}", "mended": ""})
    assert solved(project.run("tables")) == ["other"] and calls(project) == []

    command = screen.partition("again, and no others: ")[2].partition("\n")[0]
    assert shlex.split(command)[:3] == ["snakemake", "retry", "tables"]
    assert solved(project.run("retry", "--until", "tables")) == sorted([*NOTES, "multiple-lp"])
    assert calls(project) == [call for call in first if call[1]]
    after = project.table("runs.csv")
    assert {row["algorithm"] for row in after if row["status"] == "failed"} == {"multiple-lp"}
    assert all(row in after for row in rows if row["status"] != "failed")  # with their times


def test_a_failure_is_kept_until_the_limit_or_on_failure_changes(tmp_path):
    project = faulty(tmp_path, "loops", time_limit=0.2, algorithms=["greedy", "loops"])
    project.run(*(blank := project.schedule().runs))
    project.configure(on_failure="stop")
    greedy, loops = project.schedule().runs
    assert greedy == blank[0] and loops != blank[1]
    screen = project.run(loops, status=1)
    assert "loops on data set 'tiny': the plugin loops passed its time_limit of 0.2 s" in screen
    assert left_behind(project) == []
    assert faulty(tmp_path, "loops", time_limit=0.2).schedule().runs == blank[1:]
    assert faulty(tmp_path, "loops", time_limit=0.3).schedule().runs != blank[1:]


def test_a_fault_of_the_machine_or_the_config_still_stops(tmp_path):
    project = faulty(tmp_path, "fills", "absent", "raises")
    project.config["plugins"][2]["options"] = {"trys": 1}
    project.configure(datasets=[TINY, TINY | {"name": "tight", "require": ["1", "2", "3"]}])
    runs = project.schedule().runs[:4]
    screen = project.run(*runs, "--keep-going", status=1)
    assert "No space left on device" in screen
    assert "faulty.py defines no function 'absent'" in screen
    assert "unexpected option 'trys'" in screen
    assert "over the leader's budget of 2" in screen
    assert not any((tmp_path / run).exists() for run in runs)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_leaves_no_process_and_no_blank(tmp_path, number):
    project = faulty(tmp_path, "loops", time_limit=600)
    [file] = project.schedule().runs
    with project.started(file, fresh_jobs=True) as run:
        wait_until(lambda: (tmp_path / "pids").exists() and left_behind(project))
        os.killpg(run.pid, number)
        assert run.wait() != 0
        wait_until(lambda: not left_behind(project), seconds=30)
    assert not (tmp_path / file).exists()
