import json
import re
from datetime import date
from pathlib import Path

import pytest
import yaml
from workflow.harness import DEFAULTS, ROOT, TINY

from stackbudget.data.dataset import DataSet
from stackbudget.errors import InputError, InputWarning
from stackbudget.experiment.config import Config, load_config
from stackbudget.solvers.registry import BEST_SINGLE_SET, BEST_WORST_CASE, Goal

WEAK = {"name": "weak", "low": 0, "high": 0.2}
YAHOO = {"name": "yahoo", "source": "yahoo-a1"}
PRICED = TINY | {"costs": "costs.csv"}
BETA = {"distribution": "beta", "a": 2, "b": 5, "low": 0, "high": 0.2}
FUNCTION = {"distribution": "function", "file": "chances.py"}
MINE = {"name": "mine", "file": "mine.py"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"instnaces": 3}, "instnaces: unknown key"),
        ({"prop": {"round": 3}}, "prop.round: unknown key"),
        ({"datasets": [{"name": "a", "sorce": "edges"}]}, "datasets[0].sorce: unknown key"),
        ({"recapture": [{"name": "a", "low": 0}]}, "recapture[0].high: is missing"),
        ({"recapture": [WEAK, WEAK]}, "recapture: 'weak' is given twice"),
        ({"datasets": [TINY, TINY | {"name": "Tiny"}]}, "datasets: 'tiny' and 'Tiny' differ only"),
        ({"leader_budgets": [1, 2, "1"]}, "leader_budgets: 1 is given twice"),
        ({"algorithms": ["prop", "prop"]}, "algorithms: 'prop' is given twice"),
        ({"algorithms": ["prop", "best"]}, "algorithms[1]: unknown algorithm 'best'; choose from"),
        ({"activation": {"low": 0, "high": 1.5}}, "activation.high: must be less than or equal"),
        ({"activation": {"low": -0.1, "high": 1}}, "activation.low: must be greater than or equal"),
        ({"activation": {"low": 0, "high": float("nan")}}, "activation.high: must be a finite"),
        ({"recapture": [WEAK | {"low": 0.5}]}, "recapture[0]: low (0.5) is above high (0.2)"),
        ({"follower_budgets": [2, -1]}, "follower_budgets[1]: must be greater than or equal to 0"),
        ({"leader_budgets": [1.5]}, "leader_budgets[0]: must be a whole number of media"),
        ({"follower_budgets": [10**7]}, "follower_budgets[0]: must be a whole number of media"),
        ({"datasets": [PRICED, YAHOO]}, "datasets[1].costs: is missing. The budgets hold"),
        ({"datasets": [PRICED], "leader_budgets": ["1,200"]}, "leader_budgets[0]: '1,200' may be"),
        ({"datasets": [PRICED], "leader_budgets": ["1.200"]}, "leader_budgets[0]: '1.200' may be"),
        ({"datasets": [PRICED], "leader_budgets": [2, 2.0]}, "leader_budgets: 2 is given twice"),
        ({"tolerance": 5}, "tolerance: must be less than or equal to 1, not 5"),
        ({"tolerance": "some%"}, "tolerance: 'some%' is not a share"),
        (
            {"tolerance": 0, "algorithms": ["robust"]},
            "tolerance: robust needs a tolerance of at least",
        ),
        ({"leader_budgets": 2}, "leader_budgets: must be a valid list"),
        ({"leader_budgets": []}, "leader_budgets: must not be empty"),
        ({"datasets": []}, "datasets: must not be empty"),
        ({"algorithms": []}, "algorithms: must not be empty"),
        ({"datasets": ["movielens"]}, "datasets[0]: must be a mapping"),
        ({"instances": True}, "instances: must be a number"),
        ({"leader_budgets": [False]}, "leader_budgets[0]: must be a number"),
        ({"exact": {"time_limit": True}}, "exact.time_limit: must be a number"),
        ({"datasets": [YAHOO | {"media": True}]}, "datasets[0].media: must be"),
        ({"datasets": [YAHOO | {"media": 0}]}, "datasets[0].media: must be"),
        ({"instances": 0}, "instances: must be greater than or equal to 1, not 0"),
        ({"instances": 10**9}, "instances: must be less than or equal to 100000"),
        ({"prop": {"stop": "never"}}, "prop.stop: must be 'partial' or 'printed'"),
        ({"download_from": ["mirror"]}, "download_from[0]: must be 'grouplens' or 'pypi'"),
        ({"results_dir": "out/{name}"}, "results_dir: must hold no braces"),
        ({"plugins": [{"name": "Exact", "file": "a.py"}]}, "plugins[0].name: 'Exact' is a built"),
        ({"results_dir": date(2026, 1, 5)}, "results_dir: must be text, and YAML reads it as a"),
        ({"activation": {"distribution": "normal"}}, "activation.distribution: must be 'uniform',"),
        ({"activation": BETA | {"a": 0}}, "activation.a: must be greater than 0"),
        ({"activation": {"distribution": "beta", "a": 1}}, "activation.b: is missing"),
        ({"activation": {"distribution": "function"}}, "activation.file: is missing"),
        ({"recapture": [WEAK | {"a": 2}]}, "recapture[0].a: needs `distribution: beta` beside it"),
        ({"activation": {"distribution": "given"}}, "activation.distribution: given needs a table"),
        (
            {"recapture": [WEAK | FUNCTION | {"options": {"p": 1}}]},
            "recapture[0].options: may not hold p",
        ),
        ({"approx": {"iterations": []}}, "approx.iterations: must not be empty"),
        ({"approx": {"iterations": [10, 0]}}, "approx.iterations[1]: must be greater than or"),
        ({"approx": {"epsilon": [0.1, "0.10"]}}, "approx.epsilon: 0.1 is given twice"),
        ({"prop": {"stop": ["printed", "never"]}}, "prop.stop[1]: must be 'partial' or 'printed'"),
        ({"exact": {"time_limit": [1, 2]}}, "exact.time_limit: must be a valid number. A list is"),
        ({"plugins": [MINE | {"sweep": {"k": [[1], [2]]}}]}, "plugins[0].sweep.k[0]: must be a"),
        ({"plugins": [MINE | {"sweep": {"k": ["a,b", "c"]}}]}, "plugins[0].sweep.k[0]: must be a"),
        ({"plugins": [MINE | {"sweep": {"k": [1]}, "options": {"k": 2}}]}, "plugins[0]: k is in"),
        ({"leader_budgets": ["1..3"]}, "leader_budgets[0]: must be one number"),
        ({"follower_budgets": "1..3"}, "follower_budgets: must be a valid list"),
        ({"follower_budgets": [[1, 3]]}, "follower_budgets[0]: must be one number"),
        ({"follower_budgets": ["3..1"]}, "follower_budgets[0]: "),
        ({"follower_budgets": ["1..2.5"]}, "follower_budgets[0]: must be a whole number of media"),
        ({"follower_budgets": ["1..3", "1 .. 3"]}, "follower_budgets: '1..3' is given twice"),
        ({"baseline": "pure"}, "baseline: 'pure' is not among the algorithms and variants that"),
        ({"baseline": "prop", "prop": {"rounds": [1, 2]}}, "baseline: 'prop' is not among the"),
        ({"on_failure": "skip"}, "on_failure: must be 'stop' or 'blank'"),
        ({"plugins": [MINE | {"time_limit": 0}]}, "plugins[0].time_limit: must be greater than 0"),
        ({"rivals": ["blind", "blind"]}, "rivals: 'blind' is given twice"),
        ({"rivals": [MINE, MINE | {"function": "other"}]}, "rivals: 'mine' is given twice"),
        ({"rivals": [{"name": "mine"}]}, "rivals[0].file: is missing"),
        ({"rivals": [MINE | {"sweep": {}}]}, "rivals[0].sweep: unknown key"),
        ({"rivals": ["errs:2%", "errs:0.02"]}, "rivals: 'errs:2%' and 'errs:0.02' are the same"),
        ({"rivals": ["blnd"]}, "rivals[0]: unknown rival 'blnd'; choose from best, errs:2%"),
        ({"rivals": ["logit:-1"]}, "rivals[0]: in 'logit:-1', '-1' is not a number from 0"),
        ({"rivals": ["fixed"]}, "rivals[0]: fixed is not for a study"),
        ({"rivals": [{"errs": "2%"}]}, 'rivals[0]: write "errs:2%", with no space'),
        ({"rivals": [MINE | {"name": "blind"}]}, "rivals[0].name: 'blind' is a built-in rival"),
        ({"pure": {"plan_for": "mine"}}, "pure.plan_for: unknown rival 'mine'; choose from"),
        ({"pure": {"plan_for": "fixed"}}, "pure.plan_for: fixed is not for a study"),
        ({"prop": {"plan_for": ["logit:1", "logit:1.0"]}}, "prop.plan_for: 'logit:1' and 'logit"),
        ({"robust": {"plan_for": "blind"}}, "robust.plan_for: robust cannot plan for blind; for"),
        ({"robust": {"plan_for": "errs:0"}}, "robust.plan_for: robust needs a tolerance of at"),
        ({"exact": {"plan_for": "blind"}}, "exact.plan_for: unknown key"),
        # Found by fuzzing.
        ({"x\ny": 1}, "x\\ny: unknown key"),
        ({"data_dir": "x" * 300}, "data_dir: has a part too long"),
        ({"datasets": [TINY | {"name": "𝒳" * 64}]}, "datasets: a name is too long"),
        ({"datasets": [TINY | {"source": 16**5000}]}, "datasets[0].source: has too many digits"),
        ({"datasets": [TINY | {"groups": "\ud800"}]}, "datasets[0].groups: is not valid Unicode"),
    ],
)
def test_a_fault_gets_one_line_that_names_the_key(change, message):
    with pytest.raises(InputError) as refusal:
        load_config(DEFAULTS | change)
    assert str(refusal.value).startswith(f"config: {message}")
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "name", ["..", "../up", "/etc", "a/b", "a\\b", ".hidden", "", "a\n", "{a}"]
)
@pytest.mark.parametrize(
    ("key", "entry"), [("datasets", TINY), ("recapture", WEAK), ("plugins", {"file": "a.py"})]
)
def test_a_name_cannot_lead_out_of_results_dir(key, entry, name):
    with pytest.raises(InputError, match=re.escape(f"{key}[0].name: ")):
        load_config(DEFAULTS | {key: [entry | {"name": name}]})


