"""One small study that uses every form of chances, sweeps, a range and a random plugin at once."""

import html
import json
from statistics import mean

import pandas as pd
import pytest
import yaml
from reference import Plain, game_of
from workflow.harness import ROOT, Project, jobs

pytestmark = pytest.mark.xdist_group("study")

CONFIG = yaml.safe_load((ROOT / "tests/formats/config-0.4.yaml").read_text(encoding="utf-8"))
FILES = {
    "reach.csv": """medium,customer,p,p_f
tv,ann,0.5,0.9
tv,bob,0.4,0.8
tv,cy,0.3,0.7
radio,bob,0.6,0.5
radio,dee,0.2,0.9
web,cy,0.45,0.6
web,dee,0.35,0.3
web,eve,0.25,0.85
mail,ann,0.15,0.1
mail,fay,0.55,0.2
""",
    "chances.py": "def near(graph, rng, p, most):\n    return p + most * rng.random(len(p))\n",
    "mine.py": """
def solve(problem, sets):
    odds = problem.rng.dirichlet([1] * sets)
    return {(medium,): chance for medium, chance in enumerate(odds)}
""",
}
VARIANTS = [
    *("approx[iterations=2]", "approx[iterations=8]", "prop[stop=partial]", "prop[stop=printed]"),
    *("mine[sets=2]", "mine[sets=3]", "exact", "pure"),
]


def study_in(folder, **changes):
    project = Project(folder, **CONFIG | changes)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return project


def plans(project):
    return list(map(json.loads, (project.results / "games/plans.jsonl").read_text().splitlines()))


def exported(project, row):
    path = "games/{dataset}/{recapture}/kL{leader_budget}/{instance}.csv".format(**row)
    table = pd.read_csv(project.results / path)
    return table.set_index(["medium", "customer"]).sort_index()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    project = study_in(tmp_path_factory.mktemp("study"))
    project.screen = project.run("tables", "games")
    return project


def test_every_row_scores_the_same_from_its_exported_game_and_plan(study):
    rows = study.table("runs.csv")
    assert len(rows) == 2 * 2 * 2 * len(VARIANTS)
    for row, plan in zip(rows, plans(study), strict=True):
        keys = "dataset", "data", "recapture", "instance", "algorithm"
        assert [str(plan[key]) for key in keys] == [row[key] for key in keys]
        assert plan["options"] == json.loads(row["options"])
        is_range = row["follower_budget"] == "1..3"
        assert plan["follower_range"] == ([1, 3] if is_range else None)

        game = game_of(exported(study, row).reset_index().itertuples(index=False))
        strategy = {tuple(each["media"]): each["probability"] for each in plan["strategy"]}
        plains = [Plain(game, 2, budget) for budget in ([1, 2, 3] if is_range else [2])]
        kept = mean(plain.f_br(plain.active(strategy)) for plain in plains)
        assert float(row["leader_utility"]) == pytest.approx(kept, abs=1e-9)
        if is_range:
            assert row["worst_utility"] == ""
        else:
            worst = plains[0].worst(plains[0].active(strategy), 0.05)
            assert float(row["worst_utility"]) == pytest.approx(worst, abs=1e-9)
        if row["algorithm"] == "pure":
            best = max(mean(plain.f_br(a) for plain in plains) for a in plains[0].actives())
            assert kept == pytest.approx(best, abs=1e-9)
        if row["algorithm"] == "exact":
            assert (row["status"] == "optimal") != is_range
            assert is_range or kept == pytest.approx(plains[0].optimum(), abs=1e-7)


def test_the_games_have_the_chances_that_the_config_asks_for(study):
    own = pd.read_csv(study.folder / "reach.csv").set_index(["medium", "customer"]).sort_index()
    for row in study.table("runs.csv")[:: len(VARIANTS)]:
        game = exported(study, row)
        assert game.p.to_dict() == pytest.approx(own.p.to_dict())
        low, high = (0.2, 0.9) if row["recapture"] == "skewed" else (own.p, own.p + 0.3)
        assert ((low < game.p_f) & (game.p_f < high)).all()
    assert "has its own p_f, but the study draws other chances" in study.screen


def test_a_plugins_generator_differs_between_instances_and_nowhere_else(study):
    drawn = {
        (plan["recapture"], plan["instance"], json.dumps(plan["strategy"]))
        for plan in plans(study)
        if plan["algorithm"] == "mine[sets=2]"
    }
    assert len(drawn) == len({strategy for *_, strategy in drawn}) == 4


