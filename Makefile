# Each target installs what it needs into .venv. Only Python 3.11 or later and make must be there already.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Each worker has a core to itself, and OpenBLAS's idle threads would spin on the other's.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile
# Tests and benchmarks start many processes, and each would compile the whole package and its templates again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo demo-bureau airflow test test-slow lint bench chromium postgresql java

demo: .venv/core
	$(BIN)/scorewatch demo demo

demo-bureau: .venv/core
	$(BIN)/scorewatch demo --bureau demo-bureau

# For example: make airflow OPTIONS="--port 8081". OPTIONS=--help lists them.
airflow: .venv/airflow
	@exec $(BIN)/python -m deploy $(OPTIONS)

test: .venv/dev
	$(PYTEST) -m "not slow"

test-slow: .venv/dev chromium postgresql java
	$(PYTEST) -m slow

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Every benchmark runs, even after one has missed a target. uv installs the peers.
bench: .venv/core
	$(INSTALL) uv
	@status=0; for name in peers ingest behavioural growth; do \
		$(BIN)/python benchmarks/$$name.py || status=1; \
	done; exit $$status

# The layout tests measure text, so they need the same fonts everywhere.
chromium:
	@.ci/apt-install chromium fonts-liberation fonts-dejavu-core fonts-noto-cjk

postgresql:
	@.ci/apt-install postgresql

java:
	@command -v java >/dev/null || .ci/apt-install default-jre-headless

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Scorewatch into .venv; this takes a minute or two."
	$(INSTALL) --editable .
	@touch $@

.venv/airflow: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Scorewatch and Airflow into .venv; this takes a few minutes."
	$(INSTALL) --editable ".[airflow,deploy]"
	@touch $@ .venv/core

.venv/dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Scorewatch, Airflow, Spark and the test tools into .venv; this takes a few minutes."
	$(INSTALL) --editable ".[airflow,deploy,spark,dev]"
	@touch $@ .venv/core .venv/airflow