def test_what_snakemake_adds_or_turns_into_text_is_accepted():
    config = load_config(DEFAULTS | {"pathvars": {}, "instances": "3", "leader_budgets": ["1"]})
    assert (config.instances, config.leader_budgets) == (3, [1])


def test_money_and_tolerances_as_people_write_them():
    budgets = [2.0, 0.3, "$1,200.50", 5_000_000]
    config = load_config(DEFAULTS | {"datasets": [PRICED], "leader_budgets": budgets})
    assert json.dumps(config.public()["leader_budgets"]) == "[2, 0.3, 1200.5, 5000000]"
    assert config.tolerance is None
    assert load_config(DEFAULTS | {"leader_budgets": ["2.000"]}).leader_budgets == [2]
    for given in (0.025, "2.5%", "2.5 %", "25e-3"):
        assert load_config(DEFAULTS | {"tolerance": given}).tolerance == 0.025


def test_a_plugin_keeps_the_name_of_a_later_algorithm():
    plugins = [{"name": "robust", "file": "a.py", "options": {"tolerance": 7}}]
    changes = {"plugins": plugins, "algorithms": ["robust", "pure"], "tolerance": 0}
    config = load_config(DEFAULTS | changes | {"exact": {"time_limit": 5}})
    options = {name: variant.options for name, variant in config.variants().items()}
    assert options == {"robust": {"tolerance": 7}, "pure": {"time_limit": 5}}
    assert config.builtin("pure") and not config.builtin("robust")


