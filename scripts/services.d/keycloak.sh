# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# Keycloak. Its data is in memory: each start imports the realm file as it is now, and sheds the
# realms that tests left behind.

ports=(18080)
version=26.7.3
issuer=http://127.0.0.1:${ports[0]}/realms/postern
cache=${XDG_CACHE_HOME:-$HOME/.cache}/postern
distribution=$cache/keycloak-$version

needs() {
    command -v curl >/dev/null || echo curl
    command -v java >/dev/null || echo default-jre-headless
    [[ -d $distribution ]] || command -v mvn >/dev/null || echo maven
}

# Unpacks aside, so that an interrupted download leaves nothing that looks finished.
download() (
    mkdir -p "$cache"
    scratch=$(mktemp -d "$cache/download.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    cd "$scratch" || exit
    mvn --batch-mode --no-transfer-progress dependency:copy -DoutputDirectory="$scratch" \
        -Dartifact="org.keycloak:keycloak-quarkus-dist:$version:tar.gz"
    tar --extract --no-same-owner --file "keycloak-quarkus-dist-$version.tar.gz"
    mv --no-target-directory "keycloak-$version" "$distribution"
)

prepare() {
    [[ -d $distribution ]] || download
    install -D -m 644 "$scripts/../deploy/postern-realm.json" "$distribution/data/import/postern-realm.json"
    # The optimising compiler costs a short-lived server more processor time than it wins back.
    launch=(env KC_BOOTSTRAP_ADMIN_USERNAME=admin KC_BOOTSTRAP_ADMIN_PASSWORD=admin
        JAVA_OPTS_APPEND=-XX:TieredStopAtLevel=1
        "$distribution/bin/kc.sh" start-dev --db=dev-mem --import-realm
        --http-host=127.0.0.1 --http-port="${ports[0]}")
}

answers() {
    curl --fail --silent --noproxy '*' --max-time 10 "$issuer/protocol/openid-connect/certs"
}

settings() {
    setting KEYCLOAK__ISSUER "$issuer"
    setting KEYCLOAK__AUDIENCE postern
    setting KEYCLOAK__CLIENT_ID postern
    setting KEYCLOAK__CLIENT_SECRET postern-secret
}
