"""Measure every performance target, and check each answer. See docs/performance.md."""

import argparse
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import floors, games, peers, plans, reading, scaling, solvers, workflow
from benchmarks.games import PAPER
from benchmarks.isolated import isolated
from benchmarks.solvers import Case

MOST_BYTES = 2 * 2**30
MOST_GROWTH = 12
"""Of the time, with ten times the customers."""

CASES = [
    Case("prop", 1682, (4, 2), within=15),
    Case("prop", 1682, (10, 2), within=100),
    Case("approx", 1682, (4, 2), within=400),
    Case("exact", 1682, (4, 2), within=20),
    Case("exact", 200, (4, 3)),
    Case("exact", 50, (10, 2)),
    Case("exact", 1682, (10, 2)),
    Case("exact", PAPER, (10, 10), within=10),
    Case("exact", 50, (5, 5), within=120),
    Case("exact", 1682, (4, 4), within=40),
    Case("exact", 1682, (20, 2), within=240),
    Case("exact", 200, (5, 5), gap=0.1),
    Case("exact", 200, (5, 5), within=2400, limit=2400, slow=True),
    Case("exact", 1682, (10, 10), gap=0.15, slow=True),
    Case("exact", 200, (2000, 1000), within=240, money=True),
    Case("exact", 1682, (2000, 1000), gap=math.inf, money=True),
    Case("robust", PAPER, (10, 10)),
    Case("robust", 50, (5, 5)),
    Case("robust", 1682, (4, 2), within=20),
    Case("pure", 1682, (4, 2), within=20),
]


class Row(NamedTuple):
    name: str
    run: Callable[[str], None]
    """Takes the name, and prints one line of the table or several."""
    slow: bool = False


def show(work, measured, target, met, peak):
    verdict = "" if met is None else "yes" if met else "NO"
    print(f"| {work} | {measured} | {target} | {verdict} | {peak / 2**20:,.0f} |", flush=True)


def gap(result):
    value = result.objective(result)
    return (result.objective_bound - value) / value if value else math.inf


def proof(result):
    if result.objective_bound is None:
        return ""
    value = result.objective(result)
    if result.status == "optimal":
        return f", proven: {value:.6f}"
    return f", gap {gap(result):.2%}: {value:.6f}, bound {result.objective_bound:.6f}"


def race(ours, theirs):
    verdict = f"{max(ours, theirs) / min(ours, theirs):,.1f}× "
    verdict += "faster" if ours < theirs else "slower"
    return f"{verdict} ({ours * 1e3:,.2f} ms, {theirs * 1e3:,.2f} ms)"


def run_exact_peer(peer, leader_budget, name):
    (ours, theirs), peak = isolated(peers.against_exact, peer, leader_budget)
    show(name, race(ours, theirs), "faster", ours < theirs and peak < MOST_BYTES, peak)


def run_greedy_peer(leader_budget, name):
    races, peak = isolated(peers.against_submodlib, leader_budget)
    for what, (ours, theirs) in races.items():
        met = ours < theirs and peak < MOST_BYTES
        show(f"{name}, {what}", race(ours, theirs), "faster", met, peak)


def run_references(name):
    count, peak = isolated(solvers.reference_values)
    show(name, f"{count} matched to 1e-6", "all", True, peak)


def run_case(case, name):
    (result, unit, peak), _ = isolated(solvers.measure, case)
    if case.gap is not None:
        target = "a bound" if case.gap == math.inf else f"gap under {case.gap:.0%}"
        met = gap(result) < case.gap
    else:
        target = f"{case.within:,} Y" if case.within else "proven"
        met = result.objective_bound is None or result.status == "optimal"
        met = met and result.seconds <= (case.within or math.inf) * unit
    measured = f"{result.seconds / unit:.1f} Y ({result.seconds:.2f} s){proof(result)}"
    show(name, measured, target, met and peak < MOST_BYTES, peak)


def show_plan(name, run, measured, target, met, limit=None):
    """A run with a limit must also end on time, and in 1 GiB."""
    if limit:
        target += f"; ends in {1.1 * limit + 20:,.0f} Y"
        met = met and run.took <= 1.1 * limit + 20
    show(name, f"{run.took:,.1f} Y{measured}", target, met and run.peak < 2**30, run.peak)