@pytest.mark.parametrize("name", ["maximin", "random", "degree"])
def test_a_plugin_replaces_an_algorithm_of_release_0_5(name):
    own = load_config(DEFAULTS | {"algorithms": [name], "plugins": [MINE | {"name": name}]})
    assert (own.builtin(name), own.goal(name), own.variants()[name].options) == (None, None, {})
    assert load_config(DEFAULTS | {"algorithms": [name]}).builtin(name)


def test_a_plan_for_another_rival_has_another_goal_and_needs_no_tolerance():
    config = load_config(
        DEFAULTS
        | {"algorithms": ["pure", "robust"], "rivals": [MINE], "tolerance": 0}
        | {"pure": {"plan_for": ["best", "logit:1", "mine"]}, "robust": {"plan_for": "errs:5%"}}
    )
    assert {name: config.goal(name) for name in config.variants()} == {
        "pure[plan_for=best]": BEST_SINGLE_SET,
        "pure[plan_for=logit:1]": Goal("logit", single_set=True),
        "pure[plan_for=mine]": Goal("function", single_set=True),
        "robust": BEST_WORST_CASE,
    }
    assert config.tolerance_for("robust", "1..3") is None
    assert load_config(config.public()) == config


def test_every_combination_of_a_sweep_is_a_variant_named_by_its_swept_keys():
    mine = MINE | {"options": {"sizes": [1, 2]}, "sweep": {"wide": [True, "false"], "k": [3]}}
    config = load_config(
        DEFAULTS
        | {"algorithms": ["approx", "prop", "mine"], "plugins": [mine], "prop": {"rounds": [4]}}
        | {"approx": {"iterations": ["10", 100.0], "epsilon": [0.1, "5e-1"]}}
    )
    assert list(config.variants()) == [
        "approx[epsilon=0.1,iterations=10]",
        "approx[epsilon=0.1,iterations=100]",
        "approx[epsilon=0.5,iterations=10]",
        "approx[epsilon=0.5,iterations=100]",
        "prop",
        "mine[wide=true]",
        "mine[wide=false]",
    ]
    assert config.variant_count() == 7
    assert config.variants()["mine[wide=false]"].options == {"k": 3, "sizes": [1, 2], "wide": False}
    assert load_config(config.public()) == config


