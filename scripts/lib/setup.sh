# shellcheck shell=bash
# Sourced by the scripts that build: finds or installs the tools, and sets $root to the checkout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_GENERATE_ASPNET_CERTIFICATE=false

say() { echo "${0##*/}: $*" >&2; }

fail() {
  say "$@"
  exit 1
}

have() { command -v "$1" >/dev/null; }

is_sdk_10_or_later() { "$1" --list-sdks 2>/dev/null | grep -E '^[1-9][0-9]+\.' >/dev/null; }

# Puts a .NET 10 SDK first on PATH. If the machine has none, it is installed into the checkout, which needs no root.
need_dotnet() {
  local private=$root/.dotnet found
  for found in "$(command -v dotnet)" "${DOTNET_ROOT:-}/dotnet" "${HOME:-}/.dotnet/dotnet" "$private/dotnet" ""; do
    is_sdk_10_or_later "$found" && break
  done
  if [ -z "$found" ]; then
    found=$private/dotnet
    say "installing the .NET 10 SDK into $private"
    if ! download https://dot.net/v1/dotnet-install.sh | bash -s -- --channel 10.0 --install-dir "$private" >&2 ||
      ! is_sdk_10_or_later "$found"; then
      fail "found no .NET 10 SDK, and could not download one." \
        "Install it (https://dotnet.microsoft.com/download, or the package dotnet-sdk-10.0) and run this again."
    fi
  fi
  DOTNET_ROOT=$(dirname "$(readlink -f "$found")")
  # The SDK would otherwise need ICU, which a bare machine lacks.
  export DOTNET_ROOT PATH=$DOTNET_ROOT:$PATH DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1
}

download() {
  if have curl; then curl --fail --silent --show-error --location --connect-timeout 20 "$1"; else wget -O- "$1"; fi
}

# Installs those of some Debian packages that are missing, or says how to where that needs another user.
need_packages() {
  local package missing=()
  for package in "$@"; do
    [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" != 0 ] || ! have apt-get; then
    fail "please install ${missing[*]} first; on Debian or Ubuntu: sudo apt-get install ${missing[*]}"
  fi
  say "installing ${missing[*]}"
  apt-get update -qq >&2
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# Runs a command and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || {
    echo "$output" >&2
    return 1
  }
}
