import pytest
from workflow.harness import DEFAULTS, TINY

from stackbudget.data.dataset import DataSet
from stackbudget.data.sources import build_graph
from stackbudget.errors import InputError, InputWarning
from stackbudget.experiment.config import load_config
from stackbudget.experiment.dataset_terms import read_terms


def terms(**keys):
    dataset = DataSet(**TINY | keys)
    return read_terms(dataset, build_graph(dataset, None, 0))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"require": ["11"]}, "require: there is no medium '11'; the nearest is '1'.*6 selected"),
        ({"units": "2", "require": ["1=3"]}, "3 units of medium '1' are more than the 2"),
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


@pytest.mark.parametrize("units", [0, 2.5, "2.5", 21, True, {"1": 2}])
def test_bad_units_are_refused_with_the_config(units):
    with pytest.raises(InputError, match=r"datasets\[0\].units: must be (a whole|one) number"):
        load_config(DEFAULTS | {"datasets": [TINY | {"units": units}]})
