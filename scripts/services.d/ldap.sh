# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# OpenLDAP, as a directory that Keycloak takes its users from.

ports=(10389)
url=ldap://127.0.0.1:${ports[0]}
# Installed, it would add a daemon that listens on every address from the next boot.
distribution=${XDG_CACHE_HOME:-$HOME/.cache}/postern/slapd

needs() {
    command -v ldapadd >/dev/null || echo ldap-utils
}

prepare() {
    local slapd
    unpack_packages "$distribution" slapd
    slapd=(env LD_LIBRARY_PATH="$(library_path "$distribution")" "$distribution/usr/sbin/slapd")
    sed -e "s|@HOME@|$home|g" -e "s|@DISTRIBUTION@|$distribution|g" \
        "$scripts/services.d/ldap.conf" >"$home/slapd.conf"
    # Marked only at the end, so that an interrupted run leaves nothing that looks finished.
    if [[ ! -e $home/data/seeded ]]; then
        rm -rf "$home/data"
        mkdir "$home/data"
        "${slapd[@]}" -T add -f "$home/slapd.conf" -l "$scripts/services.d/ldap.ldif"
        touch "$home/data/seeded"
    fi
    # Any debug level keeps it in the foreground; this one logs each operation.
    launch=("${slapd[@]}" -d stats -f "$home/slapd.conf" -h "$url")
}

answers() {
    timeout 5 ldapsearch -x -H "$url" -D cn=admin,dc=example,dc=org -w admin \
        -b ou=people,dc=example,dc=org -s base
}

# Only Keycloak talks to it.
settings() {
    :
}
