# One job per algorithm and cell, and Theorem 5.2 from their results.

RUNS = f"{WORK}/runs/{{task}}.json"
GUARANTEES = f"{WORK}/guarantees/{{task}}.json"


rule solve:
    input:
        task_inputs(RUNS),
    output:
        RUNS,
    log:
        f"{LOGS}/solve/{{task}}.log",
    conda:
        ENVIRONMENT
    threads: 1  # BLAS keeps to this, so its sums do not depend on --cores
    resources:
        mem_mb=task_memory(RUNS),
        runtime=task_minutes(RUNS),
    params:
        task=task_params,
        checksums=task_checksums,
    script:
        "../../scripts/solve.py"


rule guarantee:
    input:
        task_inputs(GUARANTEES),
    output:
        GUARANTEES,
    log:
        f"{LOGS}/guarantee/{{task}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=task_memory(GUARANTEES),
        runtime=task_minutes(GUARANTEES),
    params:
        checksums=task_checksums,
    script:
        "../../scripts/guarantee.py"
