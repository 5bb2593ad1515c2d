"""The games and the terms that a job of the rule `solve` or `score` goes through."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from stackbudget.data.graph import Graph
from stackbudget.experiment.instances import make_game, terms_for
from stackbudget.files import read_json
from stackbudget.game.model import Game
from stackbudget.plans.terms import Terms, plain

PLACING_KEYS = (
    *("dataset", "recapture", "instance", "algorithm", "options"),
    *("leader_budget", "follower_budget", "follower_range"),
)
"""The keys that say which run a record is about. Even that of a failed run has them."""


class Setting:
    """From a job's task, and its input files."""

    def __init__(self, task: Mapping[str, Any], files: Any) -> None:
        self._sampler, self._graph = task["sampler"], Graph.load(files.graph)
        self._entries = {entry["instance"]: entry for entry in read_json(files.sample)}
        self._asked = (read_json(files.terms) if files.terms else {}) | {
            "leader_budget": self._sampler.leader_budget,
            "follower_budget": task["follower_budget"],
            "tolerance": task.get("tolerance"),
        }
        self.instance = lru_cache(1)(self._instance)

    def _instance(self, number: int) -> tuple[Game, Terms]:
        game = make_game(self._graph, self._sampler, self._entries[number])
        return game, Terms.from_json(terms_for(game, self._sampler, self._asked))

    def placing_keys(self) -> dict[str, Any]:
        """Those that all runs of the setting share."""
        terms = Terms.from_json(self._asked)
        return {
            "dataset": self._sampler.dataset,
            "recapture": self._sampler.recapture,
            "leader_budget": plain(terms.leader_budget),
            "follower_budget": plain(terms.follower_budget),
            "follower_range": terms.follower_range and list(map(plain, terms.follower_range)),
        }
