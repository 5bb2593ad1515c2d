"""The docs' examples, run as a reader would. A `text` block is part of the output above it."""

import doctest
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from report import made_up

import stackbudget
from stackbudget.follower.rivals.names import KINDS

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```$", page(name), re.MULTILINE | re.DOTALL)


def timeless(text):
    return re.sub(r", [\d.]+ s\)", "", text.strip())


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return str(folder)


@pytest.fixture
def shell(tmp_path, monkeypatch, installed):
    """An empty folder, in which `stackbudget` is the wheel's."""
    monkeypatch.setenv("PYTHONPATH", installed)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")

    def run(script):
        done = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.mark.parametrize("name", ["command-line.md", "own-data.md"])
def test_the_commands(shell, name):
    for kind, text in blocks(name):
        if kind == "sh":
            printed = shell(text)
        elif kind == "text":
            assert timeless(text) in timeless(printed)
        else:  # The reader's edit. One instance of one setting keeps the test short.
            config = Path("config.yaml").read_text(encoding="utf-8")
            for key, new in {
                r"datasets:\n(  .*\n)+": text,
                r"  - \{name: weak.*\n": "",
                r"instances: .*": "instances: 1",
                r"leader_budgets: .*": "leader_budgets: [2]",
            }.items():
                config, edits = re.subn(f"(?m)^{key}", new, config)
                assert edits == 1
            Path("config.yaml").write_text(config, encoding="utf-8")


def test_the_commands_are_the_wheels(shell, installed):
    assert shell("python -c 'import stackbudget; print(stackbudget.__file__)'").startswith(
        installed
    )


def test_the_readmes_commands(shell):
    """All of `stackbudget` but `run`, which downloads the ratings."""
    ran, printed = [], None
    for kind, text in blocks("../README.md"):
        if kind == "sh":
            commands = re.findall(r"(?m)^stackbudget (?!run)(?:.*\\\n)*.*", text)
            printed = shell("\n".join(commands)) if commands else None
            ran += commands
        elif kind == "text" and printed is not None:
            assert timeless(text) in timeless(printed)
    assert any(command.startswith("stackbudget solve") for command in ran)


def test_the_python_page(shell, tmp_path, monkeypatch):
    last = dict(blocks("python.md"))
    Path("mine.py").write_text(last["python"])
    Path("mine.yaml").write_text(last["yaml"])
    monkeypatch.syspath_prepend(tmp_path)
    failed, tried = doctest.testfile(str(ROOT / "docs/python.md"), False, encoding="utf-8")
    assert tried
    assert not failed
    shell(last["sh"])
    assert list(pd.read_csv("results/table1.csv").algorithm) == ["greedy", "mine"]


def test_the_tutorial(shell):
    """On a few small generated games, as the ratings would need the network."""
    smaller = {"source: ml-100k, media: 20, selection: recent": "source: synthetic, media: 6"}
    smaller |= {"instances: 30": "instances: 3", "leader_budgets: [1, 2]": "leader_budgets: [2]"}
    for name, text in re.findall(
        r"(?s)Save this as `(\S+)`:\s+```\w+\n(.*?)```", page("tutorial.md")
    ):
        for full, small in smaller.items():
            text = text.replace(full, small)
        Path(name).write_text(text, encoding="utf-8")
    assert "ml-100k" not in Path("ablation.yaml").read_text(encoding="utf-8")
    ablation, referee, latex, export = (
        text for kind, text in blocks("tutorial.md") if kind == "sh"
    )
    shell(ablation)
    assert shell(referee).startswith("On synthetic data: Ours ")
    shell(export)
    means = pd.read_csv("results-ablation/table1.csv", index_col="algorithm")["mean"]
    assert len(means) == 6
    assert means["search[mix=false,tries=100]"] >= means["search[mix=false,tries=10]"] > 0
    gains = pd.read_csv("results-referee/rivals.csv").query("algorithm == 'search'")
    assert list(gains.rival) == ["errs:5%", "logit:3"] and set(gains.baseline) == {"prop"}
    assert gains.difference.notna().all()
    assert Path("results-referee/games/plans.jsonl").read_text().count("\n") == 3 * 3
    if not shutil.which("pdflatex"):
        pytest.skip("no pdflatex")
    shell(latex)
    log = Path("paper.log").read_text(encoding="latin-1")
    assert "paper.pdf (1 page" in log and not re.search("Overfull|too large|undefined", log)


def test_the_functions_for_chances_in_the_config_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = blocks("config.md")
    [at] = [at for at, (_, text) in enumerate(found) if "def draw" in text]
    Path("chances.py").write_text(found[at][1])
    config = made_up.config(**yaml.safe_load(found[at + 1][1]))
    p, p_f = config.sampler("movielens", config.recapture[0], 1).draw(made_up.graph(), 0)
    assert len(set(p)) == 20 and 0.2 < p.max() <= 0.25 and (p_f >= 4 * p).all()


def test_the_architecture_page_names_files_and_functions_that_exist():
    text = page("architecture.md")
    for name, path in re.findall(r"(?:`([\w.]+)` in )?`([\w/]+\.(?:py|smk))`", text):
        [file] = [f for f in (ROOT / path, ROOT / "src/stackbudget" / path) if f.exists()]
        # A name must be defined there, and not just be mentioned.
        source = file.read_text(encoding="utf-8")
        for part in filter(None, name.split(".")):
            assert re.search(rf"(?m)^ *(def |class |rule )?{part}\b *[(:=]", source), (name, path)


def test_the_rival_in_the_rivals_page(capsys):
    [(_, code)] = blocks("rivals.md")
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_rivals_page_has_every_rival():
    names = re.findall(r"(?m)^\| `(\w+)[^`]*` \|", page("rivals.md").partition("\n## ")[0])
    assert names == list(KINDS)


def test_payoffs_go_through_nashpy(capsys):
    pytest.importorskip("nashpy")
    found = blocks("python.md")
    [at] = [at for at, (_, text) in enumerate(found) if "import nashpy" in text]
    exec(found[at][1], {})
    assert capsys.readouterr().out == found[at + 1][1]


def test_the_public_names_are_the_documented_ones():
    for name in stackbudget.__all__:
        assert getattr(stackbudget, name).__name__ == name
        assert re.search(rf"`{name}\b", page("python.md"))


@pytest.mark.parametrize(
    "file", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=os.path.basename
)
def test_links_lead_somewhere(file):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", file.read_text("utf-8")):
        linked = file.parent / (target or file.name)
        assert linked.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
