#!/usr/bin/env bash
# Makes build/venv with the packages in requirements.txt. It does nothing if that is up to date.
# Two arguments name another list and another folder.
set -euo pipefail
cd "$(dirname "$0")/.."
list=${1:-scripts/requirements.txt}
venv=${2:-build/venv}
cmp -s $list $venv/requirements.txt && exit 0

echo "Installing the packages in $list into $venv"
[ -x $venv/bin/pip ] || python3 -m venv $venv
$venv/bin/pip install --quiet --disable-pip-version-check --no-compile -r $list
cp $list $venv/requirements.txt
