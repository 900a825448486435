# The probes of `curvlb roofline` are compiled once per instruction set, and always optimised.
PROBE_OBJECTS := $(ISAS:%=$(BUILD)/perf/probes/%.o)
$(PROBE_OBJECTS): $(BUILD)/perf/probes/%.o: perf/probes/probes.c $(BUILD)/settings/compile
	@mkdir -p $(@D)
	$(call step,CC)$(CC) $(ALL_CFLAGS) -O2 -ffp-contract=fast $(ISA_FLAGS_$*) -DPROBES=probes_$* -MMD -MP -c $< -o $@
$(BUILD)/tools.a: $(PROBE_OBJECTS)

# So are the loops of the population baselines, and once per precision.
POPULATION_OBJECTS := $(KERNEL_SETS:%=$(BUILD)/perf/populations/%.o)
$(POPULATION_OBJECTS): $(BUILD)/perf/populations/%.o: perf/populations/update.c $(BUILD)/settings/tuned
	@mkdir -p $(@D)
	$(call step,CC)$(CC) $(ALL_CFLAGS) $(call set_flags,$*) \
	    -DSTRIP_KERNELS=strip_kernels_$(subst -,_f,$*) -MMD -MP -c $< -o $@
$(BUILD)/tools.a: $(POPULATION_OBJECTS) $(BUILD)/perf/populations/populations.o

$(BUILD)/perf/counted_loops.c: $(TUNED) mk/scripts/count_flops.py
	@mkdir -p $(@D)
	$(call step,COUNT)python3 -B mk/scripts/count_flops.py --source $(TUNED) > $@
$(BUILD)/perf/counted_loops3.c: $(TUNED_D3Q19) $(POPULATION_OBJECTS) $(wildcard mk/scripts/count_flops*.py)
	$(call step,COUNT)python3 -B mk/scripts/count_flops3.py --source $(linked) > $@

$(BUILD)/perf/build_flags.c: $(addprefix $(BUILD)/settings/,CPPFLAGS CFLAGS TUNED_CFLAGS)
	@mkdir -p $(@D)
	$(call step,WRITE)cat $^ | tr -s '\n ' ' ' | \
	    sed 's/^ //; s/ $$//; s/[\\"]/\\&/g; s/.*/"&"/' | \
	    { printf 'const char build_flags[] = ""'; cat; echo ';'; } > $@

WRITTEN_OBJECTS := $(addprefix $(BUILD)/perf/,counted_loops.o counted_loops3.o build_flags.o)
$(WRITTEN_OBJECTS): %.o: %.c
	$(call step,CC)$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@
$(BUILD)/tools.a: $(WRITTEN_OBJECTS)

# LIKWID=0 builds without markers. Otherwise a trial link finds the library's name, since Debian's
# likwid has no pkg-config file. That happens in a recipe, after `make deps all` has installed it,
# and the name is kept in a file, so that a change rebuilds the markers.
LIKWID_TRIAL := $(BUILD)/perf/likwid-trial
LIKWID_NAME := $(BUILD)/perf/likwid-name
find_likwid = printf '\043include <likwid.h>\nint main(void) { likwid_markerInit(); }\n' | \
    $(CC) $(CPPFLAGS) $(LDFLAGS) -x c - -llikwid -o $(LIKWID_TRIAL) 2>/dev/null && \
    readelf -d $(LIKWID_TRIAL) | grep -o 'liblikwid\.so[.0-9]*'

.PHONY: look-for-likwid
look-for-likwid: | $(FIRST)
	@mkdir -p $(BUILD)/perf
$(LIKWID_NAME): look-for-likwid
	@name=$$($(if $(filter 0,$(LIKWID)),true,$(find_likwid))); \
	    echo $$name | cmp -s - $@ || echo $$name >$@
$(BUILD)/perf/markers.o: $(LIKWID_NAME)
$(BUILD)/perf/markers.o: ALL_CFLAGS += -DLIKWID_LIBRARY='"$(shell cat $(LIKWID_NAME) 2>/dev/null)"'
$(CURVLB) $(BUILD)/run-tests: private override LDLIBS += -ldl

PEERS := $(BUILD)/peers
$(PEERS)/installed: perf/scripts/requirements.txt | $(FIRST)
	mk/scripts/install-packages peers
	python3 -m venv --clear $(PEERS)/venv
	$(PEERS)/venv/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

# PERFORMANCE_FLAGS=--quick tries the scripts at small sizes.
PERFORMANCE = python3 -B perf/scripts/results.py --curvlb $(CURVLB) --peers $(PEERS) $(PERFORMANCE_FLAGS)
PERFORMANCE_OUT ?= results/performance

.PHONY: openfoam peers check-ceilings counters results-performance
peers: $(CURVLB) $(PEERS)/installed ## install and tune lbmpy, and time it in turn with curvlb
	$(PERFORMANCE) --out $(BUILD)/performance peers peers-3d

openfoam: $(CURVLB) ## install OpenFOAM, and time it and curvlb to the same answers
	mk/scripts/install-packages openfoam
	$(PERFORMANCE) --out $(BUILD)/performance openfoam

check-ceilings: $(CURVLB) ## set the roofline's ceilings beside likwid-bench's
	$(PERFORMANCE) --out $(BUILD)/performance ceilings

counters: $(CURVLB) ## set bytes measured by likwid-perfctr beside the modelled ones
	python3 -B perf/scripts/counters.py --curvlb $(CURVLB) -- $(BENCH_FLAGS)

results-performance: all ## remake results/performance; PARTS='threads sizes' picks some
	$(if $(filter pimple turbulent openfoam,$(or $(PARTS),openfoam)),mk/scripts/install-packages openfoam)
	$(PERFORMANCE) --out $(PERFORMANCE_OUT) $(PARTS) \
	    $(if $(filter results/performance,$(PERFORMANCE_OUT)),--readme README.md)
ifneq ($(filter peers peers-3d,$(or $(PARTS),peers)),)
results-performance: $(PEERS)/installed
endif

.PHONY: test-performance-scripts
test-performance-scripts: $(CURVLB) ## test the scripts behind peers, counters and results-performance
	$(TEST_ENVIRONMENT) python3 -B perf/scripts/test_scripts.py
