# Each target installs what it needs into .venv. Only Python 3.11 or later and make must be there already.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test test-slow lint chromium

demo: .venv/core
	$(BIN)/scorewatch demo demo

test: .venv/dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-slow: .venv/dev chromium
	$(BIN)/pytest -n 2 --dist loadfile -m slow

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

chromium:
	@.ci/apt-install chromium chromium

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Scorewatch into .venv; this takes a minute or two."
	$(INSTALL) --editable .
	@touch $@

.venv/dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Scorewatch, Airflow and the test tools into .venv; this takes a few minutes."
	$(INSTALL) --editable ".[airflow,dev]"
	@touch $@ .venv/core
