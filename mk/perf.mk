# The probes of `curvlb roofline` are compiled once per instruction set, and always optimised.
PROBE_OBJECTS := $(ISAS:%=$(BUILD)/perf/probes/%.o)
$(PROBE_OBJECTS): $(BUILD)/perf/probes/%.o: perf/probes/probes.c | $(FIRST)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -O2 -ffp-contract=fast $(ISA_FLAGS_$*) -DPROBES=probes_$* -MMD -MP -c $< -o $@
$(BUILD)/tools.a: $(PROBE_OBJECTS)

# LIKWID=0 builds without markers. Otherwise a trial link decides, since Debian's likwid has no
# pkg-config file. That happens in a recipe, after `make deps all` has installed it, and the answer
# is kept in a file, so that a change rebuilds the markers.
LIKWID ?= $(shell printf '\043include <likwid.h>\nint main(void) { likwid_markerInit(); }\n' | \
    $(CC) $(CPPFLAGS) $(LDFLAGS) -x c - -llikwid -o $(BUILD)/perf/likwid-trial 2>/dev/null && echo 1)
LIKWID_CHOICE := $(BUILD)/perf/likwid-choice
if_likwid = $(if $(filter 1,$(shell cat $(LIKWID_CHOICE) 2>/dev/null)),$(1))

.PHONY: look-for-likwid
look-for-likwid: | $(FIRST)
	@mkdir -p $(BUILD)/perf
$(LIKWID_CHOICE): look-for-likwid
	@choice='$(LIKWID)'; echo $$choice | cmp -s - $@ || echo $$choice >$@
$(BUILD)/perf/markers.o: $(LIKWID_CHOICE)
$(BUILD)/perf/markers.o: ALL_CFLAGS += $(call if_likwid,-DHAVE_LIKWID)
$(CURVLB) $(BUILD)/run-tests: private override LDLIBS += $(call if_likwid,-llikwid)

PEERS := $(BUILD)/peers
$(PEERS)/installed: perf/scripts/requirements.txt | $(FIRST)
	scripts/install-packages peers
	python3 -m venv --clear $(PEERS)/venv
	$(PEERS)/venv/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

# PERFORMANCE_FLAGS=--quick tries the scripts at small sizes.
PERFORMANCE = python3 -B perf/scripts/results.py --curvlb $(CURVLB) --peers $(PEERS) $(PERFORMANCE_FLAGS)
PERFORMANCE_OUT ?= results/performance

.PHONY: peers check-ceilings counters results-performance
peers: $(CURVLB) $(PEERS)/installed ## install and tune lbmpy, and time it in turn with curvlb
	$(PERFORMANCE) --out $(BUILD)/performance peers

check-ceilings: $(CURVLB) ## set the roofline's ceilings beside likwid-bench's
	$(PERFORMANCE) --out $(BUILD)/performance ceilings

counters: $(CURVLB) ## set bytes measured by likwid-perfctr beside the modelled ones
	python3 -B perf/scripts/counters.py --curvlb $(CURVLB) -- $(BENCH_FLAGS)

results-performance: $(CURVLB) ## remake results/performance; PARTS='threads sizes' picks some
	$(PERFORMANCE) --out $(PERFORMANCE_OUT) $(PARTS)
ifneq ($(filter peers,$(or $(PARTS),peers)),)
results-performance: $(PEERS)/installed
endif

.PHONY: test-performance-scripts
test-performance-scripts: $(CURVLB) ## test the scripts behind peers, counters and results-performance
	$(TEST_ENVIRONMENT) python3 -B perf/scripts/test_scripts.py
