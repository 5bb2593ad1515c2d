import re
from pathlib import Path

import pytest
from workflow.harness import TINY, Project

from stackbudget.errors import InputError
from stackbudget.pipeline import resources

EDGES = "medium,customer\ntv,ann\ntv,bob\nradio,bob\n"
OWN = {"name": "own", "source": "edges", "path": "edges.csv", "groups": "groups.csv"}
WEAK, STRONG = {"name": "weak", "low": 0, "high": 0.2}, {"name": "strong", "low": 0.1, "high": 1}
BETA = {"distribution": "beta", "a": 2, "b": 5}
FUNCTION = {"distribution": "function", "file": "chances.py"}
YAHOO = {"name": "yahoo", "source": "yahoo-a1", "media": 5}


@pytest.fixture
def project(tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "groups.csv").write_text("medium,group,limit\ntv,all,1\n")
    algorithms = ["approx", "prop", "exact"]
    return Project(tmp_path, datasets=[TINY, OWN], recapture=[WEAK, STRONG], algorithms=algorithms)


def work(project):
    return set(project.schedule().tasks)


def matching(pattern, paths):
    return {path for path in paths if re.search(pattern, path)}


@pytest.mark.parametrize(
    ("change", "affected"),
    [
        ({"prop": {"stop": "printed"}}, "/prop_"),
        ({"approx": {"epsilon": 0.25}}, "/approx_|guarantees/"),
        ({"exact": {"time_limit": 5}}, "/exact_|guarantees/"),
        ({"recapture": [WEAK, STRONG | {"high": 0.9}]}, "/strong/|guarantees/"),
        ({"activation": {"low": 0, "high": 0.3}}, "/kL|guarantees/"),
        ({"seed": 1}, "/kL|guarantees/|graphs/tiny"),
        ({"datasets": [TINY | {"edges": 71}, OWN]}, "/tiny"),
        ({"datasets": [TINY, OWN | {"selection": "degree"}]}, "/own"),
        ({"leader_budgets": [1, 2], "follower_budgets": [2, 3]}, "guarantees/"),
        ({"algorithms": ["greedy", "exact", "prop", "approx"]}, "^$"),
        ({"datasets": [OWN | {"title": "Ours", "if_missing": "skip"}, TINY]}, "^$"),
        ({"download_from": ["pypi"], "data_dir": "other", "audit": {"instances": 5}}, "^$"),
        ({"instances_per_job": 2}, "^$"),
        ({"on_failure": "blank", "baseline": "prop"}, "^$"),
        ({"rivals": ["blind", "errs:2%"]}, "^$"),
        ({"prop": {"plan_for": "blind"}}, "/prop_"),
        ({"leader_budgets": [2.0]}, "^$"),
        ({"tolerance": "2%"}, "runs/|guarantees/"),
        ({"approx": {"iterations": [10, 100]}}, "guarantees/"),
        ({"prop": {"stop": ["printed", "partial"], "rounds": [10, 3]}}, "^$"),
        ({"prop": {"rounds": [10]}}, "^$"),
        ({"follower_budgets": [2, "1..3"]}, "^$"),
        ({"activation": {"distribution": "uniform", "low": 0, "high": 0.2}}, "^$"),
        ({"recapture": [WEAK, STRONG | BETA]}, "/strong/|guarantees/"),
        ({"datasets": [TINY, OWN | {"require": ["tv"]}]}, "(terms|runs|tees)/own"),
    ],
)
def test_a_config_edit_replaces_what_it_affects_and_nothing_else(project, change, affected):
    before = work(project)
    project.configure(**change)
    assert before - work(project) == matching(affected, before)


@pytest.mark.parametrize(
    ("file", "row", "affected"),
    [("edges.csv", "radio,cy", "/own"), ("groups.csv", "radio,all,1", "(terms|runs|tees)/own")],
)
def test_a_file_edit_replaces_what_it_affects_and_nothing_else(project, file, row, affected):
    before = work(project)
    with (project.folder / file).open("a") as edited:
        print(row, file=edited)
    assert before - work(project) == matching(affected, before) != set()


@pytest.mark.parametrize("key", ["costs", "values", "units"])
def test_a_table_counts_by_its_content_and_rules_out_the_guarantee(project, key):
    for name in ("first.csv", "second.csv", "copy.csv"):
        (project.folder / name).write_text("as it was")
    project.configure(datasets=[TINY | {key: "first.csv"}, OWN | {key: "second.csv"}])
    before = work(project)
    assert project.schedule().guarantees == []
    (project.folder / "second.csv").write_text("edited")
    assert before - work(project) == matching("(terms|runs)/own", before)
    project.configure(datasets=[TINY | {key: "first.csv"}, OWN | {key: "copy.csv"}])
    assert work(project) == before


def test_an_edit_to_a_function_of_chances_is_followed(project):
    (project.folder / "chances.py").write_text("")
    project.configure(recapture=[WEAK, STRONG | FUNCTION])
    before = work(project)
    (project.folder / "chances.py").write_text("# edited")
    assert before - work(project) == matching("/strong/|guarantees/", before)


