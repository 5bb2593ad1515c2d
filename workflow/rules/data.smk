# From a source file to a graph, its terms and its exported games.

DOWNLOAD = f"{WORK}/downloads/{{task}}.done"
GRAPH = f"{WORK}/graphs/{{task}}.npz"
TERMS = f"{WORK}/terms/{{task}}.json"


rule download:
    """The file in `data_dir` is no output, because Snakemake may delete an output."""
    input:
        WIRING.renew_download(DOWNLOAD),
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
        task=WIRING.params,
    script:
        "../../scripts/download.py"


rule graph:
    input:
        WIRING.inputs(GRAPH),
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
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/graph.py"


rule terms:
    """Groups, costs, values, and required and excluded media."""
    input:
        WIRING.inputs(TERMS),
    output:
        TERMS,
    log:
        f"{LOGS}/terms/{{task}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=WIRING.memory(TERMS),
    params:
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/terms.py"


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
        budget=r"[0-9]+(\.[0-9]+)?",
        instance=r"[0-9]+",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
    params:
        sampler=WIRING.sampler,
    script:
        "../../scripts/game.py"
