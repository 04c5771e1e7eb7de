PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST ?= .venv-lowest

.PHONY: demo test test-lowest test-proofs test-install test-published lint benchmark benchmark-fleets
.PHONY: test-days benchmark-large-day benchmark-hosts benchmark-long-routes

demo: $(VENV)/has-all
	$(BIN)/cooproute solve examples/bakery.vrp --time-limit 5

test: $(VENV)/has-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest $(or $(TESTS),--numprocesses 2 --dist loadfile)

test-proofs: $(VENV)/has-dev
	COOPROUTE_PROOF_SEEDS=300 $(BIN)/pytest --numprocesses 2 tests/families/test_mixed_scales.py

test-published: $(VENV)/has-dev
	$(BIN)/python -m benchmarks.published $(COOPROUTE_DATA)/fleet

test-days: $(VENV)/has-dev
	$(BIN)/python -m benchmarks.tiny_days 3000 $(OPTIONS)

test-install:
	PYTHON=$(PYTHON) tests/install.sh

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

benchmark-hosts: $(VENV)/has-dev
	$(BIN)/python -m benchmarks.hosts $(COOPROUTE_DATA)/node/X/X-n599-k92.vrp $(OPTIONS)

benchmark: $(VENV)/has-peers
	$(BIN)/python -m benchmarks.compare $(or $(LIST),$(COOPROUTE_DATA)/node/quick.txt) $(OPTIONS)

benchmark-fleets: $(VENV)/has-peers
	$(BIN)/python -m benchmarks.compare $(or $(LIST),$(COOPROUTE_DATA)/fleet/quick.txt) $(OPTIONS)

TOURS = $(addprefix $(COOPROUTE_DATA)/fleet/TSP/,$(addsuffix .vrp,$(1)))
ALONE = $(BIN)/python -m benchmarks.compare --peers none $(OPTIONS)

benchmark-long-routes: $(VENV)/has-dev
	$(ALONE) --time-limit 15 $(call TOURS,pr1002 d2103 pcb3038 fnl4461)
	$(ALONE) --time-limit 60 $(call TOURS,pla7397 rl11849 d18512)
	$(ALONE) --time-limit 60 $(COOPROUTE_DATA)/xl/quick.txt

benchmark-large-day: $(VENV)/has-dev
	$(BIN)/python -m benchmarks.large_day $(COOPROUTE_DATA)/fleet/VRPTW/RC1_10_5.vrp $(OPTIONS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[all,$*]'
	touch $@

# The lowest versions that pyproject.toml allows, beside recent tools. They have wheels for Python 3.11.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --extra all \
		--output-file $(LOWEST)/versions.txt pyproject.toml
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --requirement $(LOWEST)/versions.txt \
		--editable '.[dev]'
	touch $@
