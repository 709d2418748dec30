# A thin front over CMake. Pass extra settings as CMAKE_FLAGS="-DNAME=value".
CONFIGURE = cmake -S . -G Ninja -DCMAKE_UNITY_BUILD=ON --log-level=WARNING $(CMAKE_FLAGS)
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

.PHONY: all run test sanitize lint paper fuzz bench clean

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
	@$(CONFIGURE) -B build -DFRKC_TESTS=ON
	@cmake --build build -j $(JOBS)
	@ctest --test-dir build -j $(JOBS) --output-on-failure
	@scripts/venv.sh
	@build/venv/bin/pytest -q -n $(JOBS)

# The integrator's tests under the address and undefined-behaviour sanitizers.
sanitize:
	@scripts/require.sh build test
	@$(CONFIGURE) -B build/sanitize -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-Og -g1" \
	  -DFRKC_SANITIZE=ON -DFRKC_TESTS=ON -DFRKC_MODEL=OFF
	@cmake --build build/sanitize -j $(JOBS) --target integrate_tests
	@build/sanitize/tests/integrate/integrate_tests --gtest_brief=1 --gtest_filter='-*Thousands*/frkc*'

lint:
	@scripts/require.sh build test lint
	@scripts/sundials.sh >/dev/null || echo "The code that needs SUNDIALS is not linted."
	@scripts/lint-cpp.sh
	@scripts/venv.sh
	@build/venv/bin/ruff format --check --quiet
	@build/venv/bin/ruff check --quiet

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

FUZZ_SECONDS ?= 60
fuzz:
	@scripts/require.sh build test lint fuzz
	@scripts/fuzz.sh $(FUZZ_SECONDS)

clean:
	rm -rf build
