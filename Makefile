PYTHON ?= python3
BIN := .venv/bin
PACKAGES := .venv/.packages
INSTALLED := .venv/.installed

.PHONY: install demo test test-page test-docs test-cluster test-deploy lint docs lock

install: $(INSTALLED)

$(PACKAGES): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --constraint requirements.lock --editable ".[dev]"
	touch $@

# The next two are apart so that `make -j2` runs them side by side.
.venv/.kernels: $(PACKAGES)
	$(BIN)/python -m albp_rllib.solvers.warm_up  # compiles once, for every later process
	touch $@

.venv/.bytecode: $(PACKAGES)
	@# On every core, where pip uses one. Some packages ship files that are not meant to compile.
	nice $(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib albp_rllib || true
	touch $@

$(INSTALLED): .venv/.kernels .venv/.bytecode
	touch $@

demo: $(INSTALLED)
	$(BIN)/python jobs/demo.py

test: $(INSTALLED)
	$(BIN)/python -m pytest -q -m "not page and not docs and not cluster and not deploy" -n 2 --dist loadfile --no-loadscope-reorder

test-page: $(INSTALLED)
	$(BIN)/python -m pytest -q tests/page -n 2 --dist loadfile

test-docs: $(INSTALLED)
	$(BIN)/python -m pytest -q tests/test_paths.py

test-cluster: $(INSTALLED)
	$(BIN)/python -m pytest -q -m cluster

# It needs root, buildah, debootstrap, etcd and kube-apiserver, and a package index in reach.
test-deploy: $(INSTALLED)
	$(BIN)/python -m pytest -q -m deploy

lint: $(PACKAGES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual and the Python reference go to site/. A broken link or anchor fails the build.
docs: $(PACKAGES)
	$(BIN)/python docs/build_site.py

# Pins what .venv holds. A build tag such as +cpu is dropped, since it differs between machines.
lock:
	$(BIN)/python -m pip freeze --exclude-editable | sed 's/+cpu$$//' > requirements.lock
