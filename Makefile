# make [CONFIG=file] [CORES=n] [ARGS=...]   build .venv if needed, and run the workflow
# make env | test | lint | bench | pins     see docs/architecture.md

PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps
COMPILE := uv pip compile --quiet pyproject.toml --universal --python-version 3.11 \
	--fork-strategy fewest --no-annotate --no-emit-package pip --custom-compile-command "make pins"

.PHONY: run env test lint bench pins

run: env
	$(BIN)/snakemake $(ARGS) --quiet rules host --cores $(CORES) $(if $(CONFIG),--configfile "$(CONFIG)")

env: .venv/installed

.venv/installed: envs/requirements.txt pyproject.toml
	@"$(PYTHON)" -c 'import sys; sys.version_info >= (3, 11) or \
		sys.exit("Python 3.11 or newer is needed. Name one: make PYTHON=python3.12")'
	test -x $(BIN)/pip || "$(PYTHON)" -m venv .venv
	@echo "Installing the pinned requirements; this takes a minute or two."
	$(INSTALL) --no-compile --requirement envs/requirements.txt
	$(INSTALL) --editable .
	@# pip would compile on one core, and every library's tests too.
	-$(BIN)/python -m compileall -qq -j 0 -x /tests/ src .venv/lib
	touch $@

test: env
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist loadgroup $(ARGS)

lint: env
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint --configfile workflow/configs/smoke.yaml

bench: .venv/bench-installed
	$(BIN)/python -m benchmarks.run $(ARGS)

.venv/bench-installed: envs/bench.txt .venv/installed
	$(INSTALL) --requirement envs/bench.txt
	touch $@

pins:
	$(COMPILE) --extra dev --extra slurm --output-file envs/requirements.txt $(ARGS)
	$(COMPILE) --extra bench --constraint envs/requirements.txt --output-file envs/bench.txt $(ARGS)
