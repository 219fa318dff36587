PYTHON ?= python3
VENV := .venv
PACKAGES := '.[dev]'
BIN := $(VENV)/bin

.PHONY: demo test test-limits test-races test-browser lint

demo: $(VENV)/installed
	$(BIN)/zap run examples/routes; status=$$?; $(BIN)/zapd stop examples/routes; exit $$status

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable $(PACKAGES) --config-settings editable_mode=compat
	$(BIN)/python -m compileall -q cache queries codegen zapd clients
	touch $@

test: $(VENV)/installed
	$(BIN)/pytest -q -n auto

test-limits: $(VENV)/installed
	$(BIN)/pytest -q -n auto tests/daemon/test_limits.py

test-races: $(VENV)/installed
	ZAP_RACES=1 $(BIN)/pytest -q tests/codegen/test_races.py

test-browser: $(VENV)/installed
	tests/browser/run

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports
