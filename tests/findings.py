"""The README's findings against runs of the ready configs on the real ratings.

`make findings` runs this file. `make test` does not, as it needs the ratings and some minutes.
Each claim is a passage of the README, with {} wherever it gives a figure. Its function works those
figures out from the results. test_findings.py checks that the claims leave out no number.
"""

import os
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pandas as pd
import pytest
import yaml

ROOT = Path(__file__).parents[1]
WORDS = ["none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
CLAIMS = defaultdict(dict)
"""By config, each passage with its function."""


def findings():
    """The README's section, on one line and without its list's numbers or its bold."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    [section] = re.findall(r"(?s)\n## What we found\n(.*?)\n## ", readme)
    return " ".join(re.sub(r"(?m)^\d+\. |\*\*", "", section).split())


def pattern(passage):
    return re.escape(passage).replace(r"\{\}", r"([\d.]*\d|[a-z]+(?: [a-z]+)?)")


def as_written(value, like):
    """A value in the form of the README's figure: in words, or with as many decimals."""
    if isinstance(value, str):
        return value
    if like[0].isdigit():
        return f"{value:.{len(like.partition('.')[2])}f}"
    return WORDS[value] if value < len(WORDS) else str(value)


def claim(config, passage):
    return lambda function: CLAIMS[config].setdefault(passage, function)


class Study:
    """The MovieLens tables of a ready config, brought up to date."""

    def __init__(self, name):
        files = [ROOT / ("config.yaml" if name == "default" else f"workflow/configs/{name}.yaml")]
        files += filter(None, [os.environ.get("FINDINGS_CONFIG")])  # for other folders
        program = Path(sys.executable).with_name("stackbudget")
        subprocess.run([program, "run", "tables", "--configfile", *files], cwd=ROOT, check=True)
        configs = [yaml.safe_load(Path(file).read_text(encoding="utf-8")) for file in files]
        self.folder = ROOT / [each for each in configs if "results_dir" in each][-1]["results_dir"]

    def table(self, name, **wanted):
        rows = pd.read_csv(self.folder / f"{name}.csv", dtype={"follower_budget": str})
        for column, value in ({"dataset": "movielens", "data": "real"} | wanted).items():
            rows = rows[rows[column] == value]
        assert len(rows), (name, wanted)
        return rows

    def means(self, algorithm, recapture="strong"):
        """By her budget, against a follower with two media."""
        rows = self.table("table1", algorithm=algorithm, recapture=recapture, follower_budget="2")
        return rows.set_index("leader_budget")["mean"]

    def gains(self, algorithm, name="comparisons", **wanted):
        """Over Greedy against the strong follower, by her budget."""
        usual = {"baseline": "greedy", "recapture": "strong", "follower_budget": "2"}
        return self.table(name, algorithm=algorithm, **usual | wanted).set_index("leader_budget")


@claim(
    "default",
    "All {} MovieLens means lie within {} standard errors of the paper's once we depart from the "
    "text in {} places",
)
def _(study):
    summary = " ".join((study.folder / "work/summary.txt").read_text(encoding="utf-8").split())
    [places] = re.findall(r"departs from the paper's text in (\d+) places", summary)
    z = study.table("table1").z
    return z.count(), z.abs().max(), int(places)


@claim("as-printed", "Followed to the letter, {} agrees.")
def _(study):
    z = study.table("table1").z
    assert z.count() == 18
    return [(z.abs() <= 3).sum()]


OURS, PRINTED = "prop[stop=partial]", "prop[stop=printed]"


@claim(
    "sensitivity",
    "Prop. beats Greedy against the strong rival, but at a budget of 4 that rests on two things. "
    "It leads by {} customers with our stop rule, and {} with the printed one. "
    "If she does not know whether he has 1, 2 or 3 media, it loses by {}.",
)
def _(study):
    assert (study.gains(OURS).low > 0).all()
    printed = "clearly" if study.gains(PRINTED).low[4] > 0 else "not clearly"
    over_the_range = study.gains(OURS, follower_budget="1..3")
    assert over_the_range.high[4] < 0
    return study.gains(OURS).difference[4], printed, -over_the_range.difference[4]


@claim(
    "sensitivity",
    "At a budget of 2, {} quarters of its lead over Approx go when Approx runs ten times as long.",
)
def _(study):
    usual, longer = (
        study.means(OURS)[2] - study.means(f"approx[iterations={n}]")[2] for n in (100, 1000)
    )
    return [round(4 * (1 - longer / usual))]


@claim(
    "rivals",
    "If he may miss his best reply by 1%, {} of its {} wins become losses: at a budget of 1, a "
    "lead of {} turns into a loss of {}.",
)
def _(study):
    at_best, off = study.gains("prop"), study.gains("prop", "rivals", rival="errs:1%")
    wins = at_best.low > 0
    return (wins & (off.high < 0)).sum(), wins.sum(), at_best.difference[1], -off.difference[1]


@claim("rivals", "Our `robust` plan, made for that 1%, wins all {}, but at 2% it too loses {}.")
def _(study):
    made_for, further = (study.gains("robust", "rivals", rival=f"errs:{n}%") for n in (1, 2))
    assert (made_for.low > 0).all()
    return len(made_for), (further.high < 0).sum()


@claim(
    "rivals",
    "Only our `maximin` plan, made for a rival who does the most harm, beats Greedy at every "
    "budget against all {} rivals that we tried. Against the paper's rival, though, it "
    "leads by only {} where Prop. leads by {}.",
)
def _(study):
    rows = study.table("rivals", baseline="greedy")
    always = (rows.low > 0).groupby(rows.algorithm).all()
    assert list(always.index[always]) == ["maximin"]
    return rows.rival.nunique(), *(study.gains(a).difference[1] for a in ("maximin", "prop"))


@claim(
    "robust",
    "the best random plan keeps {}% more than the best fixed choice at a budget of one medium, "
    "{}% at two and {}% at four. Against the weak rival it adds {}.",
)
def _(study):
    assert not study.table("table1").unproven.any()
    strong, weak = (
        100 * (study.means("exact", follower) / study.means("pure", follower) - 1)
        for follower in ("strong", "weak")
    )
    return *strong[[1, 2, 4]], "nothing" if weak.max() < 1e-6 else "something"


@pytest.mark.parametrize("config", CLAIMS)
def test_the_readme_has_the_figures_of(config):
    study = Study(config)
    for passage, function in CLAIMS[config].items():
        written = re.search(pattern(passage), findings()).groups()
        found = [as_written(*pair) for pair in zip(function(study), written, strict=True)]
        assert list(written) == found, passage
