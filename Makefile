PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: install demo test test-cluster lint lock

install: $(INSTALLED)

$(INSTALLED): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --constraint requirements.lock --editable ".[dev]"
	@# On every core, where pip uses one. Some packages ship files that are not meant to compile.
	$(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib albp_rllib || true
	$(BIN)/python -m albp_rllib.solvers.warm_up  # compiles once, for every later process
	touch $@

demo: $(INSTALLED)
	$(BIN)/python jobs/demo.py

test: $(INSTALLED)
	$(BIN)/python -m pytest -q -m "not cluster" -n 2 --dist loadfile

test-cluster: $(INSTALLED)
	$(BIN)/python -m pytest -q -m cluster

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Pins what .venv holds. A build tag such as +cpu is dropped, since it differs between machines.
lock:
	$(BIN)/python -m pip freeze --exclude-editable | sed 's/+cpu$$//' > requirements.lock
