#!/usr/bin/env bash
# A server under Slurm, for as many time slots as it takes:
#
#   sbatch --ntasks 256 --time 24:00:00 cluster/serve.sh STATE [OPTION...]
#
# Two minutes before the slot ends, it checkpoints every job and requeues itself. It also requeues
# itself if it is lost after running for five minutes. The socket works on the first node only,
# whose name is in STATE/host; from elsewhere, use --listen and tokens.
# The program is $COPPICE, or build/coppice, or coppice on the PATH.
#
#SBATCH --job-name=coppice-server
#SBATCH --signal=B:USR2@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --no-kill
set -euo pipefail

if [[ -z ${SLURM_JOB_ID:-} || $# == 0 ]]; then
    echo "usage: sbatch --ntasks N --time LIMIT cluster/serve.sh STATE [OPTION...]" >&2
    exit 2
fi
program=${COPPICE:-$(command -v build/coppice || echo coppice)}
[[ -d $1 ]] || mkdir -m 711 "$1"
hostname >"$1/host"
export COPPICE_EXIT_FILE=$1/exit-status
rm -f "$COPPICE_EXIT_FILE"

# With these two, the server outlives the loss of any rank but 0, and of any machine but this one.
export SLURM_NO_KILL=1
mpirun=(mpirun --enable-recovery -np "${SLURM_NTASKS:-1}")
# A cancelled or preempted job gets SIGTERM in every process. The ranks then write their checkpoint,
# which mpirun would not wait for.
if env --block-signal=TERM true 2>/dev/null; then
    mpirun=(env --block-signal=TERM "${mpirun[@]}")
fi
"${mpirun[@]}" "$program" serve --state "$@" &
launcher=$!

warned=false terminated=false
trap 'warned=true; kill -USR2 $launcher || true' USR2
trap 'terminated=true' TERM
while kill -0 $launcher 2>/dev/null; do
    wait $launcher || true
done

requeue() {
    echo "coppice: $1; requeueing job $SLURM_JOB_ID" >&2
    scontrol requeue "$SLURM_JOB_ID"
}

if [[ -s $COPPICE_EXIT_FILE ]] && ! grep -qx 0 "$COPPICE_EXIT_FILE"; then
    exit "$(<"$COPPICE_EXIT_FILE")" # Coppice has said why
elif $warned && ! $terminated; then
    requeue "the time slot is over"
elif [[ ! -s $COPPICE_EXIT_FILE ]]; then
    # One that dies as soon as it starts would do so again.
    ! $terminated && ((SECONDS > 300)) && requeue "the server was lost"
fi
