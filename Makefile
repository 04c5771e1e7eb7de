PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-install lint benchmark

demo: $(VENV)/has-all
	$(BIN)/cooproute solve examples/bakery.vrp --time-limit 5

test: $(VENV)/has-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-install:
	PYTHON=$(PYTHON) tests/install.sh

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/has-peers
	$(BIN)/python -m benchmarks.compare $(or $(LIST),$(COOPROUTE_DATA)/node/quick.txt) $(OPTIONS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[all,$*]'
	touch $@
