"""Measure every performance target, and check each answer. See docs/performance.md."""

import argparse
from pathlib import Path

from benchmarks import games, peers, reading, scaling, solvers, workflow
from benchmarks.isolated import isolated

MOST_BYTES = 2 * 2**30

# Media, budgets, algorithm, its options, and the most Y that it should take.
SOLVER_TARGETS = [
    (1682, (4, 2), "prop", {}, 15),
    (1682, (4, 2), "exact", {}, 20),
    (1682, (10, 2), "prop", {}, 100),
    (1682, (4, 2), "approx", {}, 400),
    (200, (4, 3), "exact", {}, None),
    (50, (10, 2), "exact", {}, None),
    (1682, (10, 2), "exact", {"time_limit": 60}, None),
]


def show(work, measured, target, met, peak):
    verdict = "" if met is None else "yes" if met else "NO"
    print(f"| {work} | {measured} | {target} | {verdict} | {peak / 2**20:,.0f} |", flush=True)


def proof(result):
    if result.status == "optimal":
        return f", proven: {result.leader_utility:.6f}"
    if result.upper_bound is None:
        return ""
    return f", gap {1 - result.leader_utility / result.upper_bound:.2%}"


def run_peers(full):
    media = 20 if full else 10
    (ours, theirs), peak = isolated(peers.against_openspiel, media, 2)
    work = f"exact, {media} media, (2, 2), against OpenSpiel"
    measured = f"{theirs / ours:,.0f}× faster ({ours * 1e3:.1f} ms, {theirs:.0f} s)"
    target = ("10,000×", theirs / ours >= 1e4 and peak < MOST_BYTES) if full else ("", None)
    show(work, measured, *target, peak)
    for budget in (4, 10):
        (ours, theirs), peak = isolated(peers.against_apricot, budget)
        work = f"Greedy, {budget} of 1,682 media, against apricot-select"
        measured = f"{theirs / ours:.1f}× faster ({ours * 1e3:.2f} ms, {theirs * 1e3:.2f} ms)"
        show(work, measured, "faster", ours < theirs and peak < MOST_BYTES, peak)


def run_solvers(full):
    count, peak = isolated(solvers.reference_values)
    show("Reference values", f"{count} matched to 1e-6", "all", True, peak)
    for *case, most in SOLVER_TARGETS:
        (result, unit), peak = isolated(solvers.on_movielens, *case)
        media, budgets, algorithm, _ = case
        met = peak < MOST_BYTES and (algorithm != "exact" or result.status == "optimal")
        show(
            f"{algorithm}, {media:,} media, {budgets}",
            f"{result.seconds / unit:.1f} Y ({result.seconds:.2f} s){proof(result)}",
            f"{most} Y" if most else "proven",
            met and (most is None or result.seconds <= most * unit),
            peak,
        )


def run_ratios(rows, targets):
    for row, most in zip(rows, targets, strict=True):
        ratio, peak = row["ours"] / row["baseline"], row["peak_bytes"]
        measured = f"{ratio:.2f}× ({row['ours']:.1f} s, {row['baseline']:.1f} s)"
        met = None if most is None else ratio <= most and peak < MOST_BYTES
        show(row["work"], measured, f"{most}×" if most else "", met, peak)


def run_scaling(full):
    sizes = [20_000, 200_000, 2_000_000]
    rows = []
    for row in scaling.measure({"skewed": sizes, "even": sizes if full else sizes[:2]}):
        degrees, algorithm, edges, result, peak = row
        measured = f"{result.seconds:.2f} s{proof(result)}"
        met = algorithm != "exact" or result.status == "optimal"
        targets = []
        if edges <= 1e6:
            targets, met = ["2 GiB"], met and peak < MOST_BYTES
        if rows and rows[-1][:2] == row[:2]:
            _, _, fewer, before, less = rows[-1]
            growth, most = (result.seconds / before.seconds, peak / less), edges / fewer
            measured += f"; time ×{growth[0]:.1f}, memory ×{growth[1]:.1f}"
            targets, met = [*targets, f"×{most:.1f}"], met and max(growth) <= most
        work = f"{algorithm}, synthetic, {degrees}, {edges / 1e6:.1f} million edges"
        show(work, measured, ", ".join(targets), met, peak)
        rows.append(row)
    scaling.plot(rows, Path("results-bench/scaling.png"))


PARTS = {
    "peers": run_peers,
    "solvers": run_solvers,
    "workflow": lambda full: run_ratios(workflow.measure(), [2.5]),
    "reading": lambda full: run_ratios(reading.measure(), [2, 2, None]),
    "scaling": run_scaling,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument(
        "--full",
        action="store_true",
        help="add the slow cases: OpenSpiel on the paper's graph, and the largest even game",
    )
    arguments = parser.parse_args()
    games.download(["pypi"])
    print("| work | measured | target | met | peak MiB |\n|---|---|---|---|---|")
    for part in arguments.only:
        PARTS[part](arguments.full)


if __name__ == "__main__":
    main()
