#!/usr/bin/env bash
# One solve under Slurm, for as many time slots as it takes:
#
#   sbatch --ntasks 256 --time 4:00:00 cluster/solve.sh FILE [OPTION...]
#
# Two minutes before the slot ends, it writes a checkpoint and requeues itself; the next slot
# resumes. The report, the solution and the checkpoint are in $COPPICE_STATE, or coppice-JOB/. To
# go on with another number of tasks, submit again with COPPICE_STATE set to that folder.
# The program is $COPPICE, or build/coppice, or coppice on the PATH.
#
#SBATCH --job-name=coppice
#SBATCH --signal=B:USR2@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --no-kill
set -euo pipefail

if [[ -z ${SLURM_JOB_ID:-} || $# == 0 ]]; then
    echo "usage: sbatch --ntasks N --time LIMIT cluster/solve.sh FILE [OPTION...]" >&2
    exit 2
fi
program=${COPPICE:-$(command -v build/coppice || echo coppice)}
state=${COPPICE_STATE:-coppice-$SLURM_JOB_ID}
mkdir -p "$state"
rm -f "$state/report.json"

options=(--checkpoint "$state/checkpoint" --json "$state/report.json")
[[ $1 == *.smt2* ]] || options+=(--solution "$state/best.sol")
[[ ! -f $state/checkpoint ]] || options+=(--resume "$state/checkpoint")

# With --enable-recovery the job outlives the loss of any rank but 0.
mpirun --enable-recovery -np "${SLURM_NTASKS:-1}" "$program" solve "${options[@]}" "$@" &
launcher=$!

# mpirun passes SIGUSR2 on, and Coppice then writes its checkpoint and stops. A cancelled or
# preempted job gets SIGTERM on every rank, to the same effect; whether it runs again is up to Slurm.
warned=false
trap 'warned=true; kill -USR2 $launcher' USR2
trap 'kill -USR1 $launcher' USR1
trap : TERM
seconds_since_report=0
while kill -0 $launcher 2>/dev/null; do
    sleep 1 || true
    # mpirun waits even for a rank that hangs, and the allocation with it.
    if [[ -s $state/report.json ]] && ((++seconds_since_report == 30)); then
        kill $launcher
    fi
done

# In recovery mode mpirun's exit status does not tell whether rank 0 finished, but the report does.
if $warned && { [[ ! -s $state/report.json ]] || grep -q '"reason": "interrupted' "$state/report.json"; }; then
    echo "coppice: the time slot is over; requeueing job $SLURM_JOB_ID" >&2
    scontrol requeue "$SLURM_JOB_ID"
else
    [[ -s $state/report.json ]]
fi
