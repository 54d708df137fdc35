# Each target sets up what it needs in .venv. To choose a Python: make run PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements-dev.txt --editable

.PHONY: run dashboard reproduce test test-browser lint docs benchmark lock

run: $(VENV)/.installed
	$(BIN)/crisis-abm compare

dashboard: $(VENV)/.installed
	$(BIN)/crisis-abm dashboard

reproduce: $(VENV)/.installed
	$(BIN)/crisis-abm reproduce

test: $(VENV)/.installed-dev
	$(BIN)/pytest -m "not browser" --numprocesses 2 --dist loadfile --no-loadscope-reorder

# One at a time: the browser and the server keep two cores busy.
test-browser: $(VENV)/.installed-dev
	$(BIN)/pytest -m browser

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# It runs the tutorials. A warning, such as a broken link, fails it.
docs: $(VENV)/.installed-docs
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --quiet docs docs/_build/html
	@echo "Open docs/_build/html/index.html"

benchmark: $(VENV)/.installed-dev
	$(BIN)/python batch/benchmarks/model.py

# Needs uv. Run it after changing the dependencies in pyproject.toml.
lock:
	uv pip compile pyproject.toml --extra dev --extra docs --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements-dev.txt

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("crisis-abm needs Python 3.11 or later; name one with PYTHON=")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.installed: pyproject.toml requirements-dev.txt | $(VENV)/pyvenv.cfg
	@echo "Installing into $(VENV), which takes a minute or two..."
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml requirements-dev.txt | $(VENV)/pyvenv.cfg
	@echo "Installing into $(VENV), which takes a minute or two..."
	$(INSTALL) '.[dev]'
	@touch $(VENV)/.installed $@

$(VENV)/.installed-docs: pyproject.toml requirements-dev.txt | $(VENV)/pyvenv.cfg
	@echo "Installing into $(VENV), which takes a minute or two..."
	$(INSTALL) '.[docs]'
	@touch $(VENV)/.installed $@
