PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow test-checked lint build bench studies clean

demo: build
	$(BIN)/cutplane solve instances/towns.tsp --min --perfect
	$(BIN)/cutplane compare instances/towns.tsp --min --perfect

test: build $(VENV)/.test
	$(BIN)/python -m pytest -q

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

bench: build $(VENV)/.bench
	$(BIN)/python -m benchmarks

# Runs the studies in results/ afresh. The last needs TSPLIB=FOLDER, a folder of .tsp files.
STUDIES ?= solvers techniques separation papers $(if $(TSPLIB),tsplib)
studies: build $(VENV)/.bench $(VENV)/.plot
	for study in $(STUDIES); do \
	    $(BIN)/cutplane study results/$$study/spec.toml -o results/$$study --fresh \
	        $(if $(TSPLIB),--data "$(TSPLIB)") || exit; \
	done

# Recompiles the kernels whose source has changed.
build: $(VENV)/.installed
	$(BIN)/python setup.py -q build_ext --inplace

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q "setuptools>=77" "Cython>=3.1,<4"
	CUTPLANE_DEFER_KERNELS=1 $(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench $(VENV)/.plot: $(VENV)/.%: $(VENV)/.installed
	CUTPLANE_DEFER_KERNELS=1 $(BIN)/python -m pip install -q -e ".[$*]"
	touch $@

clean:
	rm -rf build cutplane/kernels.json
	find cutplane -name '*.so' -delete
