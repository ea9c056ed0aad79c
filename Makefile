PYTHON ?= python3
NEWER_PYTHON ?= python3.13
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := setup.py pyproject.toml $(shell find cde -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')
SANITIZED := packaging/sanitize.sh $(abspath $(BIN))/python
THREADED_TESTS := tests/fuzzing tests/embedding/test_compiled_objectives.py \
	tests/scipy_front/test_evaluation.py tests/test_compare_workers.py tests/test_many_numba.py \
	tests/test_many_workers.py tests/test_objective_values.py tests/test_reporting.py \
	tests/test_workers.py tests/test_workers_dask.py
BENCHES := speed overhead calls papers scaling embedding dropin workers many checkpoints

.PHONY: run test lint bench sanitize fuzz check-installs check-compilers clean

run: $(VENV)/built
	$(BIN)/python docs/examples/eckerle4.py

test: $(VENV)/extra-test
	$(BIN)/python -m pytest

lint: $(VENV)/extra-test $(VENV)/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $$(find cde tests docs bench -name '*.pyx' -o -name '*.px[di]')
	$(BIN)/mypy

bench: $(VENV)/extra-bench
	for name in $(BENCHES); do $(BIN)/python -m bench.$$name || exit; done

sanitize: $(VENV)/extra-test
	$(SANITIZED) address -m pytest --numprocesses $$(nproc)
	$(SANITIZED) address -m tests.fuzzing 60
	$(SANITIZED) address -m tests.checkpoints.forging 60
	$(SANITIZED) thread -m pytest --numprocesses $$(nproc) $(THREADED_TESTS)

fuzz: $(VENV)/extra-test
	$(BIN)/python -m tests.fuzzing 600

check-installs:
	packaging/check-installs.sh $(PYTHON) $(NEWER_PYTHON)

check-compilers: $(VENV)/extra-test
	packaging/check-compilers.sh $(abspath $(BIN))/python

clean:
	rm -rf build dist *.egg-info cde/*.so cde/lib $(VENV)/built $(VENV)/extra-*

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/extra-%: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ $(VENV)/built
