# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# PostgreSQL: Debian's, and as postgres-18 conda-forge's. Each test makes and drops a database, which
# on a slow disk takes most of its time. SERVICES_FSYNC=off saves that, and matters only if the machine
# itself crashes. The benchmarks refuse it.

# shellcheck source-path=SCRIPTDIR source=lib/postgresql.sh
source "$scripts/services.d/lib/postgresql.sh"
ports=(15432)
# Not in the cache: it runs as another user, to whom root's cache is closed.
if [[ $name == postgres-18 ]]; then ports=(15418) bin=$home/programs/bin; fi
# On TERM it waits for every client to leave.
stop_signal=INT
url=postgres://postern:postern@127.0.0.1:${ports[0]}/postern

needs() {
    needs_postgresql
}

prepare() {
    if [[ $name == postgres-18 ]]; then conda_package "${bin%/*}" postgresql=18; fi
    hand_to_postgres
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
        -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=600
        -c fsync="${SERVICES_FSYNC:-on}")
}

answers() {
    PGCONNECT_TIMEOUT=5 "$bin/psql" --no-psqlrc --command='SELECT 1' "$url"
}

settings() {
    setting DATABASE__URL "$url"
}
