# What the outputs with fixed names were made from.


rule provenance:
    """Record the config, the versions, and checksums of the data, the user's code and the tables."""
    input:
        stamp=REPORT_INPUTS["stamp"],
        tables=[RESULTS / name for name in TABLES.values()],  # from the rule `tables`
        graphs=REPORT_INPUTS["graphs"],
    output:
        record=RESULTS / "provenance.json",
        config=RESULTS / "config.used.yaml",
    log:
        LOGS / "provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
    params:
        study=SCHEDULE.study,
        loaded=SCHEDULE.loaded,  # the jobs' lists of the user's files
    script:
        "../../scripts/provenance.py"


rule stamp:
    """Make the empty file that `stamp` of common.smk names. It needs no other job.

    Only the latest stamp of a name is kept, so going back to an older config renews it too.
    """
    input:
        WIRING.renew_stamp,  # forces this job if the stamp is missing
    output:
        WORK / "stamps/{name}/{digest}.stamp",
    log:
        LOGS / "stamp/{name}/{digest}.log",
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
