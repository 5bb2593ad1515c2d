# What the audit needs, worked out only when it is asked for.

from stackbudget.experiment.audit import VARIANTS, variant
from stackbudget.pipeline.schedule import searched

audit_plans = further_plans(lambda: [variant(CONFIG, each) for each in VARIANTS])


@cache
def searches():
    """For each rule search's file, its data set and that data set's graph."""
    code = code_digest(ROOT / "scripts/search.py")
    found = {}
    for dataset, graph in searched(audit_plans()[0], PLAN):
        key = digest(Path(graph).name, dataset.title, code)
        found[f"{WORK}/searches/{dataset.name}.{key}.json"] = dataset, graph
    return found


def search_graph(wildcards):
    return ancient(searches()[f"{WORK}/searches/{wildcards.task}.json"][1])


def search_dataset(wildcards, output):
    return searches()[output[0]][0]


def audit_variants(wildcards=None, output=None):
    """For each variant, what `Results.load` takes."""
    return [(plan.config.public(), list(plan.graphs.items()), plan.runs) for plan in audit_plans()]


def audit_inputs(wildcards):
    plans = audit_plans()
    files = {
        "graphs": sorted({graph for plan in plans for graph in plan.graphs.values()}),
        "runs": sorted({run for plan in plans for run in plan.runs}),
        "searches": list(searches()),
    }
    return files | {"stamp": stamp("audit", audit_variants(), files, versions())}
