TEST_OBJECTS := $(call objects,$(addprefix tests/,base mesh layouts kernels solver io drivers perf support))
TEST_RUNNER := $(BUILD)/run-tests

$(TEST_OBJECTS): ALL_CFLAGS += $(PACKAGE_CFLAGS) -Wno-conversion -Wno-missing-field-initializers

$(TEST_RUNNER): $(TEST_OBJECTS) $(ARCHIVES)
	$(call step,LINK)$(LINK) $^ $(PACKAGE_LIBS) $(LDLIBS) -lcriterion -lm -o $@

# Tests run side by side, so each gets one thread unless it asks for more, and never spins.
# Under Criterion, a sanitizer's finding fails a test only if it aborts.
TEST_ENVIRONMENT = CURVLB=$(abspath $(CURVLB)) OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive \
                   ASAN_OPTIONS=abort_on_error=1 UBSAN_OPTIONS=abort_on_error=1

# A test that takes more than a few seconds has a name that starts with long_.
LONG_TESTS := */long_*
# The arguments are the tests to run, and a name for their report. The slowest ten are then listed.
run_tests = $(TEST_ENVIRONMENT) $(TEST_RUNNER) --jobs $(JOBS) --filter '$(1)' --tap=$(BUILD)/$(2).tap && \
    sed -n 's/^ok - \([^ ]*\) .*(\([0-9.]*\)s)$$/\2 s  \1/p' $(BUILD)/$(2).tap | sort -rn | sed -n '1,10s/^/  /p'

.PHONY: test test-c test-long test-full test-sanitized
test: test-c $(if $(FILTER),,test-python test-mpi) ## run the quick tests; FILTER='suite/*' picks C tests, quick or long

test-full: test-long test-linked test-examples test-vtk test-performance-scripts ## run the rest of the tests

test-c: $(TEST_RUNNER) $(CURVLB)
	$(Q)$(call run_tests,$(or $(FILTER),!($(LONG_TESTS))),tests)

test-long: $(TEST_RUNNER) $(CURVLB)
	$(Q)$(call run_tests,$(LONG_TESTS),long-tests)

# base/memory.c looks for gcc's macro, and checked loops cannot be vectorised. The row kernels are
# slow to compile this way, so ASan checks only the set that most machines can run.
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -D__SANITIZE_ADDRESS__ \
              -Wno-pass-failed
# The other sets would take longer than all the rest, so they come from the plain build.
UNCHECKED_KERNELS := $(filter-out %/avx2-64.o,$(TUNED) $(TUNED_D3Q19))
test-sanitized: $(UNCHECKED_KERNELS) ## run the quick C tests, or FILTER's, built by clang with ASan and UBSan
	mk/scripts/install-packages clang
	$(MAKE) test-c BUILD=$(BUILD)/sanitized CC=clang CFLAGS='-O2 -g1 -Werror $(SANITIZERS)' \
	    LENDER=$(BUILD) BORROWED='$(UNCHECKED_KERNELS:$(BUILD)/%=$(BUILD)/sanitized/%)' \
	    TUNED_CFLAGS=-fno-sanitize=all \
	    TUNED_CFLAGS_avx2-64='-fno-sanitize=undefined -fno-sanitize-address-use-after-scope'

$(BUILD)/run-equivalence: $(addprefix $(BUILD)/tests/,cross/main.o support/equivalence.o support/flows.o) \
                          $(BUILD)/core.a
	$(call step,LINK)$(LINK) $^ -lm -o $@

$(BUILD)/tests/cross/main.o: ALL_CFLAGS += -Wno-conversion

# Two for each model. The longest come first.
EMULATED_TESTS := $(addprefix emulated-,5 4 3 2 1 0)
.PHONY: test-aarch64 $(EMULATED_TESTS)
$(EMULATED_TESTS): emulated-%: $(BUILD)/run-equivalence
	OMP_WAIT_POLICY=passive qemu-aarch64 -L /usr/aarch64-linux-gnu $< $*

test-aarch64: ## cross-compile the equivalence tests for AArch64, and run them under qemu-user
	mk/scripts/install-packages aarch64
	$(MAKE) BUILD=$(BUILD)/aarch64 CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar PACKAGE_CFLAGS= \
	    $(EMULATED_TESTS)

USER_COMMANDS := $(addprefix $(BUILD)/drivers/,run.o run_report.o mesh.o mesh_report.o mesh_case.o polar.o options.o signals.o)
$(BUILD)/curvlb-linked: $(BUILD)/tests/linked/commands.o $(USER_COMMANDS) $(call objects,io/util) \
                        $(BUILD)/base/error.o $(BUILD)/perf/markers.o $(SHARED_LIBRARIES)
	$(call step,LINK)$(LINK) $^ $(PACKAGE_LIBS) -lm -Wl,-rpath,'$$ORIGIN' -o $@

.PHONY: test-linked
test-linked: $(BUILD)/curvlb-linked ## link run, mesh and polar against the shared libraries, and try each
	$(Q)$< mesh examples/constriction.xyz >/dev/null
	$(Q)$< run examples/annulus.ini --overwrite --out $(BUILD)/linked >/dev/null
	$(Q)$< polar naca0012 --reynolds 100 --angles 2 --out $(BUILD)/linked >/dev/null
