# From a source file to a graph, its group limits and its sampled instances.

DOWNLOAD = f"{WORK}/downloads/{{task}}.done"
GRAPH = f"{WORK}/graphs/{{task}}.npz"
GROUPS = f"{WORK}/groups/{{task}}.json"
INSTANCES = f"{WORK}/instances/{{task}}.npz"


rule download:
    """The file in `data_dir` is no output, because Snakemake may delete an output."""
    input:
        force_if_left_over,
    output:
        temp(touch(DOWNLOAD)),
    log:
        f"{LOGS}/download/{{task}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
    params:
        task=task_params,
    script:
        "../../scripts/download.py"


rule graph:
    input:
        task_inputs(GRAPH),
    output:
        GRAPH,
    log:
        f"{LOGS}/graph/{{task}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(20),
    params:
        task=task_params,
        checksums=task_checksums,
    script:
        "../../scripts/graph.py"


rule groups:
    input:
        task_inputs(GROUPS),
    output:
        GROUPS,
    log:
        f"{LOGS}/groups/{{task}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=task_memory(GROUPS),
    params:
        task=task_params,
        checksums=task_checksums,
    script:
        "../../scripts/groups.py"


rule sample:
    input:
        task_inputs(INSTANCES),
    output:
        INSTANCES,
    log:
        f"{LOGS}/sample/{{task}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=task_memory(INSTANCES),
        runtime=task_minutes(INSTANCES),
    params:
        task=task_params,
        checksums=task_checksums,
    script:
        "../../scripts/sample.py"


rule game:
    """One sampled instance as a game file, for `stackbudget solve` or another tool."""
    input:
        unpack(game_inputs),
    output:
        f"{RESULTS}/games/{{dataset}}/{{recapture}}/kL{{budget}}/{{instance}}.csv",
    log:
        f"{LOGS}/game/{{dataset}}/{{recapture}}/kL{{budget}}/{{instance}}.log",
    wildcard_constraints:
        dataset=r"[^/]+",
        recapture=r"[^/]+",
        budget=r"[0-9]+",
        instance=r"[0-9]+",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
    params:
        cell=game_cell,
    script:
        "../../scripts/game.py"
