# shellcheck shell=bash
# Finds what the graph needs and installs what is missing: on Debian and Ubuntu at once as root or in CI, and after
# asking otherwise. On other systems it prints the command. Written for bash 3.2, which macOS has.

# A program, then its package for apt, dnf, pacman and Homebrew. A dash means that it is not needed there.
firmware_tools="clang clang clang clang llvm
ld.lld lld lld lld lld
cmake cmake cmake cmake cmake
ninja ninja-build ninja-build ninja ninja"
node_tools="npm npm npm npm node"
quick_tools="srec_cat srecord srecord srecord srecord
llvm-objcopy llvm llvm llvm llvm
g++ g++ gcc-c++ gcc -
git git git git git"
test_tools="$quick_tools
ip iproute2 iproute iproute2 -
nft nftables nftables nftables -
chromium chromium chromium chromium -
nsenter util-linux util-linux util-linux -"
# Only in CI: the compilers take a gigabyte, and installing Avahi starts it on the machine's own network.
ci_tools="avahi-daemon avahi-daemon - - -
arm-none-eabi-gcc gcc-arm-none-eabi - - -
riscv64-unknown-elf-gcc gcc-riscv64-unknown-elf - - -"
radio_tools="qemu-system-x86_64 qemu-system-x86 - - -
dbus-daemon dbus-daemon - - -
dbus-send dbus-bin - - -"
bench_tools="/usr/bin/time time time time -
hyperfine hyperfine hyperfine hyperfine hyperfine"
lint_tools="clang-format clang-format clang-tools-extra clang clang-format
cppcheck cppcheck cppcheck cppcheck cppcheck
shellcheck shellcheck ShellCheck shellcheck shellcheck"

has() { command -v "$1" >/dev/null 2>&1; }

stop() {
    printf '%s\n' "$@" >&2
    exit 1
}

has_dotnet() { has dotnet && dotnet --list-sdks 2>/dev/null | grep '^10\.' >/dev/null; }

# matter.js needs 20.19, which is newer than Debian 12's and Ubuntu 24.04's.
has_node() {
    has node && node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a * 100 + b < 2019 ? 1 : 0)'
}

# Returns if the user agrees to the command in $2, which installs $1.
confirm() {
    [[ $(id -u) == 0 || -n ${CI-} ]] && return
    local answer=n
    if [[ -t 0 ]]; then
        read -r -p "Kiln needs $1. Install with: $2 ? [Y/n] " answer || answer=n
    fi
    [[ $answer == "" || $answer == [Yy]* ]] || stop "Kiln needs $1. Install with:" "  $2"
}

apt_install() {
    local sudo=
    [[ $(id -u) == 0 ]] || sudo=sudo
    confirm "$*" "${sudo:+sudo }apt-get install $*"
    # One unreachable source must not stop the install, which fails by itself if a package cannot be had.
    $sudo apt-get -o DPkg::Lock::Timeout=300 update -qq >&2 || true
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y -qq --no-install-recommends "$@" >&2
}

# Prints the packages of the missing programs in the table on stdin, from column $1.
missing_packages() {
    local row
    while read -r -a row; do
        [[ ${#row[@]} == 0 || ${row[$1]} == - ]] || has "${row[0]}" || printf '%s ' "${row[$1]}"
    done
}

advise() {
    local column=$1 install=$2 dotnet_package=$3 packages
    packages=$(missing_packages "$column" <<<"$4")
    has_dotnet || packages+=$dotnet_package
    [[ -z $packages ]] || stop "Kiln needs tools that are missing. Install them with:" "  $install ${packages% }"
}

install_dotnet() {
    if apt-cache show dotnet-sdk-10.0 >/dev/null 2>&1; then
        apt_install dotnet-sdk-10.0
        return
    fi
    # Debian has no package, so it goes into the user's home by Microsoft's script.
    local script=https://dot.net/v1/dotnet-install.sh
    has curl || apt_install curl ca-certificates
    confirm "the .NET 10 SDK" "curl -fsSL $script | bash -s -- --channel 10.0"
    curl -fsSL "$script" | bash -s -- --channel 10.0 --install-dir "$HOME/.dotnet" >&2
    use_private_dotnet
}

use_private_dotnet() {
    [[ -x $HOME/.dotnet/dotnet ]] || return 0
    # Without this the SDK needs ICU, which a small system lacks and Kiln does not use.
    export DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 DOTNET_ROOT=$HOME/.dotnet PATH=$HOME/.dotnet:$PATH
}

# The npm registry has Node.js itself. This copy stays in artifacts/, and leaves the system's alone.
use_private_node() {
    export PATH=$1/artifacts/node/node_modules/.bin:$PATH
    has_node || npm install --prefix "$1/artifacts/node" --no-audit --no-fund --ignore-scripts "node-$2@22" >&2
    hash -r
    has_node || stop "Kiln's tests need Node.js 20.19 or later."
}

set_up() {
    local root=$1 tools=$firmware_tools needs_node='' word packages
    shift
    for word in "$@"; do
        case $word in
        [Qq]uick) tools+=$'\n'$quick_tools ;;
        [Tt]est) tools+=$'\n'$test_tools${CI:+$'\n'$ci_tools} needs_node=1 ;;
        [Rr]adio) tools+=$'\n'$test_tools$'\n'$radio_tools needs_node=1 ;;
        [Bb]ench) tools+=$'\n'$test_tools$'\n'$radio_tools$'\n'$bench_tools needs_node=1 ;;
        [Ll]int) tools+=$'\n'$lint_tools needs_node=1 ;;
        esac
    done
    [[ -z $needs_node ]] || tools+=$'\n'$node_tools

    # Debian leaves ip off a user's PATH in some set-ups, and Homebrew keeps its clang off it.
    export PATH=$PATH:/usr/sbin:/sbin
    if has brew; then PATH=$(brew --prefix)/opt/llvm/bin:$PATH; fi
    has_dotnet || use_private_dotnet

    if has apt-get; then
        read -r -a packages <<<"$(missing_packages 1 <<<"$tools")"
        [[ ${#packages[@]} == 0 ]] || apt_install "${packages[@]}"
        has_dotnet || install_dotnet
    elif has dnf; then
        advise 2 "sudo dnf install" dotnet-sdk-10.0 "$tools"
    elif has pacman; then
        advise 3 "sudo pacman -S" dotnet-sdk "$tools"
    else
        advise 4 "brew install" dotnet "$tools"
    fi

    if [[ -n $needs_node ]] && ! has_node; then
        use_private_node "$root" "$(node -p 'process.platform + "-" + process.arch')"
    fi
}
