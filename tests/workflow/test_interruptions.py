"""Each fault is caused for real, and the same command must then finish with the same numbers."""

import os
import random
import resource
import shutil
import signal
import time
from contextlib import suppress

import psutil
import pytest
from workflow.harness import Project, wait_until

TARGET = "results/runs.csv"
KILLS = int(os.environ.get("KILLS", "2"))
FAULTS = {
    "ctrl-c": lambda pid: os.killpg(pid, signal.SIGINT),
    "kill-all": lambda pid: os.killpg(pid, signal.SIGKILL),
    "kill-snakemake": lambda pid: os.kill(pid, signal.SIGKILL),
}

# While the file `hold` exists, this algorithm stands still in the middle of writing a file.
HELD = """
import os, time
from pathlib import Path
from stackbudget.files import atomic, write_text

def solve(problem):
    if Path("hold").exists():
        with atomic("results/work/half.json") as scratch:
            scratch.write_text("[")
            write_text("holding", str(os.getpid()))
            time.sleep(600)
    return {(0,): 0.5, (1, 2): 0.5}
"""


def study(folder):
    plugins = [{"name": "held", "file": "held.py"}]
    project = Project(folder, instances=20, algorithms=["prop", "held"], plugins=plugins)
    (folder / "held.py").write_text(HELD)
    return project


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    project = study(tmp_path_factory.mktemp("undisturbed"))
    project.run(TARGET)
    return project


def has_ended(job):
    with suppress(psutil.NoSuchProcess):
        return job.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.xdist_group("interruptions")
@pytest.mark.parametrize("fault", FAULTS)
def test_the_same_command_resumes_and_keeps_finished_jobs(undisturbed, tmp_path, fault):
    project = study(tmp_path)
    (tmp_path / "hold").touch()
    with project.started(TARGET, fresh_jobs=True) as run:
        assert any("Finished" in line and "Rule: solve" in line for line in run.screen)
        wait_until((tmp_path / "holding").exists)
        job = psutil.Process(int((tmp_path / "holding").read_text()))
        FAULTS[fault](run.pid)
        assert run.wait() != 0
        wait_until(lambda: has_ended(job), seconds=30)
    finished, unfinished = (tmp_path / run for run in project.schedule().runs)
    assert not unfinished.exists()
    assert fault == "ctrl-c" or list(project.results.rglob("*.part"))
    kept = finished.read_bytes()  # with its running times, which no second solve would repeat
    (tmp_path / "hold").unlink()
    project.run(TARGET)
    assert project.numbers() == undisturbed.numbers()
    assert finished.read_bytes() == kept
    assert list(project.results.rglob("*.part")) == []


@pytest.mark.xdist_group("interruptions")
@pytest.mark.parametrize("seed", range(KILLS))
def test_a_kill_at_a_random_moment_changes_no_number(undisturbed, tmp_path, seed):
    """`KILLS=20 make test` makes more of them."""
    rng = random.Random(seed)
    steps, delay = rng.randint(1, 5), rng.uniform(0, 0.7)
    # On a quick machine the run may end within the delay. It is then tried again with less.
    for attempt, share in enumerate([1, 0.25, 0]):
        project = study(tmp_path / str(attempt))
        with project.started(TARGET, fresh_jobs=True) as run:
            for step in ["Building DAG", *["Finished jobid"] * 4][:steps]:
                assert any(step in line for line in run.screen)
            time.sleep(delay * share)
            with suppress(ProcessLookupError):
                FAULTS["kill-all" if seed % 2 else "kill-snakemake"](run.pid)
            if run.wait() == -signal.SIGKILL and "Finished jobid" in project.run(TARGET):
                break
    else:
        pytest.fail("no kill landed while the run had work to do")
    assert project.numbers() == undisturbed.numbers()


@pytest.mark.xdist_group("interruptions")
def test_a_failed_write_is_explained_and_leaves_no_half_file(undisturbed, tmp_path):
    project = study(tmp_path)
    # A job's records then take about 90,000 bytes, and the script that Snakemake writes a third.
    project.configure(instances=60)
    screen = project.run(TARGET, status=1, limits=[(resource.RLIMIT_FSIZE, 60_000)])
    assert "Error in solve: OSError: [Errno 27] File too large" in screen
    assert [path for path in project.results.glob("work/runs/**/*") if path.is_file()] == []
    project.run(TARGET)
    assert project.numbers()[: 2 * 20] == undisturbed.numbers()


@pytest.mark.xdist_group("interruptions")
def test_a_second_live_run_is_refused_from_any_folder(undisturbed, tmp_path):
    first, second = study(tmp_path / "first"), study(tmp_path / "second")
    shutil.copytree(undisturbed.results / "work/graphs", first.results / "work/graphs")
    second.configure(results_dir=str(first.results), seed=1)
    (first.folder / "hold").touch()
    with first.started(first.schedule().runs[1]) as run:
        wait_until((first.folder / "holding").exists)
        before = set(first.results.rglob("*"))
        screen = second.run(status=2)
        assert f"another run is already writing to {first.results}" in screen
        assert "Traceback" not in screen
        assert set(first.results.rglob("*")) == before
        assert run.process.is_alive()