def test_each_variant_is_an_algorithm_in_every_table(study):
    cells = study.table("table1.csv")
    assert [cell["algorithm"] for cell in cells] == VARIANTS * 4
    assert json.loads(cells[1]["options"]) == {"epsilon": 0.25, "iterations": 8}
    pairs = {(row["algorithm"], row["baseline"]) for row in study.table("comparisons.csv")}
    assert len(pairs) == 8 * 7 / 2
    guarantees = {
        (row["follower_budget"], row["algorithm"]) for row in study.table("guarantee.csv")
    }
    assert guarantees == {("2", name) for name in VARIANTS[:2]}


def test_the_wildcards_name_each_jobs_setting_and_plain_algorithm(study):
    solves, samples = jobs(study.screen, "solve"), jobs(study.screen, "sample")
    assert len(solves) == 4 * len(VARIANTS)
    assert {job["algorithm"] for job in solves} == set(CONFIG["algorithms"])
    assert {job["follower_budget"] for job in solves} == {"2", "1..3"}
    for found in solves, samples, jobs(study.screen, "export"):
        settings = {(job["dataset"], job["recapture"], job["leader_budget"]) for job in found}
        assert settings == {("own", "skewed", "2"), ("own", "close", "2")}
    assert len(samples) == len(jobs(study.screen, "export")) == 2


def test_batches_and_cores_change_no_result(study, tmp_path):
    other = study_in(tmp_path, instances_per_job=1)
    other.run("tables", "games", cores=1)
    assert other.numbers() == study.numbers()
    timeless = [[plan | {"seconds": 0} for plan in plans(each)] for each in (other, study)]
    assert timeless[0] == timeless[1]


def test_a_new_value_of_a_sweep_is_all_that_is_solved(study):
    more = "approx={iterations: [2, 4, 8]}", "prop={rounds: [3, 5]}"
    due = jobs(study.run("tables", "--dry-run", "--config", *more), "solve")
    assert sorted(job["algorithm"] for job in due) == ["approx"] * 4 + ["prop"] * 8


def test_exported_games_follow_the_config_and_come_back_when_lost(tmp_path):
    project = Project(tmp_path, instances=3)
    folder = project.results / "games/tiny/strong/kL2"
    project.run("games")
    first = (folder / "0.csv").read_bytes()
    assert "Nothing to be done" in project.run("games")

    (folder / "0.csv").unlink()
    project.run("games")
    assert (folder / "0.csv").read_bytes() == first

    project.configure(instances=2, seed=1)
    project.run("games")
    assert sorted(file.name for file in folder.iterdir()) == ["0.csv", "1.csv"]
    assert (folder / "0.csv").read_bytes() != first and len(plans(project)) == 2


def test_the_page_names_the_columns_that_were_not_used(tmp_path):
    """The table of reach also serves for the costs, and its `p` is given."""
    header, *rows = FILES["reach.csv"].splitlines()
    (tmp_path / "reach.csv").write_text("\n".join([f"{header},cost", *(f"{r},1" for r in rows)]))
    people = sorted({row.split(",")[1] for row in rows})
    (tmp_path / "people.csv").write_text("user,value,age\n" + "".join(f"{v},2,9\n" for v in people))
    tables = {"path": "reach.csv", "costs": "reach.csv", "values": "people.csv"}
    datasets = [{"name": "own", "source": "edges"} | tables]
    project = Project(tmp_path, datasets=datasets, activation={"distribution": "given"})
    project.run("page")
    page = html.unescape((project.results / "report.html").read_text(encoding="utf-8"))
    assert "4 media, 6 customers, 10 edges" in page
    assert "Columns not used: 'p_f' in reach.csv; 'age' in people.csv." in page


def test_a_table_with_its_own_chances_keeps_the_numbers_that_release_0_3_drew(tmp_path):
    (tmp_path / "reach.csv").write_text(FILES["reach.csv"])
    project = Project(tmp_path, datasets=[{"name": "own", "source": "edges", "path": "reach.csv"}])
    assert "give activation and recapture `distribution: given`" in project.run("tables")
    kept = [float(row["leader_utility"]) for row in project.table("runs.csv")]
    assert kept == pytest.approx([0.15333414291431458, 0.18850889418832983], abs=1e-9)

    given = {"distribution": "given"}
    project.configure(activation=given, recapture=[given | {"name": "own"}], algorithms=["exact"])
    screen = project.run("tables")
    assert "One instance is enough" in screen and "draws other chances" not in screen
    game = game_of(pd.read_csv(tmp_path / "reach.csv").itertuples(index=False))
    [cell] = project.table("table1.csv")
    assert float(cell["mean"]) == pytest.approx(Plain(game, 2, 2).optimum(), abs=1e-7)
