# One job per algorithm and setting, and Theorem 5.2 from their results.

RUNS = f"{WORK}/runs/{{task}}.json"
GUARANTEES = f"{WORK}/guarantees/{{task}}.json"


rule solve:
    input:
        WIRING.inputs(RUNS),
    output:
        RUNS,
    log:
        f"{LOGS}/solve/{{task}}.log",
    conda:
        ENVIRONMENT
    threads: 1  # BLAS keeps to this, so its sums do not depend on --cores
    resources:
        mem_mb=WIRING.memory(RUNS),
        runtime=WIRING.minutes(RUNS),
    params:
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/solve.py"


rule guarantee:
    input:
        WIRING.inputs(GUARANTEES),
    output:
        GUARANTEES,
    log:
        f"{LOGS}/guarantee/{{task}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=WIRING.memory(GUARANTEES),
        runtime=WIRING.minutes(GUARANTEES),
    params:
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/guarantee.py"
