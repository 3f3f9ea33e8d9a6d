PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests start hundreds of processes, and without a cache each would compile dkproof again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: prove test test-all lint bench mutate clean

prove: $(VENV)/.installed
	$(BIN)/dkproof prove

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

test-all: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal

# mypy cannot follow package-dir, so it reads a tree of links in the installed layout.
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	tree=$$(mktemp -d) && trap 'rm -rf "$$tree"' EXIT && mkdir "$$tree/dkproof" && \
	ln -s "$(CURDIR)"/app/* $(foreach layer,runtime spec impl captures proofs gate,"$(CURDIR)"/$(layer)) \
		"$$tree/dkproof" && MYPYPATH="$$tree" $(BIN)/mypy -p dkproof

# The runs of mutants take half an hour each, and need a file for their results.
BENCHMARKS := $(filter-out %_mutants.py %_opinion.py,$(wildcard benchmarks/bench_*.py))

bench: $(VENV)/.installed-bench
	status=0; for script in $(BENCHMARKS); do $(BIN)/python $$script || status=1; done; \
	exit $$status

mutate: $(VENV)/.installed-bench
	$(BIN)/python benchmarks/mutation.py

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[fast,dev]"
	touch $@ $(VENV)/.installed

$(VENV)/.installed-bench: $(VENV)/.installed-dev
	$(BIN)/pip install -q -e ".[bench]"
	touch $@
