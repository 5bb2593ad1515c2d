"""`stackbudget compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from stackbudget.errors import warn


def compare(
    a: Annotated[Path, Argument(metavar="A", help="The results_dir of a study.")],
    b: Annotated[Path, Argument(metavar="B", help="That of another run.")],
) -> None:
    """Check whether two runs of a study gave the same numbers.

    Running times do not count. If the numbers differ, the status is 1, and you see the first rows
    that differ, and what differs in the configs, the data, the code and the versions.
    """
    from stackbudget.experiment.reruns.compare import Comparison

    comparison = Comparison(a, b)
    if a.samefile(b):
        warn(f"{a} and {b} are one and the same folder")
    print(comparison)
    raise Exit(0 if comparison.is_same else 1)
