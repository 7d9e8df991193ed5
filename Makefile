# Each target installs what it needs into a virtual environment, so Python and make are enough.
# Another interpreter: make test PYTHON=python3.13 VENV=../venv313

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Speed only: the calibrations and the other parts of audit.py measure error rates and power, and take much longer.
SCRIPTS := $(filter-out %calibration.py,$(sort $(wildcard benchmarks/*.py)))
BENCHMARKS := $(patsubst %/audit.py,"%/audit.py speed",$(SCRIPTS))

.PHONY: verify quick test lint bench notebooks
.NOTPARALLEL:

verify: $(VENV)/installed
	@$(BIN)/python -m edgeproof verify

quick: $(VENV)/installed-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m "not slow"

test: $(VENV)/installed-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/installed-test
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache

# A missed target fails the run, but only after the other benchmarks have had their turn.
bench: $(VENV)/installed-bench
	@status=0; for script in $(BENCHMARKS); do echo "$$script"; $(BIN)/python $$script || status=1; done; exit $$status

notebooks: $(VENV)/installed-notebooks
	$(BIN)/python -m jupyterlab notebooks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "edgeproof needs Python 3.11 or later: add PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@ $(VENV)/installed
