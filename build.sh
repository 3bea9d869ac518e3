#!/usr/bin/env bash
# Installs what the named targets need, then runs the graph. ./build.sh --help lists the targets.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1

# shellcheck source=build/setup.sh
source "$root/build/setup.sh"
set_up "$root" "$@"

if ! log=$(cd "$root" && dotnet build build --verbosity quiet 2>&1); then
    echo "$log" >&2
    exit 1
fi
exec dotnet "$root/artifacts/bin/Kiln.Build/debug/Kiln.Build.dll" "$@" --root "$root" --no-logo
