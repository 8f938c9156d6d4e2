PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Everything that these targets install has the version in constraints.txt, build tools included.
PINNED := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt

# All that belongs at the top of the project.
TOP := .ci .gitignore LICENSE Makefile README.md benchmarks constraints.txt docs gis_fullview \
    pyproject.toml qgis_plugin sample_data tests

.PHONY: sample test test-qgis quick lowest lint plugin benchmark constraints generated

sample: $(VENV)/engine
	$(BIN)/gis-fullview plan sample_data/helsinki.gpkg --cameras 100 -o plan.gpkg --report plan.html --overwrite

test: $(VENV)/test
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

# Runs the plugin's tests in another suite of Debian: bookworm (QGIS 3.22), trixie (3.40) or sid.
test-qgis: SUITE ?= trixie
test-qgis:
	.ci/in-debian $(SUITE) make test VENV=.venv/$(SUITE) PYTHON=python3 \
	    ARGS='tests/plugin $(ARGS)'

quick: $(VENV)/test
	$(BIN)/pytest -n 2 -m "not slow and not network" $(ARGS)

# Runs the quick tests on the lowest version of each library that pyproject.toml allows.
lowest: $(VENV)/test
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python .venv/lowest -c constraints.txt pytest pytest-xdist
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/lowest/cache .venv/lowest/bin/pytest -n 2 \
	    -m "not slow and not network" $(ARGS)

lint: $(VENV)/test
	@! git ls-files --cached --others --exclude-standard | cut -d/ -f1 | sort -u \
	    | grep -vxF $(addprefix -e ,$(TOP)) | sed 's/^/Stray at the top of the project: /' | grep .
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/bandit --quiet --recursive qgis_plugin

plugin: $(VENV)/plugin
	$(BIN)/python qgis_plugin/package.py $(ARGS)

benchmark: $(VENV)/benchmark
	$(BIN)/python -m benchmarks.compare $(ARGS)

# Writes the API's keyword types, the reference pages and the kernels' types again, after a change.
generated: $(VENV)/engine
	$(BIN)/python -m gis_fullview.settings.make_keywords
	$(BIN)/python docs/make_reference.py
	$(BIN)/python tests/helpers/kernel_signatures.py --write

# Renews the pinned versions. Macs get older ones, which have wheels for Intel and for macOS 13.
constraints: | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	echo editables uv | tr ' ' '\n' | $(BIN)/uv pip compile pyproject.toml - --extra test \
	    --universal --python-version 3.11 --upgrade --quiet --no-annotate \
	    --custom-compile-command "make constraints" --output-file constraints.txt
	MACOSX_DEPLOYMENT_TARGET=13.0 $(BIN)/uv pip compile pyproject.toml --only-binary :all: \
	    --python-platform x86_64-apple-darwin --python-version 3.11 --upgrade --quiet --no-annotate \
	    --custom-compile-command "make constraints" --output-file qgis_plugin/constraints-mac.txt

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/engine: pyproject.toml constraints.txt | $(BIN)/pip
	$(PINNED) $(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/test $(VENV)/plugin $(VENV)/benchmark: $(VENV)/%: pyproject.toml constraints.txt | $(BIN)/pip
	$(PINNED) $(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
