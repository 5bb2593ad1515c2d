"""The audit's experiments: the paper's MovieLens table under each way to read its text."""

from itertools import product
from typing import NamedTuple

from stackbudget.data.dataset import DataSet
from stackbudget.data.graph import Graph
from stackbudget.errors import InputError
from stackbudget.experiment import paper
from stackbudget.experiment.chances import Chances, Recapture
from stackbudget.experiment.config import Config
from stackbudget.experiment.sweeps import Approx, Prop

SOURCE = "ml-100k"


class Readings(NamedTuple):
    selection: str
    strong_high: float
    stop: str


DEFAULT = Readings("recent", 1.0, "partial")
PRINTED = Readings("frequent", 0.9, "printed")
COMBINATIONS = [Readings._make(values) for values in product(*zip(DEFAULT, PRINTED, strict=True))]


def audit_config(config: Config, readings: Readings) -> Config:
    """The paper's experiment. Of `config`, only the seed and where things are kept carry over."""
    own = next((dataset for dataset in config.datasets if dataset.source == SOURCE), None)
    movielens = DataSet(
        name="movielens",
        source=SOURCE,
        media=paper.TABLE[SOURCE].shape[0],
        selection=readings.selection,
        **own.model_dump(include={"title", "path", "url", "sha256"}) if own else {},
    )
    return config.model_copy(
        update={
            "instances": config.audit.instances,
            "instances_per_job": None,
            "datasets": [movielens],
            "activation": Chances(low=paper.ACTIVATION[0], high=paper.ACTIVATION[1]),
            "recapture": [
                Recapture(name=name, low=low, high=high)
                for (low, high), name in paper.FOLLOWERS.items()
                if name == "weak" or high == readings.strong_high
            ],
            "leader_budgets": list(paper.LEADER_BUDGETS),
            "follower_budgets": [paper.FOLLOWER_BUDGET],
            "tolerance": None,
            "algorithms": list(paper.ALGORITHMS),
            "baseline": None,
            "on_failure": "stop",
            "plugins": [],
            "rivals": [],
            "approx": Approx.model_validate(paper.APPROX),
            "prop": Prop.model_validate(paper.PROP | {"stop": readings.stop}),
        }
    )


def require_real(dataset: DataSet, graph: Graph) -> None:
    if dataset.source == SOURCE and graph.data != "real":
        raise InputError(
            f"the audit needs the published MovieLens 100K, and {graph.origin} holds other rows. "
            "Give the data set an unchanged copy."
        )
