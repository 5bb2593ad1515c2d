"""A data set's groups, costs, values, and required and excluded media, read and checked."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from stackbudget.data.dataset import DataSet
from stackbudget.data.graph import Graph
from stackbudget.errors import InputError
from stackbudget.experiment.instances import with_probabilities
from stackbudget.game.groups import Group
from stackbudget.game.terms import Terms
from stackbudget.plans.posing import LEADER, cost, pose
from stackbudget.reading.ids import as_known
from stackbudget.reading.terms import read_costs, read_groups, read_values


def read_terms(dataset: DataSet, graph: Graph) -> dict[str, Any]:
    """The terms as JSON values, which `instances.load_terms` reads back."""
    media = graph.media
    # Rows for what the selection dropped are to be expected.
    how: dict[str, Any] = {"encoding": dataset.encoding, "quiet": dataset.media != "all"}
    if isinstance(dataset.groups, Path):
        groups = read_groups(dataset.groups, media, **how)
    else:
        groups = [Group(**group.model_dump()) for group in dataset.groups or ()]
    terms = Terms(
        leader_budget=0,
        follower_budget=0,
        groups=groups,
        costs=read_costs(dataset.costs, media, **how) if dataset.costs else None,
        values=read_values(dataset.values, graph.customers, **how) if dataset.values else None,
        require=as_known(dataset.require, media),
        exclude=as_known(dataset.exclude, media),
    )
    try:
        _check(terms, graph)
    except InputError as error:
        raise InputError(f"config: data set {dataset.name!r}: {error}") from None
    return {
        "groups": [asdict(group) for group in groups],
        "costs": terms.costs and {u: list(map(str, pair)) for u, pair in terms.costs.items()},
        "values": terms.values,
        "require": terms.require,
        "exclude": terms.exclude,
    }


def _check(terms: Terms, graph: Graph) -> None:
    """Refuse here, once, what every solver job would refuse whatever its budgets."""
    for group in terms.groups:
        for medium in sorted(set(group.media) - set(graph.media)):
            raise InputError(
                f"group {group.name!r} lists {medium!r}, "
                f"which is not among the {len(graph.media)} selected media"
            )
    game = with_probabilities(graph, np.ones((2, graph.shape[2])))
    pose(game, replace(terms, leader_budget=cost(terms, graph.media, LEADER)), merge=False)
