#!/usr/bin/env bash
# A scaling sweep in one Slurm allocation, which needs as many tasks as the largest run. Submit it
# from the project's folder, with the arguments of bench/scaling.py:
#
#   sbatch --ntasks 256 --time 4:00:00 cluster/sweep.sh FILES --ranks 1,16,256 --out results/sweep
#
# When its time slot ends it requeues itself, and the sweep goes on where it stopped.
#
#SBATCH --job-name=coppice-sweep
#SBATCH --signal=B:USR2@60
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

if [[ -z ${SLURM_JOB_ID:-} || ! -x bench/scaling.py ]]; then
    echo "usage, in the project's folder: sbatch --ntasks N cluster/sweep.sh FILES --ranks ... --out DIR" >&2
    exit 2
fi

trap 'scontrol requeue "$SLURM_JOB_ID"' USR2
bench/scaling.py --through slurm "$@" &
wait $!
