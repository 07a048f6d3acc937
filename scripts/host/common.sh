# Sourced by the host scripts: their options, their journal, and the guard on devices.
# shellcheck shell=bash disable=SC2034
set -euo pipefail
shopt -s nullglob inherit_errexit

# TRUNKLINE_ROOT puts another tree in the place of /sys, /proc, /dev and /run.
ROOT=${TRUNKLINE_ROOT:-}
CPUS=$ROOT/sys/devices/system/cpu
PCI=$ROOT/sys/bus/pci
# What each setting was at first. Like the settings, it lasts until the host restarts.
JOURNAL=$ROOT/run/trunkline-host/${0##*/}

fail() {
    echo "error: $*" >&2
    exit 1
}

bad_usage() {
    echo "error: $*; see ${0##*/} --help" >&2
    exit 2
}

# parse_options "NAME..." ARGUMENT...: sets dry_run, undo, option[NAME] and the array operands.
parse_options() {
    local names=" $1 "
    shift
    dry_run='' undo='' operands=()
    declare -gA option=()
    while [ $# -gt 0 ]; do
        case $1 in
        -h | --help)
            sed -n '2,/^[^#]/s/^# \?//p' "$0"
            exit
            ;;
        --dry-run) dry_run=1 ;;
        --undo) undo=1 ;;
        -*)
            [[ $names == *" ${1#--} "* ]] || bad_usage "there is no option $1"
            [ -n "${2:-}" ] || bad_usage "$1 needs a value"
            option[${1#--}]=$2
            shift
            ;;
        *) operands+=("$1") ;;
        esac
        shift
    done
    [ -n "$dry_run$ROOT" ] || [ -n "${only_advises:-}" ] || [ "$(id -u)" = 0 ] ||
        fail "this needs root; --dry-run does not"
}

# put FILE VALUE: writes to a file of the kernel. It fails if the kernel refuses.
put() {
    if [ -n "$dry_run" ]; then
        echo "would write '$2' to ${1#"$ROOT"}"
    else
        tee "$1" <<<"$2" >/dev/null 2>&1 && echo "wrote '$2' to ${1#"$ROOT"}"
    fi
}

# change FILE VALUE: gives a setting a value, and journals its first one.
change() {
    local file=$1 value=$2 before
    before=$(<"$file")
    [ "$before" != "$value" ] || return 0
    put "$file" "$value" || return 1
    changed=1
    [ -z "$dry_run" ] || return 0
    mkdir -p "${JOURNAL%/*}"
    grep -qsF "${file#"$ROOT"} " "$JOURNAL" || echo "${file#"$ROOT"} $before" >>"$JOURNAL"
}

# Puts back every setting in the journal, and ends the script. One that is refused stays in it.
undo_changes() {
    local file before refused=()
    [ ${#operands[@]} = 0 ] && [ ${#option[@]} = 0 ] || bad_usage "--undo takes no arguments"
    if [ ! -e "$JOURNAL" ]; then
        echo "nothing to undo"
        exit
    fi
    while read -r file before; do
        [ ! -e "$ROOT$file" ] || put "$ROOT$file" "$before" || refused+=("$file $before")
    done <"$JOURNAL"
    if [ ${#refused[@]} -gt 0 ]; then
        printf '%s\n' "${refused[@]}" >"$JOURNAL"
        fail "the kernel refused to put back: ${refused[*]}"
    fi
    [ -n "$dry_run" ] || rm "$JOURNAL"
    exit
}

say_if_unchanged() {
    [ -n "${changed:-}" ] || echo "nothing to change"
}

# Prints each number of a list such as 2-3,8 on a line.
expand() {
    local part
    for part in ${1//,/ }; do
        seq "${part%-*}" "${part#*-}"
    done
}

# The reverse of expand.
collapse() {
    sort -nu | awk 'function run() { printf "%s%s", first, (last > first ? "-" last : "") }
        NR > 1 && $1 != last + 1 { run(); printf "," }
        NR == 1 || $1 != last + 1 { first = $1 }
        { last = $1 }
        END { if (NR) run() }'
}

# without LIST OTHER: the list, less the numbers of the other.
without() {
    { expand "$1" | grep -vxFf <(expand "$2") || true; } | collapse
}

# Sets cores from the only operand, and online.
read_cores() {
    local range='[0-9]{1,4}(-[0-9]{1,4})?' absent
    [ ${#operands[@]} = 1 ] && [[ ${operands[0]} =~ ^$range(,$range)*$ ]] ||
        bad_usage "give the workers' cores as one list, such as 2-3,8"
    cores=$(expand "${operands[0]}" | collapse) online=$(<"$CPUS/online")
    [ -n "$cores" ] || bad_usage "${operands[0]} holds no core"
    absent=$(without "$cores" "$online")
    [ -z "$absent" ] || bad_usage "cores $absent are not among those online, $online"
}

# Prints the full PCI address of a NIC that is given by an address or by its interface.
pci_address() {
    local address=${1,,} pattern='[0-9a-f]{4,}:[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]'
    if [ -e "$ROOT/sys/class/net/$1/device" ]; then
        address=$(realpath "$ROOT/sys/class/net/$1/device" | grep -oE "$pattern" | tail -n 1) || true
    elif [[ $address != *:*:* ]]; then
        address=0000:$address
    fi
    [[ $address =~ ^$pattern$ ]] && [ -e "$PCI/devices/$address" ] ||
        bad_usage "$1 is neither a PCI device nor the interface of one"
    [[ $(<"$PCI/devices/$address/class") == 0x02* ]] || bad_usage "$address is not a network device"
    echo "$address"
}

# Prints the interfaces of a PCI device, and those of its virtual functions.
interfaces_of() {
    local path
    for path in "$PCI/devices/$1"/{,virtio*/,virtfn*/}net/*; do
        echo "${path##*/}"
    done
}

# Prints an interface, and those under it if it is a bond, a bridge or a VLAN.
with_lower_interfaces() {
    local path
    echo "$1"
    for path in "$ROOT/sys/class/net/$1"/lower_*; do
        with_lower_interfaces "${path##*/lower_}"
    done
}

refuse_default_route() {
    local holders holder upper own ipv6=$ROOT/proc/net/ipv6_route
    holders=$(awk '$2 == "00000000" && $8 == "00000000" { print $1 }' "$ROOT/proc/net/route") ||
        fail "cannot read the routes, so $1 may hold the default one"
    [ ! -e "$ipv6" ] || holders+=" $(awk '$1 ~ /^0+$/ && $2 == "00" { print $10 }' "$ipv6")"
    own=" $(interfaces_of "$1" | xargs) "
    for holder in $(for upper in $holders; do with_lower_interfaces "$upper"; done); do
        [[ $own != *" $holder "* ]] ||
            fail "$1 is $holder, which carries the default route; choose another NIC"
    done
}
