PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests start many processes, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs proofs wheel spark pytorch fuzz forgeries mutation installs

demo: $(VENV)/installed
	$(BIN)/certsched schedule instances/ml-pipeline.json -o ml-pipeline.cert.json
	$(BIN)/certsched check instances/ml-pipeline.json ml-pipeline.cert.json

test: $(VENV)/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/installed
	$(BIN)/python docs/make_api.py

# Needs Coq, Zarith and Yojson. It also builds build/certcheck.
proofs:
	$(MAKE) -C proofs_notes/coq

# The targets below take too long for CI.

# A wheel in dist/ that holds certcheck. Needs what `proofs` needs, on Debian or a system like it.
# It is built from a copy, so that no later `pip install .` picks up a stale certcheck.
DIST ?= dist
wheel:
	$(MAKE) -C proofs_notes/coq $(CURDIR)/build/static/certcheck
	rm -rf build/wheel
	mkdir build/wheel
	tar cf - --exclude '*.so' --exclude __pycache__ certsched README.md pyproject.toml setup.py | tar xf - -C build/wheel
	cp -R build/static build/wheel/certsched/bin
	$(PYTHON) -m venv build/wheel/.venv
	build/wheel/.venv/bin/pip wheel -q --no-deps --wheel-dir $(DIST) ./build/wheel

# Needs Java.
spark: $(VENV)/installed-dev
	$(BIN)/pip install -q pyspark
	$(BIN)/pytest -q tests/formats/runs/test_real_spark.py

# PyTorch's CPU build is enough, and much the smallest: install it first, or point pip at it.
TORCH ?= torch==2.13.0
pytorch: $(VENV)/installed-dev
	$(BIN)/pip install -q $(TORCH)
	$(BIN)/python -m pytest -q tests/formats/test_real_pytorch.py

fuzz: $(VENV)/installed-dev
	HYPOTHESIS_PROFILE=thorough $(BIN)/pytest -q -n auto tests/formats/test_fuzz.py tests/checker/test_forged_certificates.py tests/checker/test_forged_proofs.py tests/checker/test_forged_nogoods.py

forgeries: $(VENV)/installed-dev proofs
	$(BIN)/python -m benchmarks.forgeries 1000000

# make mutation MUTATION="--sample 200 --seed 1"
mutation: $(VENV)/installed-dev
	$(BIN)/pip install -q -e '.[mutation]'
	rm -rf mutants
	$(BIN)/python -m tests.checker.survivors $(MUTATION)

# make installs PYTHONS="python3.11 python3.13"
installs:
	bash .ci/installs $(or $(PYTHONS),$(PYTHON))

# An editable install compiles in place, so it is repeated when a compiled source changes.
BUILD := pyproject.toml setup.py $(wildcard certsched/*/compiled/*.py certsched/*/compiled/*.pxd)

$(VENV)/installed: $(BUILD)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/installed-dev: $(BUILD)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ $(VENV)/installed
