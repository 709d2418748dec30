# A thin front over CMake. Pass extra settings as CMAKE_FLAGS="-DNAME=value".
CONFIGURE = cmake -S . -G Ninja -DCMAKE_UNITY_BUILD=ON --log-level=WARNING \
  -DCMAKE_CXX_COMPILER_LAUNCHER="$$(command -v ccache)" $(CMAKE_FLAGS)
WITH_PYTHON = -DFRKC_PYTHON=ON -DPython_EXECUTABLE="$(CURDIR)/build/venv/bin/python"
# With relative paths in ccache's keys, test-install reuses what test has compiled.
export CCACHE_BASEDIR ?= $(CURDIR)
# Tests run side by side, where a thread that spins takes the core of the one that it waits for.
test test-install sanitize: export OMP_WAIT_POLICY = passive
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

.PHONY: all run test test-install sanitize lint paper fuzz bench bench-python clean

all:
	@$(CONFIGURE) -B build
	@cmake --build build -j $(JOBS) --target frkc_cli

run:
	@scripts/require.sh build
	@$(MAKE) --no-print-directory all
	build/frkc example brusselator > build/brusselator.toml
	build/frkc run build/brusselator.toml

test:
	@scripts/require.sh build test
	@scripts/require.sh browser || echo "The tests of report.html need a Chromium on the PATH."
	@scripts/venv.sh
	@$(CONFIGURE) -B build -DFRKC_TESTS=ON $(WITH_PYTHON)
	@cmake --build build -j $(JOBS)
	@ctest --test-dir build -j $(JOBS) --output-on-failure
	@build/venv/bin/pytest -q -n $(JOBS) --dist worksteal

# Each kind of install, used from an empty folder.
test-install:
	@scripts/require.sh build test install
	@scripts/venv.sh
	@$(MAKE) --no-print-directory all
	@build/venv/bin/python tests/install/check.py

# These suites, and the kernels that they generate, under the address and undefined-behaviour
# sanitizers. The time goes on compiling, which is quickest with one translation unit for each part.
SANITIZED ?= integrate sweep engine
sanitize: export FRKC_CXX = $(CURDIR)/scripts/sanitized-cxx.sh
sanitize:
	@scripts/require.sh build test
	@$(CONFIGURE) -B build/sanitize -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-Og -g1" \
	  -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DFRKC_SANITIZE=ON -DFRKC_TESTS=ON -DFRKC_MODEL=ON \
	  -DFRKC_MPI=OFF -DFRKC_NETCDF=OFF
	@cmake --build build/sanitize -j $(JOBS) --target $(SANITIZED:=_tests)
	@ctest --test-dir build/sanitize -j $(JOBS) --output-on-failure --no-tests=error \
	  -L "^($$(echo $(SANITIZED) | tr ' ' '|'))$$" -E 'Thousands.*frkc'

lint:
	@scripts/require.sh build test lint
	@scripts/sundials.sh >/dev/null || echo "The code that needs SUNDIALS is not linted."
	@scripts/venv.sh
	@scripts/lint-cpp.sh
	@build/venv/bin/ruff format --check --quiet
	@build/venv/bin/ruff check --quiet
	@build/venv/bin/mypy
	@cd paper && ../build/venv/bin/mypy --strict --cache-dir ../build/paper/mypy .

paper:
	@scripts/require.sh build paper
	@scripts/sundials.sh >/dev/null
	@scripts/venv.sh paper/requirements.txt build/paper/venv
	@$(CONFIGURE) -B build -DFRKC_PAPER=ON
	@cmake --build build -j $(JOBS) --target frkc_cli paper_quadruple paper_cvode
	build/paper/venv/bin/python paper/reproduce.py $(PAPER_FLAGS)

# BENCH="cost start" runs those rows alone, and BENCH=--help lists them.
bench:
	@scripts/require.sh build bench
	@scripts/sundials.sh >/dev/null || echo "SUNDIALS will be skipped."
	@scripts/venv.sh bench/requirements.txt build/bench/venv
	@build/bench/venv/bin/pip install --quiet --disable-pip-version-check \
	  -r bench/peers/requirements.txt || echo "py-pde will be skipped."
	@$(CONFIGURE) -B build -DFRKC_BENCH=ON
	@cmake --build build -j $(JOBS) --target frkc_cli bench/all
	@build/bench/venv/bin/python -m bench.suite $(BENCH)

# BENCH=overhead or BENCH=scipy runs one of the two.
bench-python:
	@scripts/require.sh build test
	@scripts/venv.sh
	@$(CONFIGURE) -B build $(WITH_PYTHON)
	@cmake --build build -j $(JOBS) --target frkc_cli frkc_python
	@set -e; for name in $(or $(BENCH),overhead scipy); do \
	  PYTHONPATH=build/python build/venv/bin/python bench/python/compare_$$name.py; done

FUZZ_SECONDS ?= 60
fuzz:
	@scripts/require.sh build test lint fuzz
	@scripts/fuzz.sh $(FUZZ_SECONDS)

clean:
	rm -rf build
