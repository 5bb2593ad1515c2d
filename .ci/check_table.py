"""Fail unless the default run's results, in the folder given, reproduce the paper's table."""

import sys
from pathlib import Path

import pandas as pd

results = Path(sys.argv[1])
graphs, table, runs = (
    pd.read_csv(results / f"{name}.csv") for name in ("graphs", "table1", "runs")
)

graph = graphs.set_index("dataset").loc["movielens"]
shape = graph["data"], graph["media"], graph["customers"], graph["edges"]
assert shape == ("real", 20, 844, 3506), shape

cells = table.dropna(subset="paper")
assert list(cells["dataset"]) == ["movielens"] * 18, cells
agrees = cells["z"].abs() <= 3
assert agrees.all(), cells[~agrees]

exact = runs[runs["algorithm"] == "exact"]
assert list(exact["status"]) == ["optimal"] * 360, exact["status"].value_counts()

print(
    f"18 means agree with the paper (largest |z|: {cells['z'].abs().max():.2f}); 360 are optimal."
)
