PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-long lint picture

demo: $(VENV)/installed
	$(BIN)/basewatch demo demo-farm

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto -m "not long"

# Simulated years, killed services and the like.
test-long: $(VENV)/installed-dev
	$(BIN)/pytest -n auto -m long

# The README's picture, from the demo's report. It needs Chromium.
picture: $(VENV)/installed-dev demo
	$(BIN)/python -m tests.readme_picture demo-farm/reports docs/report.png

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "basewatch needs Python 3.11 or later: run make with PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/installed
