# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# The SMTP server where all mail ends up, as files under mail/.

ports=(10025)
# Another python3 earlier on the PATH would not see Debian's modules.
python=/usr/bin/python3

needs() {
    "$python" -c 'import aiosmtpd' 2>/dev/null || echo python3-aiosmtpd
}

prepare() {
    mkdir -p "$state/mail"
    # UTF-8 mode, because recipients become file names whatever the locale.
    launch=("$python" -X utf8 "$scripts/services.d/sink.py"
        --port "${ports[0]}" --mail-dir "$state/mail" --staging-dir "$home")
}

answers() {
    greets "${ports[0]}" '220 '
}

settings() {
    setting MAIL__DOMAIN example.org
    setting MAIL__RELAY_URL "smtp://127.0.0.1:${ports[0]}?tls=none"
    setting MAIL__FROM 'Postern <no-reply@example.org>'
}
