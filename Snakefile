# The experiment of Hatano et al. (2019), as config.yaml describes it. The rules run in this order:
#
#   download -> graph -> sample -> solve -> tables, figures, page
#
# A data set becomes a graph of media and customers. An instance is that graph with random chances
# on its edges. Every algorithm solves the same instances, and the tables give the means.
#
# Beside them, `terms` reads any costs before `solve`, `guarantee` checks a theorem after it,
# `score` tries the plans against other rivals, and `stamp` and `provenance` keep track of what
# the tables were made from.

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.current_basedir)


# Finds the package. It has no rules.
include: "workflow/rules/software.smk"


from stackbudget.experiment.config_files import for_snakemake
from stackbudget.pipeline.wiring import Wiring, or_exit


configfile: or_exit(for_snakemake)(ROOT / "config.yaml")


if Path("config.yaml").is_file() and not Path.cwd().samefile(ROOT):

    # Run from another folder, that folder's config overrides the keys it names.
    configfile: or_exit(for_snakemake)("config.yaml")


# The names that the rules share, such as WORK and `planned`.
include: "workflow/rules/common.smk"
# download, graph, terms
include: "workflow/rules/data.smk"
# sample, solve, score, guarantee
include: "workflow/rules/experiment.smk"
# tables, figures, page
include: "workflow/rules/report.smk"
# provenance, stamp
include: "workflow/rules/records.smk"
# Only on request: the instances and plans as files, and the audit of how we read the paper.
include: "workflow/rules/games.smk"
include: "workflow/rules/audit.smk"


rule all:
    default_target: True
    input:
        rules.tables.output,
        rules.figures.output,
        rules.page.output,
        rules.provenance.output,


rule retry:
    """The same, once the runs that failed under `on_failure: blank` have been tried again."""
    input:
        WIRING.renew_failed,
        rules.all.input,
    localrule: True


onsuccess:
    WIRING.finish()  # prints the main tables and the verdict
