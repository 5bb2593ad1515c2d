"""`stackbudget run`: Snakemake on the packaged workflow, from any folder."""

import os
import re
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import pairwise, takewhile
from pathlib import Path

from snakemake import cli
from snakemake.exceptions import CliException
from snakemake_interface_common.exceptions import ApiError, InvalidPluginException, WorkflowError

from stackbudget.errors import InputError, warn
from stackbudget.experiment.config_files import for_snakemake, read_config_file
from stackbudget.pipeline import internals
from stackbudget.pipeline.flags import NO_STORAGE
from stackbudget.pipeline.screen import LOGGER, Screen
from stackbudget.pipeline.software import ROOT

_TARGETS_FIRST = "Name a target before --configfile and --config, or after --"
_LOG_FLAGS = "dryrun", "verbose", "logger", "printshellcmds", "debug", "show_failed_logs"


def run(arguments: list[str], *, full_log: bool = False) -> int:
    """Run Snakemake here on the packaged Snakefile, and return its exit status.

    It runs in this process, so that a signal meant for the run reaches it and leaves no child.
    """
    try:
        return 0 if _run(arguments, full_log) else 1
    except (ApiError, CliException, InvalidPluginException, WorkflowError) as error:
        raise InputError(str(error).strip()) from None


def _run(arguments: list[str], full_log: bool) -> bool:
    parser, args = cli.parse_args([*_default_flags(), *_with_slurm_profile(arguments)])
    repeated = _all_config_flags(arguments)
    args.configfile = list(_config_files(repeated.configfile or args.configfile or []))
    args.config = repeated.config or args.config
    _check_entries(args.config or [])
    if args.default_storage_provider not in (None, "none"):  # before Snakemake asks for its plugin
        raise InputError(NO_STORAGE)
    if args.cores is None and args.jobs is None and args.executor in (None, "local"):
        args.cores = cli.parse_cores("all")
    folder = Path(args.directory or "").resolve()
    _find_a_cache_folder(folder)
    # A flag that says what Snakemake is to print brings its own log back.
    full_log |= args.quiet is not None or any(getattr(args, flag) for flag in _LOG_FLAGS)
    if full_log:
        succeeded, variables = internals.run_snakefile(args, parser)
    else:
        args.logger = [LOGGER]
        screen = Screen(folder, args.retries or 0)
        with screen.showing():
            succeeded, variables = internals.run_snakefile(args, parser)
        screen.conclude(succeeded)
    if succeeded and "WIRING" in variables:
        variables["WIRING"].show_results()
    return succeeded


def _all_config_flags(arguments: list[str]) -> Namespace:
    """What every --config and --configfile gives, in order. Snakemake keeps only the last flag."""
    parser = ArgumentParser(add_help=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend")
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", type=Path)
    return parser.parse_known_args(list(takewhile(lambda word: word != "--", arguments)))[0]


def _find_a_cache_folder(folder: Path) -> None:
    """If the user's cache folder cannot be written, keep the caches in the run's own folder."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    try:
        (usual / "snakemake").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=usual / "snakemake").close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = cache = str(folder / ".snakemake/cache")
        os.environ.setdefault("MPLCONFIGDIR", f"{cache}/matplotlib")


def _default_flags() -> list[str]:
    """Our default profile as flags, so that it holds beside a workflow profile of the user's."""
    flags = []
    for key, value in read_config_file(ROOT / "profiles/default/config.yaml").items():
        flags.append(f"--{key}")
        if value is not True:
            flags += value if isinstance(value, list) else [value]
    # Left to itself, Snakemake would take any folder called `default` for a profile.
    own = Path("profiles/default")
    is_own = _is_profile(own) and not own.samefile(ROOT / own)
    profile = f"--workflow-profile={own if is_own else 'none'}"
    return [*flags, profile, f"--snakefile={ROOT / 'Snakefile'}"]


def _with_slurm_profile(arguments: list[str]) -> Iterator[str]:
    for before, word in pairwise(["", *arguments]):
        flag = "--profile=" if word.startswith("--profile=") else ""
        name = Path(word.removeprefix(flag))
        is_slurm = name in (Path("slurm"), Path("profiles/slurm")) and not _is_profile(name)
        if is_slurm and (flag or before == "--profile"):
            word = f"{flag}{ROOT / 'profiles/slurm'}"
        yield word


def _is_profile(path: Path) -> bool:
    """A folder of results is none, though it has a config.used.yaml."""
    names = r"(config|profile)(\.v\d+\+)?\.yaml"
    return path.is_file() or any(re.fullmatch(names, file.name) for file in path.glob("*.yaml"))


def _config_files(files: list[Path]) -> Iterator[Path]:
    for at, file in enumerate(files):
        if at and not file.exists():
            raise InputError(f"{file}: there is no such config file. {_TARGETS_FIRST}")
        yield file if file.is_fifo() else Path(for_snakemake(file))


def _check_entries(entries: list[str]) -> None:
    """Name what Snakemake would stumble over before it reads the Snakefile."""
    seen = set()
    for entry in entries:
        key, equals, value = entry.partition("=")
        if not equals:
            raise InputError(f"--config takes KEY=VALUE, but one word has no =. {_TARGETS_FIRST}")
        if not re.fullmatch(r"[a-zA-Z_][\w-]*\w", key):
            section, dot, inner = key.partition(".")
            remedy = f'write "{section}={{{inner}: VALUE}}"' if dot else "unknown key"
            raise InputError(f"--config {key}: {remedy}")
        if key in seen and not value.startswith("{"):  # mappings are merged
            warn(f"--config: {key} is given twice, and the last one counts")
        seen.add(key)
