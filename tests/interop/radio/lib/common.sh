# shellcheck shell=bash
# What the shell programs have in common. They set $radio to their folder first.
# shellcheck disable=SC2034 # The programs use it.
peer=${radio:?}/../peer

fail() {
    echo "${0##*/}: $1" >&2
    exit "${2:-1}"
}

# Prints the comment that heads the program.
usage() {
    sed -n '2,/^[^#]/s/^# \?//p' "$0" >&2
    exit 2
}

need() {
    local program
    for program; do
        command -v "$program" >/dev/null || fail "$program is not installed" 2
    done
}

# Fails unless option $1 has a whole number $2 from $3 to $4.
need_number() {
    if [[ ! $2 =~ ^(0|[1-9][0-9]{0,8})$ ]] || (($2 < $3 || $2 > $4)); then
        fail "$1 takes a number from $3 to $4" 2
    fi
}

inside_lan() {
    [[ ${PEER_LAN-} == "$(readlink /proc/self/ns/net)" ]]
}

# Makes $work. On exit, ends this shell's jobs and removes it, unless $keep_work is set.
make_work() {
    work=$(mktemp -d)
    trap finish EXIT
}

finish() {
    local pid
    for pid in $(jobs -p); do kill "$pid" 2>/dev/null || true; done
    wait
    if [[ ${keep_work-} ]]; then echo "${0##*/}: logs are in $work" >&2; else rm -rf "$work"; fi
}

# await SECONDS WHAT COMMAND...: repeats COMMAND until it succeeds.
await() {
    local deadline=$((SECONDS + $1))
    until "${@:3}" &>/dev/null; do
        if ((SECONDS >= deadline)); then
            keep_work=1
            fail "waited $1 s in vain for $2"
        fi
        sleep 0.3
    done
}
