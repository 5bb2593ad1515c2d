"""One small study with rivals, trivial baselines, redrawn graphs and failures, all at once."""

import json
import shutil

import pandas as pd
import pytest
from reference import Plain, game_of
from workflow.harness import Project, jobs

pytestmark = pytest.mark.xdist_group("testbed")

MINE = {"name": "mine", "title": "Mine", "file": "own.py", "time_limit": 60}
AVOIDER = {"name": "avoider", "file": "own.py", "options": {"most": 1}}
FICKLE = {"name": "fickle", "file": "own.py", "function": "fickle"}
CONFIG = {
    "datasets": [
        {"name": "drawn", "source": "function", "file": "own.py", "options": {"media": 4}}
        | {"redraw": True},
        {"name": "saved", "source": "edges", "path": "edges.csv", "generated": True},
    ],
    "activation": {"low": 0.1, "high": 0.7},
    "algorithms": ["random", "degree", "maximin", "prop", "robust", "pure", "mine"],
    "plugins": [MINE],
    "rivals": ["errs:0.1", "logit:2", AVOIDER, FICKLE],
    "prop": {"plan_for": "blind", "rounds": 2},
    "robust": {"plan_for": "errs:0.1"},
    "pure": {"plan_for": ["logit:2", "avoider"]},
    "baseline": "prop",
    "on_failure": "blank",
}
# Each function also spoils what it is given, which must reach no number.
OWN = '''
import importlib, os

def graph(rng, media):
    return [(f"m{u}", v) for v in range(9) for u in rng.choice(media, 2, replace=False)]

def solve(problem):
    problem.game.activation.data[:] = 1
    if problem.rng.random() < 0.3 and not os.path.exists("mended"):
        raise ValueError("no luck")
    return {(0, 1): 0.25, (2,): 0.75}

def reply(problem, strategy, most):
    """He takes the first media that she buys least often."""
    problem.game.recapture.data[:] = problem.values[:] = 0
    often = [sum(x for s, x in strategy.items() if u in s) for u in range(len(problem.game.media))]
    least = sorted(range(len(often)), key=lambda u: round(often[u], 9))
    return {tuple(least[: most + importlib.import_module("score").MORE]): 1.0}

def fickle(problem, strategy):
    if len(strategy) > 1 and not os.path.exists("mended"):
        os._exit(3)
    return {(): 1.0}
'''
EDGES = "medium,customer\ntv,ann\ntv,bob\ntv,di\nradio,bob\nradio,cy\nweb,cy\nweb,ann\n"
PLACE = "dataset", "instance", "algorithm"


def study_in(folder, **changes):
    project = Project(folder, **CONFIG | changes)
    project.write({"own.py": OWN, "score.py": "MORE = 0", "edges.csv": EDGES})
    return project


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    project = study_in(tmp_path_factory.mktemp("testbed"))
    project.screen = project.run("tables", "games")
    return project


def plans(project):
    """For each run that has one, the plain twin of its exported game, and its exported plan."""
    found = {}
    for line in (project.results / "games/plans.jsonl").read_text().splitlines():
        plan = json.loads(line)
        path = project.results / "games/{dataset}/strong/kL2/{instance}.csv".format(**plan)
        plain = Plain(game_of(pd.read_csv(path, dtype={"customer": str}).to_numpy()), 2, 2)
        strategy = {tuple(each["media"]): each["probability"] for each in plan["strategy"]}
        found[tuple(str(plan[key]) for key in PLACE)] = plain, strategy
    return found


def kept(plain, strategy, rival):
    active = plain.active(strategy)
    if rival == "fickle":
        return active.sum()
    if rival == "avoider":
        often = {u: sum(x for s, x in strategy.items() if u in s) for u in plain.game.media}
        least = min(sorted(often), key=lambda u: round(often[u], 9))
        return plain.against(active, "fixed", [least])
    return plain.against(active, rival)


