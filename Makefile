PYTHON ?= python3
BIN := .venv/bin
# The build hook compiles contracts and translations and fetches scripts, so a change installs again.
INPUTS := pyproject.toml constraints.txt package.json build_hook.py $(wildcard contracts/*.vy locale/*/*/*.po)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: demo test test-nodes test-install drills anvil bench check messages record constraints

# Flags go in ARGS: make demo ARGS="--port 8001"
demo: .venv/installed
	@exec $(BIN)/darkportal demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses=2 --dist=loadgroup $(ARGS)

# The chain's tests again: on anvil, and on anvil behind a proxy that behaves as Besu does.
CHAIN_TESTS := tests/contracts tests/ledger tests/history/test_verify.py tests/records/test_direct_writes.py
test-nodes: anvil
	TEST_NODE=anvil $(BIN)/pytest --numprocesses=2 $(CHAIN_TESTS) $(ARGS)
	TEST_NODE=besu $(BIN)/pytest --numprocesses=2 $(CHAIN_TESTS) $(ARGS)

test-install: .venv/installed-dev
	.ci/check-install

# They need redis-server.
drills: anvil
	DRILLS=1 $(BIN)/pytest tests/drills $(ARGS)

# Fetched first, since tests that run at once would each try to.
anvil: .venv/installed-dev
	$(BIN)/python -m benchmarks.anvil

# ARGS may name some of them: make bench ARGS=redirects
bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Brings the catalogues up to date with the code. It needs GNU gettext.
messages: .venv/installed-dev
	$(BIN)/django-admin makemessages --all --no-location --no-wrap --no-obsolete --ignore=tests

# After an intended addition to the API, routes or commands. Nothing recorded may go or change.
record: .venv/installed-dev
	RECORD=1 $(BIN)/pytest tests/compatibility/test_interfaces.py

# Pins the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: $(INPUTS) | $(BIN)/python
	@echo "Installing. The first time takes a minute or two." >&2
	$(INSTALL) .
	@touch $@

.venv/installed-dev: $(INPUTS) | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch .venv/installed $@
