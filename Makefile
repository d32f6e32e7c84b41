PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: all faults install demo test lint lock

all: lint test

install: $(INSTALLED)

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	@echo "Installing into .venv ..."
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	@$(BIN)/uv pip install --quiet --python $(BIN)/python --require-hashes -r requirements.lock
	@$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --editable .
	@touch $@

demo: $(INSTALLED)
	@$(BIN)/access-rater demo

test: $(INSTALLED)
	$(BIN)/pytest

faults: SEED ?= 1
faults: EVENTS ?= 1000000
faults: $(INSTALLED)
	FAULTS_SEED=$(SEED) FAULTS_EVENTS=$(EVENTS) $(BIN)/pytest tests/faults -v --timeout 3600

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lock:
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dev --universal --generate-hashes \
		--python-version 3.11 --no-annotate --custom-compile-command "make lock" -o requirements.lock