def run_baseline(seed, name):
    run, _ = isolated(plans.plan, 60, seed, "greedy", None)
    worst = run.result.worst_utility
    show_plan(name, run, f", at worst {worst}", "10 Y", worst is not None and run.took <= 10)


def run_refusal(seed, name):
    run, _ = isolated(plans.refusal, 300, seed)
    show_plan(
        name, run, ", refused" * run.result, "refused in 100 Y", run.result and run.took <= 100
    )


def run_plans(kind, seed, limit, name):
    """At another seed than 0, the best known value is that of a run with ten times the limit."""
    known, worst_cases = dict(plans.BEST_KNOWN[kind]) if seed == 0 else {}, []
    for algorithm in "exact", "pure", "robust":
        run, _ = isolated(plans.plan, kind, seed, algorithm, limit)
        if run.result.goal.takes_tolerance:
            least = max(*worst_cases, known.get(algorithm, 0))
        else:
            if algorithm not in known:
                longer, _ = isolated(plans.plan, kind, seed, algorithm, 10 * limit)
                known[algorithm] = longer.result.leader_utility
            least = 0.97 * known[algorithm]
            worst_cases.append(run.result.worst_utility or math.inf)
        met = run.result.objective(run.result) >= least
        show_plan(f"{algorithm}, {name}", run, proof(run.result), f"{least:,.3f}", met, limit)


def run_large(kind, seed, limit, name):
    (run, _), (greedy, _) = (
        isolated(plans.plan, kind, seed, *how) for how in [("exact", limit), ("greedy", None)]
    )
    least = greedy.result.leader_utility
    met = run.result.leader_utility > least
    show_plan(name, run, proof(run.result), f"over Greedy's {least:,.3f}", met, limit)


def run_proof(kind, seed, limit, name):
    run, _ = isolated(plans.plan, kind, seed, "exact", limit)
    show_plan(name, run, proof(run.result), "proven", run.result.status == "optimal", limit)


def run_units(kind, seed, limit, needs_proof, name):
    """A run that ends in a proof is the best known itself."""
    run, _ = isolated(plans.plan, kind, seed, "exact", limit)
    is_proven, known = run.result.status == "optimal", run.result.leader_utility
    if seed == 0:
        known = plans.BEST_KNOWN[kind]["exact"]
    elif not is_proven:
        known = isolated(plans.plan, kind, seed, "exact", 10 * limit)[0].result.leader_utility
    least = known if needs_proof else 0.97 * known
    met = run.result.leader_utility >= least and (is_proven or not needs_proof)
    show_plan(
        name, run, proof(run.result), "proven" if needs_proof else f"{least:,.3f}", met, limit
    )


def run_floor(kind, seed, algorithm, rival, within, name):
    """With no target, the run gets 240 Y."""
    run, _ = isolated(floors.plan, kind, seed, algorithm, rival, 2 * (within or 120))
    met = not within or (run.result.status == "optimal" and run.took <= within)
    measured = f" ({run.result.seconds / run.unit:.1f} Y before the scoring){proof(run.result)}"
    show_plan(name, run, measured, f"proven in {within} Y" if within else "", met)


def run_range(kind, limit, name):
    run, _ = isolated(plans.plan_for_a_range, kind, 0, limit)
    if least := 0.98 * plans.BEST_KNOWN[30]["range"] * (kind == 30):
        target, met = f"{least:,.3f}", run.result.leader_utility >= least
    else:
        target, met = "proven", run.result.status == "optimal"
    show_plan(name, run, proof(run.result), target, met, limit)


def run_range_of_units(units, seed, name):
    run, _ = isolated(plans.range_of_units, units, seed)
    measured = f", {len(run.result.replies)} replies" if run.result else ", refused"
    show_plan(name, run, measured, "100 Y", run.took <= 100)


def run_page(seed, limit, name):
    run, _ = isolated(plans.page, 40, seed, limit)
    filled, points = run.result
    show_plan(name, run, f", {filled} of {points} points", "all", filled == points, limit)


