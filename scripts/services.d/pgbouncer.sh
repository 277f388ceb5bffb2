# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# PgBouncer in transaction mode, in front of every database of postgres-18.

# shellcheck source-path=SCRIPTDIR source=lib/postgresql.sh
source "$scripts/services.d/lib/postgresql.sh"
ports=(16432)
distribution=${XDG_CACHE_HOME:-$HOME/.cache}/postern/pgbouncer

needs() {
    needs_postgresql
}

prepare() {
    unpack_packages "$distribution" pgbouncer
    # A copy, because root's cache may be closed to the user that it runs as.
    rm -rf "$home/programs"
    cp --archive "$distribution" "$home/programs"
    chmod go+rx "$home/programs"
    hand_to_postgres
    echo '"postern" "postern"' >"$home/users"
    cat >"$home/pgbouncer.ini" <<END
[databases]
* = host=127.0.0.1 port=15418
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${ports[0]}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = $home/users
admin_users = postern
pool_mode = transaction
default_pool_size = 5
max_client_conn = 500
log_connections = 0
log_disconnections = 0
; So that whatever leans on a session's state fails at once, and not only under load.
server_round_robin = 1
server_reset_query_always = 1
END
    launch=("${as_owner[@]}" env LD_LIBRARY_PATH="$(library_path "$home/programs")"
        "$home/programs/usr/sbin/pgbouncer" "$home/pgbouncer.ini")
}

answers() {
    PGCONNECT_TIMEOUT=5 "$bin/psql" --no-psqlrc --command='SHOW VERSION' \
        "postgres://postern:postern@127.0.0.1:${ports[0]}/pgbouncer"
}
