"""`stackbudget compare` on stored results, and the config that a run leaves behind."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from report import made_up
from snakemake.utils import update_config
from typer.testing import CliRunner

from stackbudget.cli import app
from stackbudget.errors import InputError
from stackbudget.experiment.config import load_config
from stackbudget.experiment.option_values import with_typed_options
from stackbudget.experiment.reruns import provenance
from stackbudget.files import write_json

FORMATS = Path(__file__).parents[1] / "formats"
STORED = sorted([*FORMATS.glob("tables-*"), *FORMATS.glob("study-*")])
UTILITY = "1.629647197875345"
PLACE = "dataset,recapture,leader_budget,follower_budget"
FILES = {
    "rival_runs.csv": f"{PLACE},instance,algorithm,rival,leader_utility,note\n"
    "tiny,weak,1,2,0,greedy,blind,1.25,\ntiny,weak,1,2,0,greedy,mine,,it raised\n",
    "rivals.csv": f"{PLACE},algorithm,rival,mean,low\ntiny,weak,1,2,greedy,blind,1.25,0.0\n",
    "table1.md": "| Greedy | 1.927 |\n",
    "tex/times.tex": "0.012\n",
}


def compare(a, b):
    done = CliRunner().invoke(app, ["compare", str(a), str(b)], catch_exceptions=False)
    return done.exit_code, done.stdout


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.fixture
def results(tmp_path):
    """A folder as a run leaves it, whose tables are stored ones with these changes."""

    def results(name, *edits, code=None, numpy="2.0", customers=30, **changes):
        folder = shutil.copytree(FORMATS / "tables-0.3", tmp_path / name)
        (folder / "tex").mkdir()
        for file, text in FILES.items():
            (folder / file).write_text(text)
        for file, old, new in edits:
            edit(folder / file, old, new)
        tiny = {"name": "tiny", "source": "synthetic"}
        config = made_up.config(results_dir=folder, datasets=[tiny], **changes)
        graphs = {"tiny": made_up.graph(6, "synthetic", customers, 70)}
        tables = [*folder.glob("*.csv"), folder / "table1.md", folder / "tex/times.tex"]
        record = provenance.record(config, graphs, tables, code or {}, {"numpy": numpy})
        write_json(folder / "provenance.json", record)
        return folder

    return results


@pytest.mark.parametrize("stored", STORED, ids=lambda folder: folder.name)
def test_the_results_of_each_release_open(stored, tmp_path):
    copy = shutil.copytree(stored, tmp_path / "copy")
    assert compare(stored, copy)[0] == 0
    edit(copy / "runs.csv", ",heuristic,", ",optimal,")
    status, screen = compare(stored, copy)
    assert status == 1 and "status: heuristic in A, optimal in B" in screen


def test_releases_that_gave_the_same_numbers_pass_and_their_new_columns_are_named():
    status, screen = compare(FORMATS / "tables-0.1", FORMATS / "tables-0.3")
    assert status == 0 and "by no more than rounding" in screen
    assert "runs.csv: only B has worst_utility" in screen and "A has no provenance.json" in screen


def test_a_table_without_its_numbers_confirms_nothing(tmp_path):
    copy = shutil.copytree(FORMATS / "tables-0.1", tmp_path / "copy")
    (copy / "graphs.csv").write_text("dataset,data\ntiny,synthetic\n")
    status, screen = compare(FORMATS / "tables-0.1", copy)
    assert status == 1 and "graphs.csv: only A has selection, media, customers, edges." in screen


def test_times_notes_and_a_harmless_edit_of_the_code_do_not_count(results):
    times = ("runs.csv", "0.016282000999979118", "9"), ("tex/times.tex", "0.012", "9")
    a, b = results("a", code={"mine.py": "1"}), results("b", *times, code={"mine.py": "2"})
    one, other = (json.loads((folder / "provenance.json").read_bytes()) for folder in (a, b))
    assert one["numbers"] == other["numbers"] and len(one["numbers"]) == 7
    status, screen = compare(a, b)
    assert status == 0 and screen.endswith("What else differs:\n  code: mine.py differs\n")
    rounded = ("rivals.csv", "1.25,0.0", "1.2500000000000002,1e-16")
    assert compare(a, results("c", ("rival_runs.csv", "it raised", "it died"), rounded))[0] == 0


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            ("runs.csv", UTILITY, "1.62964721"),
            "runs.csv: 1 of 48 rows differs.\n  dataset tiny, recapture weak, leader_budget 1, "
            "follower_budget 2, instance 0, algorithm greedy\n"
            f"    leader_utility: {UTILITY} in A, 1.62964721 in B\n",
        ),
        (("runs.csv", UTILITY, ""), f"leader_utility: {UTILITY} in A, empty in B"),
        (("runs.csv", UTILITY, "nan"), "nan in B"),
        (("runs.csv", "2,0,greedy", "2,9,greedy"), "instance 9, algorithm greedy\n    only in B"),
        (("runs.csv", "leader_utility", "utility"), "runs.csv: only A has leader_utility"),
        (("rival_runs.csv", "1.25", "1.26"), "rival blind\n    leader_utility: 1.25 in A, 1.26"),
        (("rivals.csv", "0.0", "1e-9"), "low: 0.0 in A, 1e-9 in B"),
        (("rivals.csv", "0.0\n", "0.0\ntiny,weak,1,2,greedy,blind,9,9\n"), "blind (again)"),
        (("graphs.csv", "70", "71"), "edges: 70 in A, 71 in B"),
    ],
)
def test_a_run_with_another_number_fails(results, change, said):
    status, screen = compare(results("a"), results("b", change))
    assert status == 1 and said in screen
    assert "Their configs, data, code and versions are the same." in screen


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("runs.csv", UTILITY, UTILITY[:-1] + "6"),
        ("table1.csv", "0.2584150307517174", "0.2584150307517175"),
        ("rivals.csv", "1.25", "1.35"),
        ("table1.md", "1.927", "1.928"),
    ],
)
def test_a_digit_that_was_changed_by_hand_fails_even_if_it_is_the_last(results, file, old, new):
    a, b = results("a"), results("b")
    edit(b / file, old, new)
    status, screen = compare(a, b)
    assert status == 1 and f"{old} in A, {new} in B" in screen
    assert f"{file} in B was changed after its run." in screen


def test_a_missing_table_fails_but_the_line_ends_of_windows_do_not(results):
    a, b = results("a"), results("b")
    for file in *b.glob("*.csv"), b / "table1.md":
        file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
    assert compare(a, b)[0] == 0
    (a / "rivals.csv").unlink()
    status, screen = compare(a, b)
    assert status == 1 and "rivals.csv is only in B." in screen
    assert "was deleted" in compare(a, results("c"))[1]


def test_each_kind_of_cause_is_named(results):
    other = {"seed": 1, "prop": {"rounds": 3}, "recapture": [made_up.WEAK], "customers": 31}
    b = results("b", ("runs.csv", UTILITY, "2"), code={"b.py": "1"}, numpy="2.1", **other)
    assert compare(results("a"), b)[1].partition("What else differs:\n")[2].splitlines() == [
        "  config: seed: 0 in A, 1 in B",
        '  config: recapture: ["weak", "strong"] in A, ["weak"] in B',
        "  config: prop.rounds: 10 in A, 3 in B",
        "  data: the graph of tiny differs",
        "  code: b.py ran only in B",
        '  versions: numpy: "2.0" in A, "2.1" in B',
    ]


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("runs.csv", None, "holds no results of a study, as it has no runs.csv"),
        ("runs.csv", b"", "runs.csv is not as a run writes it: its first line has no column"),
        ("runs.csv", b"dataset;instance\ntiny;0\n", "no column `dataset` between commas"),
        (
            "table1.csv",
            b"dataset,mean\ntiny,1\ntiny",
            "table1.csv .* line 3 has .* fields: 1, not 2",
        ),
        ("table1.csv", b'dataset,mean\ntiny,"1', "table1.csv is not as a run writes it: line 2"),
        ("table1.csv", b"dataset\n\xe9", "not in UTF-8"),
        ("provenance.json", b"{", "provenance.json is not valid JSON"),
        ("provenance.json", b'{"config": 3}', "provenance.json is not the record of a run"),
    ],
)
def test_a_damaged_folder_is_one_message(results, file, content, cause):
    a, b = results("a"), results("b")
    (b / file).unlink() if content is None else (b / file).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        compare(a, b)


def test_the_used_config_comes_back_the_same_over_any_other(tmp_path):
    options = {"text": ["1e-3", "007", "no", "é\x85: #"], "numbers": [1e-3, 1e22, 7, False, None]}
    plugins = [{"name": "mine", "file": "mine.py", "options": options}]
    config = load_config(made_up.config().public() | {"plugins": plugins})
    (file := tmp_path / "used.yaml").write_text(provenance.used_config(config, {}, []), "utf-8")
    merged = {
        "results_dir": "results",
        "tolerance": 0.5,
        "activation": {"distribution": "given"},
        "prop": {"plan_for": "blind"},
    }
    update_config(merged, yaml.safe_load(file.read_bytes()))
    again = load_config(with_typed_options(merged, [file], []))
    assert json.dumps(again.public()) == json.dumps(config.public())


@pytest.mark.parametrize(
    ("download_from", "data", "is_listed"),
    [(["pypi"], "real", False), (["pypi"], "modified", True), ([], "real", True)],
)
def test_ratings_are_listed_unless_a_new_run_would_download_them(
    tmp_path, monkeypatch, download_from, data, is_listed
):
    monkeypatch.chdir(tmp_path)
    (ratings := Path("data/ml-100k/u.data")).parent.mkdir(parents=True)
    ratings.touch()
    datasets = [made_up.MOVIELENS | {"values": "values.csv"}, made_up.YAHOO]
    config = made_up.config(download_from=download_from, datasets=datasets)
    graphs = {
        "movielens": replace(made_up.graph(data=data), sha256="0"),
        "yahoo": replace(made_up.graph(data="stand-in"), sha256=None),
    }
    listed = re.findall("(?m)^#   - (.*)", provenance.used_config(config, graphs, ["mine.py"]))
    assert listed == ["mine.py", *[str(ratings)] * is_listed, "values.csv"]


def test_code_is_listed_where_the_config_would_look_for_it(tmp_path, monkeypatch):
    for name in "run/near.py", "far/mine.py", "linked/v2.py":
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path / "run")
    Path("link.py").symlink_to("../linked/v2.py")
    files = "near.py", f"{tmp_path}/far/mine.py", "link.py"
    plugins = [{"name": f"p{at}", "file": file} for at, file in enumerate(files)]
    config = load_config(made_up.config().public() | {"plugins": plugins})
    loaded = "near.py", "../far/mine.py", "../linked/v2.py", "../far/pk/helper.py", "../other.py"
    listed = provenance.as_configured(config, dict.fromkeys(loaded, "0"))
    assert listed.keys() == {*files, f"{tmp_path}/far/pk/helper.py", "../other.py"}
