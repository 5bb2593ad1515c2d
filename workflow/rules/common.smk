# What the rules share.
#
# The name of a file under WORK ends in a {digest} of all that determines it: data, seed, options,
# code and libraries. So a work file that exists is never stale, and an edit solves again only what
# it affects. SCHEDULE lists the work files of the config: one run file for each data set, recapture,
# leader's budget, follower's budget, algorithm and batch of instances. A batch is all of a setting's
# instances, unless the config has `instances_per_job`. WIRING looks a job up in SCHEDULE:
#
#   WIRING.params           what the job's script is told, such as the algorithm's options
#   WIRING.checksums        of its code, so that it can refuse to run after an edit
#   WIRING.memory, minutes  what it asks a cluster for, by the size of its games
#   WIRING.renew_...        an input that names no file, and forces the job to run when it is due

WIRING = Wiring(workflow, config, ROOT)
CONFIG = WIRING.config
SCHEDULE = WIRING.schedule
RESULTS = CONFIG.results_dir
WORK = SCHEDULE.work
LOGS = RESULTS / "logs"
ENVIRONMENT = str(ROOT / software.CONDA_FILE)

# An input cannot be a literal path, as its digest is not that of the output. So `planned("graph")`
# stands for the file that the rule `graph` makes for this job.
planned = WIRING.planned

# An output with a fixed name has no digest. It takes `stamp(name, *values)` as an input instead:
# an empty file, which the rule `stamp` makes anew whenever those values change.
stamp = WIRING.stamp

# Snakemake copies `config` into every job's script, so it must hold no credentials.
config = CONFIG.public()


wildcard_constraints:
    dataset=r"[^/]+",
    recapture=r"[^/]+",  # the name of a kind of follower, such as weak or strong
    leader_budget=r"[0-9][0-9.e-]*",
    follower_budget=r"[0-9][0-9.e-]*",  # a number, or a range such as 1..3
    algorithm=r"[^/]+",  # the plain name: in a sweep, the digest tells the variants apart
    rival=r"[^/]+",  # with no number, such as errs for errs:2%
    batch=r"[0-9]+-[0-9]+",  # the first and the last instance of a job, such as 0-29
    digest=r"[0-9a-f]{16}",


def doubling(amount):
    """A resource that starts at `amount` and doubles at each retry."""
    return lambda wildcards, attempt: amount << (attempt - 1)
