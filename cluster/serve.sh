#!/usr/bin/env bash
# A server under Slurm, for as many time slots as it takes:
#
#   sbatch --ntasks 256 --time 24:00:00 cluster/serve.sh STATE [OPTION...]
#
# Two minutes before the slot ends, it checkpoints every job and requeues itself. The socket works
# on the first node only, whose name is in STATE/host; from elsewhere, use --listen and tokens.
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

# With --enable-recovery the server outlives the loss of any rank but 0.
mpirun --enable-recovery -np "${SLURM_NTASKS:-1}" "$program" serve --state "$@" &
launcher=$!

warned=false
trap 'warned=true; kill -USR2 $launcher' USR2
trap : TERM # every rank gets it too, and the checkpoints take a moment
while kill -0 $launcher 2>/dev/null; do
    wait $launcher || true
done

if $warned; then
    echo "coppice: the time slot is over; requeueing job $SLURM_JOB_ID" >&2
    scontrol requeue "$SLURM_JOB_ID"
fi
