"""Which figures and tables suit a config. The Snakefile reads this, so it imports nothing heavy."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence

from stackbudget.data.dataset import DataSet
from stackbudget.experiment import paper
from stackbudget.experiment.config import Config, public_dataset
from stackbudget.plans.terms import is_range
from stackbudget.solvers.registry import ALGORITHMS, BASELINE, BEST_SINGLE_SET, OPTIMUM

FORMATS = "png", "pdf"
SERIES = 3
"""From this many followers, budgets or sizes on, they get a figure of their own."""

CAPTIONS = {
    "paper": "Our mean against the paper's. A cell is one algorithm at one budget of the leader, "
    "against one follower. It agrees when its dot is on the grey bar.",
    "utility": "The leader's mean utility, with 95% intervals.",
    "spread": "The spread over instances: range, middle half and median.",
    "gain": "The mean gain over the baseline, with paired 95% intervals.",
    "rivals": "Each plan's mean gain over the baseline's when both meet the same rival, with "
    "paired 95% intervals. A ring marks a clear loss.",
    "share": "Each algorithm's mean utility as a share of the mean optimum.",
    "worst": "The leader's mean worst case, set against what she keeps at his best reply, and its "
    "paired difference from the baseline's. Both have 95% intervals.",
    "mixing": "The mean gain over the best single set, with paired 95% intervals.",
    "strength": "From the weakest follower to the strongest, with 95% intervals. One whose chances "
    "come from a table or a function stands last, whatever his strength.",
    "follower-budget": "As the follower's budget grows, with 95% intervals.",
    "media": "As the number of media grows, with 95% intervals.",
    "sweep": "The mean utility with its 95% interval, and the median time, at each swept value. "
    "A broken line is the mean of an algorithm that is not swept.",
    "time": "The median running time on one instance.",
    "example": "The plan found for one instance, and the follower's reply.",
}
AUDIT_CAPTIONS = {
    "readings": "What each reading changes: z under the default readings, and with that one alone "
    "as printed. The band marks agreement.",
    "z": "z in every cell under all eight combinations. Cells that do not agree are in bold.",
}


def is_exact(algorithm: str) -> bool:
    """Whether an algorithm proves the optimum. No plugin may take such a name."""
    return algorithm in ALGORITHMS and ALGORITHMS[algorithm].goal == OPTIMUM


def challengers(config: Config) -> list[str]:
    """The algorithms to set against the baseline, if that is Greedy or the config names it."""
    if not config.baseline and BASELINE not in config.algorithms:
        return []
    return [name for name in config.variants() if name != config.baseline_name]


def single_set(config: Config) -> str:
    """The config's algorithm for the best single set, or "" if it has none."""
    return next((name for name in config.variants() if config.goal(name) == BEST_SINGLE_SET), "")


def mixers(config: Config) -> list[str]:
    """The algorithms to set against the best single set, if that was sought."""
    if not (single := single_set(config)):
        return []
    variants = config.variants()
    unmixed = BASELINE, variants[single].algorithm
    return [name for name, variant in variants.items() if variant.algorithm not in unmixed]


def family(dataset: DataSet) -> str:
    """Equal for data sets that differ only in size. A graph function has that among its options."""
    sizes, keys = ("media", "customers", "edges"), public_dataset(dataset)
    keys["options"] = {key: value for key, value in dataset.options.items() if key not in sizes}
    shared = {key: value for key, value in keys.items() if key not in ("name", "title", *sizes)}
    return json.dumps(shared, sort_keys=True)


def bare_table_names(config: Config) -> list[str]:
    gains, rivals = ["gains"] * (config.variant_count() > 1), ["rivals"] * bool(config.rivals)
    return ["means", *gains, *rivals, "times"]


def figure_names(
    config: Config, datasets: Sequence[DataSet], stand_ins: Collection[str]
) -> list[str]:
    sizes = defaultdict(list)
    for dataset in datasets:
        sizes[family(dataset)].append(str(dataset.options.get("media", dataset.media)))
    only_ranges = all(map(is_range, config.follower_budgets))
    unwanted = {
        "paper": not any(paper.may_compare(config, d) for d in datasets if d.name not in stand_ins),
        "gain": not challengers(config),
        "rivals": not config.rivals,
        "mixing": not mixers(config),
        "strength": len(config.recapture) < SERIES,
        "follower-budget": len(config.follower_budgets) < SERIES,
        "media": not any(SERIES <= len(held) == len(set(held)) for held in sizes.values()),
        "share": only_ranges or len(set(map(is_exact, config.algorithms))) < 2,
        "worst": only_ranges,
        "sweep": config.variant_count() == len(config.algorithms),
    }
    return [name for name in CAPTIONS if not unwanted.get(name)]
