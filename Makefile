PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
DATA ?= .
STUDIES := trial-canad trial-paper problem20 cplex full control

.PHONY: study example test quick setup simulators reference reference-tables

study: $(READY)
	$(BIN)/gdsearch study $(if $(CONFIG),--configfile "$(CONFIG)") $(ARGS)

example: $(READY)
	$(BIN)/gdsearch solve instances/examples/village --table modules=instances/examples/heat_pipes.csv \
		--medium heat --set medium.flow_temperature=80 --set medium.return_temperature=50 \
		--diversity 0.62 --set buildings.max_drop=3 --time-limit 15 --out answer

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadgroup $(ARGS)

quick: $(READY)
	$(BIN)/ruff check .
	$(BIN)/pytest --quiet tests/network/problem tests/network/bounds/test_simple_bounds.py tests/methods/hybrid/test_moves.py

setup: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m gdsearch.methods.hybrid.warm_up
	touch $@

# EPANET, pandapower and pandapipes, for tests/simulators.
simulators: .simulators/.ready

.simulators/.ready: envs/simulators.txt
	$(PYTHON) -m venv .simulators
	.simulators/bin/pip install --quiet --no-compile --requirement $<
	touch $@

# Runs the published study again. Solves that are in results/cache already are kept.
reference: $(READY)
	for name in $(STUDIES); do $(BIN)/gdsearch study --configfile config/$$name.yaml --config data="$(DATA)" || exit; done
	$(BIN)/python benchmarks/publish.py $(addprefix results/,$(STUDIES))

reference-tables: $(READY)
	$(BIN)/python benchmarks/publish.py
