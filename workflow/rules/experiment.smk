# The experiment itself: draw the instances of each setting, and have every algorithm solve them.
#
# `sample` has a job for each data set, recapture and leader's budget: 2 x 2 x 3 by default. Each
# of those has a job of `solve` for each follower's budget and algorithm: 1 x 4 by default. `score`
# has one for each follower's budget and rival, and so none by default.


rule sample:
    """Draw and check the instances that all algorithms and all budgets of the follower will share.

    The output holds each instance's seed and checksum, as the chances themselves could fill a disk.
    A later job draws them again from the seed, and refuses to go on if the checksum differs.
    """
    input:
        graph=planned("graph"),
    output:
        WORK / "samples/{dataset}/{recapture}/kL{leader_budget}/{batch}.{digest}.json",
    log:
        LOGS / "sample/{dataset}/{recapture}/kL{leader_budget}/{batch}.{digest}.log",
    priority: 1  # so that faulty chances are found before the solving
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=WIRING.memory,
        runtime=WIRING.minutes,
    params:
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/sample.py"


rule solve:
    """Run one algorithm on the instances of one setting, and score each plan."""
    input:
        graph=planned("graph"),
        terms=planned("terms"),  # none unless the data set has costs, values or limits
        sample=planned("sample"),
    output:
        WORK
        / "runs/{dataset}/{recapture}/kL{leader_budget}_kF{follower_budget}/{algorithm}_{batch}.{digest}.json",
    log:
        LOGS
        / "solve/{dataset}/{recapture}/kL{leader_budget}_kF{follower_budget}/{algorithm}_{batch}.{digest}.log",
    conda:
        ENVIRONMENT
    threads: 1  # BLAS keeps to this, so its sums do not depend on --cores
    resources:
        mem_mb=WIRING.memory,
        runtime=WIRING.minutes,
    params:
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/solve.py"


rule score:
    """Score the plans of all algorithms in one setting against one of the config's `rivals`."""
    input:
        graph=planned("graph"),
        terms=planned("terms"),
        sample=planned("sample"),
        runs=planned("solve"),
    output:
        WORK
        / "scores/{dataset}/{recapture}/kL{leader_budget}_kF{follower_budget}/{rival}_{batch}.{digest}.json",
    log:
        LOGS
        / "score/{dataset}/{recapture}/kL{leader_budget}_kF{follower_budget}/{rival}_{batch}.{digest}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=WIRING.memory,
        runtime=WIRING.minutes,
    params:
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/score.py"


rule guarantee:
    """Work out the paper's Theorem 5.2 on each instance, if both `approx` and `exact` have run."""
    input:
        graph=planned("graph"),
        samples=planned("sample"),
        runs=planned("solve"),
    output:
        WORK / "guarantees/{dataset}.{digest}.json",
    log:
        LOGS / "guarantee/{dataset}.{digest}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=WIRING.memory,
        runtime=WIRING.minutes,
    params:
        task=WIRING.params,
        checksums=WIRING.checksums,
    script:
        "../../scripts/guarantee.py"
