#!/usr/bin/env bash
# Prints the prefix of SUNDIALS 7.9, which it first installs from conda-forge under build/ if need
# be. Set SUNDIALS_PREFIX to use an installation of your own.
set -euo pipefail
version=7.9
prefix=${SUNDIALS_PREFIX:-$(cd "$(dirname "$0")/.." && pwd)/build/sundials}
header=$prefix/include/sundials/sundials_config.h

if [ -n "${SUNDIALS_PREFIX:-}" ]; then
  if [ ! -e "$header" ]; then
    echo "SUNDIALS_PREFIX holds no SUNDIALS: $header is missing." >&2
    exit 1
  fi
elif [ ! -e "$prefix/.complete-$version" ]; then
  if ! installer=$(command -v "${MAMBA_EXE:-micromamba}"); then
    cat >&2 <<MESSAGE
SUNDIALS $version comes from conda-forge, and micromamba, which installs it, is not on the PATH.
micromamba is one file and needs no root: see "Micromamba Installation" in the Mamba manual,
https://mamba.readthedocs.io. Or build SUNDIALS $version yourself and set SUNDIALS_PREFIX.
MESSAGE
    exit 1
  fi
  echo "Installing SUNDIALS $version from conda-forge in $prefix" >&2
  rm -rf "$prefix" # what an interrupted installation left
  mkdir -p "$(dirname "$prefix")"
  "$installer" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
    "sundials=$version" >&2
  touch "$prefix/.complete-$version"
fi
echo "$prefix"
