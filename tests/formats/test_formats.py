"""What users stored must open for ever. Never edit a sample here; add one for a new version."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import stackbudget as sb
from stackbudget.experiment.config import load_config
from stackbudget.reading.games import read_strategy

HERE = Path(__file__).parent


def test_game_groups_and_strategy(tmp_path):
    game = sb.read_game(HERE / "game-1.csv")
    assert sb.read_groups(HERE / "groups-1.csv", game.media) == [sb.Group("tv", ("u1", "u2"), 1)]
    score = sb.evaluate(game, read_strategy(HERE / "result-1.json", game.media), 1)
    assert (score.leader_utility, score.follower_utility) == pytest.approx((1.1, 0.599))
    sb.write_game(game, tmp_path / "game.csv")
    assert (tmp_path / "game.csv").read_text() == (HERE / "game-1.csv").read_text()


def test_result():
    record = json.loads((HERE / "result-1.json").read_text())
    result = sb.Result.from_json(record)
    assert result.strategy == {("u1",): 0.5, ("u2",): 0.5}
    assert result.to_json().items() >= record.items()
    with pytest.raises(sb.InputError, match="newer"):
        sb.Result.from_json(record | {"format": 2})


def test_costs_values_and_a_result_in_money():
    game = sb.read_game(HERE / "game-1.csv")
    tables = {"costs": HERE / "costs-1.csv", "values": HERE / "values-1.csv"}
    limits = {"require": ["u3"], "exclude": ["u1"], "current": ["u1"], "tolerance": 0.05}
    record = json.loads((HERE / "result-1-money.json").read_text())
    stored = sb.Result.from_json(record)
    assert stored.to_json().items() >= record.items()
    for result in stored, sb.solve(game, 0.3, 1000, "robust", **tables, **limits):
        assert result.set_costs == {("u2", "u3"): 0.3, ("u1",): 1200.5}
        assert (result.follower_response, result.follower_cost) == (("u3",), 1000)
        assert result.rounded.worst_utility == pytest.approx(1 + 0.1 * 2.5 + 0.599 * 100)
    assert read_strategy(HERE / "result-1-money.json", game.media) == {("u2", "u3"): 1}


def test_a_result_with_what_if():
    path, game = HERE / "result-1-what-if.json", sb.read_game(HERE / "game-1.csv")
    record = json.loads(path.read_text())
    assert sb.evaluate(game, read_strategy(path, game.media), 1).leader_utility == pytest.approx(
        1.1
    )
    assert sb.Result.from_json(record).leader_utility == pytest.approx(1.1)
    today = sb.what_if(game, 1, 1).to_json()["what_if"]
    for series, points in record["what_if"].items():
        assert points[0].keys() <= today[series][0].keys()
    solved = [sb.Result.from_json(point["result"]) for point in record["what_if"]["algorithms"]]
    assert [result.leader_utility for result in solved] == pytest.approx([0.6, 0.6, 1.1, 0.6])


def test_a_result_for_a_range_and_a_wide_table():
    game = sb.read_game(HERE / "wide-1.csv", rates=HERE / "rates-1.csv")
    edges = sb.read_game(HERE / "edges-1.csv", rates=HERE / "rates-1.csv")
    assert game.activation.toarray().tolist() == edges.activation.toarray().tolist()
    record = json.loads((HERE / "result-1-range.json").read_text())
    stored = sb.Result.from_json(record)
    assert stored.to_json().items() >= {k: v for k, v in record.items() if k != "what_if"}.items()
    today = sb.what_if(game, 1, (0, 1))
    for result in stored, today.result:
        assert (result.follower_range, result.strategy) == ((0, 1), {("u1",): 1})
        assert [part["leader_utility"] for part in result.replies] == pytest.approx([1, 0.75])
    assert record["what_if"]["steps"][0].keys() <= today.to_json()["what_if"]["steps"][0].keys()


def test_units_and_a_result_with_its_lowest():
    """Of the sample's `what_if`, only the first two trials were kept."""
    game = sb.read_game(HERE / "wide-1.csv", rates=HERE / "rates-1.csv")
    record = json.loads((HERE / "result-1-units.json").read_text())
    trials = record.pop("what_if")["medium_draws"]
    stored = sb.Result.from_json(record)
    assert stored.to_json().items() >= record.items()
    today = sb.what_if(game, 5, (0, 2), costs=stored.unit_costs, units=HERE / "units-1.csv")
    for result in stored, today.result:
        assert result.units == {"u1": 2, "u2": 1, "u3": 3}
        assert result.strategy == {("u1", "u1", "u3"): 1}
        assert (result.lowest["budget"], result.lowest["media"]) == (2, ["u1"])
        assert result.lowest["leader_utility"] == pytest.approx(2 * 0.75 * 0.75 + 0.125)
    for trial, point in zip(trials, today.medium_draws, strict=False):
        assert point.leader_utility == pytest.approx(trial["leader_utility"])
    read = read_strategy(HERE / "result-1-units.json", game.media, units=stored.units)
    assert read == stored.strategy


