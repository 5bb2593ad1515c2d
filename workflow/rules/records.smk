# What the outputs with fixed names were made from.

STAMP = f"{WORK}/stamps/{{name}}/{{key}}.stamp"


rule stamp:
    """Only the latest stamp of a name is kept, so going back to an older config renews it too."""
    input:
        WIRING.renew_stamp(STAMP),
    output:
        STAMP,
    log:
        f"{LOGS}/stamp/{{name}}/{{key}}.log",
    wildcard_constraints:
        key=r"[0-9a-f]{16}",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=10,
    params:
        folder=subpath(output[0], parent=True),
    shell:
        "(rm -f {params.folder:q}/*.stamp && touch {output:q}) 2>&1 | tee {log:q}"


rule provenance:
    input:
        stamp=REPORT_INPUTS["stamp"],
        tables=[f"{RESULTS}/{name}" for name in TABLES.values()],
        graphs=list(SCHEDULE.graphs.values()),
    output:
        f"{RESULTS}/provenance.json",
    log:
        f"{LOGS}/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
    params:
        names=list(SCHEDULE.graphs),
        config=CONFIG.public(),
    script:
        "../../scripts/provenance.py"
