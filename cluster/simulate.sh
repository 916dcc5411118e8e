#!/usr/bin/env bash
# Runs Coppice on the simulated cluster of simulated.xml, under SimGrid's SMPI:
#
#   cluster/simulate.sh RANKS solve FILE [OPTION...]
#
# All ranks share one core, and every time that the run reports is simulated. The program is
# $COPPICE_SIMULATED, or else is built into build-simulated/.
set -euo pipefail

here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
most_ranks=4400
if [[ ! ${1:-} =~ ^[1-9][0-9]{0,3}$ ]] || (($1 > most_ranks)); then
    echo "usage: $0 RANKS solve FILE [OPTION...], with at most $most_ranks ranks" >&2
    exit 2
fi
ranks=$1

program=${COPPICE_SIMULATED:-}
if [[ -z $program ]]; then
    # shellcheck source=.ci/packages.sh
    source "$here/../.ci/packages.sh"
    require libsimgrid-dev:command:smpirun
    build=$here/../build-simulated
    COPPICE_BUILD=$build COPPICE_CMAKE_FLAGS='-DCOPPICE_SIMGRID=ON -DCOPPICE_LTO=OFF' \
        "$here/../run" build
    cmake --build "$build" --target coppice-simulated >/dev/null
    program=$build/coppice-simulated
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
seq -f 'node%.0f' 0 $((ranks - 1)) >"$scratch/hosts"

# A message costs its sender and its receiver a microsecond each, and goes at once if it is under
# 64 KB. The network has none of the corrections that SimGrid makes for TCP.
smpirun -np "$ranks" -platform "$here/simulated.xml" -hostfile "$scratch/hosts" -no-privatize \
    --log=root.thresh:error \
    --cfg=smpi/simulate-computation:no --cfg=smpi/iprobe:0 --cfg=smpi/test:0 \
    --cfg=smpi/ois:0:1e-6:0 --cfg=smpi/or:0:1e-6:0 --cfg=smpi/async-small-thresh:65536 \
    --cfg=network/model:CM02 --cfg=network/crosstraffic:0 \
    --cfg=contexts/stack-size:1024 \
    "$program" "${@:2}"
