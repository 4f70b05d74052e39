PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
# Many tests start Python again, which is slow unless it may keep what it has compiled.
PYTEST := OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n 2

.PHONY: install demo test quick lint docs bench

install: $(READY)

# PyG Temporal goes in without its dependencies: it asks for two extensions that need a compiler
# and that proxfuse_pyg.temporal makes unnecessary.
$(READY): setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q torch==2.13.0
	$(BIN)/pip install -q -e ".[dev]"
	$(BIN)/pip install -q --no-deps torch-geometric-temporal==0.56.2
	touch $@

demo: $(READY)
	$(BIN)/proxfuse demo

test: $(READY)
	$(PYTEST)

quick: $(READY)
	$(PYTEST) -m "not slow"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/sphinx-build -q -W --keep-going docs build/docs

bench: $(READY)
	$(BIN)/python -m benchmarks.speed
