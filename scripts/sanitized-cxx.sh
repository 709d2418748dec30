#!/bin/sh
# The compiler that `make sanitize` names in FRKC_CXX, so that generated kernels are checked too.
# A kernel links no library: it finds the sanitizers' run time in the program that loads it.
exec "${CXX:-c++}" "$@" -Og -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
