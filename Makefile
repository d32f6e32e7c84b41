PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
COMPILED := .venv/compiled
QUICK_JAVA := .venv/quick-java
JAVASCRIPT := tests/javascript
NODE_INSTALLED := $(JAVASCRIPT)/node_modules/.installed

# A file's tests stay on one worker, so that its fixtures are made once. Files go in the order that
# tests/conftest.py gives them.
BY_FILE := --dist loadfile --no-loadscope-reorder

.PHONY: all install demo compiled quick-java test quick faults benchmark
.PHONY: lint lint-python lint-javascript lock

all: lint test

install: $(INSTALLED)

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	@echo "Installing into .venv ..."
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	@$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --require-hashes -r requirements.lock
	@$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --editable .
	@touch $@

demo: $(INSTALLED)
	@$(BIN)/access-rater demo

# Tests start many processes, and none should compile again what another has. Collecting the
# tests compiles them, and leaves any error in one for the run itself to report.
test quick faults compiled: export PYTHONDONTWRITEBYTECODE :=
compiled: $(COMPILED)

$(COMPILED): $(INSTALLED)
	@$(BIN)/python -m compileall -q access_rater rating streams topics
	@$(BIN)/pytest --collect-only >/dev/null || true
	@touch $@

# Tests start dozens of brokers.
quick-java: $(QUICK_JAVA)/java

$(QUICK_JAVA)/java: access_rater/hosting/local_kafka/jars.lock | $(INSTALLED)
	@echo "Preparing Kafka for the tests ..."
	@$(BIN)/python -m tests.support.quick_java $(QUICK_JAVA)

# Many tests wait on Kafka, so it takes four at a time to fill two cores.
test: compiled quick-java
	PATH="$(CURDIR)/$(QUICK_JAVA):$$PATH" $(BIN)/pytest --numprocesses 4 $(BY_FILE) --durations 15

quick: lint compiled
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 $(BY_FILE) -m "not kafka"

ifndef SEED
faults: SEED := $(strip $(shell od -An -N2 -tu2 /dev/urandom))
endif
faults: EVENTS ?= 1000000
faults: compiled
	FAULTS_SEED=$(SEED) FAULTS_EVENTS=$(EVENTS) TESTS_FORK=no \
		$(BIN)/pytest -m faults --hypothesis-seed $(SEED) -v --timeout 3600

# In an environment of its own, since it needs Quix Streams.
benchmark: $(INSTALLED)
	@test -x .venv/benchmark/bin/python || $(PYTHON) -m venv .venv/benchmark
	@$(BIN)/uv pip install --quiet --python .venv/benchmark/bin/python \
		--compile-bytecode --editable '.[benchmark]'
	.venv/benchmark/bin/python -m benchmarks $(PARTS)

lint: lint-python lint-javascript

lint-python: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

ifneq ($(shell command -v npm),)
lint-javascript: $(INSTALLED) $(NODE_INSTALLED)
	npm run --prefix $(JAVASCRIPT) --silent check
else ifeq ($(CI),true)
lint-javascript:
	$(error npm is needed to check the console's JavaScript)
else
lint-javascript:
	@echo "Skipping the console's JavaScript, since npm is not installed."
endif

$(NODE_INSTALLED): $(JAVASCRIPT)/package-lock.json
	npm ci --prefix $(JAVASCRIPT) --no-audit --no-fund
	@touch $@

lock:
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dev --universal --generate-hashes \
		--python-version 3.11 --no-annotate --custom-compile-command "make lock" -o requirements.lock
