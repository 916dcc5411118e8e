# shellcheck shell=bash
# Finds and installs Debian packages, for ./run and .ci/run. A need is PACKAGE:KIND:NAME. What counts
# is that the thing is there, wherever it came from: on a cluster, often from a module.

is_present() {
    local kind name
    IFS=: read -r _ kind name <<<"$1"
    case $kind in
    command) command -v "$name" ;;
    pkg-config) pkg-config --exists "$name" ;;
    header) cc -E -include "$name" -x c /dev/null ;;
    python) PATH=/usr/bin:$PATH python3 -c "import importlib.util as u; exit(not u.find_spec('$name'))" ;;
    debian) dpkg-query -W -f '${Status}' "$name" | grep 'ok installed' ;;
    esac >/dev/null 2>&1
}

missing_packages() {
    local need
    for need; do
        is_present "$need" || printf '%s ' "${need%%:*}"
    done
}

apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    command -v apt-get >/dev/null || return
    if ((EUID != 0)); then
        sudo -n true 2>/dev/null || return
        apt=(sudo -n "${apt[@]}")
    fi
    echo "run: installing $*"
    "${apt[@]}" update || true # one dead mirror need not stop the installation
    "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

# Installs what is missing; where it cannot, names it and fails.
require() {
    local packages
    read -ra packages <<<"$(missing_packages "$@")"
    ((${#packages[@]} == 0)) || apt_install "${packages[@]}" </dev/null >&2 || {
        echo "run: cannot install these Debian packages, or find their like: ${packages[*]}" >&2
        return 1
    }
}
