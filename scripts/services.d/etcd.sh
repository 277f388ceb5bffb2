# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# etcd, in which the Patroni members agree on their leader.

ports=(12379 12380)
distribution=${XDG_CACHE_HOME:-$HOME/.cache}/postern/etcd

needs() {
    command -v curl >/dev/null || echo curl
}

prepare() {
    local clients=http://127.0.0.1:${ports[0]} peers=http://127.0.0.1:${ports[1]}
    unpack_packages "$distribution" etcd-server
    launch=("$distribution/usr/bin/etcd" --name only --data-dir "$home/data"
        --listen-client-urls "$clients" --advertise-client-urls "$clients"
        --listen-peer-urls "$peers" --initial-advertise-peer-urls "$peers" --initial-cluster "only=$peers")
}

answers() {
    curl --fail --silent --noproxy '*' --max-time 5 "http://127.0.0.1:${ports[0]}/health"
}
