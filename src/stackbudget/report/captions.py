"""Which figures suit a config. The Snakefile reads this, so it imports nothing heavy."""

from collections import defaultdict
from collections.abc import Sequence

from stackbudget.data.dataset import DataSet
from stackbudget.experiment.config import Config, public_dataset
from stackbudget.solvers.registry import ALGORITHMS

FORMATS = "png", "pdf"
SWEEP = 3
"""From this many values on, something that the config varies gets a figure of its own."""

CAPTIONS = {
    "utility": "The leader's mean utility by her budget, with 95% intervals.",
    "strength": "From the weakest follower to the strongest, with 95% intervals.",
    "follower-budget": "As the follower's budget grows, with 95% intervals.",
    "media": "As the number of media grows, with 95% intervals.",
    "share": "Each heuristic's mean utility as a share of the mean optimum.",
    "spread": "The spread over instances: range, middle half and median.",
    "example": "The strategy found for one instance, and the follower's reply.",
}
AUDIT_CAPTIONS = {
    "readings": "What each reading changes: z under the default readings, and with that one alone "
    "as printed. The band marks agreement.",
    "z": "z in every cell under all eight combinations. Cells that do not agree are in bold.",
}


def is_exact(algorithm: str) -> bool:
    return algorithm in ALGORITHMS and ALGORITHMS[algorithm].exact


def family(dataset: DataSet) -> str:
    """Equal for data sets that take different numbers of media from the same rows."""
    own = "name", "title", "media", "customers", "edges"
    return str({key: value for key, value in public_dataset(dataset).items() if key not in own})


def figure_names(config: Config, datasets: Sequence[DataSet]) -> list[str]:
    sizes = defaultdict(list)
    for dataset in datasets:
        sizes[family(dataset)].append(dataset.media)
    unwanted = {
        "strength": len(config.recapture) < SWEEP,
        "follower-budget": len(config.follower_budgets) < SWEEP,
        "media": not any(SWEEP <= len(held) == len(set(held)) for held in sizes.values()),
        "share": len(set(map(is_exact, config.algorithms))) < 2,
    }
    return [name for name in CAPTIONS if not unwanted.get(name)]
