# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# MariaDB, as a database of Roundcube's to import from.

ports=(13306)
# Installed, it would displace a MySQL.
distribution=${XDG_CACHE_HOME:-$HOME/.cache}/postern/mariadb

needs() {
    :
}

# run PROGRAM ARGUMENT...: without the settings of the machine's own server.
run() {
    LD_LIBRARY_PATH=$(library_path "$distribution") "$distribution/usr/bin/$1" --no-defaults "${@:2}"
}

prepare() {
    local options=(--basedir="$distribution/usr" --user="$(id -un)" --skip-name-resolve
        --innodb-log-file-size=8M)
    unpack_packages "$distribution" mariadb-server-core mariadb-client-core
    if [[ ! -d $home/data ]]; then
        # Made under another name, so that an interrupted run leaves nothing that looks finished.
        rm -rf "$home/new"
        run mariadb-install-db "${options[@]}" --datadir="$home/new" --skip-test-db
        mv "$home/new" "$home/data"
    fi
    printf '%s\n' "CREATE USER IF NOT EXISTS postern@'127.0.0.1' IDENTIFIED BY 'postern';" \
        "GRANT ALL ON *.* TO postern@'127.0.0.1' WITH GRANT OPTION;" >"$home/users.sql"
    launch=(env LD_LIBRARY_PATH="$(library_path "$distribution")" "$distribution/usr/sbin/mariadbd"
        --no-defaults "${options[@]}" --datadir="$home/data" --init-file="$home/users.sql"
        --bind-address=127.0.0.1 --port="${ports[0]}" --socket="$home/socket")
}

answers() {
    run mariadb --host=127.0.0.1 --port="${ports[0]}" --user=postern --password=postern \
        --connect-timeout=5 --execute='SELECT 1'
}

# Only `postern import` talks to it.
settings() {
    :
}
