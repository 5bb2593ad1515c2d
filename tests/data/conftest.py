import warnings

import pytest

from stackbudget.data.dataset import DataSet
from stackbudget.data.sources import build_graph
from stackbudget.errors import InputWarning


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning, append=True)
        yield


@pytest.fixture
def save(tmp_path):
    """Write text or bytes, exactly as given, in a folder whose name has a space."""

    def save(content, name="table.csv"):
        path = tmp_path / "my files" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def graph_of(tmp_path):
    """The graph of a file. Small made-up ratings are always `modified`, which is not news."""

    def graph_of(path, source="edges", **keys):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*labelled modified")
            return build_graph(DataSet(name="d", source=source, path=path, **keys), tmp_path, 0)

    return graph_of