def run_coverage(seed, limit, name):
    (run, best), _ = isolated(plans.coverage, seed, limit)
    value, bound = run.result.leader_utility / best, run.result.objective_bound / best
    measured = f", {value:.2%} of HiGHS's optimum, bound {bound:.2%}"
    show_plan(name, run, measured, "99%, bound 120%", value >= 0.99 and bound <= 1.2, limit)


def run_alike(seed, name):
    run, _ = isolated(plans.alike, seed)
    show_plan(name, run, "", "10 Y", run.took <= 10)


def run_ratios(measure, targets, _name):
    for row, most in zip(measure(), targets, strict=True):
        ratio, peak = row["ours"] / row["baseline"], row["peak_bytes"]
        measured = f"{ratio:.2f}× ({row['ours']:.1f} s, {row['baseline']:.1f} s)"
        met = None if most is None else ratio <= most and peak < MOST_BYTES
        show(row["work"], measured, f"{most}×" if most else "", met, peak)


def run_scaling(points, degrees, algorithm, sizes, name):
    """Adds to `points`, and draws all that it then holds."""
    for point in scaling.measure(degrees, algorithm, sizes):
        _, _, edges, result, peak = point
        measured = f"{result.seconds:.2f} s{proof(result)}"
        met = algorithm != "exact" or result.status == "optimal"
        targets = []
        if edges <= 1e6:
            targets, met = ["2 GiB"], met and peak < MOST_BYTES
        if points and points[-1][:2] == point[:2]:
            _, _, fewer, before, less = points[-1]
            slower, larger = result.seconds / before.seconds, peak / less
            measured += f"; time ×{slower:.1f}, memory ×{larger:.1f}"
            targets.append(f"time ×{MOST_GROWTH}, memory ×{edges / fewer:.1f}")
            met = met and slower <= MOST_GROWTH and larger <= edges / fewer
        show(f"{name}, {edges / 1e6:.1f} million edges", measured, ", ".join(targets), met, peak)
        points.append(point)
    scaling.plot(points, Path("results-bench/scaling.png"))


def peer_rows():
    for label, peer, budget, slow in [
        ("the multiple LPs in HiGHS", peers.highs, 2, False),
        ("the multiple LPs in HiGHS", peers.highs, 4, False),
        ("OpenSpiel", peers.openspiel, 2, True),
    ]:
        name = f"exact, {PAPER}, ({budget}, 2), against {label}"
        yield Row(name, partial(run_exact_peer, peer, budget), slow)
    for budget in (4, 10):
        name = f"greedy, {budget} of 1,682 media, against submodlib"
        yield Row(name, partial(run_greedy_peer, budget))


def plan_rows(seed):
    yield Row("greedy, 60 channels, with its worst case", partial(run_baseline, seed))
    for kind, limit in (30, 60), (40, 200), (plans.MOVIES, 200), (60, 600):
        yield Row(f"{plans.name(kind)}, for {limit} Y", partial(run_plans, kind, seed, limit))
    yield Row("exact, 100 channels, for 240 Y", partial(run_large, 100, seed, 240))
    for kind in plans.Thin(100), plans.Thin(300):
        yield Row(f"exact, {plans.name(kind)}, for 240 Y", partial(run_large, kind, seed, 240))
    yield Row("greedy, 300 channels", partial(run_refusal, seed))
    for kind in 24, 30:
        yield Row(f"a proof for {kind} channels", partial(run_proof, kind, seed, 1000))
    for kind, limit, needs_proof in [
        ((12, 3), 100 if seed else 30, True),
        ((10, 5), 200, not seed),
        ((20, 5), 600, False),
    ]:
        yield Row(f"exact, {plans.name(kind)}", partial(run_units, kind, seed, limit, needs_proof))
    for kind, limit in (plans.EXAMPLE, 10), (16, 100), (30, 200):
        yield Row(f"a range, {plans.name(kind)}", partial(run_range, kind, limit))
    for units in 10, 20:
        name = f"greedy, a range, 12 channels × {units} units"
        yield Row(name, partial(run_range_of_units, units, seed))
    yield Row("the page, 40 channels", partial(run_page, seed, 200))
    yield Row("maximum coverage, 50 of 2,700 sites", partial(run_coverage, seed, 200))
    yield Row("his reply among 100 media that are alike", partial(run_alike, seed))


