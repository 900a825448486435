# Checkpoints use zlib's CRC-32.
PACKAGES += zlib

VTK_VENV := $(BUILD)/vtk-venv

# VTK's dependencies are for plotting, which its readers do without.
$(VTK_VENV)/ready: tests/vtk/requirements.txt | $(FIRST)
	python3 -m venv --clear $(VTK_VENV)
	$(VTK_VENV)/bin/pip install --quiet --disable-pip-version-check --no-deps -r $<
	touch $@

.PHONY: test-vtk
test-vtk: $(CURVLB) $(VTK_VENV)/ready ## read a run's files back with VTK's own reader, from pip
	$(TEST_ENVIRONMENT) $(VTK_VENV)/bin/python tests/vtk/test_reader.py
	$(TEST_ENVIRONMENT) $(VTK_VENV)/bin/python tests/vtk/test_space_reader.py

.PHONY: test-examples
test-examples: $(CURVLB) ## run every case in examples/ to its end, into the build folder
	for case in examples/*.ini; do \
	    $(CURVLB) run $$case --overwrite --out $(BUILD)/examples/$$(basename $$case .ini) || exit; \
	done
