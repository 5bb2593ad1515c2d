# stackbudget run --profile slurm; see docs/cluster.md.
executor: slurm
jobs: 100
local-cores: 2    # downloads, tables and figures stay on the machine that you start from
latency-wait: 60  # for a shared file system to show a job's output

# Each rule works out its memory and run time from the game's size, and doubles them at a retry.
# The run time stops at a day.
retries: 3

# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
