PYTHON ?= python3
BIN := .venv/bin

.PHONY: install roads valhalla test lint serve

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/combiroute compile
	touch $@

# These wheels need Python 3.12, but their programs run without Python.
UNPACK := $(BIN)/python -m pip install --quiet --constraint constraints.txt --upgrade --no-deps \
	--only-binary :all: --python-version 3.12 --target

roads: .venv/roads-installed

.venv/roads-installed: .venv/installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[roads]'
	$(BIN)/python -c 'import sys; sys.exit(sys.version_info < (3, 12))' || \
		$(UNPACK) .venv/osrm osrm-bindings
	touch $@

# For the tests of Valhalla, which are skipped without it.
valhalla: .venv/valhalla-installed

.venv/valhalla-installed: | .venv/installed
	$(UNPACK) .venv/valhalla pyvalhalla==3.9.1
	touch $@

test: roads
	$(BIN)/python -m pytest

lint: roads
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# MAP is an .osm.pbf file (see docs/roads.md).
serve: $(if $(MAP),roads,install)
	$(BIN)/combiroute serve $(if $(MAP),--map "$(MAP)")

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

.PHONY: demo lint-containers try-image
demo: install
	$(BIN)/python scripts/demo.py

lint-containers: install
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[containers]'
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml

# Needs root, buildah and debootstrap. MIRROR is a Debian mirror (see docs/containers.md).
try-image: roads
	$(BIN)/python -m scripts.try_image $(if $(MIRROR),--mirror "$(MIRROR)")
