import pytest
from workflow.harness import TINY

from stackbudget.data.dataset import DataSet
from stackbudget.data.sources import build_graph
from stackbudget.errors import InputError, InputWarning
from stackbudget.experiment.terms import read_terms


def terms(**keys):
    dataset = DataSet(**TINY | keys)
    return read_terms(dataset, build_graph(dataset, None, 0))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"require": ["11"]}, "require: there is no medium '11'; the nearest is '1'.*6 selected"),
        ({"require": ["1"], "exclude": ["1"]}, "'1' is both required and excluded"),
        (
            {"require": ["1"], "groups": [{"name": "g", "media": ["1"], "limit": 0}]},
            "over its limit of 0",
        ),
    ],
)
def test_a_fault_names_the_data_set(keys, message):
    with pytest.raises(InputError, match=f"data set 'tiny': .*{message}"):
        terms(**keys)


def test_rows_for_others_get_a_warning_where_no_selection_dropped_them(tmp_path):
    (tmp_path / "costs.csv").write_text("medium,cost\n" + "".join(f"{u},1\n" for u in range(30)))
    with pytest.warns(InputWarning, match="passed over"):
        assert len(terms(media="all", costs=tmp_path / "costs.csv")["costs"]) == 20
