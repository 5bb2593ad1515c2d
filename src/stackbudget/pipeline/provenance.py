"""The record of what a set of results was made from."""

import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from stackbudget.data.graph import Graph
from stackbudget.data.locate import checksum

LIBRARIES = ("stackbudget", "snakemake", "numpy", "scipy", "highspy", "pandas", "matplotlib")


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}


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
