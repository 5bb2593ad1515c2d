# The audit of how we read the paper, which runs only on request. It is the paper's MovieLens study
# under eight combinations of readings. The rules `graph`, `sample` and `solve` do that work too.

from stackbudget.report.study.captions import AUDIT_CAPTIONS, FORMATS


include: "audit_schedules.smk"


rule selections:
    """The graph that each selection rule gives."""
    input:
        graph=selections_graph,  # from the rule `graph`
    output:
        WORK / "selections/{dataset}.{digest}.json",
    log:
        LOGS / "selections/{dataset}.{digest}.log",
    priority: 2  # it refuses a changed MovieLens, which should come before the solving
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(20),
    params:
        dataset=selections_dataset,
        data_dir=str(CONFIG.data_dir),
    script:
        "../../scripts/selections.py"


rule audit:
    """The target: how far each combination of readings is from the paper's table."""
    input:
        unpack(audit_inputs),  # from the rules `graph`, `solve` and `selections`
    output:
        [
            report(f"{RESULTS}/audit/{name}.{kind}", category="Audit")
            for name in AUDIT_CAPTIONS
            for kind in FORMATS
        ],
        summary=report(f"{RESULTS}/audit/audit.csv", category="Audit"),
        cells=report(f"{RESULTS}/audit/cells.csv", category="Audit"),
        rules=report(f"{RESULTS}/audit/rules.csv", category="Audit"),
        page=report(f"{RESULTS}/audit/report.html", category="Audit"),
    log:
        LOGS / "audit.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        studies=audit_studies,
    script:
        "../../scripts/audit.py"
