#!/usr/bin/env bash
# Runs each fuzzer for the given number of seconds. Inputs and findings stay in build/fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-60}
root=$PWD

cmake -S . -B build/fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_C_COMPILER=clang \
  -DCMAKE_BUILD_TYPE=Fuzz -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only" -DCMAKE_UNITY_BUILD=ON \
  -DFRKC_TESTS=ON -DFRKC_FUZZ=ON --log-level=WARNING >/dev/null
cmake --build build/fuzz --target expression_fuzzer model_fuzzer reader_fuzzer
cd build/fuzz
mkdir -p expression model reader

count=0
for file in "$root"/tests/cases/*/model.toml "$root"/examples/models/*.toml; do
  cp "$file" "model/seed-$((++count))"
done
for text in '0div([[D,x],[x,k]]*grad(u) - [1,y]*upwind(u) + harmonic(k)*grad(m))\nv\nu^4 - p(t)' \
  '0if(mod(t,3) < 1 or not 0 < x <= 1, d_dx(u), dot(grad(u), grad(h)))/max(t,1)' \
  '3random() + laplace(v)\nat(m,0,1)/mean(u)\nmaximum(abs(rate(u))) < 1e-8\nk > y\nend=2*D'; do
  printf '%b' "$text" >"expression/seed-$((++count))"
done
for text in 'a;b;c\r\n1,5;2;"3"\n4;5;6.000\n' ',0,1,2\n0,1,2,3\n1,4,5,6' '# t\n1 2\n3 4e1' \
  '\xff\xfe1\x00\t\x002\x00' \
  "\x93NUMPY\x01\x00\x33\x00{'descr':'<i2','fortran_order':True,'shape':(2,3,)}123456789012"; do
  printf '%b' "$text" >"reader/seed-$((++count))"
done
# The words of the language, for the fuzzers to insert.
grep -rohE '"[a-z][a-z0-9_]*"' "$root"/src/model | sort -u >words

for name in expression model reader; do
  "tests/fuzz/${name}_fuzzer" "$name" -dict=words -max_len=2000 -max_total_time="$seconds" \
    -timeout=120 -verbosity=0 -print_funcs=0 -print_final_stats=1
done
