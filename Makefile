PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark validation orbit-figures docs check-install

demo: .venv/installed
	$(BIN)/metops demo --out out/demo

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-dev
	$(BIN)/python -m scripts.benchmarks

validation: .venv/installed-dev
	$(BIN)/python -m scripts.validation $(if $(SAMPLES),--samples "$(SAMPLES)")

orbit-figures: .venv/installed-dev
	$(BIN)/python -m scripts.validation.record_orbit

docs: .venv/installed-dev
	$(BIN)/python -m scripts.build_docs
	$(BIN)/python -m tests.test_interface

check-install: .venv/installed-dev
	$(BIN)/python -m scripts.check_install

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@ .venv/installed
