"""A data set's terms, such as its costs, its units and its groups, read once for all jobs."""

from typing import Any

from stackbudget.data.dataset import TERMS, DataSet
from stackbudget.data.graph import Graph
from stackbudget.errors import InputError
from stackbudget.plans.terms import build_terms
from stackbudget.reading import unused

_ANY_BUDGET = 10**100
"""Each solver job has budgets of its own, and checks the terms against them."""


def read_terms(dataset: DataSet, graph: Graph) -> dict[str, Any]:
    """The checked terms as JSON values, which `Terms.from_json` reads back, and unused columns."""
    given = dataset.model_dump(include=set(TERMS))
    selected = dataset.media != "all"  # then rows for the other media are to be expected
    try:
        with unused.recording() as unused_columns:
            terms = build_terms(
                graph, _ANY_BUDGET, _ANY_BUDGET, **given, encoding=dataset.encoding, quiet=selected
            )
    except InputError as error:
        is_unknown_id = selected and error.part == "game"
        hint = f". Only the {len(graph.media)} selected media count" if is_unknown_id else ""
        raise InputError(f"config: data set {dataset.name!r}: {error}{hint}") from None
    return terms.to_json() | {"unused_columns": unused_columns}
