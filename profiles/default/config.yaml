# Snakemake loads this profile by itself, and `stackbudget run` passes its settings as flags.

# After a kill, the same command resumes. The Snakefile takes a lock that cannot go stale instead.
rerun-incomplete: true
nolock: true

# Digests in file names track code and inputs, so a script that was only touched reruns nothing.
rerun-triggers: [mtime, params]

# The default scheduler starts a solver process at every step, which these short jobs would feel.
scheduler: greedy
