"""Drawing the graphs of a generated data set: our synthetic ones, or those of a user's function."""

from array import array
from collections.abc import Iterable, Sized
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from stackbudget.data import synthetic
from stackbudget.data.graph import Graph
from stackbudget.errors import InputError, warn
from stackbudget.experiment import user_code
from stackbudget.reading.ids import id_order, tidy

if TYPE_CHECKING:
    from stackbudget.data.dataset import DataSet

_WANTED = "pairs of a medium and a customer"


class GraphRecipe(NamedTuple):
    """What determines a generated graph: a `shape`, or else a user's function.

    It is a plain tuple, since a job starts sooner without Pydantic.
    """

    seed: int
    shape: synthetic.Shape | None = None
    file: Path | None = None
    function: str = ""
    options: dict[str, Any] | None = None

    @classmethod
    def of(cls, dataset: "DataSet", seed: int) -> Self:
        if dataset.source == "function":
            return cls(seed, None, dataset.file, dataset.function, dataset.options)
        return cls(seed, dataset.synthetic_shape)

    @property
    def name(self) -> str:
        """How a message names the user's function."""
        return f"the function {self.function} of {self.file}"

    def draw(self, instance: int = 0) -> Graph:
        """An instance's graph under `redraw`. Without `redraw`, all instances have the first."""
        key = [instance] if instance else []  # so the first has the plain generator of the seed
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
        if self.shape:
            return synthetic.generate(self.shape, rng, "synthetic")
        assert self.file
        returned = user_code.load(self.file, self.function, self.name)(rng, **self.options or {})
        with user_code.blaming(self.file, self.name):  # a function that yields runs only now
            return _graph_of(returned, self.name)

    def draw_checked(self, instance: int = 0) -> Graph:
        """The same, but a user's function must give the same graph when it is called again."""
        graph = self.draw(instance)
        if self.file and graph.checksum() != self.draw(instance).checksum():
            raise InputError(
                f"{self.name} gave other edges for the same generator, so the study could not be "
                "repeated. Take all random numbers from its argument rng. For NetworkX, pass "
                "seed=int(rng.integers(2**32))"
            )
        return graph


def _graph_of(returned: Any, name: str) -> Graph:
    """The graph of what a user's function returned. Its order, and any repeats, play no part."""
    media: dict[Any, int] = {}
    customers: dict[Any, int] = {}
    codes = array("q")
    for pair in _within_limit(returned, name):
        try:
            if not isinstance(pair, tuple | list | np.ndarray):  # "tv" would unpack too
                raise TypeError
            medium, customer = pair
            codes.append(media.setdefault(medium, len(media)))
            codes.append(customers.setdefault(customer, len(customers)))
        except (TypeError, ValueError):
            raise InputError(
                f"{name} must return {_WANTED}, but one of its edges is {pair!r:.60}"
            ) from None
    if not codes:
        raise InputError(f"{name} returned no edges")
    if len(codes) > 2 * synthetic.MAX_EDGES:
        raise _too_many(name)
    if type(returned).__name__ == "EdgeView" and media.keys() & customers.keys():
        warn(
            f"{name} returned the edges of an undirected graph, in which some nodes come first in "
            "one edge and second in another. Each such node counts as both a medium and a "
            "customer. To put each medium first, return G.edges(media)"
        )
    media_ids, media_places = _in_id_order(media, name)
    customer_ids, customer_places = _in_id_order(customers, name)
    pairs = np.unique(media_places[codes[::2]] << 32 | customer_places[codes[1::2]])
    return Graph(
        media=media_ids,
        titles=media_ids,
        customers=customer_ids,
        edge_media=(pairs >> 32).astype(np.int32),
        edge_customers=pairs.astype(np.int32),
        data="synthetic",
        selection="none",
        origin=f"{name}, not real data",
        sha256=None,
    )


def _within_limit(returned: Any, name: str) -> Iterable[Any]:
    """The edges, and no more than one past the limit, as a generator may never end."""
    if hasattr(returned, "edges"):  # a loop over a NetworkX graph gives its nodes
        raise InputError(f"{name} returned a whole graph, not {_WANTED}. Return its edges")
    is_a_single_number = isinstance(returned, np.ndarray) and not returned.ndim
    if not isinstance(returned, Iterable) or isinstance(returned, str | dict) or is_a_single_number:
        raise InputError(f"{name} returned {returned!r:.40}, not {_WANTED}")
    if isinstance(returned, Sized) and len(returned) > synthetic.MAX_EDGES:
        raise _too_many(name)
    return islice(returned, synthetic.MAX_EDGES + 1)


def _too_many(name: str) -> InputError:
    limit = f"{synthetic.MAX_EDGES:,}"
    return InputError(
        f"{name} returned more than the {limit} edges that a generated graph may have"
    )


def _in_id_order(nodes: Iterable[Any], name: str) -> tuple[list[str], NDArray[np.int64]]:
    """The nodes' ids in order, and where each node's id stands among them."""
    ids = [_id(node, name) for node in nodes]
    distinct = list(set(ids))
    places = {distinct[at]: place for place, at in enumerate(id_order(distinct))}
    return list(places), np.array([places[each] for each in ids], np.int64)


def _id(node: Any, name: str) -> str:
    """A node as text, spelt as a game file would give it back."""
    if isinstance(node, tuple) and node:
        return f"({', '.join(_id(part, name) for part in node)})"
    if isinstance(node, str) and tidy(node):
        return tidy(str(node))
    if isinstance(node, Real) and not isinstance(node, bool) and float(node).is_integer():
        return str(int(node))  # type: ignore[call-overload]
    raise InputError(
        f"{name} must return {_WANTED}, but {node!r:.40} is no id. An id is text, a whole number "
        "or a tuple of those"
    )
