"""Drawing an instance: its chances p and p_F (the paper's section 7), and on request its graph."""

import hashlib
import inspect
import json
from collections.abc import Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from stackbudget.data.graph import Graph
from stackbudget.errors import InputError, warn
from stackbudget.experiment import user_code
from stackbudget.experiment.fingerprints import Fingerprint, fingerprint, fits
from stackbudget.experiment.graphs import GraphRecipe

COLUMNS = {"activation": "p", "recapture": "p_f"}
"""For each key of the config, the column of a game's table that it stands for."""


class Distribution(NamedTuple):
    """The config's `activation`, or an entry of its `recapture`. docs/config.md has the keys."""

    distribution: str = "uniform"
    low: float = 0.0
    high: float = 1.0
    a: float = 1.0
    b: float = 1.0
    file: Path = Path()
    function: str = ""
    options: dict[str, Any] | None = None


class Entry(TypedDict):
    """What the rule `sample` stores of one instance."""

    instance: int
    seed: str
    graph: str | None
    """The checksum of its own graph, if it has one."""
    chances: Fingerprint


class Sampler(NamedTuple):
    """What determines the instances on a graph. All algorithms and follower budgets share them."""

    seed: int
    dataset: str
    recapture: str
    leader_budget: float
    p: Distribution
    p_f: Distribution
    redraw: GraphRecipe | None = None
    """If given, each instance has a graph of its own in place of the data set's."""

    def draw(self, graph: Graph, instance: int) -> NDArray[np.float64]:
        """Two rows, p and p_F, with a column for each edge."""
        shared, edges = self.rng(instance), graph.shape[2]
        rows: list[NDArray[np.float64]] = []
        for column, form in self._forms.items():
            # Drawn for every form, so that a uniform p_F is the same whatever the form of p is.
            row = shared.uniform(form.low, form.high, edges)
            if form.distribution == "beta":
                beta = self.rng(instance, column).beta(form.a, form.b, edges)
                row = np.minimum(form.low + (form.high - form.low) * beta, form.high)
            elif form.distribution == "given":
                row = graph.chances[column]
            elif form.distribution == "function":
                row = _from_function(form, graph, self.rng(instance, column), *rows)
            rows.append(row)
        return np.stack(rows)

    def rng(self, instance: int, *purpose: str) -> np.random.Generator:
        """An instance's generator of uniform chances, or with a `purpose` another of its own."""
        return np.random.default_rng(int(self._seed(instance, *purpose), 16))

    def sample(self, graph: Graph, instances: Iterable[int]) -> list[Entry]:
        """Draw and check these instances, and return what fixes each of them."""
        if unused := self.unused_columns(graph):
            warn(drawn_over(self.dataset, unused))
        entries = []
        for instance in instances:
            own = self.redraw.draw_checked(instance) if self.redraw else graph
            chances = self.draw(own, instance)
            if self._functions:
                self._check_repeatable(chances, self.draw(own, instance))
            entries.append(
                Entry(
                    instance=instance,
                    seed=self._seed(instance),
                    graph=own.checksum() if self.redraw else None,
                    chances=fingerprint(chances),
                )
            )
        later_graphs = {entry["graph"] for entry in entries if entry["instance"]}
        if self.redraw and later_graphs == {graph.checksum()}:
            hint = f". Check that {self.redraw.name} uses rng" if self.redraw.file else ""
            warn(f"data set {self.dataset!r} has redraw, but its graph came out the same{hint}")
        return entries

    def graph_again(self, graph: Graph, entry: Entry) -> Graph:
        """The graph of an instance that `sample` has fixed, given that of its data set."""
        if not self.redraw:
            return graph
        own = self.redraw.draw(entry["instance"])
        if own.checksum() != entry["graph"]:
            raise self._not_as_sampled(entry, [self.redraw.name] if self.redraw.file else [])
        return own

    def draw_again(self, graph: Graph, entry: Entry) -> NDArray[np.float64]:
        """The chances of an instance that `sample` has fixed, given the instance's graph."""
        chances = self.draw(graph, entry["instance"])
        if not fits(chances, entry["chances"]):
            raise self._not_as_sampled(entry, map(_name, self._functions))
        return chances

    def unused_columns(self, graph: Graph) -> list[str]:
        """Which of p and p_f the data set's table has, and the study draws all the same."""
        drawn = (column for column, form in self._forms.items() if form.distribution != "given")
        return [column for column in drawn if column in graph.own_chances]

    @property
    def files(self) -> list[Path]:
        """The user's files that the draws depend on."""
        of_graphs = [self.redraw.file] if self.redraw and self.redraw.file else []
        return [*of_graphs, *(form.file for form in self._functions)]

    @property
    def _forms(self) -> dict[str, Distribution]:
        return {"p": self.p, "p_f": self.p_f}

    @property
    def _functions(self) -> list[Distribution]:
        return [form for form in self._forms.values() if form.distribution == "function"]

    def _seed(self, instance: int, *purpose: str) -> str:
        """In hex. It follows from names, never from a place in a list, so no edit shifts it."""
        names = [self.seed, self.dataset, self.recapture, self.leader_budget, instance, *purpose]
        return hashlib.sha256(json.dumps(names).encode()).hexdigest()

    def _not_as_sampled(self, entry: Entry, functions: Iterable[str]) -> InputError:
        causes = [f"{name} depends on more than its arguments" for name in dict.fromkeys(functions)]
        causes.append("this computer draws other numbers than the one that drew it first")
        return InputError(
            f"instance {entry['instance']} of {self.dataset!r} is not the game that was sampled. "
            f"Perhaps {', or '.join(causes)}. To sample and solve anew, delete the folder work in "
            "results_dir"
        )

    def _check_repeatable(self, first: NDArray[np.float64], second: NDArray[np.float64]) -> None:
        for form, one, other in zip(self._forms.values(), first, second, strict=True):
            if not np.array_equal(one, other):
                raise InputError(
                    f"{_name(form)} gave other numbers for the same generator, so the algorithms "
                    "would not meet the same games. Take all random numbers from its argument rng"
                )


