PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow test-checked lint docs build wheel bench studies clean

demo: build
	$(BIN)/cutplane solve instances/towns.tsp --min --perfect --preset paper
	$(BIN)/cutplane compare instances/towns.tsp --min --perfect

test: build $(VENV)/.test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

test-slow: build $(VENV)/.test
	$(BIN)/python -m pytest -q -m slow

# The tests again, with every array access in the kernels checked.
test-checked: $(VENV)/.test
	CUTPLANE_BOUNDSCHECK=1 $(BIN)/python setup.py -q build_ext --inplace
	$(BIN)/python -m pytest -q; status=$$?; $(MAKE) build; exit $$status

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The pages link to each other across folders, so the site is built from a copy of those.
docs: $(VENV)/.docs
	rm -rf build/manual && mkdir -p build/manual
	cp -R README.md CHANGELOG.md docs examples results instances benchmarks build/manual
	$(BIN)/mkdocs build --strict

# The source archive, and a wheel for this platform built from it, into dist/.
wheel: $(VENV)/.wheel
	$(BIN)/python -m build

bench: build $(VENV)/.bench
	$(BIN)/python -m benchmarks

# Runs the studies in results/ afresh. The last two need TSPLIB=FOLDER, a folder of .tsp files.
STUDIES ?= solvers constrained techniques published papers $(if $(TSPLIB),tsplib tours)
studies: build $(VENV)/.bench $(VENV)/.test
	for study in $(STUDIES); do \
	    $(BIN)/cutplane study results/$$study/spec.toml -o results/$$study --fresh \
	        $(if $(TSPLIB),--data "$(TSPLIB)") || exit; \
	done

# Recompiles the kernels whose source has changed.
build: $(VENV)/.installed
	$(BIN)/python setup.py -q build_ext --inplace

$(VENV)/.installed: pyproject.toml
	@echo "Setting up $(VENV) and its libraries"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q "setuptools>=77.0.3" "Cython>=3.3,<4"
	CUTPLANE_DEFER_KERNELS=1 $(BIN)/python -m pip install -q -e .
	touch $@

$(addprefix $(VENV)/.,test lint docs wheel bench): $(VENV)/.%: $(VENV)/.installed
	CUTPLANE_DEFER_KERNELS=1 $(BIN)/python -m pip install -q -e ".[$*]"
	touch $@

clean:
	rm -rf build cutplane/kernels.json
	find cutplane -name '*.so' -delete
