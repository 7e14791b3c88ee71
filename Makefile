# Each target sets up its own environment: .venv, with the exact versions of constraints.txt.
PYTHON ?= python3
BIN := .venv/bin

# A plain install gets pandas 3, but pandapower needs 2. So 3 lies beside it, for all other tests.
PANDAS := pandas==3.1.2
OLD_NUMBA := numba==0.62.0
define run_tests
	PYTHONPATH=$(CURDIR)/$(1)/pandas $(1)/bin/pytest -n 2 --dist worksteal -m 'not pandapower'
	$(1)/bin/pytest -m pandapower tests/physics tests/site tests/test_docs.py
endef

# Without stored bytecode, every process that a test starts would compile its libraries anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick lint suite docs site versions lowest newest plain-numba old-numba

DEMO_AGENT := runs/demo/agent

demo: .venv/.installed
	$(BIN)/mgym evaluate UrbanIntraday --policy examples/own_policy.py:Threshold --name threshold --out runs/demo
	test -f $(DEMO_AGENT)/curve.png || $(BIN)/mgym train UrbanIntraday --algo apg --steps 3000000 --out $(DEMO_AGENT)
	$(BIN)/mgym evaluate UrbanIntraday --policy $(DEMO_AGENT) --name 'your agent' --out runs/demo > /dev/null
	$(BIN)/mgym leaderboard runs/demo

# Side by side, as the checks keep only one core busy.
test: .venv/.installed
	$(MAKE) --jobs 2 --no-print-directory lint suite

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

suite: .venv/.installed
	$(call run_tests,.venv)

# For the loop of editing: the cases solved by hand, and the released episodes.
quick: .venv/.installed
	$(BIN)/pytest -q tests/assets tests/markets tests/simulator tests/released/test_episodes.py

docs: .venv/.installed
	$(BIN)/python tools/build_docs.py

site: .venv/.installed
	$(BIN)/mkdocs build

# The tests at either end of what pyproject.toml admits, each in a new environment.
versions: lowest newest plain-numba old-numba

lowest newest:
	$(PYTHON) -m venv --clear .venv-$@
	$(PYTHON) tools/pin_versions.py $@ > .venv-$@/pins.txt
	.venv-$@/bin/pip install --quiet --no-compile --constraint .venv-$@/pins.txt --editable '.[dev]'
	.venv-$@/bin/pip install --quiet --constraint .venv-$@/pins.txt --no-deps --target .venv-$@/pandas pandas
	$(call run_tests,.venv-$@)

# The released episodes without numba's internals: on the tested version, and on the oldest one.
plain-numba: .venv/.installed
	MGYM_PLAIN_NUMBA=1 $(BIN)/pytest -q -n 2 tests/released/test_episodes.py

old-numba: .venv/.installed
	$(BIN)/pip install --quiet --upgrade --target .venv/old-numba $(OLD_NUMBA)
	PYTHONPATH=$(CURDIR)/.venv/old-numba $(BIN)/pytest -q -n 2 tests/released/test_episodes.py

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mgym needs Python 3.11 or later: set PYTHON.")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	$(BIN)/pip install --quiet --no-compile --no-deps --upgrade --target .venv/pandas $(PANDAS)
	touch $@
