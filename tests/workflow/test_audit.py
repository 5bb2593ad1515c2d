"""The audit's rules, on generated files. The whole audit needs the real ratings."""

import json
import re

import numpy as np
from workflow.harness import Project


def write_bids(path):
    """The 50 phrases that were bid on first have the paper's 447 accounts and 871 edges."""
    rng = np.random.default_rng(0)
    phrases = rng.permutation(1000)
    planted = [(phrases[edge % 50], edge % 447, 2002) for edge in range(871)]
    # Fifty other phrases have the most bids and bidders.
    others = [(phrases[50 + (a if a < 950 else a % 50)], a, 2003) for a in range(10_475)]
    bids = rng.permutation(planted + others)
    path.write_text("".join(f"06/15/{y} 00:00:00\t{p}\t{a}\t.85\t0\n" for p, a, y in bids))


def project_with_data(folder):
    project = Project(
        folder,
        audit={"instances": 2},
        datasets=[
            {"name": "films", "source": "ml-100k", "path": "u.data"},
            {"name": "bids", "source": "yahoo-a1", "path": "bids.txt", "media": 10},
            {"name": "absent", "source": "yahoo-a1", "if_missing": "stand-in"},
        ],
    )
    (folder / "u.data").write_text("".join(f"{i % 7}\t{i % 25}\t3\t{i}\n" for i in range(100)))
    write_bids(folder / "bids.txt")
    return project


def test_the_eight_variants_share_what_they_can_and_planning_needs_few_libraries(tmp_path):
    project = project_with_data(tmp_path)
    # Under conda, planning has only Snakemake's own libraries and those of envs/planning.yaml.
    absent = ["dateutil", "highspy", "matplotlib", "numba", "openpyxl", "pandas", "rich", "scipy"]
    (tmp_path / "Snakefile").write_text(
        f"import sys\nsys.modules.update(dict.fromkeys({absent}))\n"
        f"include: {str(project.snakefile)!r}\n"
    )
    project.snakefile = tmp_path / "Snakefile"
    screen = project.run("audit", "--dry-run", "--quiet", "rules")
    jobs = {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", screen)}
    # Two graphs, three followers and three budgets; Greedy, Approx and both forms of Prop.
    assert (jobs["solve"], jobs["selections"]) == (2 * 3 * 3 * 4, 2)
    assert "tables" not in jobs


def test_the_audit_finds_a_planted_rule_and_other_ratings_are_refused(tmp_path):
    project = project_with_data(tmp_path)
    screen = project.run("audit", "--until", "selections", "--keep-going", status=1)
    assert "the audit needs the published MovieLens 100K, and u.data holds other rows" in screen
    [file] = (project.results / "work/selections").iterdir()
    found = json.loads(file.read_bytes())
    assert (found["dataset"], found["data"]) == ("bids", "real")
    assert [r for r, shape in found["shapes"].items() if shape == [50, 447, 871]] == ["earliest"]
