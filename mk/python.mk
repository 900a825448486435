PYTHON_VENV := $(BUILD)/python-venv
PIP := pip --quiet --disable-pip-version-check
# pip's build calls make, which finds this folder already built with the same flags.
REUSE_BUILD = CURVLB_BUILD='$(BUILD)' MAKEFLAGS='$(subst ','\'',$(MAKEOVERRIDES))'

$(PYTHON_VENV)/ready: tests/python/requirements.txt | $(FIRST)
	$(call step,VENV)python3 -m venv --clear $(@D) && $(@D)/bin/$(PIP) install --no-compile -r $< && touch $@

.PHONY: wheel test-python
test-python: all $(PYTHON_VENV)/ready ## install the Python package into the build folder, and test it
	$(Q)$(REUSE_BUILD) $(PYTHON_VENV)/bin/$(PIP) install .
	$(Q)$(TEST_ENVIRONMENT) $(PYTHON_VENV)/bin/python -B -m pytest -q -p no:cacheprovider tests/python

# auditwheel adds the other libraries that ours need, so the wheel runs without `make deps`.
wheel: all ## build a wheel that carries all its libraries, in the build folder's dist/
	$(Q)rm -rf $(BUILD)/wheel-work && python3 -m venv $(BUILD)/wheel-work
	$(Q)$(BUILD)/wheel-work/bin/$(PIP) install auditwheel patchelf
	$(Q)$(REUSE_BUILD) $(BUILD)/wheel-work/bin/$(PIP) wheel --no-deps -w $(BUILD)/wheel-work .
	$(Q)PATH="$(abspath $(BUILD))/wheel-work/bin:$$PATH" auditwheel repair \
	    --wheel-dir $(BUILD)/dist $(BUILD)/wheel-work/curvlb-*.whl
