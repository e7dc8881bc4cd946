PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint report benchmark browser-test

demo: .venv/installed
	@$(BIN)/python -m search.counterexample --property PEA,EFA

test: lint
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

report: .venv/installed
	$(BIN)/python -m search.theorems --jobs 2 --report reports/paper-audit.md

benchmark: .venv/installed-benchmark
	$(BIN)/python -m benchmarks.run

browser-test: .venv/installed-browser
	$(BIN)/pytest -q -m browser

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@ .venv/installed
