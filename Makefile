# Each target installs what it needs into .venv. Only Python 3.11 or later and make are required.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PEERS = $(VENV)-peers
TESTS = not slow and not long
INSTALL = -m pip install --quiet --disable-pip-version-check

.PHONY: serve install compile test slow-test long-test lint compile-test wheel-test client-test image-test bench bench-quick

# make serve ARGS="--port 8080"
serve: install
	@exec $(BIN)/maintopt serve $(ARGS)

install: $(VENV)/has-maintopt

compile: $(VENV)/has-kernels

# Compiled first, or every worker that a test starts would compile the solvers for itself.
# Idle BLAS threads spin, and would hold up the tests that run beside them.
test: $(VENV)/has-test compile
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist worksteal -m "$(TESTS)" $(ARGS)

slow-test:
	@$(MAKE) --no-print-directory test TESTS="slow and not long"

long-test:
	@$(MAKE) --no-print-directory test TESTS=long

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32 --follow-imports silent \
		--exclude app/launcher app engine
	$(BIN)/lint-imports --no-logo

compile-test: $(VENV)/has-test
	$(BIN)/pytest tests/shipping/test_compile.py $(ARGS)

# The wheel, with the lowest version of each dependency.
wheel-test: $(VENV)/has-test
	$(BIN)/pytest tests/shipping/test_wheel.py $(ARGS)

# Needs npm.
client-test: $(VENV)/has-test compile
	$(BIN)/pytest tests/shipping/test_clients.py $(ARGS)

# Needs Docker, or else root with buildah and mmdebstrap. ENGINE=buildah chooses the latter.
image-test: $(VENV)/has-test
	MAINTOPT_TEST_ENGINE=$(ENGINE) $(BIN)/pytest tests/shipping/test_image.py $(ARGS)

bench: $(VENV)/has-test $(PEERS)/has-peers compile
	$(BIN)/python -m benchmarks --peers $(PEERS)/bin/python $(ARGS)

bench-quick:
	@$(MAKE) --no-print-directory bench ARGS="--quick $(ARGS)"

$(VENV)/has-pip $(PEERS)/has-pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "maintopt needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(@D)
	@touch $@

$(VENV)/has-maintopt: pyproject.toml $(VENV)/has-pip
	@echo "Installing maintopt into $(VENV). The first time takes a minute or two."
	@$(BIN)/python $(INSTALL) --editable .
	@touch $@

$(VENV)/has-kernels: $(VENV)/has-maintopt $(shell find engine -name '*.py')
	$(BIN)/maintopt compile
	@touch $@

$(VENV)/has-test $(VENV)/has-lint: $(VENV)/has-%: $(VENV)/has-maintopt
	$(BIN)/python $(INSTALL) --editable '.[$*]'
	@touch $@

# Both at once for CI, where most of the installed modules are never loaded.
$(VENV)/has-all: pyproject.toml $(VENV)/has-pip
	$(BIN)/python $(INSTALL) --no-compile --editable '.[test,lint]'
	@touch $(VENV)/has-maintopt $(VENV)/has-test $(VENV)/has-lint $@

$(PEERS)/has-peers: benchmarks/peers.txt $(PEERS)/has-pip
	$(PEERS)/bin/python $(INSTALL) --requirement $<
	@touch $@
