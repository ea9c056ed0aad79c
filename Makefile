PYTHON ?= python3
NEWER_PYTHON ?= python3.13
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := setup.py pyproject.toml $(shell find cde -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')

.PHONY: run test lint bench check-installs check-compilers clean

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
	$(BIN)/python -m bench.speed
	$(BIN)/python -m bench.scaling
	$(BIN)/python -m bench.papers
	$(BIN)/python -m bench.overhead
	$(BIN)/python -m bench.embedding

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
