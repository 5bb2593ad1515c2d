"""How --help ends. Click leaves a paragraph as it is when a line of \\b comes first."""

from pathlib import Path

from stackbudget.cli.example import command
from stackbudget.follower.rivals.names import KINDS, example, rival_name
from stackbudget.solvers.registry import ALGORITHMS


def _block(title: str, text: str) -> str:
    return "\n  ".join([f"\b\n{title}", *text.splitlines()])


_ALGORITHMS = _block(
    "What each --algorithm of solve finds:",
    "\n".join(f"{name:12} {algorithm.purpose}" for name, algorithm in ALGORITHMS.items()),
)
_RIVALS = _block(
    "What each RIVAL does:",
    "\n".join(f"{name:12} {rival_name(name).words}" for name in map(example, KINDS)),
)
SOLVE = f"{_ALGORITHMS}\n\n{_RIVALS}\n\n" + _block(
    "Example, on made-up data:", f"stackbudget example\n{command(Path('example'))}"
)
EVALUATE = f"{_RIVALS}\n\n" + _block(
    "Example:", "stackbudget evaluate game.csv --medium TV --follower-budget 2"
)
GRAPH = _block("Example:", "stackbudget graph campaigns.csv --source edges --media 20")