def test_a_link_that_leads_to_the_same_file_with_other_neighbours_is_followed(tmp_path):
    plugins = [{"name": "mine", "file": "current/mine.py"}]
    project, runs = Project(tmp_path, algorithms=["mine"], plugins=plugins), set()
    for version in "v1", "v2":
        (tmp_path / version).mkdir()
        (tmp_path / version / "mine.py").write_text("import helper")
        (tmp_path / "current").unlink(missing_ok=True)
        (tmp_path / "current").symlink_to(version)
        runs |= set(project.schedule().runs)
    assert len(runs) == 2


def test_two_modules_of_one_name_that_one_job_would_import_are_refused(tmp_path):
    for folder in tmp_path / "a", tmp_path / "b":
        folder.mkdir()
        (folder / "main.py").write_text("import helper")
        (folder / "helper.py").touch()
    own = {"plugins": [{"name": "mine", "file": "a/main.py"}], "algorithms": ["mine"]}
    project = Project(tmp_path, activation=FUNCTION | {"file": "b/main.py"}, **own)
    with pytest.raises(InputError, match=r"b/helper.py and .*a/helper.py have the same name"):
        project.schedule()


def test_a_value_that_joins_a_sweep_is_all_that_is_solved(tmp_path):
    (tmp_path / "mine.py").touch()
    plugin = {"name": "mine", "file": "mine.py"}
    project, seen = Project(tmp_path, algorithms=["mine"]), set()
    for new, keys in [
        ([1], {"options": {"most": 1}}),
        ([], {"sweep": {"most": [1]}}),
        ([3], {"sweep": {"most": [1, 3]}}),
        ([2], {"sweep": {"most": [3, 2, 1]}}),
    ]:
        project.configure(plugins=[plugin | keys])
        schedule = project.schedule()
        due = [schedule.tasks[run].params["options"] for run in schedule.runs if run not in seen]
        assert due == [{"most": most} for most in new]
        seen |= set(schedule.runs)


def test_more_instances_in_batches_leave_the_earlier_batches_alone(tmp_path):
    project = Project(tmp_path, instances=4, instances_per_job=2)
    before = work(project)
    project.configure(instances=6)
    assert work(project) - before == matching(r"4-5\.", work(project)) != set()
    assert before < work(project)


def test_results_can_be_moved(project):
    before = {Path(path).name for path in work(project)}
    project.configure(results_dir="/somewhere/it's else\\")
    assert {Path(path).name for path in work(project)} == before


def test_instances_are_split_over_jobs_without_a_gap(tmp_path):
    schedule = Project(tmp_path, instances=7, instances_per_job=3).schedule()
    tasks = [schedule.tasks[run] for run in schedule.runs]
    assert [list(task.params["instances"]) for task in tasks] == [[0, 1, 2], [3, 4, 5], [6]]


def test_a_skipped_data_set_is_left_out_and_said(tmp_path):
    schedule = Project(tmp_path, datasets=[YAHOO | {"if_missing": "skip"}, TINY]).schedule()
    assert list(schedule.graphs) == ["tiny"]
    [notice] = schedule.notices()
    assert "'yahoo' is missing, so it is skipped" in notice


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"results_dir": "config.yaml/out"}, "results_dir: config.yaml is a file"),
        ({"datasets": [YAHOO]}, "yahoo is missing"),
        ({"datasets": [YAHOO | {"if_missing": "skip"}]}, "datasets: all are skipped"),
        ({"datasets": [TINY | {"groups": "no.csv"}]}, "groups of data set 'tiny': no.csv is not"),
        ({"algorithms": ["a"], "plugins": [{"name": "a", "file": "no.py"}]}, "'a': no.py is not"),
        ({"instances": 100_000, "leader_budgets": list(range(11))}, "1,100,000.*Lower instances"),
        (
            {"algorithms": ["prop"], "instances": 100_000, "prop": {"rounds": list(range(1, 12))}},
            "1,100,000.*swept values",
        ),
        (
            {"algorithms": ["prop"], "prop": {"rounds": list(range(1, 20_002))}},
            "20,001 solver jobs",
        ),
        ({"activation": FUNCTION}, "activation.file: chances.py is not a file"),
        ({"instances": 20_001, "instances_per_job": 1}, "20,001.*Raise instances_per_job"),
    ],
)
def test_what_cannot_be_done_is_refused_before_any_job(tmp_path, config, message):
    with pytest.raises(InputError, match=message):
        Project(tmp_path, **config).schedule()


def test_resources_follow_the_games_size_and_double_at_a_retry(tmp_path, monkeypatch):
    def asked(shape, leader_budget=4, attempt=1):
        monkeypatch.setattr(resources, "_shape", lambda path: shape)
        config = {"instances": 30, "leader_budgets": [leader_budget], "algorithms": ["exact"]}
        schedule = Project(tmp_path, **config).schedule()
        task = schedule.tasks[schedule.runs[0]]
        return resources.memory_mb(task, attempt), resources.minutes(task, attempt)

    memory, minutes = asked((20, 844, 3506))
    assert memory < 1100 and minutes < 15
    assert asked((20, 844, 3506), attempt=3) == (4 * memory, 4 * minutes)
    assert asked((1682, 943, 100_000))[0] > memory + 400
    assert asked((50, 943, 20_000), leader_budget=10)[1] > 30 * 600 / 60  # every time limit
    assert asked((1682, 943, 100_000), leader_budget=10, attempt=4)[1] == 24 * 60
