"""What `stackbudget run` hands to Snakemake. tests/workflow/test_run.py runs it for real."""

from pathlib import Path

import pytest
from snakemake import cli
from snakemake.settings.enums import RerunTrigger
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry
from typer.testing import CliRunner

from stackbudget.cli import app
from stackbudget.errors import InputError, InputWarning


@pytest.fixture
def handed(tmp_path, monkeypatch):
    """Snakemake's settings for these words, as its own parser reads them."""
    monkeypatch.chdir(tmp_path)
    # The slurm extra may not be installed.
    plugins = ExecutorPluginRegistry().plugins
    monkeypatch.setitem(plugins, "slurm", plugins.get("slurm", plugins["local"]))

    def handed(*words):
        seen = []
        monkeypatch.setattr(cli, "args_to_api", lambda args, parser: not seen.append(args))
        CliRunner().invoke(app, ["run", "--full-log", *words], catch_exceptions=False)
        return seen[0]

    return handed


def test_words_reach_snakemake_as_typed(handed):
    args = handed("-dhere", "-nc3", "--config", "seed=1", "--", "audit")
    assert (args.directory, args.cores, args.dryrun) == (Path("here"), 3, True)
    assert (args.config, list(args.targets)) == (["seed=1"], ["audit"])


@pytest.mark.parametrize("words", [["--profile=slurm"], ["--profile", "profiles/slurm/"]])
def test_the_slurm_profile_is_found_from_any_folder(handed, words):
    Path("slurm").mkdir()  # where many keep their jobs' logs, or their results
    Path("slurm/config.used.yaml").touch()
    args = handed(*words)
    assert (args.executor, args.retries, args.cores) == ("slurm", 3, None)


def test_a_folder_called_default_is_no_profile(handed):
    Path("default").mkdir()
    Path("default/config.yaml").write_text("seed: 1")
    assert handed().cores == cli.parse_cores("all")


@pytest.mark.parametrize(
    ("folder", "words"), [("profiles/default", []), ("mine", ["--workflow-profile", "mine"])]
)
def test_a_users_profile_counts_and_brings_back_no_lock(handed, folder, words):
    Path(folder).mkdir(parents=True)
    Path(folder, "config.yaml").write_text("cores: 7")
    args = handed(*words)
    assert (args.cores, args.nolock, args.rerun_incomplete) == (7, True, True)
    assert args.rerun_triggers == {RerunTrigger.MTIME, RerunTrigger.PARAMS}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--configfile no.yaml", "no.yaml: cannot be read"),
        ("--configfile mine.yaml audit", "audit: there is no such config file. Name a target"),
        ("--config prop.rounds=3", 'prop.rounds: write "prop={rounds: VALUE}"'),
        ("--config seed=1 audit", "takes KEY=VALUE.*Name a target"),
    ],
)
def test_a_config_that_snakemake_cannot_take_is_named(handed, words, message):
    Path("mine.yaml").write_text("seed: 1")
    with pytest.raises(InputError, match=message):
        handed(*words.split())


def test_a_config_in_utf_16_is_read(handed):
    Path("mine.yaml").write_text("results_dir: für", encoding="utf-16")
    [file] = handed("--configfile", "mine.yaml").configfile
    assert file.read_text(encoding="utf-8") == "results_dir: für"


def test_a_key_given_twice_on_the_command_line_is_named(handed):
    with pytest.warns(InputWarning, match="seed is given twice"):
        handed("--config", "seed=1", "seed=2")


def test_every_config_flag_counts_in_order(handed):
    for name in "ab":
        Path(f"{name}.yaml").write_text("seed: 1")
    words = "--config instances=7 --configfile a.yaml --config seed=3 --configfile b.yaml"
    args = handed(*words.split())
    assert args.config == ["instances=7", "seed=3"]
    assert [file.name for file in args.configfile] == ["a.yaml", "b.yaml"]
