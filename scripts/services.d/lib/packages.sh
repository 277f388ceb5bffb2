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
