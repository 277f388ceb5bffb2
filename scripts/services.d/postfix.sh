# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# Postfix, as an operator's relay in front of the sink. postfix-master.cf says how the ports differ.

ports=(10026 10027 10028)
# Installed, it would replace the machine's own mail server.
distribution=${XDG_CACHE_HOME:-$HOME/.cache}/postern/postfix

needs() {
    command -v openssl >/dev/null || echo openssl
}

# The system's OpenSSL configuration marks it as a CA, as it does for an administrator.
make_certificate() {
    openssl req -x509 -days 825 -nodes -newkey rsa:2048 -subj /CN=localhost \
        -addext subjectAltName=DNS:localhost -keyout "$home/server.key" -out "$home/server.pem"
}

prepare() {
    local owner=daemon environment=()
    unpack_packages "$distribution" postfix
    # Postfix insists on being root. Under sudo we could not signal it, so it only believes that it is.
    if ((EUID != 0)); then
        owner=$(id -un)
        unpack_packages "$distribution-wrappers" libuid-wrapper libnss-wrapper
        environment=(UID_WRAPPER=1 UID_WRAPPER_ROOT=1
            NSS_WRAPPER_PASSWD=/etc/passwd NSS_WRAPPER_GROUP=/etc/group
            LD_PRELOAD="$(find "$distribution-wrappers" -name 'lib*_wrapper.so' -printf '%p ')")
    fi
    openssl x509 -checkend 86400 -noout -in "$home/server.pem" >/dev/null 2>&1 || make_certificate
    cp "$home/server.pem" "$state/postfix.pem"

    mkdir -p "$home/queue/pid"
    install -d -o "$owner" -m 700 "$home/data" \
        "$home"/queue/{active,bounce,corrupt,defer,deferred,flush,hold,incoming,private,public,trace}
    cp "$scripts/services.d/postfix-master.cf" "$home/master.cf"
    sed -e "s|@HOME@|$home|g" -e "s|@LOG@|$log|g" -e "s|@OWNER@|$owner|g" \
        -e "s|@DISTRIBUTION@|$distribution|g" "$scripts/services.d/postfix-main.cf" >"$home/main.cf"
    # Postfix waits for a configuration file that is new, in case it is still being written.
    touch --date='1 minute ago' "$home"/{main,master}.cf

    launch=(env LD_LIBRARY_PATH="$(library_path "$distribution")" "${environment[@]}"
        "$distribution/usr/lib/postfix/sbin/master" -c "$home")
}

answers() {
    greets 10026 '220 ' && greets 10027 '220 ' && greets 10028 '220 '
}

# The sink stays the default relay.
settings() {
    :
}
