PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo app manual test test-slow lint bench

demo: .venv/.has-demo
	$(BIN)/soiluq compare --unit kgf/cm2 --report baekma.html

app: .venv/.has-app
	$(BIN)/soiluq app

manual: .venv/.has-docs
	$(BIN)/sphinx-build -q -W --keep-going docs build/manual

test: .venv/.has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup -m "not slow"

test-slow: .venv/.has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -m slow

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.has-bench
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("soiluq needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.has-demo: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
