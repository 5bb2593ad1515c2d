"""Table 1 of Hatano et al. (2019), and which of our results may be compared with it."""

import math
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from stackbudget.data.dataset import DataSet
from stackbudget.data.graph import Graph
from stackbudget.experiment.budgets import FollowerBudget
from stackbudget.experiment.chances import Chances
from stackbudget.experiment.config import Config
from stackbudget.solvers.registry import OPTIMUM

INSTANCES = 30
ACTIVATION = (0.0, 0.2)
LEADER_BUDGETS = (1, 2, 4)
FOLLOWER_BUDGET = 2
ALGORITHMS = ("greedy", "approx", "prop")
APPROX = {"iterations": 100, "epsilon": 0.5}
PROP = {"rounds": 10}
FOLLOWERS = {(0.0, 0.2): "weak", (0.1, 0.9): "strong", (0.1, 1.0): "strong"}
"""The text gives the strong follower the first of its ranges, and the table fits the second."""

SELECTIONS = ("frequent", "degree", "recent")
"""The two senses of the text's "frequently", and the rule that gives its MovieLens graph."""

AGREES = 3
"""A mean agrees with the paper's when |z| is at most this."""


class Published(NamedTuple):
    shape: tuple[int, int, int]
    """(n, m, |E|)."""
    means: dict[tuple[str, float], tuple[float, float, float]]
    """By follower and leader budget, in the order of `ALGORITHMS`."""


TABLE = {
    "ml-100k": Published(
        (20, 844, 3506),
        {
            ("weak", 1): (37.05, 37.05, 37.05),
            ("weak", 2): (65.10, 65.10, 65.24),
            ("weak", 4): (114.22, 114.22, 114.22),
            ("strong", 1): (14.34, 14.55, 17.22),
            ("strong", 2): (24.22, 29.97, 31.87),
            ("strong", 4): (54.46, 54.46, 56.12),
        },
    ),
    "yahoo-a1": Published(
        (50, 447, 871),
        {
            ("weak", 1): (5.42, 5.42, 5.46),
            ("weak", 2): (10.68, 10.68, 10.72),
            ("weak", 4): (19.56, 19.56, 19.55),
            ("strong", 1): (2.20, 3.00, 3.67),
            ("strong", 2): (5.03, 6.36, 7.05),
            ("strong", 4): (11.72, 12.68, 13.31),
        },
    ),
}


def published_means(
    config: Config,
    dataset: DataSet,
    graph: Graph,
    recapture: Chances,
    leader_budget: float,
    follower_budget: FollowerBudget,
) -> dict[str, float]:
    """The paper's mean for each variant that it ran in this very setting. Names play no part."""
    means = _asked_for(config, dataset, recapture, leader_budget, follower_budget)
    if not means or graph.data != "real":
        return {}
    shape = TABLE[dataset.source].shape
    alike = graph.shape[0] == shape[0] if dataset.selection in SELECTIONS else graph.shape == shape
    return means if alike else {}


def may_compare(config: Config, dataset: DataSet) -> bool:
    """Whether some cell of the run is compared, if the data turns out to be the paper's."""
    return any(
        _asked_for(config, dataset, *setting) and dataset.media == TABLE[dataset.source].shape[0]
        for setting in product(config.recapture, config.leader_budgets, config.follower_budgets)
    )


def _asked_for(
    config: Config,
    dataset: DataSet,
    recapture: Chances,
    leader_budget: float,
    follower_budget: FollowerBudget,
) -> dict[str, float]:
    published = TABLE.get(dataset.source)
    if (
        published is None
        or dataset.terms
        or config.activation.uniform_range != ACTIVATION
        or not recapture.uniform_range
        or follower_budget != FOLLOWER_BUDGET
    ):
        return {}
    row = published.means.get((FOLLOWERS.get(recapture.uniform_range, ""), leader_budget), ())
    means = dict(zip(ALGORITHMS, row, strict=False))
    options: dict[str, Mapping[str, object]] = {"greedy": {}, "approx": APPROX, "prop": PROP}
    return {
        name: means[algorithm]
        for name, (algorithm, ours, _) in config.variants().items()
        if algorithm in means
        and options[algorithm].items() <= ours.items()
        and config.rival(config.planned_for(name) or OPTIMUM.rival).kind == OPTIMUM.rival
    }


def standard_error(sd: float, instances: int) -> float:
    """Of our mean less the paper's. The paper gives no sd, so ours serves both."""
    return sd * math.sqrt(1 / instances + 1 / INSTANCES)


def z_score(mean: float, sd: float | None, instances: int, published: float) -> float | None:
    """Our mean less the paper's, in standard errors."""
    return (mean - published) / standard_error(sd, instances) if sd else None
