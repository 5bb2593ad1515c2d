# What the rules share. WIRING gives each job its inputs, parameters and resources.

WIRING = Wiring(workflow, config, ROOT)
CONFIG = WIRING.config
SCHEDULE = WIRING.schedule
RESULTS = CONFIG.results_dir
WORK = SCHEDULE.work
LOGS = RESULTS / "logs"
ENVIRONMENT = str(ROOT / software.CONDA_FILE)
stamp = WIRING.stamp

# Snakemake copies `config` into every job's script, so it must hold no credentials.
config = CONFIG.public()


wildcard_constraints:
    task=r".+\.[0-9a-f]{16}",


def doubling(amount):
    """A resource that starts at `amount` and doubles at each retry."""
    return lambda wildcards, attempt: amount << (attempt - 1)


def game_inputs(wildcards):
    sampler = WIRING.sampler(wildcards)
    graph = SCHEDULE.graphs[sampler.dataset]
    name = "games/{dataset}/{recapture}/kL{budget}/{instance}".format(**wildcards)
    return {"graph": graph, "stamp": stamp(name, graph, sampler)}
