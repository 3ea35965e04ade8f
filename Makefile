PYTHON ?= python3
BIN := .venv/bin

.PHONY: install test lint serve

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/combiroute compile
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

# DATA is the folder of benchmark sets; ARGS selects runs (see docs/benchmarks.md).
RESULTS ?= build/quality.jsonl
QUICK := --parts compare --per-set 1 --max-stops 200 --solvers combiroute,pyvrp,vroom \
	--sets dethloff,montane_galvao,cvrp_x,hfvrp_x,wang_chen,minmax_mtsp,airlift_distance

.PHONY: bench bench-quick
.venv/bench-installed: .venv/installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[bench]'
	touch $@

bench: .venv/bench-installed
	$(BIN)/python -m benchmarks.quality run $(if $(DATA),--data "$(DATA)") --results "$(RESULTS)" $(ARGS)
	$(BIN)/python -m benchmarks.quality report --results "$(RESULTS)"

bench-quick:
	$(MAKE) bench ARGS="$(QUICK) $(ARGS)"

.PHONY: demo lint-containers
demo: install
	$(BIN)/python scripts/demo.py

lint-containers: install
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[containers]'
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml
