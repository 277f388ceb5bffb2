# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# Cyrus, as a second IMAP server with habits other than Dovecot's. cyrus-passwords.py says who can
# sign in.

ports=(11143)
# Installed, it would remove Dovecot.
distribution=${XDG_CACHE_HOME:-$HOME/.cache}/postern/cyrus

needs() {
    [[ -x /usr/bin/python3 ]] || echo python3
    compgen -G '/usr/lib/*/sasl2/libplain.so' >/dev/null || echo libsasl2-modules
}

prepare() {
    local owner=nobody as_owner=(setpriv --reuid=nobody --regid=nogroup --clear-groups) file
    if ((EUID != 0)); then owner=$(id -un) as_owner=(); fi
    unpack_packages "$distribution" cyrus-common cyrus-imapd
    # Copies, because Cyrus does not run as root, and root's cache and clone may be closed to others.
    rm -rf "$home/programs"
    cp --archive "$distribution" "$home/programs"
    chmod go+rx "$home/programs"
    install -m 644 "$scripts/services.d/cyrus-passwords.py" "$home/passwords.py"

    install -d -o "$owner" "$home"/{run,mailboxes,sieve,state,state/db,state/socket}
    for file in imapd master; do
        sed -e "s|@HOME@|$home|g" -e "s|@BIN@|$home/programs/usr/lib/cyrus/bin|g" \
            -e "s|@OWNER@|$owner|g" "$scripts/services.d/cyrus-$file.conf" >"$home/$file.conf"
    done
    launch=("${as_owner[@]}" env LD_LIBRARY_PATH="$(library_path "$home/programs")"
        "$home/programs/usr/lib/cyrus/bin/master" -D
        -C "$home/imapd.conf" -M "$home/master.conf" -p "$home/run/master.pid")
}

# The greeting comes before passwords can be checked, so this signs in.
answers() (
    exec 3<>"/dev/tcp/127.0.0.1/${ports[0]}" && read -r -t 5 <&3 &&
        printf 'a LOGIN master master-secret\r\n' >&3 && read -r -t 5 line <&3 && [[ $line == 'a OK'* ]]
)

# Dovecot's settings already allow mail servers on loopback.
settings() {
    :
}
