# A thin front over CMake. Pass extra settings as CMAKE_FLAGS="-DNAME=value".
CONFIGURE = cmake -S . -G Ninja -DCMAKE_UNITY_BUILD=ON --log-level=WARNING $(CMAKE_FLAGS)
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

.PHONY: all run test lint clean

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

lint:
	@scripts/require.sh build test lint
	@scripts/lint-cpp.sh
	@scripts/venv.sh
	@build/venv/bin/ruff format --check --quiet
	@build/venv/bin/ruff check --quiet

clean:
	rm -rf build
