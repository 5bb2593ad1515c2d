import json

import pytest

from stackbudget.errors import InputError, InputWarning
from stackbudget.game.groups import Group
from stackbudget.reading.games import read_strategy
from stackbudget.reading.lookup_tables import read_groups

MEDIA = ["7", "007", "radio", "tv"]
GROUPS = "medium,group,limit\ntv,on air,1\n007,print,0\nradio,on air,1\n"
EXPECTED = [Group("on air", ("radio", "tv"), 1), Group("print", ("007",), 0)]


@pytest.mark.parametrize(
    "content", [GROUPS, GROUPS.replace(",1", ",1.0"), GROUPS.replace(",", ";").encode("utf-16")]
)
def test_groups(save, content):
    assert read_groups(save(content), MEDIA) == EXPECTED


def test_a_repeated_row_counts_once(save):
    with pytest.warns(InputWarning, match="line 5: repeats line 2"):
        assert read_groups(save(GROUPS + "tv,on air,1\n"), MEDIA) == EXPECTED


def test_a_limit_with_no_group_gets_a_warning(save):
    with pytest.warns(InputWarning, match="line 5: has a limit but no group"):
        assert read_groups(save(GROUPS + "7,,1\n"), MEDIA) == EXPECTED


def test_group_names_that_look_alike_get_a_warning(save):
    with pytest.warns(InputWarning, match="'print' and 'Print' look alike"):
        assert len(read_groups(save(GROUPS + "7,Print,0\n"), MEDIA)) == 3


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("7,on air,2", "group 'on air' has two limits: 2 here, and 1 on line 2"),
        ("tv,print,0", "medium 'tv' is in two groups"),
        ("web,print,0", "the game has no medium 'web'"),
        (",print,0", "medium is missing"),
        ("7,x,", "limit is missing"),
        ("7,x,two", "limit 'two' is not a number"),
        *((f'7,x,"{n}"', f"limit '{n}' is not a plain") for n in ("-1", "1.5", "1,000", "100%")),
    ],
)
def test_bad_groups(save, row, cause):
    with pytest.raises(InputError, match=f"table.csv, line 5: {cause}"):
        read_groups(save(GROUPS + row), MEDIA)


def strategy(*entries):
    sets = ",\n".join(json.dumps({"media": media, "probability": p}) for media, p in entries)
    return f'{{"algorithm": "exact",\n"strategy": [\n{sets}]}}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_strategy_keeps_every_bit(save, encoding):
    content = strategy((["tv", 7], 1 / 3), ([], 2 / 3 - 1e-9)).encode(encoding)
    assert read_strategy(save(content), MEDIA) == {("7", "tv"): 1 / 3, (): 2 / 3 - 1e-9}


def test_a_set_given_twice_gets_the_sum(save):
    content = strategy((["tv", "7"], 0.25), (["7", "tv"], 0.75))
    assert read_strategy(save(content), MEDIA) == {("7", "tv"): 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (strategy((["tv"], 0.5), (["web"], 0.5)), "line 4: in set 2 .* no medium 'web'"),
        (strategy((["tv"], 0.5), (["7"], 0.4)), "line 2: the probabilities add up to 0.9,"),
        (strategy(), "add up to 0,"),
        (strategy((["tv"], 1.5), (["7"], -0.5)), "line 3: .* '1.5' is not a number in"),
        (strategy((["tv"], float("nan"))), "'nan' is not a number"),
        (strategy((["tv"], True)), "'True' is not a number"),
        (strategy((["tv"], None)), '"probability" is missing'),
        (strategy((["tv", "tv"], 1)), "listed twice"),
        (strategy(([["tv"]], 1)), "no medium"),
        (strategy(("tv", 1)), "must be a list"),
        ('{"strategy": [3]}', "must be a list"),
        ("[]", 'needs a "strategy"'),
        ("{\n,", "line 2: is not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ("", "is empty"),
    ],
)
def test_bad_strategies(save, content, cause):
    with pytest.raises(InputError, match=f"plan.json.*{cause}"):
        read_strategy(save(content, "plan.json"), MEDIA)
