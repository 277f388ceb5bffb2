# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# One of three PostgreSQL servers under Patroni, with synchronous replication. It needs etcd.

# shellcheck source-path=SCRIPTDIR source=lib/postgresql.sh
source "$scripts/services.d/lib/postgresql.sh"
member=${name#*-}
ports=("1544$member" "1800$member")

needs() {
    needs_postgresql
    command -v curl >/dev/null || echo curl
    [[ -x /usr/bin/patroni ]] || echo patroni python3-etcd
}

prepare() {
    hand_to_postgres
    sed -e "s|@HOME@|$home|g" -e "s|@BIN@|$bin|g" -e "s|@MEMBER@|$member|g" \
        "$scripts/services.d/patroni.yml" >"$home/patroni.yml"
    launch=("${as_owner[@]}" env HOME="$home" no_proxy='*' /usr/bin/patroni "$home/patroni.yml")
}

# As the leader, or as a replica that follows it.
answers() {
    curl --fail --silent --noproxy '*' --max-time 5 "http://127.0.0.1:${ports[1]}/read-only"
}
