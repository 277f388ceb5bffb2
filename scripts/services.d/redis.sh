# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# Redis, the cache of OAuth access tokens.

ports=(16379)

needs() {
    command -v redis-server >/dev/null || echo redis-server
}

prepare() {
    launch=(redis-server --bind 127.0.0.1 --port "${ports[0]}" --dir "$home" --save '')
}

answers() {
    [[ $(redis-cli -p "${ports[0]}" ping 2>/dev/null) == PONG ]]
}

settings() {
    setting REDIS__URL "redis://127.0.0.1:${ports[0]}"
}