def test_a_config_with_units_and_the_plans_that_it_exported(monkeypatch):
    monkeypatch.chdir(HERE)
    defaults = yaml.safe_load(Path("init-0.3.yaml").read_text(encoding="utf-8"))
    config = load_config(defaults | yaml.safe_load(Path("config-0.4-units.yaml").read_text()))
    lines = Path("plans-1.jsonl").read_text().splitlines()
    for dataset, record in zip(config.datasets, map(json.loads, lines), strict=True):
        assert (record["dataset"], record["instance"]) == (dataset.name, 0)
        plan = sb.Result.from_json(record)
        game = sb.read_game(dataset.path)
        score = sb.evaluate(game, plan.strategy, plan.follower_range, units=dataset.units)
        assert score.leader_utility == pytest.approx(plan.leader_utility)
        assert score.leader_utility == pytest.approx(0.1 + 0.75 + 1 - 0.401**2)


def test_rates():
    game = sb.read_game(HERE / "edges-1.csv", rates=HERE / "rates-1.csv")
    assert game.activation.toarray().tolist() == [[0.5, 0.5, 0], [0, 1, 0], [0, 0, 0.125]]
    assert game.recapture.toarray().tolist() == [[0.25, 0.25, 0], [0, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize("file", ["shares-1.csv", "shares-1-long.csv"])
def test_reach_as_shares(file):
    game = sb.read_game(HERE / file, rates=HERE / "rates-1.csv")
    assert game.activation.toarray().tolist() == [[0.4, 0.25, 0], [0, 0.25, 0], [0, 0, 0.125]]
    assert game.recapture.toarray().tolist() == [[0.2, 0.125, 0], [0, 0, 0], [0, 0, 1]]


def test_a_result_with_rivals_and_its_spend_table():
    """Of the sample's `what_if`, only `rivals` was kept."""
    record = json.loads((HERE / "result-1-rivals.json").read_text())
    points = record.pop("what_if")["rivals"]
    stored = sb.Result.from_json(record)
    assert stored.to_json().items() >= record.items()
    today = sb.what_if(
        sb.read_game(HERE / "shares-1.csv", rates=HERE / "rates-1.csv"),
        "2.7M",
        "1.5M",
        costs=HERE / "costs-1-millions.csv",
        units=HERE / "units-1.csv",
        plan_for="logit:2",
        current=HERE / "spend-1.csv",
        follower_current=["u3=2"],
    )
    wins_v1, wins_v2 = 1 - 0.6**2, 1 - 0.75**2
    for plan in stored, today.result, today.result.current:
        assert plan.strategy == {("u1", "u1", "u3"): 1}
        assert plan.floor == pytest.approx(0.8 * wins_v1 + 0.875 * wins_v2)
        assert plan.against["fixed"]["leader_utility"] == pytest.approx(wins_v1 + wins_v2)
    for point, ours in zip(points, today.to_json()["what_if"]["rivals"], strict=True):
        assert point["at"] == ours["at"] and point.keys() <= ours.keys()


@pytest.mark.slow
def test_a_study_with_rivals_and_a_failure_runs_again_from_the_config_that_it_left(tmp_path):
    stored = HERE / "study-0.5"
    for file in "config.used.yaml", "own.py":
        shutil.copy(stored / file, tmp_path)
    command = Path(sys.executable).with_name("stackbudget")
    for arguments in [
        ["run", "tables", "--configfile", "config.used.yaml", "--cores", "2"],
        ["compare", stored, "results"],
    ]:
        subprocess.run([command, *arguments], cwd=tmp_path, check=True)


@pytest.mark.parametrize("file", sorted(HERE.glob("init-*.yaml")), ids=lambda path: path.stem)
def test_the_config_that_init_wrote(file):
    config = load_config(yaml.safe_load(file.read_text(encoding="utf-8")))
    chosen = [(each.source, each.media, each.selection) for each in config.datasets]
    assert chosen == [("ml-100k", 20, "recent"), ("yahoo-a1", 50, "frequent")]
    ranges = [(each["low"], each["high"]) for each in config.public()["recapture"]]
    assert (ranges, config.follower_budgets) == ([(0, 0.2), (0.1, 1)], [2])


def test_the_config_in_a_stored_provenance_opens():
    stored = json.loads((HERE / "tables-0.3/provenance.json").read_text())["config"]
    config = load_config(stored)
    assert (config.instances, config.leader_budgets) == (3, [1, 2])
    assert config.public().keys() >= stored.keys()


def test_the_study_of_the_program_for_0_4():
    stored = json.loads((HERE / "study-0.4/provenance.json").read_text())["config"]
    with (HERE / "study-0.4/runs.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert load_config(stored).variants().keys() == {row["algorithm"] for row in rows}
    lines = (HERE / "study-0.4/plans.jsonl").read_text().splitlines()
    plans = [sb.Result.from_json(json.loads(line)) for line in lines]
    kept = sorted(float(row["leader_utility"]) for row in rows)
    assert sorted(plan.leader_utility for plan in plans) == pytest.approx(kept)
    for plan, line in zip(plans, lines, strict=True):
        assert plan.to_json()["rounded"] == json.loads(line)["rounded"]


@pytest.mark.slow
@pytest.mark.parametrize("program", sorted(HERE.glob("program-*.py")), ids=lambda path: path.stem)
def test_a_program_written_for_an_earlier_release(program, tmp_path):
    subprocess.run([sys.executable, program], cwd=tmp_path, check=True)
