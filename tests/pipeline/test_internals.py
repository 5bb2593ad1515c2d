"""What we rely on in Snakemake beyond its docs. A failure here means that Snakemake changed it."""

import shlex
import sys

import pytest
from snakemake import cli

from stackbudget.pipeline import internals

SNAKEFILE = """
from stackbudget.pipeline import internals
internals.seen = workflow, internals.moved_path(workflow, "out")

def hook(wildcards):
    internals.force(workflow, "stamp")
    internals.before_first_job(workflow, start)
    return []

def start():
    print("before the first job")
    internals.to_touch = internals.jobs_to_touch(workflow)

rule out:
    input: "stamp"
    output: touch("out")

rule stamp:
    input: hook
    output: touch("stamp")
"""
IMPORTER = """
OUTER = "the importer's variable"
module inner:
    snakefile: "inner.smk"
    {}
use rule * from inner
onstart: print("the importer's own")
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(internals, "seen", None, raising=False)
    monkeypatch.setattr(internals, "to_touch", None, raising=False)
    (tmp_path / "inner.smk").write_text(SNAKEFILE)

    def run(*arguments, directive=""):
        (tmp_path / "Snakefile").write_text(IMPORTER.format(directive))
        parser, args = cli.parse_args(["--cores=1", "--scheduler=greedy", *arguments])
        succeeded, variables = internals.run_snakefile(args, parser)
        assert succeeded and variables["OUTER"] == "the importer's variable"
        return internals.seen

    return run


def test_force_and_before_first_job(run, tmp_path, capsys):
    (tmp_path / "out").touch()
    workflow, _ = run("out")
    assert (tmp_path / "stamp").exists()
    assert capsys.readouterr().out == "before the first job\nthe importer's own\n"
    assert internals.has_run(workflow) and not internals.uses_conda(workflow)


def test_no_hooks_skips_the_snakefiles_hooks_but_not_ours(run, capsys):
    run("out", "--no-hooks")
    assert capsys.readouterr().out == "before the first job\n"


@pytest.mark.parametrize(("flags", "touched"), [(["--touch"], ["out", "stamp"]), ([], [])])
def test_jobs_to_touch_and_forced(run, flags, touched):
    workflow, _ = run("out", *flags)
    assert sorted(job.output[0] for job in internals.to_touch) == touched
    assert internals.forced(workflow) == {"stamp"}


@pytest.mark.parametrize("flag", ["--dry-run", "--summary"])
def test_has_run(run, flag):
    assert not internals.has_run(run("out", flag)[0])


def test_moved_path_and_config_files(run, tmp_path):
    (tmp_path / "mine.yaml").write_text("seed: 1")
    workflow, path = run("--list-rules", "--configfile=mine.yaml", directive="prefix: 'there'")
    assert path == "there/out"
    assert internals.config_files(workflow) == [tmp_path / "mine.yaml"]


def test_config_entries_and_uses_storage(run):
    workflow, _ = run("--list-rules", "--config", "plugins=[{x: '1'}]")
    assert internals.config_entries(workflow) == ["plugins=[{x: '1'}]"]
    assert not internals.uses_storage(workflow)
    assert internals.uses_storage(run("--list-rules", "--default-storage-prefix=there")[0])


def test_uses_conda(run):
    assert internals.uses_conda(run("--list-rules", "--sdm=conda")[0])


def test_a_python_path_with_a_space_is_quoted_once(tmp_path, monkeypatch):
    """tests/workflow/test_smoke.py runs jobs from such a path."""
    (python := tmp_path / "my python").touch()
    monkeypatch.setattr(sys, "executable", str(python))
    for _ in range(2):
        internals.allow_spaces_in_python_path()
        assert shlex.split(sys.executable) == [str(python)]
