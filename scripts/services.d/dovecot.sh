# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# Dovecot, as a user's own mail provider. dovecot.conf says who can sign in.

ports=(10143 10993 10587 10465 10024 4190)

needs() {
    command -v openssl >/dev/null || echo openssl
    [[ -x /usr/lib/dovecot/imap ]] || echo dovecot-imapd
    [[ -x /usr/lib/dovecot/submission ]] || echo dovecot-submissiond
    [[ -x /usr/lib/dovecot/lmtp ]] || echo dovecot-lmtpd
    [[ -x /usr/bin/sievec ]] || echo dovecot-sieve
    [[ -x /usr/lib/dovecot/managesieve ]] || echo dovecot-managesieved
}

# Two certificates, because rustls refuses a server certificate that is also a CA.
make_certificates() {
    # No system configuration, which would add CA extensions to both.
    local issue=(openssl req -config /dev/null -x509 -days 825 -nodes
        -newkey ec -pkeyopt ec_paramgen_curve:P-256 -addext subjectKeyIdentifier=hash)
    "${issue[@]}" -subj '/CN=Postern test CA' -keyout "$home/ca.key" -out "$home/ca.pem" \
        -addext basicConstraints=critical,CA:TRUE,pathlen:0 \
        -addext keyUsage=critical,keyCertSign,cRLSign
    "${issue[@]}" -subj /CN=localhost -keyout "$home/server.key" -out "$home/server.pem" \
        -CA "$home/ca.pem" -CAkey "$home/ca.key" \
        -addext basicConstraints=critical,CA:FALSE \
        -addext keyUsage=critical,digitalSignature \
        -addext extendedKeyUsage=serverAuth \
        -addext authorityKeyIdentifier=keyid \
        -addext subjectAltName=DNS:localhost,IP:127.0.0.1
    # Without its key, the CA can vouch for nothing else to someone who trusts it.
    rm "$home/ca.key"
    mv "$home/ca.pem" "$state/ca.pem"
}

prepare() {
    local login_user=dovenull internal_user=dovecot mail_user=nobody group=dovecot
    if ((EUID != 0)); then
        login_user=$(id -un) group=$(id -gn)
        internal_user=$login_user mail_user=$login_user
    fi
    openssl verify -CAfile "$state/ca.pem" "$home/server.pem" >/dev/null 2>&1 || make_certificates
    install -d -o "$mail_user" "$home/mailboxes"

    # Base64 keeps the password clear of the file's own syntax and of % expansion.
    echo "odd@example.org:{PLAIN.b64}$(printf %s 'pä"ss\wörd %p {5}' | base64)" >"$home/odd.passwd"
    echo 'master:{PLAIN}master-secret' >"$home/master.passwd"
    cp "$scripts/services.d/dovecot-oauth2.conf" "$home/oauth2.conf"
    sed -e "s|@HOME@|$home|g" -e "s|@LOGIN_USER@|$login_user|g" \
        -e "s|@INTERNAL_USER@|$internal_user|g" -e "s|@MAIL_USER@|$mail_user|g" \
        -e "s|@GROUP@|$group|g" "$scripts/services.d/dovecot.conf" >"$home/dovecot.conf"

    # We know that the server is gone, but it would take a zombie or a reused pid for itself.
    rm -f "$home/run/master.pid"
    launch=(/usr/sbin/dovecot -F -c "$home/dovecot.conf")
}

# This greeting comes only once the authentication process is up.
answers() {
    greets 10143 '* OK [CAPABILITY' && greets 10587 '220 ' && greets 10024 '220 ' &&
        greets 4190 '"IMPLEMENTATION"'
}

settings() {
    setting MAIL__CA_FILE "$state/ca.pem"
    setting MAIL__ALLOW_PRIVATE_HOSTS true
}
