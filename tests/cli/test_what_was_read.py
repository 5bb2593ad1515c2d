"""The screens say how large the game is, and name the columns that played no part."""

import zipfile
from pathlib import Path

import pytest

from stackbudget import InputWarning

SOLVE = "solve", "reach.csv", "--leader-budget=2", "--follower-budget=1"
EVALUATE = "evaluate", "reach.csv", "--medium=bus", "--follower-budget=1"
RATES = "--rates=media.csv"


@pytest.fixture(autouse=True)
def tables(command):
    Path("reach.csv").write_text("ad,user,,age,\nbus,al,a,30,\nbus,jo,b,40,\nweb,jo,,40,\n")
    Path("media.csv").write_text(
        "ad,p,p_f,cost,units,group,limit,owner\nbus,.5,.5,1,2,bus,1,Al\nweb,.4,.4,1,1,bus,1,Jo\n"
    )
    Path("people.csv").write_text("user,value,town\nal,1,Ely\njo,2,Rye\n")


def last_lines(printed):
    assert not printed.err
    return " ".join(printed.out.rpartition("\n\n")[2].split())


@pytest.mark.parametrize("call", [SOLVE, EVALUATE])
def test_each_tables_unused_columns_are_named(command, call):
    assert last_lines(command(*call, RATES, "--values=people.csv")) == (
        "Read 2 media, 2 customers and 3 links. Columns not used: 'cost', 'units', 'group', "
        "'limit', 'owner' in media.csv; one with no header, 'age' in reach.csv; "
        "'town' in people.csv. To use a column of units, give its table as --units."
    )


def test_a_table_that_serves_several_times_has_only_those_that_none_uses(command):
    others = f"--costs={Path('media.csv').absolute()}", "--units=media.csv", "--groups=./media.csv"
    assert "not used: 'owner' in media.csv;" in last_lines(command(*SOLVE, RATES, *others))


def test_a_table_of_every_pair_and_nothing_else(command):
    Path("reach.csv").write_text("ad,user,p,p_f\na,x,1,1\na,y,1,1\nb,x,1,1\nb,y,1,1\n")
    shown = "Read 2 media, 2 customers and 4 links: every medium reaches everyone."
    assert last_lines(command(*SOLVE)) == shown


def test_graph(command):
    Path("old (2)").mkdir()
    with zipfile.ZipFile("old (2)/data.zip", "w") as archive:
        archive.write("reach.csv", "wave/reach.csv")
    size, columns, *_ = command("graph", "old (2)/data.zip", "--source=edges").out.splitlines()
    assert size.startswith("2 media, 2 customers, 3 edges")
    assert columns == "Columns not used: one with no header, 'age' in data.zip (wave/reach.csv)."


def test_the_unused_columns_of_a_plan_that_is_scored(command):
    Path("plan.csv").write_text("ad,units,remark\nbus,1,new\n")
    printed = command("evaluate", "reach.csv", "plan.csv", "--follower-budget=1", RATES)
    assert "'remark' in plan.csv" in last_lines(printed)


@pytest.mark.parametrize(
    ("call", "flag"),
    [
        ((*SOLVE, RATES, "--groups=people.csv", "--groups", "media.csv"), "--groups"),
        ((*EVALUATE, RATES, "--follower-budget=2"), "--follower-budget"),
        (("graph", "reach.csv", "--source=edges", "--media=1", "--media=2"), "--media"),
    ],
)
def test_a_flag_that_takes_one_value_and_is_repeated(command, call, flag):
    with pytest.warns(InputWarning, match=f"^{flag} is given 2 times, and only the last"):
        command(*call)


@pytest.mark.filterwarnings("error")
def test_a_flag_that_may_be_repeated(command):
    command(*SOLVE, RATES, "--current=bus", "--current=web", "--json", "--json")
