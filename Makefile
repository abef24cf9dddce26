PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-all lint kit

run: .venv/.run
	$(BIN)/python -m gwdash serve $(ARGS)

# One thread a worker: more would fight over the cores.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --dist loadfile

test: .venv/.test
	$(PYTEST) -m "not slow" $(ARGS)

test-all: .venv/.test
	$(PYTEST) $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

kit: .venv/.kit
	$(BIN)/python -m tools.build_zip dist
	$(BIN)/python tools/build_kit.py dist/kit $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: requirements.txt constraints.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e .
	touch $@

.venv/.test .venv/.lint .venv/.kit: .venv/.%: requirements.txt constraints.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e ".[$*]"
	touch $@
