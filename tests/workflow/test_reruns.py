"""A study on generated graphs, and whether someone else can confirm it."""

import json
import re

import pytest
from workflow.harness import Project

from stackbudget.api import evaluate
from stackbudget.data.locate import checksum
from stackbudget.experiment.reruns.compare import Comparison
from stackbudget.reading.games import read_game

pytestmark = pytest.mark.xdist_group("reruns")

FILES = {
    "graphs.py": "def graph(rng, density):\n"
    "    for medium in rng.choice(50, 4, replace=False):\n"
    "        yield from ((medium, v) for v in range(12) if not v or rng.random() < density)\n",
    "code/mine.py": "import importlib\n"
    "def solve(problem, word):\n"
    "    assert word == '1e-3'\n"
    "    return {importlib.import_module('pick').SET: 1}\n",
    "code/pick.py": "SET = (0,)\n",
    "code/unused.py": "",
    "edges.csv": "medium,customer\ntv,ann\ntv,bob\nweb,bob\n",
    "values.csv": "customer,value\nann,2\nbob,3\n",
}
DRAWN = {"name": "drawn", "source": "function", "file": "graphs.py", "options": {"density": 0.4}}
TABLE = {"name": "table", "source": "edges", "path": "edges.csv", "values": "values.csv"}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    project = Project(
        tmp_path_factory.mktemp("first"),
        datasets=[DRAWN | {"redraw": True, "units": 2}, TABLE | {"generated": True}],
        algorithms=["mine"],
        plugins=[{"name": "mine", "file": "code/mine.py", "options": {"word": "1e-3"}}],
        rivals=["blind"],
    )
    config = project.folder / "config.yaml"
    config.write_text(config.read_text().replace("1e-3", "'1e-3'"))
    project.write(FILES)
    project.run("provenance", "games")
    return project


def test_each_instance_is_solved_and_exported_on_its_own_graph(first):
    plans = (first.results / "games/plans.jsonl").read_text().splitlines()
    games = [read_game(first.results / f"games/drawn/strong/kL2/{at}.csv") for at in range(2)]
    assert games[0].media != games[1].media
    for game, plan in zip(games, map(json.loads, plans), strict=False):
        assert plan["units"] == dict.fromkeys(game.media, 2)
        again = evaluate(game, {tuple(plan["strategy"][0]["media"]): 1}, 2, units=2)
        assert again.leader_utility == pytest.approx(plan["leader_utility"], abs=1e-12)
    drawn, table = first.table("graphs.csv")
    assert (drawn["media"], drawn["edges"]) == ("4", str(games[0].activation.nnz))
    assert drawn["data"] == table["data"] == "synthetic"


def test_another_folder_confirms_the_study_and_notices_each_edit(first, tmp_path):
    used = first.results / "config.used.yaml"
    listed = re.findall("(?m)^#   - (.*)", used.read_text())
    assert set(listed) == FILES.keys() - {"code/unused.py"}
    code = {name: checksum(first.folder / name) for name in listed if name.endswith(".py")}
    assert json.loads((first.results / "provenance.json").read_bytes())["code"] == code
    second = Project(tmp_path, seed=5)  # whose own config.yaml must play no part
    second.write({used.name: used.read_text()} | {name: FILES[name] for name in listed})

    def rerun():
        second.run("provenance", "--configfile", used.name)
        return Comparison(first.results, second.results)

    same = rerun()
    assert same.is_same and "rival_runs.csv" in str(same) and "differs" not in str(same)

    (tmp_path / "code/pick.py").write_text("SET = ()\n")
    (tmp_path / "graphs.py").write_text(FILES["graphs.py"].replace("12", "13"))
    edited = rerun()
    assert not edited.is_same
    assert str(edited).partition("What else differs:\n")[2].splitlines() == [
        "  data: the graph of drawn differs",
        "  code: code/pick.py differs",
        "  code: graphs.py differs",
    ]
