# The checked config, its schedule, and the functions that the rules share.

import os
import shlex
import sys
from functools import cache, wraps
from pathlib import Path

from stackbudget.errors import InputError
from stackbudget.pipeline import resources as needs
from stackbudget.experiment.config import load_config
from stackbudget.pipeline.digests import PACKAGE, code_digest, digest
from stackbudget.pipeline.lock import claim
from stackbudget.pipeline.schedule import Schedule
from stackbudget.pipeline.provenance import versions
from stackbudget.pipeline.job import SNAKEMAKE_PID


def or_exit(function):
    """Make bad input end the run with one message and status 2, and no traceback."""

    @wraps(function)
    def guarded(*args):
        try:
            return function(*args)
        except (InputError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)

    return guarded


CONFIG = or_exit(load_config)(config)
SCHEDULE = or_exit(Schedule)(CONFIG, ROOT)
RESULTS = CONFIG.results_dir
WORK = SCHEDULE.work
LOGS = RESULTS / "logs"
ENVIRONMENT = str(ROOT / "envs/stackbudget.yaml")

# Snakemake copies `config` into every job's script, so it must hold no credentials.
config.update(CONFIG.public())
# Snakemake puts this path into shell commands unquoted.
if os.path.exists(sys.executable):
    sys.executable = shlex.quote(sys.executable)
os.environ[SNAKEMAKE_PID] = str(os.getpid())

PLANNERS = [lambda: [SCHEDULE]]


wildcard_constraints:
    task=r".+\.[0-9a-f]{16}",


def further_schedules(configs):
    """Let the rules make the work files of other configs with the same `results_dir`.

    `configs()` gives a list of them. The function returned gives their schedules: call it from an
    input function, so that a run which does not need them never schedules them.
    """
    schedules = cache(or_exit(lambda: [Schedule(other, ROOT) for other in configs()]))
    PLANNERS.append(schedules)
    return schedules


@or_exit
def find_task(path):
    for schedules in PLANNERS:
        for schedule in schedules():
            if path in schedule.tasks:
                return schedule.tasks[path]
    raise InputError(
        f"{path} is no work file of the present config, data and code. "
        "If one of them changed after the run began, run the same command again."
    )


def task_inputs(pattern):
    """The inputs of a work file. Its name holds theirs, so their age does not matter."""

    def inputs(wildcards):
        task = find_task(pattern.format(**wildcards))
        return {name: ancient(files) for name, files in task.inputs.items()}

    return unpack(inputs)


def task_params(wildcards, output):
    # Snakemake neither stores nor compares a param that is made from `output`.
    return find_task(output[0]).params


def task_checksums(wildcards, output):
    return find_task(output[0]).checksums


def task_memory(pattern):
    return lambda wildcards, input, attempt: needs.memory_mb(
        find_task(pattern.format(**wildcards)), attempt
    )


def task_minutes(pattern):
    return lambda wildcards, input, attempt: needs.minutes(
        find_task(pattern.format(**wildcards)), attempt
    )


def doubling(amount):
    """A resource that starts at `amount` and doubles at each retry."""
    return lambda wildcards, attempt: amount << (attempt - 1)


@cache
def presentation_code():
    return code_digest(PACKAGE / "report", ROOT / "scripts", ROOT / "workflow/rules")


def stamp(name, *values):
    """An input for outputs with fixed names: it is made anew whenever `values` change.

    Give each set of such outputs its own `name`, and pass all that they depend on, such as work
    files' paths and `CONFIG.public()`. The scripts, the rules and the report's code count too.
    Unlike a param, this still holds after `.snakemake` is deleted.
    """
    return f"{WORK}/stamps/{name}/{digest(values, presentation_code())}.stamp"


def force_if_missing(wildcards):
    # Snakemake would not make a missing input of an output that exists.
    path = f"{WORK}/stamps/{wildcards.name}/{wildcards.key}.stamp"
    if not os.path.exists(path):
        workflow.dag.forcefiles.add(path)
    return []


def force_if_left_over(wildcards):
    # A failed graph job leaves the mark of its download, and the user may then delete the data.
    path = DOWNLOAD.format(**wildcards)
    if os.path.exists(path):
        workflow.dag.forcefiles.add(path)
    return []


@or_exit
def game_cell(wildcards):
    recaptures = {recapture.name: recapture for recapture in CONFIG.recapture}
    for key, known in ("dataset", SCHEDULE.graphs), ("recapture", recaptures):
        if wildcards[key] not in known:
            raise InputError(f"the run has no {key} {wildcards[key]!r}; it has {', '.join(known)}")
    return SCHEDULE.cell(wildcards.dataset, recaptures[wildcards.recapture], int(wildcards.budget))


def game_inputs(wildcards):
    cell = game_cell(wildcards)
    graph = SCHEDULE.graphs[cell.dataset]
    name = "games/{dataset}/{recapture}/kL{budget}/{instance}".format(**wildcards)
    return {"graph": graph, "stamp": stamp(name, graph, cell)}


def begin_run():
    or_exit(claim)(RESULTS)
    show_notices()


def show_notices():
    for notice in SCHEDULE.notices():
        print(notice, file=sys.stderr)


def show_results():
    """Print what this run was asked for. Other files in `results_dir` may be another config's."""
    asked = {job.rule.name for job in workflow.dag.jobs}
    if "tables" in asked:
        print("", (RESULTS / "table1.md").read_text(encoding="utf-8"), sep="\n")
        show_notices()
    if "page" in asked:
        print(f"The results are in {RESULTS}; start with {RESULTS}/report.html")
    if "audit" in asked:
        print(f"The audit is in {RESULTS}/audit")
