# Every target sets up what it needs: the virtual environment, and any missing Debian package.

VENV ?= .venv
BIN := $(VENV)/bin
SETUP := VENV='$(VENV)' sh .ci/setup
# Further options for the target's command, such as ARGS='--case noise --waves'.
ARGS ?=
# Only the command line may narrow `make sim`. A variable of the shell must not.
CHANGED :=
SHARD :=

.DEFAULT_GOAL := help
# Set-up must not run twice at once, and each target uses every core anyway.
.NOTPARALLEL:
.PHONY: mutate coverage prove
.PHONY: help venv simulators test sim sim-full analyze validate lint synth docs vectors bench package lock clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' Makefile

venv: ## Make the virtual environment from requirements.lock (PYTHON= picks the interpreter)
	@$(SETUP) venv

simulators: venv
	@$(SETUP) tools iverilog ghdl

test: simulators ## Run the test suite
	@$(SETUP) tools verilator yosys g++
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

sim: venv ## Check the Verilog and VHDL against the model (BLOCK=fft, SIM=ghdl, CHANGED=1, SHARD=1/3)
	@$(SETUP) tools $(if $(SIM),$(filter iverilog ghdl g++,$(subst icarus,iverilog,$(subst verilator,g++,$(SIM)))),iverilog ghdl)
	$(BIN)/bittrue sim $(BLOCK) $(SIM:%=--simulator %) --build-dir build --junit build/sim.xml \
		--history build/sim-passed $(if $(filter 1,$(CHANGED)),--changed) $(SHARD:%=--shard %) $(ARGS)

sim-full: venv ## Run obp_system at flight size in Verilator, in both languages (many minutes)
	@$(SETUP) tools verilator ghdl g++
	$(BIN)/python -m cosim.full.memory --json build/sim-full-memory.json
	$(BIN)/python -m cosim.full --json build/sim-full.json $(ARGS)

mutate: simulators ## Inject faults into both HDLs, and fail unless they are caught (BLOCK= picks one)
	$(BIN)/python -m verification.mutation $(BLOCK) $(ARGS)

coverage: venv ## Measure the Verilog's line coverage in Verilator (BLOCK=fft picks one)
	@$(SETUP) tools g++
	$(BIN)/python -m verification.coverage $(BLOCK) $(ARGS)

prove: simulators ## Prove round-and-saturate and the stream buffers with Yosys
	@$(SETUP) tools yosys
	$(BIN)/python -m verification.proofs $(ARGS)

analyze: venv ## Measure the quantization error, and write build/analysis.html (CAPTURE= is optional)
	$(BIN)/bittrue analyze $(if $(CAPTURE),'$(CAPTURE)') -o build/analysis.html --json build/analysis.json $(ARGS)

validate: venv ## Reproduce the ATBD's results, and rewrite docs/validation.md (15 CPU-minutes)
	$(BIN)/python -m validation

lint: venv ## Lint and type-check the Python, and lint both HDLs
	@$(SETUP) tools verilator ghdl
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/python -m bittrue.hardware.lint $(BLOCK)

synth: venv ## Estimate FPGA resources and clock rates, and fail on growth (BLOCK=fft picks one)
	@$(SETUP) tools yosys ghdl
	$(BIN)/bittrue synth $(BLOCK) --build-dir build/synth --json build/synth.json $(ARGS)

docs: venv ## Regenerate the tables in docs/
	$(BIN)/python -m bittrue.hardware.docs

vectors: venv ## Write test vectors for every block into build/vectors
	$(BIN)/bittrue vectors $(BLOCK) -o build/vectors $(ARGS)

bench: venv ## Measure the model's speed, memory and start-up (needs an idle machine)
	$(BIN)/python -m benchmarks

package: simulators ## Install a wheel in an empty folder and use it (FROM=git: the git URL)
	VENV='$(VENV)' sh .ci/package $(or $(FROM),wheel)

lock: venv ## Rewrite requirements.lock from pyproject.toml (ARGS=--upgrade takes new releases)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/python -m uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-annotate --custom-compile-command 'make lock' --quiet -o requirements.lock $(ARGS)

clean: ## Remove build products, and keep the virtual environment
	rm -rf build dist
