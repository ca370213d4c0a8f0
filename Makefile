PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-wine lint docs wheel-check bench accuracy

demo: .venv/.installed
	$(BIN)/cftlab process

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

test-wine: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/python .ci/wine.py -m pytest $(ONLY)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-dev
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs

# It needs nothing of .venv, so it can run while that is installed.
wheel-check:
	$(PYTHON) -m venv build/wheel
	build/wheel/bin/python -m pip install --quiet build
	build/wheel/bin/python .ci/check_wheel.py

# In an environment of its own, as users install it: Dask would add its import to every command.
bench:
	$(PYTHON) -m venv build/bench
	build/bench/bin/python -m pip install --quiet -e ".[bench]"
	build/bench/bin/python -m benchmarks $(ONLY)

accuracy: .venv/.installed-dev
	$(BIN)/python -m benchmarks.accuracy

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) -e ".[dask,dev]"
	touch $@ .venv/.installed
