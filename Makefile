# Each target sets up .venv first, if it is missing or older than pyproject.toml. That also
# compiles the kernel where there is a compiler, so a change to its source repeats it.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed
# Without stored bytecode, each worker and each command that a test starts compiles everything anew.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo setup test test-pure test-sanitized test-slow verify lint docs derive bench bench-sdp clean

demo: $(READY)  ## certified tables, SDPB input and a proved exclusion, in build/demo
	mkdir -p build/demo
	$(BIN)/python examples/ising_tables.py build/demo
	rm -rf build/demo/ising.json*
	$(BIN)/diagonal-blocks pmp examples/ising.toml -o build/demo/ising.json
	$(BIN)/diagonal-blocks solve examples/theorems/ising-gap.toml -o build/demo/ising-gap
	$(BIN)/diagonal-blocks certify build/demo/ising-gap

setup: $(READY)

$(READY): pyproject.toml build_kernel.py diagonal_blocks/kernel/native.c
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

test: $(READY)
	$(PYTEST) $(PYTEST_FLAGS)

test-pure: $(READY)  ## without the compiled kernel, the tests of all that calls it directly
	DIAGONAL_BLOCKS_PURE=1 $(PYTEST) $(PYTEST_FLAGS) tests/kernel tests/series tests/derivatives \
		tests/rational tests/bootstrap/pmp tests/test_block.py tests/released/test_release.py

test-sanitized: $(READY)  ## the kernel's tests under GCC's address and undefined-behaviour sanitizers
	rm -rf build/sanitized
	mkdir -p build/sanitized
	cp -R diagonal_blocks tests build_kernel.py pyproject.toml build/sanitized
	CC=gcc $(BIN)/python build/sanitized/build_kernel.py -g -Wall -Wextra -Werror \
		-fsanitize=address,undefined -fno-sanitize-recover=all
	cd build/sanitized && LD_PRELOAD=$$(gcc -print-file-name=libasan.so) PYTHONMALLOC=malloc \
		ASAN_OPTIONS=detect_leaks=0 $(abspath $(BIN))/python -m pytest -q --capture=sys \
		--require-kernel tests/kernel tests/series/test_y_sum.py

test-slow: $(READY)  ## long solver runs, the installed package, and stale generated files
	$(PYTEST) -m slow $(PYTEST_FLAGS)

verify: $(READY)  ## the property tests, with many more examples
	HYPOTHESIS_PROFILE=verify $(PYTEST) -m hypothesis $(PYTEST_FLAGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)  ## the site; from nothing, since Sphinx reports a broken link only when it writes a page
	rm -rf build/docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

derive: $(READY)  ## the old files stay until the new ones are complete
	rm -rf build/generated
	$(BIN)/python -m derivations build/generated
	rm -rf diagonal_blocks/generated
	mv build/generated diagonal_blocks/generated

bench: $(READY)  ## make bench PEER='command that times qboot'
	$(BIN)/python -m compileall -q diagonal_blocks
	$(BIN)/python benchmarks/tables.py --peer "$$PEER"

bench-sdp: $(READY)
	$(BIN)/python -m compileall -q diagonal_blocks
	$(BIN)/python benchmarks/sdp.py $(if $(PEER),--peer "$$PEER")

clean:
	rm -rf build dist $(VENV) diagonal_blocks/kernel/*.so