def floor_rows(seed):
    *others, largest = floors.FLOORS
    for algorithm, rival, kinds, within in [
        ("maximin", "spiteful", floors.FLOORS, 10),
        ("maximin", "spiteful", [floors.ALL_MOVIES], 20),
        ("pure", "blind", floors.FLOORS, 10),
        ("pure", "spiteful", others, 100),
        ("pure", "spiteful", [largest, floors.ALL_MOVIES], None),
    ]:
        for kind in kinds:
            run = partial(run_floor, kind, seed, algorithm, rival, within)
            yield Row(f"{algorithm} for {rival}, {plans.name(kind)}", run)


def solver_rows(file):
    yield Row("Reference values", run_references)
    own = [Case("exact", file, (10, 10), within=120), Case("robust", file, (10, 10))]
    for case in CASES + (own if file else []):
        yield Row(case.name, partial(run_case, case), case.slow)


def run_wide(file, turned, name):
    """Four times the cells may take four times the memory, and a little more than that in time."""
    (before, less), (seconds, peak) = reading.measure_wide(file, turned)
    slower, larger = seconds / before, peak / less
    measured = f"{seconds:.1f} s; from 25,000 people, time ×{slower:.1f}, memory ×{larger:.1f}"
    met = slower <= 6 and larger <= 4 and peak < MOST_BYTES
    show(name, measured, "time ×6, memory ×4", met, peak)


def reading_rows():
    yield Row("Reading files", partial(run_ratios, reading.measure, [2, 2, None]))
    name = "Reading a wide table of 100,000 people by 60 channels"
    yield Row(name, partial(run_wide, "wide.csv", False))
    yield Row(f"{name}, people across", partial(run_wide, "wide.csv", True))
    yield Row(f"{name}, as a workbook", partial(run_wide, "wide.xlsx", False), True)


def scaling_rows(full):
    points = []
    for degrees in scaling.SKEWS:
        sizes = [20_000, 200_000] + ([2_000_000] if full or degrees == "skewed" else [])
        for algorithm in scaling.ALGORITHMS:
            run = partial(run_scaling, points, degrees, algorithm, sizes)
            yield Row(f"{algorithm}, synthetic, {degrees}", run)


def chosen_rows(arguments):
    parts = {
        "peers": peer_rows(),
        "plans": plan_rows(arguments.seed),
        "floors": floor_rows(arguments.seed),
        "solvers": solver_rows(arguments.game),
        "workflow": [Row("The default workflow", partial(run_ratios, workflow.measure, [2.5]))],
        "reading": reading_rows(),
        "scaling": scaling_rows(arguments.full),
    }
    for part, rows in parts.items():
        for row in rows:
            text = f"{part}: {row.name}".lower()
            if (arguments.full or not row.slow) and any(p.lower() in text for p in arguments.only):
                yield row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        default=[""],
        metavar="TEXT",
        help="the rows with one of these in their name, or in their part: "
        "peers, plans, floors, solvers, workflow, reading or scaling",
    )
    parser.add_argument("--full", action="store_true", help="add the slow rows")
    parser.add_argument("--game", type=Path, metavar="FILE", help="add your game at (10, 10)")
    parser.add_argument("--seed", type=int, default=0, help="of the games of plans and floors")
    parser.add_argument("--list", action="store_true", help="name the rows, and run none")
    arguments = parser.parse_args()
    if arguments.game and not arguments.game.is_file():
        parser.error(f"{arguments.game} is not a file")
    rows = list(chosen_rows(arguments))
    if not rows:
        parser.error("no row has such a name; see --list, and add --full for the slow rows")
    if arguments.list:
        print(*(row.name for row in rows), sep="\n")
        return
    games.download(["pypi"])
    import stackbudget.search.branching  # noqa: F401 (so that no row compiles the search)

    print("| work | measured | target | met | peak MiB |\n|---|---|---|---|---|")
    for row in rows:
        row.run(row.name)


if __name__ == "__main__":
    main()
