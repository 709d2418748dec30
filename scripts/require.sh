#!/usr/bin/env bash
# Installs the missing packages of the given purposes (see packages.txt) on Debian and Ubuntu.
# Elsewhere it does nothing, and CMake names whatever is missing.
set -euo pipefail
command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || exit 0
[ -z "${CONDA_PREFIX:-}" ] || [ ! -e "$CONDA_PREFIX/include/toml++" ] || exit 0

missing=()
while read -r purpose package; do
  [[ " $* " == *" $purpose "* ]] || continue
  status=$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null || true)
  [ "$status" = installed ] || missing+=("$package")
done <"$(dirname "$0")/packages.txt"
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
if [ "$(id -u)" -ne 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "Missing packages. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
echo "Installing missing packages with apt-get: ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
