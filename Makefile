# make [CONFIG=file] [CORES=n] [UV=uv] [ARGS=...]  build .venv if needed, and run the workflow
# make env | test | test-fast | test-conda | findings | lint | bench | pins | lowest   see docs/architecture.md

PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
# uv is ten times as quick, but only on request, as it does not read pip's settings.
ifdef UV
VENV := "$(UV)" venv --quiet --seed --allow-existing --python "$(PYTHON)"
INSTALL := "$(UV)" pip install --quiet --python .venv --no-deps
else
VENV := "$(PYTHON)" -m venv
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile
endif
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist loadgroup
COMPILE := $(or $(UV),uv) pip compile pyproject.toml --universal --python-version 3.11 \
	--fork-strategy fewest --no-annotate --no-emit-package pip --custom-compile-command "make pins"

.PHONY: run env test test-fast test-conda findings lint bench pins lowest

run: env
	@$(BIN)/stackbudget run $(if $(CONFIG),--configfile "$(CONFIG)") --cores $(CORES) $(ARGS)

env: .venv/installed

.venv/installed: envs/requirements.txt pyproject.toml
	@# The pinned `immutables`, which Snakemake needs, has no wheel for a later Python.
	@test -x $(BIN)/pip || "$(PYTHON)" -c 'import sys; (3, 11) <= sys.version_info[:2] <= (3, 13) or \
		sys.exit("Python 3.11, 3.12 or 3.13 is needed, not %d.%d. " % sys.version_info[:2] \
		+ "Name one: make PYTHON=python3.13")'
	@test -x $(BIN)/pip || $(VENV) .venv
	@echo "Installing the pinned requirements; this takes a minute or two."
	@$(INSTALL) --requirement envs/requirements.txt --editable .
	@# pip would compile on one core, and every library's tests too. CI asks for lazy.
	@-test "$(BYTECODE)" = lazy || $(BIN)/python -m compileall -qq -j 0 -x /tests/ src .venv/lib
	@touch $@

test: env
	$(PYTEST) $(ARGS)

test-fast: env
	$(PYTEST) -m "not slow" $(ARGS)

test-conda: env
	$(BIN)/python -m pytest tests/workflow/with_conda.py $(ARGS)

findings: env
	FINDINGS_CONFIG="$(abspath $(CONFIG))" $(BIN)/python -m pytest tests/findings.py $(ARGS)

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
	$(COMPILE) --quiet --extra dev --extra slurm --output-file envs/requirements.txt $(ARGS)
	$(COMPILE) --quiet --extra bench --constraint envs/requirements.txt --output-file envs/bench.txt $(ARGS)
	@# A job under conda needs neither the tools nor a Snakemake of its own.
	perl -ni -e 'print unless /^      - /' envs/stackbudget.yaml
	echo snakemake | $(COMPILE) --no-header --excludes - --constraint envs/requirements.txt \
		| sed 's/^/      - /' >> envs/stackbudget.yaml

# The oldest version that pyproject.toml allows of each dependency, with the newest of theirs.
lowest:
	uv venv --quiet --clear --python 3.11 .venv-lowest
	uv pip compile --quiet pyproject.toml --python-version 3.11 \
		--resolution lowest-direct > .venv-lowest/pins.txt
	uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/pins.txt \
		--editable ".[test]"
	.venv-lowest/bin/python -m pytest $(ARGS)