def test_every_row_scores_the_same_from_its_exported_game_and_plan(study):
    exported, runs = plans(study), study.table("runs.csv")
    scores, blanks = study.table("rival_runs.csv"), set()
    assert len(runs) == 2 * 2 * 8 and len(scores) == 4 * len(runs)
    for row in [*runs, *scores]:
        plan, rival = exported.get(tuple(row[key] for key in PLACE)), row.get("rival", "best")
        assert row["data"] == "synthetic"
        if plan is None or (rival == "fickle" and len(plan[1]) > 1):
            assert row["leader_utility"] == ""
            blanks.add(row["note"])
        else:
            assert float(row["leader_utility"]) == pytest.approx(kept(*plan, rival), abs=1e-9)
    assert blanks >= {
        "the plugin mine failed: ValueError: no luck, on line 10 of own.py",
        "the rival fickle ended its process with status 3",
    }


def test_each_plan_is_the_best_against_the_rival_that_it_was_made_for(study):
    exported = plans(study)
    assert len({plain.p.astype(bool).tobytes() for plain, _ in exported.values()}) == 3  # graphs
    for (*_, algorithm), (plain, strategy) in exported.items():
        if algorithm.startswith("pure"):
            rival = algorithm.removeprefix("pure[plan_for=").removesuffix("]")
            sets = plain.sets(2, lambda media: True)
            best = max(kept(plain, {plain.game.ids(media): 1}, rival) for media in sets)
        elif algorithm == "prop":
            rival, best = "blind", plain.prop(2, "partial", "blind")
        elif algorithm == "robust":
            rival, best = "errs:0.1", plain.robust(0.1)
        elif algorithm == "maximin":
            rival, best = "spiteful", plain.maximin()
        else:
            continue
        assert kept(plain, strategy, rival) == pytest.approx(best, abs=1e-6), algorithm


def test_batches_and_cores_change_no_result(study, tmp_path):
    """On the data set whose graphs are drawn in the jobs."""
    other = study_in(tmp_path, instances_per_job=1, datasets=CONFIG["datasets"][:1])
    other.run("tables", cores=1)
    assert other.numbers() == study.numbers()[: 2 * 8]
    assert other.table("rival_runs.csv") == study.table("rival_runs.csv")[: 2 * 8 * 4]


def test_a_new_or_edited_rival_solves_only_what_was_planned_for_him(study):
    def due(*arguments):
        screen = study.run("tables", "--dry-run", *arguments)
        solved = [job["algorithm"] for job in jobs(screen, "solve")]
        return solved, {job["rival"] for job in jobs(screen, "score")}

    assert due("--config", f"rivals={json.dumps([*CONFIG['rivals'], 'blind'])}") == ([], {"blind"})
    try:
        study.write({"score.py": "MORE = 1"})
        assert due() == (["pure"] * 2, {"errs", "logit", "avoider", "fickle"})
    finally:
        study.write({"score.py": "MORE = 0"})
    assert due() == ([], set())


def test_retry_scores_the_new_plans_and_fills_a_failed_rivals_blanks(study, tmp_path):
    other = Project(shutil.copytree(study.folder, tmp_path / "copy"), **CONFIG)
    other.write({"mended": ""})
    screen = other.run("retry", "--until", "tables")
    assert {job["algorithm"] for job in jobs(screen, "solve")} == {"mine"}
    before, after = study.table("rival_runs.csv"), other.table("rival_runs.csv")
    assert all(row["leader_utility"] for row in after)
    assert all(row in after for row in before if row["leader_utility"])
    assert "failed runs again" in study.screen and "failed runs again" not in screen


def test_a_study_of_release_0_4_with_a_plugin_called_random_keeps_its_numbers(tmp_path):
    plugins = [{"name": "random", "file": "random.py"}]
    project = Project(tmp_path, algorithms=["greedy", "random"], plugins=plugins)
    plan = "{tuple(problem.rng.choice(6, 2, replace=False)): 0.5, (0,): 0.5}"
    project.write({"random.py": f"def solve(problem):\n    return {plan}\n"})
    project.run(*project.schedule().runs)
    released = 1.1493783727333247, 1.0628954509665896, 0.43582127219865385, 0.503345290091737
    assert [run["leader_utility"] for run in project.records()] == pytest.approx(
        released, abs=1e-12
    )
