PYTHON ?= python3
BIN := .venv/bin

.PHONY: install test lint serve

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

test: install
	$(BIN)/python -m pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

serve: install
	$(BIN)/combiroute serve

.PHONY: openapi
openapi: install
	$(BIN)/python -m combiroute.service.app > openapi.yaml
