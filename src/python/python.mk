# ---- Python -------------------------------------------------------------------------------------

PIP = $(PYTHON) -m pip --quiet --disable-pip-version-check
# The benchmark scripts that are older than the package are left as they are.
LINTED_PYTHON = src/python/setup.py src/python/brdenoise tests/python \
                $(wildcard tests/install/consumer/*.py tests/bench/review_*.py tests/bench/errors_*.py) \
                $(patsubst %,tests/bench/%.py,assess_quality fit_weights interfaces mpi_quality race_releases raster targets)

.PHONY: wheel test-python lint-python
# setup.py calls make again, which then finds the library built.
wheel: $(SHARED) ## build the Python package into build/wheel, without a network
	$(call step,WHEEL,$(BUILD)/wheel)
	rm -rf $(BUILD)/wheel
	MAKEFLAGS= $(PIP) wheel --no-index --no-deps --no-build-isolation -w $(BUILD)/wheel ./src/python

test-python: export PYTHONPATH = $(abspath $(BUILD)/python)
test-python: wheel stage ## the tests of the package from that wheel, and the manual's Python
	rm -rf $(BUILD)/python
	$(PIP) install --no-index --no-deps --root-user-action=ignore --target $(BUILD)/python $(BUILD)/wheel/*.whl
	BRDENOISE='$(abspath $(PROGRAM))' $(PYTHON) -m pytest -q -p no:cacheprovider tests/python $(ARGS)
	LANGUAGES=python PYTHON='$(PYTHON)' tests/install/docs.sh $(STAGE) brdenoise README.md docs/python.md

lint-python: ## flake8 on the Python, and mypy on the package
	$(PYTHON) -m flake8 --max-line-length 100 $(LINTED_PYTHON)
	$(PYTHON) -m mypy --config-file src/python/pyproject.toml --cache-dir $(BUILD)/mypy src/python/brdenoise
