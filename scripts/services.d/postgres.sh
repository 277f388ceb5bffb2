# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# PostgreSQL. Durability stays on, so that crash tests and benchmarks mean something.

ports=(15432)
# On TERM it waits for every client to leave.
stop_signal=INT
url=postgres://postern:postern@127.0.0.1:${ports[0]}/postern
initdb=$(printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort --version-sort | tail -n 1)
bin=${initdb%/*}

needs() {
    [[ -x $initdb ]] || echo postgresql
}

prepare() {
    local as_owner=()
    # PostgreSQL refuses to run as root.
    if ((EUID == 0)); then
        chown postgres: "$home"
        as_owner=(setpriv --reuid=postgres --regid=postgres --clear-groups)
    fi
    cd "$home" || return
    if [[ ! -d data ]]; then
        # Made under another name, so that an interrupted run leaves nothing that looks finished.
        rm -rf new
        echo postern >password
        "${as_owner[@]}" "$bin/initdb" --pgdata=new --username=postern --pwfile=password \
            --auth=scram-sha-256 --encoding=UTF8 --locale=C.UTF-8 --no-instructions
        "${as_owner[@]}" "$bin/postgres" --single -D new -c exit_on_error=on postgres \
            <<<'CREATE DATABASE postern'
        mv new data
    fi
    # We know that the server is gone, but it would take a zombie or a reused pid for itself.
    rm -f data/postmaster.pid
    launch=("${as_owner[@]}" "$bin/postgres" -D "$home/data" -p "${ports[0]}"
        -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=300)
}

answers() {
    PGCONNECT_TIMEOUT=5 "$bin/psql" --no-psqlrc --command='SELECT 1' "$url"
}

settings() {
    setting DATABASE__URL "$url"
}
