C_FILES = $(shell find . -name '*.[ch]' -not -path './build*' -not -path './$(BUILD)/*' | sort)
LINT := $(BUILD)/lint
PYTHON_TESTS := tests/vtk tests/tutorials tests/python tests/mpi perf/scripts/test_scripts.py
PYTHON_SOURCE = $(filter-out $(PYTHON_TESTS),$(wildcard mk/scripts/*.py perf/scripts/*.py examples/*.py)) \
                python/build_hook.py python/curvlb

# Files that are compiled several times get the flags of one of those compilations.
TIDY_FLAGS = $(LANGUAGE) $(PACKAGE_CFLAGS) $(MPI_CFLAGS) -DREAL_BITS=64 -DKERNEL_SET=kernels -DPROBES=probes \
             -DSTEADY_KERNELS=steady_kernels -DLINE_KERNELS=line_kernels
TIDY_TARGETS = $(patsubst ./%,tidy/%,$(filter %.c,$(C_FILES)))

$(LINT)/ready: mk/scripts/lint-requirements.txt | $(FIRST)
	python3 -m venv --clear $(LINT)
	$(LINT)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

.PHONY: lint format lint-format lint-tidy lint-python
lint: ## check all C with clang-format and clang-tidy, and all Python with ruff and mypy
	mk/scripts/install-packages lint
	$(MAKE) lint-format lint-tidy lint-python

format: ## format all C
	@clang-format -i $(C_FILES)

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-tidy:
	@$(MAKE) --no-print-directory --output-sync $(TIDY_TARGETS)

# With its default of 225,000 steps a function, the analyzer alone would take a third of CI's time.
ANALYZER_STEPS ?= 40000
tidy/%:
	@clang-tidy --quiet $* -- $(TIDY_FLAGS) -Xclang -analyzer-config -Xclang max-nodes=$(ANALYZER_STEPS) -fno-caret-diagnostics

lint-python: $(LINT)/ready
	$(LINT)/bin/ruff check --no-cache $(PYTHON_SOURCE) $(PYTHON_TESTS)
	$(LINT)/bin/mypy --strict --ignore-missing-imports --cache-dir $(LINT)/cache $(PYTHON_SOURCE)
