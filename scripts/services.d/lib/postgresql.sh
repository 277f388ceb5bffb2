# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../../services
# For the services that run PostgreSQL's programs, or run as its user.

initdb=$(printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort --version-sort | tail -n 1)
bin=${initdb%/*}
as_owner=()

needs_postgresql() {
    [[ -x $initdb ]] || echo postgresql
}

# PostgreSQL and PgBouncer refuse to run as root.
hand_to_postgres() {
    if ((EUID == 0)); then
        chown postgres: "$home"
        as_owner=(setpriv --reuid=postgres --regid=postgres --clear-groups)
    fi
}
