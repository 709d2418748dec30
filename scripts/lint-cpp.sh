#!/usr/bin/env bash
# clang-format and clang-tidy. An argument keeps to the paths that match it, such as src/model.
set -euo pipefail
cd "$(dirname "$0")/.."
only=${1:-.}
frozen='tests/release/[0-9]'

git ls-files -co --exclude-standard '*.cpp' '*.hpp' '*.c' '*.h' | grep -E "$only" |
  grep -v "$frozen" | xargs clang-format --dry-run --Werror

# One translation unit for each target: most of clang-tidy's time goes on the headers they share.
python=(-DFRKC_PYTHON=OFF)
if [ -x build/venv/bin/pybind11-config ]; then
  python=(-DFRKC_PYTHON=ON -DPython_EXECUTABLE="$PWD/build/venv/bin/python")
fi
cmake -S . -B build/lint -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_C_COMPILER=clang \
  -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
  -DFRKC_TESTS=ON -DFRKC_PAPER=ON -DFRKC_BENCH=ON "${python[@]}" --log-level=WARNING >/dev/null
sed -n 's/^ *"file": "\(.*\.c\(xx\|pp\)\?\)",\?$/\1/p' build/lint/compile_commands.json |
  grep -E "$only" | grep -v "$frozen" | sort -u |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build/lint --quiet --config-file=.clang-tidy \
    --header-filter="^$PWD/(include|src|tests|examples|bench|paper|python)/" 2>&1 |
  { grep -v 'warnings\? generated' || true; }
