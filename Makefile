# `make help` lists the targets. Override any of CC, CFLAGS, LDFLAGS, BUILD and PREFIX.
BUILD ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
JOBS ?= $(shell nproc)
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(JOBS)
endif

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LANGUAGE := -std=gnu11 -D_GNU_SOURCE -fopenmp -I. -Iinclude
# Only the row kernels may fuse multiplies and adds, so that the rest gives the same bits anywhere.
ALL_CFLAGS = $(LANGUAGE) $(WARNINGS) -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno \
             $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)

# Expanded when used, since `make deps all` installs the packages first.
PACKAGES = inih hdf5 libcjson libpng
PACKAGE_CFLAGS = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
PACKAGE_LIBS = $(shell $(PKG_CONFIG) --libs $(PACKAGES))

objects = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(addsuffix /*.c,$(1))))

# kernels/tuned is compiled once per instruction set and precision.
ISAS := baseline $(if $(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m)),avx2 avx512)
ISA_FLAGS_avx2 := -mavx2 -mfma
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512
TUNED := $(foreach isa,$(ISAS),$(BUILD)/kernels/tuned/$(isa)-64.o $(BUILD)/kernels/tuned/$(isa)-32.o)
# gcc interleaves independent operations on x86-64 only if asked to. With that, UBSan or ASan's
# inline checks, it would take many minutes over the unrolled loops.
GCC_SANITIZED := -fno-sanitize=undefined --param asan-instrumentation-with-call-threshold=0
# Without the parameter, the loops with a body force or damping clear and copy their structs in
# memory, which halves their speed.
GCC_FAST := -fschedule-insns -fsched-pressure --param sra-max-scalarization-size-Ospeed=4096
GCC_TUNING = $(if $(findstring -fsanitize,$(CFLAGS)),$(GCC_SANITIZED),$(GCC_FAST))
IS_CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))
tuned_flags = $(if $(IS_CLANG),,$(GCC_TUNING)) -fno-var-tracking -ffp-contract=fast \
              $(ISA_FLAGS_$(1)) -DREAL_BITS=$(2) -DKERNEL_SET=kernels_$(1)_f$(2) $(TUNED_CFLAGS)

LIBRARY_OBJECTS := $(TUNED) $(call objects,base mesh layouts kernels steady solver)
TOOL_OBJECTS := $(call objects,util analysis io io/* run cases perf)
DRIVER_OBJECTS := $(call objects,drivers)
CURVLB := $(BUILD)/curvlb

.DEFAULT_GOAL := all
.PHONY: all clean deps help
.DELETE_ON_ERROR:

all: $(CURVLB) ## build the command and the libraries

# `make deps test` and `make clean all` must finish the first goal before they compile.
FIRST := $(filter deps clean,$(MAKECMDGOALS))

$(BUILD)/%.o: %.c | $(FIRST)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(TUNED): $(BUILD)/kernels/tuned/%.o: kernels/tuned/row_kernels.c | $(FIRST)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(call tuned_flags,$(word 1,$(subst -, ,$*)),$(word 2,$(subst -, ,$*))) \
	    -MMD -MP -c $< -o $@

$(TOOL_OBJECTS) $(DRIVER_OBJECTS): ALL_CFLAGS += $(PACKAGE_CFLAGS)

$(BUILD)/libcurvlb.a: $(LIBRARY_OBJECTS)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/tools.a: $(TOOL_OBJECTS) | $(FIRST)
	rm -f $@ && $(AR) rcs $@ $^

$(CURVLB): $(DRIVER_OBJECTS) $(BUILD)/tools.a $(BUILD)/libcurvlb.a
	$(LINK) $^ $(PACKAGE_LIBS) $(LDLIBS) -lm -o $@

deps: | $(filter clean,$(MAKECMDGOALS)) ## install what the build, the tests and the figures need (Debian, Ubuntu)
	scripts/install-packages build

clean: ## remove the build folder
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' Makefile mk/*.mk | expand -t 18

include $(sort $(wildcard mk/*.mk))
-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