def drawn_over(dataset: str, columns: list[str]) -> str:
    """What to tell a user whose table has these columns of chances, which the study draws."""
    keys = " and ".join(key for key, column in COLUMNS.items() if column in columns)
    return (
        f"the table of data set {dataset!r} has its own {' and '.join(columns)}, but the study "
        f"draws other chances. To use the table's, give {keys} `distribution: given`"
    )


def _name(form: Distribution) -> str:
    return f"the function {form.function} of {form.file}"


def _from_function(
    form: Distribution, graph: Graph, rng: np.random.Generator, p: NDArray[np.float64] | None = None
) -> NDArray[np.float64]:
    """Call the user's function on copies, so that nothing it changes reaches the game."""
    edges = SimpleNamespace(
        media=list(graph.media),
        customers=list(graph.customers),
        edge_media=graph.edge_media.astype(np.intp),
        edge_customers=graph.edge_customers.astype(np.intp),
    )
    function, options = user_code.load(form.file, form.function, _name(form)), form.options or {}
    if p is not None and "p" in inspect.signature(function).parameters:
        options = options | {"p": p}
    return _checked(function(edges, rng, **options), graph, _name(form))


def _checked(returned: object, graph: Graph, name: str) -> NDArray[np.float64]:
    """What a user's function returned, if it is a chance for each edge."""
    wanted = f"one number for each of the {graph.shape[2]:,} edges"
    try:
        if returned is None or np.iscomplexobj(returned):  # type: ignore[arg-type]
            raise TypeError
        # A masked number counts as missing.
        chances: NDArray[np.float64] = np.ma.filled(np.ma.array(returned, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} returned {returned!r:.40}, not {wanted}") from None
    if chances.shape != (graph.shape[2],):
        size = f"an array of shape {chances.shape}"
        size = f"{chances.size:,} number{'s' * (chances.size != 1)}" if chances.ndim < 2 else size
        raise InputError(f"{name} returned the wrong length: {size}, not {wanted}")
    for at in np.flatnonzero(~((chances >= 0) & (chances <= 1)))[:1]:
        medium, customer = graph.edge_media[at], graph.edge_customers[at]
        raise InputError(
            f"{name} returned {str(chances[at]).replace('nan', 'NaN')} for medium "
            f"{graph.media[medium]!r} and customer {graph.customers[customer]!r}, "
            "but a chance is a number from 0 to 1"
        )
    return np.array(chances)
