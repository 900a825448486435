FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ := $(BUILD)/fuzz
FUZZ_TARGETS := $(basename $(notdir $(wildcard tests/fuzz/*.c)))
FUZZ_FLAGS := -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all

# Only the parsers are instrumented. The rest comes from the ordinary build.
FUZZED := $(wildcard io/case/*.c io/grids/*.c io/cells/*.c io/unstructured/*.c \
                    io/airfoils/*.c io/util/*.c mesh/*.c mesh/*/*.c) base/error.c
FUZZ_OBJECTS := $(FUZZED:%.c=$(FUZZ)/%.o)

$(FUZZ_OBJECTS) $(FUZZ_TARGETS:%=$(FUZZ)/tests/fuzz/%.o): $(FUZZ)/%.o: %.c | $(FIRST)
	@mkdir -p $(@D)
	$(call step,CC)$(FUZZ_CC) $(LANGUAGE) $(WARNINGS) $(FUZZ_FLAGS) $(PACKAGE_CFLAGS) -MMD -MP -c $< -o $@

# The targets have a memory_check of their own, and the first definition holds.
$(FUZZ_TARGETS:%=$(FUZZ)/%): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o $(FUZZ_OBJECTS) $(ARCHIVES)
	$(call step,LINK)$(FUZZ_CC) -fopenmp $(FUZZ_FLAGS) -Wl,--allow-multiple-definition $^ \
	    $(PACKAGE_LIBS) -lm -o $@

.PHONY: fuzz $(FUZZ_TARGETS:%=fuzz-%)
fuzz: $(FUZZ_TARGETS:%=fuzz-%) ## fuzz the parsers with clang's libFuzzer, for FUZZ_SECONDS each

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: $(FUZZ)/%
	mkdir -p $(FUZZ)/$*-work/corpus
	cd $(FUZZ)/$*-work && ../$* -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -timeout=10 \
	    -verbosity=0 -print_funcs=0 -print_final_stats=1 corpus "$(CURDIR)/tests/fuzz/seeds/$*" "$(CURDIR)/examples"

-include $(wildcard $(FUZZ)/tests/fuzz/*.d)
