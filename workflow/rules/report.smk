# From the run files to what people read. These three rules do not depend on each other.
# On a cluster too they run on the machine that holds the lock, as their outputs have fixed names.

from stackbudget.report.study.captions import FORMATS, bare_table_names, figure_names

STAND_INS = [name for name, state in SCHEDULE.availability.items() if state == "stand-in"]
FIGURES = figure_names(CONFIG, SCHEDULE.datasets, STAND_INS)
TABLES = {
    "table": "table1.csv",
    "markdown": "table1.md",
    "latex": "table1.tex",
    "runs": "runs.csv",
    "graphs": "graphs.csv",
    "comparisons": "comparisons.csv",
    **({"guarantees": "guarantee.csv"} if SCHEDULE.guarantees else {}),
    **({"rival_runs": "rival_runs.csv", "rivals": "rivals.csv"} if CONFIG.rivals else {}),
    **{f"{name}_tex": f"tex/{name}.tex" for name in bare_table_names(CONFIG)},
}

REPORT_INPUTS = {
    "graphs": list(SCHEDULE.graphs.values()),  # from the rule `graph`
    "terms": list(SCHEDULE.terms.values()),  # from the rule `terms`
    "runs": SCHEDULE.runs,  # from the rule `solve`
    "scores": SCHEDULE.scores,  # from the rule `score`
    "stamp": stamp("report", SCHEDULE.study, SCHEDULE.guarantees),
}


rule tables:
    """The paper's Table 1 and the other tables, as CSV, Markdown and LaTeX."""
    input:
        **REPORT_INPUTS,
        guarantees=SCHEDULE.guarantees,  # from the rule `guarantee`
    output:
        **{key: report(f"{RESULTS}/{name}", category="Tables") for key, name in TABLES.items()},
        summary=WIRING.summary,  # what the run ends with on the screen
    log:
        LOGS / "tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        study=SCHEDULE.study,
    script:
        "../../scripts/tables.py"


rule figures:
    """The figures that suit the config, as PNG and PDF."""
    input:
        **REPORT_INPUTS,
    output:
        [
            report(f"{RESULTS}/figures/{name}.{kind}", category="Figures")
            for name in FIGURES
            for kind in FORMATS
        ],
    log:
        LOGS / "figures.log",
    priority: 1  # the longest of the last jobs, so the others run beside it
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        study=SCHEDULE.study,
    script:
        "../../scripts/figures.py"


rule page:
    """The verdict, with its own figures and tables, as one page."""
    input:
        **REPORT_INPUTS,
    output:
        report(f"{RESULTS}/report.html", category="Pages"),
    log:
        LOGS / "page.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        study=SCHEDULE.study,
    script:
        "../../scripts/page.py"
