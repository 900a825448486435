FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ := $(BUILD)/fuzz
FUZZ_TARGETS := case_file plot3d
FUZZ_FLAGS := -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all

# Only the parsers are instrumented. The rest comes from the ordinary library.
FUZZED := $(wildcard io/case/case_*.c io/grids/plot3d*.c) util/files.c io/case/settings.c util/text.c io/case/values.c \
          base/error.c mesh/cuts.c mesh/generators.c mesh/mesh.c
FUZZ_OBJECTS := $(FUZZED:%.c=$(FUZZ)/%.o)

$(FUZZ_OBJECTS) $(FUZZ_TARGETS:%=$(FUZZ)/tests/fuzz/%.o): $(FUZZ)/%.o: %.c | $(FIRST)
	@mkdir -p $(@D)
	$(FUZZ_CC) $(LANGUAGE) $(WARNINGS) $(FUZZ_FLAGS) $(PACKAGE_CFLAGS) -MMD -MP -c $< -o $@

$(FUZZ_TARGETS:%=$(FUZZ)/%): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o $(FUZZ_OBJECTS) $(BUILD)/libcurvlb.a
	$(FUZZ_CC) -fopenmp $(FUZZ_FLAGS) $^ $(PACKAGE_LIBS) -lm -o $@

.PHONY: fuzz $(FUZZ_TARGETS:%=fuzz-%)
fuzz: $(FUZZ_TARGETS:%=fuzz-%) ## fuzz both parsers with clang's libFuzzer, for FUZZ_SECONDS each

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: $(FUZZ)/%
	mkdir -p $(FUZZ)/$*-work/corpus
	cd $(FUZZ)/$*-work && ../$* -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -timeout=10 \
	    -verbosity=0 -print_funcs=0 -print_final_stats=1 corpus "$(CURDIR)/tests/fuzz/seeds/$*" "$(CURDIR)/examples"

-include $(wildcard $(FUZZ)/tests/fuzz/*.d)
