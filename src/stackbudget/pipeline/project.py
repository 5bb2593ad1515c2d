"""`stackbudget run`: Snakemake on the packaged workflow, from any folder."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from snakemake import cli
from snakemake.exceptions import CliException
from snakemake_interface_common.exceptions import ApiError, InvalidPluginException, WorkflowError

from stackbudget.errors import InputError, warn
from stackbudget.experiment.config_files import for_snakemake, read_config_file
from stackbudget.pipeline.screen import LOGGER, Screen
from stackbudget.pipeline.software import ROOT
from stackbudget.pipeline.wiring import Wiring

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
    args.configfile = list(_config_files(args.configfile or []))
    _check_entries(args.config or [])
    if args.cores is None and args.jobs is None and args.executor in (None, "local"):
        args.cores = cli.parse_cores("all")
    # A flag that says what Snakemake is to print brings its own log back.
    full_log |= args.quiet is not None or any(getattr(args, flag) for flag in _LOG_FLAGS)
    Wiring.caller_shows_results = True
    if full_log:
        succeeded: bool = cli.args_to_api(args, parser)
    else:
        args.logger = [LOGGER]
        screen = Screen(Path(args.directory or ""))
        with screen.showing():
            succeeded = cli.args_to_api(args, parser)
        screen.conclude(succeeded)
    if succeeded and Wiring.latest:
        Wiring.latest.show_results()
    return succeeded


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
    return path.is_file() or any([*path.glob("config*.yaml"), *path.glob("profile*.yaml")])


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
