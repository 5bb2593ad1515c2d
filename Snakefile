from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.current_basedir)


include: "workflow/rules/software.smk"


from stackbudget.experiment.config_files import for_snakemake
from stackbudget.pipeline.wiring import Wiring, or_exit


configfile: or_exit(for_snakemake)(ROOT / "config.yaml")


if Path("config.yaml").is_file() and not Path.cwd().samefile(ROOT):

    # Run from another folder, that folder's config overrides the keys it names.
    configfile: or_exit(for_snakemake)("config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/records.smk"


# On a cluster too, outputs with fixed names are written here, under this run's lock.
localrules:
    tables,
    figures,
    page,
    audit,


rule all:
    default_target: True
    input:
        rules.tables.output,
        rules.figures.output,
        rules.page.output,
        rules.provenance.output,


onsuccess:
    WIRING.finish()
