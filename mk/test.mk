TEST_OBJECTS := $(call objects,$(addprefix tests/,base mesh layouts kernels solver io drivers perf support))
TEST_RUNNER := $(BUILD)/run-tests

$(TEST_OBJECTS): ALL_CFLAGS += $(PACKAGE_CFLAGS) -Wno-conversion -Wno-missing-field-initializers

$(TEST_RUNNER): $(TEST_OBJECTS) $(ARCHIVES)
	$(call step,LINK)$(LINK) $^ $(PACKAGE_LIBS) $(LDLIBS) -lcriterion -lm -o $@

# Tests run side by side, so each gets one thread unless it asks for more, and never spins.
TEST_ENVIRONMENT = CURVLB=$(abspath $(CURVLB)) OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive \
                   ASAN_OPTIONS=abort_on_error=1

.PHONY: test test-c
test: test-c $(if $(FILTER),,test-python test-mpi) ## run the tests; FILTER='suite/*' picks some of the C ones

test-c: $(TEST_RUNNER) $(CURVLB)
	$(Q)$(TEST_ENVIRONMENT) $(TEST_RUNNER) --jobs $(JOBS) $(if $(FILTER),--filter '$(FILTER)')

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

USER_COMMANDS := $(addprefix $(BUILD)/drivers/,run.o run_report.o mesh.o mesh_report.o polar.o options.o signals.o)
$(BUILD)/curvlb-linked: $(BUILD)/tests/linked/commands.o $(USER_COMMANDS) $(call objects,io/util) \
                        $(BUILD)/base/error.o $(SHARED_LIBRARIES)
	$(call step,LINK)$(LINK) $^ $(PACKAGE_LIBS) -lm -Wl,-rpath,'$$ORIGIN' -o $@

.PHONY: test-linked
test-linked: $(BUILD)/curvlb-linked ## link run, mesh and polar against the shared libraries, and try each
	$(Q)$< mesh examples/constriction.xyz >/dev/null
	$(Q)$< run examples/annulus.ini --overwrite --out $(BUILD)/linked >/dev/null
	$(Q)$< polar naca0012 --reynolds 100 --angles 2 --out $(BUILD)/linked >/dev/null
