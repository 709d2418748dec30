#!/usr/bin/env bash
# Makes build/venv with the packages in requirements.txt. It does nothing if that is up to date.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=build/venv
cmp -s scripts/requirements.txt $venv/requirements.txt && exit 0

echo "Installing the packages in scripts/requirements.txt into $venv"
[ -x $venv/bin/pip ] || python3 -m venv $venv
$venv/bin/pip install --quiet --disable-pip-version-check --no-compile -r scripts/requirements.txt
cp scripts/requirements.txt $venv/requirements.txt
