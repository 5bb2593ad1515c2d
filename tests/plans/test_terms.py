"""The command, the API and the study take the same terms, and mean the same by them."""

import inspect
import json
import unicodedata
from dataclasses import replace

import pytest

import stackbudget as sb
from stackbudget.cli import common
from stackbudget.data.dataset import DataSet
from stackbudget.experiment.dataset_terms import read_terms
from stackbudget.plans.terms import Terms, build_terms

CAFE = unicodedata.normalize("NFC", "café")


@pytest.fixture
def game(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    game = sb.Game.from_arrays([[0.5], [0.4], [0.3]], [[0.1]] * 3, media=["7", CAFE, "tv"])
    sb.write_game(game, "game.csv")
    (tmp_path / "media.csv").write_text(
        f"medium,cost,group,limit\n7,0.1,a,1\n{CAFE},0.2,a,1\ntv,1,,\n", encoding="utf-8"
    )
    return game


def test_the_three_ways_in_agree(game):
    typed = {"require": " tv", "exclude": [unicodedata.normalize("NFD", CAFE)]}
    typed |= {"groups": "media.csv", "costs": "media.csv"}
    budgets = {"leader_budget": "$1,200.50", "follower_budget": "2", "tolerance": "2%"}
    api = build_terms(game, **typed, **budgets)
    assert (api.require, api.exclude, api.tolerance) == (("tv",), (CAFE,), 0.02)
    assert (api.leader_budget, api.groups) == (1200.5, [sb.Group("a", ("7", CAFE), 1)])

    reading = {"game_file": "game.csv", "no_header": False}
    reading |= dict.fromkeys(["rates", "columns", "encoding"])
    assert common.read(reading | typed | budgets)[1] == api

    stored = json.dumps(read_terms(DataSet(name="x", source="synthetic", **typed), game))
    job = {"leader_budget": 1200.5, "follower_budget": 2, "tolerance": 0.02}
    study = Terms.from_json(json.loads(stored) | job)
    assert [list(group.media) for group in study.groups] == [["7", CAFE]]
    assert replace(study, groups=api.groups) == api

    result = sb.solve(game, **typed, **budgets)
    assert (result.strategy, result.leader_budget) == ({("7", "tv"): 1}, 1200.5)


def test_an_exact_id_goes_before_a_tidied_one():
    game = sb.Game.from_arrays([[0.5], [0.4]], [[0], [0]], media=["tv", " tv"])
    assert [build_terms(game, 1, 1, require=[u]).require for u in (" tv", "tv", "tv ")] == [
        (" tv",),
        ("tv",),
        ("tv",),
    ]


def test_ids_are_tidied_in_groups_and_strategies_too(game):
    groups = [{"name": "a", "media": [7, " tv"], "limit": 1}]
    assert sb.solve(game, 3, 0, groups=groups).strategy == {("7", CAFE): 1}
    assert sb.evaluate(game, {("tv ", 7): 1}, 0).leader_utility == pytest.approx(0.65)


@pytest.mark.parametrize("function", [sb.solve, sb.what_if])
def test_the_api_names_every_term(function):
    terms = set(inspect.signature(build_terms).parameters) - {"quiet"}
    assert terms <= set(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", ["solve", "what_if", "evaluate", "guarantee"])
def test_a_docstring_gives_each_parameter_and_the_result(name):
    function = getattr(sb, name)
    arguments, _, result = function.__doc__.partition("Returns:")
    assert result.strip()
    assert [p for p in inspect.signature(function).parameters if p not in arguments] == []


def his_budget(game, typed):
    terms = build_terms(game, 1, typed, costs="media.csv")
    return terms.follower_range or terms.follower_budget


@pytest.mark.parametrize(
    ("typed", "read", "warning"),
    [
        ("40..60k", (40, 60_000), "write 40k"),
        ("$1.5..$2K", (1.5, 2000), "starts at 1,500, write 1.5k"),
        # What a shell leaves of "$50,000", "$100,000", "$1,500", "$20,500", "$10k" and "$1050".
        ("0,000", 0, "shell"),
        ("00,000", 0, "shell"),
        (",500", 0.5, "shell"),
        ("0,500", 0.5, "shell"),
        ("0k", 0, "shell"),
        ("050", 50, "shell"),
    ],
)
def test_a_budget_that_is_hardly_meant_is_read_with_a_warning(game, typed, read, warning):
    with pytest.warns(sb.InputWarning, match=warning):
        assert his_budget(game, typed) == read


@pytest.mark.filterwarnings("error")
def test_other_budgets_get_none(game):
    ranges = {"40k..60k": 40_000, "0..60k": 0, "60..60k": 60, "500..60k": 500, "40..60000": 40}
    for typed, low in ranges.items():
        assert his_budget(game, typed) == (low, 60_000)
    assert [his_budget(game, typed) for typed in ("0", "0,5", "0.500")] == [0, 0.5, 0.5]
    with pytest.raises(sb.InputError, match="may be 5000 or 5"):
        his_budget(game, "5,000")
