"""The record of what a set of results was made from."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stackbudget.data.graph import Graph
from stackbudget.data.locate import checksum
from stackbudget.pipeline.software import versions


def provenance(
    config: Mapping[str, Any], graphs: Mapping[str, Graph], tables: Iterable[Path]
) -> dict[str, Any]:
    """What `provenance.json` holds. The tables' checksums show which results it speaks of."""
    return {
        "format": 1,
        "config": config,
        "versions": versions(),
        "datasets": {
            name: {"data": graph.data, "origin": graph.origin, "sha256": graph.sha256}
            for name, graph in graphs.items()
        },
        "tables": {table.name: checksum(table) for table in tables},
    }
