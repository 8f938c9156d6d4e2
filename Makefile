PYTHON ?= python3
BIN := .venv/bin

.PHONY: sample test lint plugin benchmark

sample: .venv/engine
	$(BIN)/gis-fullview plan sample_data/helsinki.gpkg --cameras 100 -o plan.gpkg --report plan.html --overwrite

test: .venv/test
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

plugin: .venv/plugin
	$(BIN)/python qgis_plugin/package.py $(ARGS)

benchmark: .venv/benchmark
	$(BIN)/python -m benchmarks.compare $(or $(ARGS),benchmarks/helsinki.gpkg --targets walk --obstacles buildings)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/engine: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/test .venv/plugin .venv/benchmark: .venv/%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
