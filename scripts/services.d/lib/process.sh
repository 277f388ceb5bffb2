# shellcheck shell=bash
# Detached processes, tracked by pid files that stay truthful after a crash.

# Prints "<pid> <start time>" of a live process. The start time tells it from a later process with
# the same pid. Zombies count as dead, since a container may have no init to collect them.
identify() {
    local stat fields
    { stat=$(<"/proc/$1/stat"); } 2>/dev/null || return 1
    read -r -a fields <<<"${stat##*) }"
    [[ ${fields[0]} != Z ]] && echo "$1 ${fields[19]}"
}

# is_running PID_FILE
is_running() {
    local pid started
    [[ -s $1 ]] && read -r pid started <"$1" && [[ $(identify "$pid") == "$pid $started" ]]
}

# detach PID_FILE LOG COMMAND...: keeps no stream of ours, or a caller that reads our output to its
# end would wait for ever.
detach() {
    env --chdir=/ setsid "${@:3}" </dev/null >>"$2" 2>&1 &
    identify $! >"$1" || true
}

# terminate PID_FILE SIGNAL SECONDS: kills the process if it outlasts the seconds.
terminate() {
    local pid signal=$2 deadline=$((SECONDS + $3))
    if is_running "$1"; then
        read -r pid _ <"$1"
        # The whole group, since Keycloak's launcher does not pass signals on while it builds.
        kill -s "$signal" -- "-$pid" 2>/dev/null || true
        while is_running "$1"; do
            ((SECONDS < deadline)) || kill -s KILL -- "-$pid" 2>/dev/null || true
            sleep 0.1
        done
    fi
    rm -f "$1"
}
