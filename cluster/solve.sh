#!/usr/bin/env bash
# One solve under Slurm, for as many time slots as it takes:
#
#   sbatch --ntasks 256 --time 4:00:00 cluster/solve.sh FILE [OPTION...]
#
# Two minutes before the slot ends, it writes a checkpoint and requeues itself; the next slot
# resumes. So it does when the loss of a machine ends the run, up to three times without progress.
# The report, the solution and the checkpoint are in $COPPICE_STATE, or coppice-JOB/. To go on with
# another number of tasks, submit again with COPPICE_STATE set to that folder.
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
export COPPICE_EXIT_FILE=$state/exit-status
rm -f "$state/report.json" "$COPPICE_EXIT_FILE"

options=(--checkpoint "$state/checkpoint" --json "$state/report.json")
[[ $1 == *.smt2* ]] || options+=(--solution "$state/best.sol")
[[ ! -f $state/checkpoint ]] || options+=(--resume "$state/checkpoint")

# With these two, the job outlives the loss of any rank but 0, and of any machine but this one.
export SLURM_NO_KILL=1
mpirun=(mpirun --enable-recovery -np "${SLURM_NTASKS:-1}")
# A cancelled or preempted job gets SIGTERM in every process. The ranks then write their checkpoint,
# which mpirun would not wait for.
if env --block-signal=TERM true 2>/dev/null; then
    mpirun=(env --block-signal=TERM "${mpirun[@]}")
fi
"${mpirun[@]}" "$program" solve "${options[@]}" "$@" &
launcher=$!

# mpirun passes SIGUSR2 on, and Coppice then writes its checkpoint and stops.
warned=false terminated=false
trap 'warned=true; kill -USR2 $launcher || true' USR2
trap 'kill -USR1 $launcher || true' USR1
trap 'terminated=true' TERM
while kill -0 $launcher 2>/dev/null; do
    wait $launcher || true
done

requeue() {
    echo "coppice: $1; requeueing job $SLURM_JOB_ID" >&2
    scontrol requeue "$SLURM_JOB_ID"
}

# A run that dies again and again before it saves anything will never get further.
may_try_again() {
    [[ ! $state/checkpoint -nt $state/losses ]] || rm -f "$state/losses"
    echo "$SLURM_JOB_ID" >>"$state/losses"
    (($(grep -cx "$SLURM_JOB_ID" "$state/losses") <= 3))
}

if [[ -s $COPPICE_EXIT_FILE ]] && ! grep -qx 0 "$COPPICE_EXIT_FILE"; then
    exit "$(<"$COPPICE_EXIT_FILE")" # Coppice has said why
elif $terminated; then
    [[ -s $state/report.json ]] # whether it runs again is up to Slurm
elif $warned && { [[ ! -s $state/report.json ]] || grep -q '"reason": "interrupted' "$state/report.json"; }; then
    requeue "the time slot is over"
elif [[ ! -s $state/report.json ]]; then
    may_try_again && requeue "the run ended without a report"
fi
