# Sourced by the other scripts: what each needs from Debian, and installing what is missing.

BUILD_PACKAGES=(build-essential)
DPDK_PACKAGES=(libdpdk-dev libclang-dev pkg-config)
BENCH_PACKAGES=(binutils libss7-dev python3 tshark dpdk-dev valgrind)
SOAK_PACKAGES=(python3 util-linux)
LINT_PACKAGES=(shellcheck python3 python3-venv)
DEB_PACKAGES=(dpkg-dev binutils)
# What the guest of test-nic runs from the /usr of this host.
GUEST_PACKAGES=(systemd kmod iproute2)
# The independent peers, what builds their networks, and what brings faults on a process.
PEER_PACKAGES=(libusrsctp-dev libss7-dev tshark user-mode-linux osmo-stp kmod
    iproute2 iputils-ping ethtool chromium libfaketime util-linux)

# Fails if a package is missing and cannot be installed.
install_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian. Install its equivalents of: ${missing[*]}" >&2
        return 1
    fi
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    # A policy that refuses to start services keeps osmo-stp off this host's own network.
    local policy=/usr/sbin/policy-rc.d status=0 made_policy=
    if [ ! -e $policy ]; then
        printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install -m 755 /dev/stdin $policy || return 1
        made_policy=1
    fi
    { "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null; } || status=1
    [ -z "$made_policy" ] || "${as_root[@]}" rm -f $policy
    return $status
}

# Debian 12's own Rust is too old, so a missing toolchain comes from rustup.
need_rust() {
    PATH=$PATH:$HOME/.cargo/bin
    command -v cargo >/dev/null && return 0
    echo "Installing Rust with rustup, into $HOME/.cargo" >&2
    install_packages curl ca-certificates &&
        curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2
}

# Unpacks packages into a directory, with whatever they need that this host lacks. Installing them
# instead could replace the host's kernel, or remove another version of QEMU.
unpack_packages() {
    local directory=$1 needed archive
    shift
    [ ! -e "$directory/unpacked" ] || return 0
    echo "Unpacking $* into $directory" >&2
    needed=$(apt-get install -s --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }')
    mkdir -p "$directory/archives"
    # shellcheck disable=SC2046,SC2086
    (cd "$directory/archives" && apt-get download -qq $(printf '%s\n' "$@" $needed | sort -u)) || return 1
    for archive in "$directory"/archives/*.deb; do
        dpkg-deb -x "$archive" "$directory" || return 1
    done
    rm -r "$directory/archives"
    touch "$directory/unpacked"
}
