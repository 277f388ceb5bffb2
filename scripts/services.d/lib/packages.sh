# shellcheck shell=bash
# Installs Debian packages without leaving their system-wide daemons running.

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# install_packages LOG PACKAGE...
install_packages() (
    log=$1 policy=/usr/sbin/policy-rc.d new_units=()
    shift
    command -v apt-get >/dev/null || die "install the equivalents of these Debian packages: $*"
    as_root true || die "installing needs root; have these packages installed: $*"
    echo "installing $*"

    # Debian starts a daemon on installing it, and Dovecot's listens on every address.
    # A policy that is there already is the administrator's decision, and stays.
    if [[ ! -e $policy ]]; then
        trap 'as_root rm -f "$policy"' EXIT
        printf '#!/bin/sh\nexit 101\n' | as_root tee "$policy" >/dev/null
        as_root chmod 755 "$policy"
    fi
    for unit in dovecot.service postgresql.service; do
        [[ -e /lib/systemd/system/$unit ]] || new_units+=("$unit")
    done

    apt=(env DEBIAN_FRONTEND=noninteractive apt-get --yes --option DPkg::Lock::Timeout=300)
    if ! {
        as_root "${apt[@]}" update && as_root "${apt[@]}" install --no-install-recommends "$@"
    } </dev/null >"$log" 2>&1; then
        tail -n 25 "$log" >&2
        die "could not install $*; the whole log is $log"
    fi

    # The policy covers only the installation; these would start at the next boot.
    for unit in "${new_units[@]}"; do
        if [[ -e /lib/systemd/system/$unit && -d /run/systemd/system ]]; then
            as_root systemctl --quiet disable "$unit"
        fi
    done
)

# unpack_packages DIRECTORY PACKAGE...: for servers that would displace another if installed, or add
# a system-wide daemon. Adds the libraries that this machine lacks, and needs no root.
unpack_packages() (
    target=$1
    shift
    [[ ! -d $target ]] || return 0
    command -v apt-get >/dev/null || die "apt-get is needed to fetch these Debian packages: $*"
    mkdir -p "${target%/*}"
    # Unpacked aside, so that an interrupted download leaves nothing that looks finished.
    scratch=$(mktemp -d "$target.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    cd "$scratch" || exit
    mkdir -p lists/partial root

    # Lists of our own: the system's may be missing or stale, and services that start together
    # would fight over their lock.
    apt=(apt-get --quiet --option Dir::State::Lists="$scratch/lists" --option Dir::Cache="$scratch"
        --option APT::Sandbox::User="$(id -un)")
    "${apt[@]}" update
    libraries=$("${apt[@]}" install --simulate --no-install-recommends "$@" |
        awk '$1 == "Inst" && $2 ~ /^lib/ { print $2 }')
    # shellcheck disable=SC2086 # one package a word
    "${apt[@]}" download "$@" $libraries
    for package in ./*.deb; do dpkg-deb --extract "$package" root; done
    mv --no-target-directory root "$target"
)

# library_path DIRECTORY: prints the LD_LIBRARY_PATH for what unpack_packages put there.
library_path() {
    find "$1" -name 'lib*.so*' -printf '%h\n' | sort --unique | paste --serial --delimiters=:
}

# conda_package DIRECTORY PACKAGE: for servers that Debian lacks.
conda_package() {
    [[ ! -e $1/complete ]] || return 0
    command -v micromamba >/dev/null || die "$2 comes from conda-forge, which takes micromamba." \
        "To get it, see https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"
    rm -rf "$1"
    mkdir -p "${1%/*}"
    # Two at once would fight over the lock on its cache. Copies, as the cache may be closed to others.
    flock "${1%/*}/conda.lock" micromamba create --yes --quiet --always-copy --prefix "$1" \
        --override-channels --channel conda-forge "$2"
    touch "$1/complete"
}
