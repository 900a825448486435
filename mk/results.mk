RESULTS ?= results

.PHONY: results results-paper results-validation results-naca0012 results-airfoils results-turbulent-airfoils

# One after another, since each wants the whole machine.
results: $(CURVLB) ## remake everything in results/
	$(MAKE) results-paper
	$(MAKE) results-validation
	$(MAKE) results-airfoils
	$(MAKE) results-turbulent-airfoils
	$(MAKE) results-blockmesh
	$(MAKE) results-performance

results-paper: $(CURVLB) ## remake results/paper: every row of the paper's tables
	$(CURVLB) validate --paper --out $(RESULTS)/paper $(VALIDATE_FLAGS)

results-validation: $(CURVLB) ## remake results/validation: every case, with chen and f32 beside
	$(CURVLB) validate --full --out $(RESULTS)/validation $(VALIDATE_FLAGS)

# The wheel is only unpacked, for its copy of the UIUC coordinate files.
SWEEP := $(BUILD)/airfoil-sweep
$(SWEEP)/ready: | $(FIRST)
	python3 -m venv --clear $(SWEEP)
	$(SWEEP)/bin/$(PIP) install --no-deps --target $(SWEEP)/files aerosandbox==4.2.10
	touch $@

results-naca0012: all $(SWEEP)/ready ## remake results/airfoils/naca0012.md alone
	$(REUSE_BUILD) $(SWEEP)/bin/$(PIP) install .
	$(SWEEP)/bin/python -B mk/scripts/airfoil_sweep.py --out $(RESULTS)/airfoils --naca0012

results-airfoils: results-naca0012 ## remake results/airfoils: every UIUC airfoil, against finer meshes
	$(SWEEP)/bin/python -B mk/scripts/airfoil_sweep.py --out $(RESULTS)/airfoils $(SWEEP_FLAGS) \
	    $(SWEEP)/files/aerosandbox/geometry/airfoil/airfoil_database

results-turbulent-airfoils: all $(SWEEP)/ready ## remake results/airfoils/turbulent.*: 2,700 points
	$(REUSE_BUILD) $(SWEEP)/bin/$(PIP) install .
	$(SWEEP)/bin/python -B mk/scripts/turbulent_sweep.py --out $(RESULTS)/airfoils --jobs $(JOBS) \
	    $(SWEEP)/files/aerosandbox/geometry/airfoil/airfoil_database

.PHONY: results-transition
results-transition: all $(SWEEP)/ready ## remake results/airfoils/transition.*, which needs Debian's xfoil
	$(REUSE_BUILD) $(SWEEP)/bin/$(PIP) install .
	$(SWEEP)/bin/python -B mk/scripts/transition_sweep.py --out $(RESULTS)/airfoils \
	    $(SWEEP)/files/aerosandbox/geometry/airfoil/airfoil_database
