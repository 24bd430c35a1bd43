# shellcheck shell=bash
# Sourced by the scripts: what lockbench needs, under Debian's and Ubuntu's names.

# shellcheck disable=SC2034 # for the scripts that source this
build_packages=(gcc g++ libc6-dev cmake ninja-build libhwloc-dev libjansson-dev libcsv-dev
    gnuplot-nox libbenchmark-dev libck-dev libnsync-dev liburcu-dev libtbb-dev libabsl-dev
    libcuckoo-dev libdw-dev libzydis-dev zlib1g-dev)
# shellcheck disable=SC2034
test_packages=(libcmocka-dev python3 procps locales parallel spin relacy-dev kyotocabinet-utils
    libjemalloc2 libssl-dev libsqlite3-dev redis-tools libglib2.0-dev pkg-config)

# Installs those of its arguments that are missing. Where it cannot, it names them and goes on:
# most are optional, and CMake will say if one is not.
install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. Install your system's equivalents of: $*" >&2
        return
    fi
    local package missing=() available=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            { [[ $package == gnuplot-nox ]] && command -v gnuplot >/dev/null; } ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "There is no sudo. Have root run: apt-get install ${missing[*]}" >&2
            return
        fi
        as_root=(sudo)
    fi
    echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq || echo "Going on with the package lists as they are." >&2
    for package in "${missing[@]}"; do
        if [[ $(LC_ALL=C apt-cache policy "$package") == *Candidate:\ [0-9]* ]]; then
            available+=("$package")
        else
            echo "This release has no $package; going on without it." >&2
        fi
    done
    ((${#available[@]})) || return 0
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${available[@]}" >/dev/null ||
        echo "The installation failed; going on with what is there." >&2
}