def test_the_distribution_alone_picks_the_form_and_a_key_of_another_is_named():
    left_by_the_defaults = load_config(DEFAULTS | {"activation": DEFAULTS["activation"] | FUNCTION})
    assert left_by_the_defaults.activation.formula == "draw()"
    with pytest.warns(InputWarning, match="activation: (a|b) is not used, as the distribution is"):
        config = load_config(DEFAULTS | {"activation": BETA | {"distribution": "uniform"}})
    assert config == load_config(DEFAULTS)


def test_a_range_has_one_spelling_and_a_range_of_one_budget_is_that_budget():
    config = load_config(DEFAULTS | {"follower_budgets": ["1 .. 3", "2..2"]})
    assert config.follower_budgets == ["1..3", 2]
    priced = {"datasets": [PRICED], "follower_budgets": ["40k..60k", "0.5..1.1250"]}
    config = load_config(DEFAULTS | priced)
    assert config.follower_budgets[0] == "40000..60000"
    assert load_config(config.public()) == config


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({"algorithms": ["greedy"], "prop": {"rounds": [1, 2]}}, "the sweep of prop does not run"),
        ({"plugins": [MINE]}, "the plugin mine does not run"),
        ({"pure": {"plan_for": "blind"}}, "pure.plan_for is not used, as pure is not in"),
        (
            {"pure": {"plan_for": "blind"}, "plugins": [MINE | {"name": "pure"}]}
            | {"algorithms": ["pure"]},
            "a plugin takes the place of pure",
        ),
        ({"algorithms": ["greedy"], "prop": {"rounds": 3}}, "the options of prop are not used"),
        ({"algorithms": ["prop"], "exact": {"time_limit": 1}}, "exact.time_limit is not used"),
        (
            {"datasets": [{"name": "made", "source": "synthetic", "selection": "recent"}]},
            "datasets[0].selection is not used",
        ),
        ({"follower_budgets": ["1..3"], "tolerance": 0.1}, "tolerance is not used"),
        (
            {"activation": {"low": 0.1, "high": 0.1}, "recapture": [WEAK | {"low": 0.2}]},
            "One instance is enough",
        ),
    ],
)
def test_what_a_config_asks_for_in_vain_is_said(change, sentence):
    assert list(load_config(DEFAULTS).idle_keys()) == []
    [said] = load_config(DEFAULTS | change).idle_keys()
    assert sentence in said


def test_a_tilde_is_the_home_folder():
    assert load_config(DEFAULTS | {"results_dir": "~/out"}).results_dir == Path.home() / "out"


SECRET_URLS = [
    "https://ann:hunter2@example.org/bids.gz",
    "https://hunter2@example.org/bids.gz",
    "https://ann:p@hunter2@example.org/bids.gz",
    "https://example.org/bids.gz?token=hunter2",
    "https://example.org/bids.gz?user=ann@work&token=hunter2",
    "https://example.org/bids.gz#hunter2",
]


@pytest.mark.parametrize("url", SECRET_URLS)
def test_the_public_config_has_no_credentials_and_loads_again(url):
    public = load_config(DEFAULTS | {"datasets": [YAHOO | {"url": url}]}).public()
    assert "hunter2" not in json.dumps(public)
    assert load_config(public).public() == public


@pytest.mark.parametrize("url", SECRET_URLS)
def test_no_refusal_repeats_credentials(url):
    misplaced = [YAHOO | {key: url} for key in ("urll", "source", "path", "selection", "media")]
    for dataset in (*misplaced, YAHOO | {"url": [url]}, TINY | {"url": url}, {url: None}, url):
        with pytest.raises(InputError) as refusal:
            load_config(DEFAULTS | {"datasets": [dataset]})
        assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("file", sorted((ROOT / "workflow/configs").glob("*.yaml")), ids=str)
def test_a_ready_config_is_valid_and_keeps_its_results_apart(file):
    config = load_config(DEFAULTS | yaml.safe_load(file.read_text(encoding="utf-8")))
    assert config.results_dir == Path(f"results-{file.stem}")


@pytest.mark.parametrize("sample", sorted(ROOT.glob("tests/formats/config-*.yaml")), ids=str)
def test_a_stored_config_means_what_it_meant(sample):
    stored = yaml.safe_load(sample.read_text(encoding="utf-8"))
    public = load_config(DEFAULTS | stored).public()
    assert {key: public[key] for key in stored} == stored


def test_the_reference_names_every_key():
    reference = (ROOT / "docs/config.md").read_text(encoding="utf-8")
    keys = [*Config.model_fields, *DataSet.model_fields]
    assert [key for key in keys if not re.search(f"`{key}[`.]", reference)] == []
