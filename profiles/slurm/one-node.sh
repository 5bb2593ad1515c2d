#!/usr/bin/env bash
# Check the Slurm profile without a cluster: start a one-node Slurm on 127.0.0.1, run the smoke
# config with a sweep of two keys locally and through it, and compare the two results. Run it as
# root after `make env`, with Debian's slurm-wlm and munge installed. It leaves nothing running
# and nothing in /etc.
set -euo pipefail
cd "$(dirname "$0")/../.."
port=${PORT:-16817}
dir=$(mktemp -d)
daemons=()

stop() {
    scancel --me 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$dir"
}

cat >"$dir/slurm.conf" <<CONF
ClusterName=one
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$dir/munge.socket
SlurmUser=root
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=3600
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=all Nodes=ALL Default=YES State=UP
CONF

# The executor drops SLURM_CONF inside jobs, so srun gets it back from a wrapper.
mkdir "$dir/bin"
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$dir/slurm.conf" "$(command -v srun)" \
    >"$dir/bin/srun"
chmod 755 "$dir" "$dir/bin/srun"
export SLURM_CONF="$dir/slurm.conf" PATH="$dir/bin:$PATH"
trap stop EXIT

start() {
    "$@" >>"$dir/daemons.log" 2>&1 &
    daemons+=($!)
}

await() {
    for _ in $(seq 60); do
        if "$@" 2>/dev/null; then return; fi
        sleep 0.5
    done
    cat "$dir/daemons.log"
    echo "Slurm did not start." >&2
    exit 1
}

node_is_idle() { [ "$(sinfo --noheader --format=%t)" = idle ]; }

mungekey --create --keyfile "$dir/munge.key"
start munged --foreground --key-file "$dir/munge.key" --socket "$dir/munge.socket" \
    --pid-file "$dir/munged.pid" --seed-file "$dir/munged.seed"
await test -S "$dir/munge.socket"
start slurmctld -D
start slurmd -D
await node_is_idle

smoke() {
    .venv/bin/stackbudget run --configfile workflow/configs/smoke.yaml \
        --config results_dir="$dir/$1" "leader_budgets=[2]" "follower_budgets=[2, 1..2]" \
        "recapture=[{name: strong, low: 0.1, high: 1}]" \
        "approx={iterations: [5, 20], epsilon: [0.1, 0.5]}" "${@:2}"
}

smoke local --cores all
# This Slurm keeps no accounts, so the executor has to ask squeue about its jobs.
smoke slurm --profile slurm --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2

squeue --states=all --format='%.4i %.10T %.7m %.9l  %k'
squeue --states=completed --format=%k | grep -c rule_solve | xargs echo "Solver jobs run by Slurm:"
.venv/bin/stackbudget compare "$dir/local" "$dir/slurm"
