"""The record of what a set of results was made from."""

import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from stackbudget.data.graph import Graph

LIBRARIES = ("stackbudget", "snakemake", "numpy", "scipy", "highspy", "pandas", "matplotlib")


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}


def provenance(config: Mapping[str, Any], graphs: Mapping[str, Graph]) -> dict[str, Any]:
    """What `provenance.json` holds, from `Config.public()` and each data set's graph."""
    return {
        "format": 1,
        "config": config,
        "versions": versions(),
        "datasets": {
            name: {"data": graph.data, "origin": graph.origin, "sha256": graph.sha256}
            for name, graph in graphs.items()
        },
    }
