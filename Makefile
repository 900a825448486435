# `make help` lists the targets. Override any of CC, CFLAGS, LDFLAGS, BUILD and PREFIX.
# V=1 shows the commands.
BUILD ?= build
MAKEFLAGS += --no-builtin-rules

# `make install` installs what was built: it keeps the last build's settings, unless given others.
SETTINGS := CC CPPFLAGS CFLAGS TUNED_CFLAGS LDFLAGS LDLIBS LIKWID MPI
recall = $(if $(filter undefined default,$(origin $(1))),$(if $(wildcard $(BUILD)/settings/$(1)),\
             $(eval $(1) := $$(file <$(BUILD)/settings/$(1)))))
ifneq ($(filter install,$(MAKECMDGOALS)),)
$(foreach name,$(SETTINGS),$(call recall,$(name)))
endif

CFLAGS ?= -O2 -g
OBJCOPY ?= objcopy
PKG_CONFIG ?= pkg-config
JOBS ?= $(shell nproc)
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(JOBS)
endif

# A recipe that starts with $(call step,CC) prints "CC target" in place of its command.
IS_SILENT := $(findstring s,$(firstword -$(MAKEFLAGS)))
Q := $(if $(filter 1,$(V)),,@)
step = $(if $(Q),@$(if $(IS_SILENT),,printf '  %-7s %s\n' $(1) $@;))

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LANGUAGE := -std=gnu11 -D_GNU_SOURCE -fopenmp -I. -Iinclude
# Only the row kernels may fuse multiplies and adds, so that the rest gives the same bits anywhere.
ALL_CFLAGS = $(LANGUAGE) $(WARNINGS) -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno \
             $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)

# Expanded when used, since `make deps all` installs the packages first.
PACKAGES = inih hdf5 libcjson libpng muparser
PACKAGE_CFLAGS = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
# PLAIN_LIBS have no pkg-config file.
PLAIN_LIBS = -lcgns
PACKAGE_LIBS = $(PLAIN_LIBS) $(shell $(PKG_CONFIG) --libs $(PACKAGES))

objects = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(addsuffix /*.c,$(1))))

# kernels/tuned is compiled once per instruction set and precision.
ISAS := baseline $(if $(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m)),avx2 avx512)
# Skylake's latencies are also Zen's, and order the loops better than the generic ones.
ISA_FLAGS_avx2 := -mavx2 -mfma -mtune=skylake
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512
KERNEL_SETS := $(foreach isa,$(ISAS),$(isa)-64 $(isa)-32)
TUNED := $(KERNEL_SETS:%=$(BUILD)/kernels/tuned/%.o)
TUNED_STEADY := $(ISAS:%=$(BUILD)/kernels/tuned/steady-%-64.o)
TUNED_D3Q19 := $(KERNEL_SETS:%=$(BUILD)/kernels/d3q19/tuned/%.o)
TUNED_NEWTON := $(ISAS:%=$(BUILD)/kernels/flux/tuned/%.o)
# gcc interleaves independent operations on x86-64 only if asked to. With that, UBSan or ASan's
# inline checks, it would take many minutes over the unrolled loops.
GCC_SANITIZED := -fno-sanitize=undefined --param asan-instrumentation-with-call-threshold=0
# Without the parameter, the loops with a body force or damping clear and copy their structs in
# memory, which halves their speed.
GCC_FAST := -fschedule-insns -fsched-pressure --param sra-max-scalarization-size-Ospeed=4096
GCC_TUNING = $(if $(findstring -fsanitize,$(CFLAGS)),$(GCC_SANITIZED),$(GCC_FAST))
IS_CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))
TUNED_FLAGS = $(if $(IS_CLANG),,$(GCC_TUNING)) -fno-var-tracking -ffp-contract=fast
# For a set such as avx2-64. TUNED_CFLAGS_avx2-64 replaces TUNED_CFLAGS for that set alone.
set_flags = $(TUNED_FLAGS) $(ISA_FLAGS_$(firstword $(subst -, ,$(1)))) \
            -DREAL_BITS=$(lastword $(subst -, ,$(1))) $(or $(TUNED_CFLAGS_$(1)),$(TUNED_CFLAGS))

CORE_OBJECTS := $(TUNED) $(TUNED_STEADY) $(TUNED_D3Q19) $(call objects,kernels/d3q19 kernels/d3q19/boundaries) \
    $(call objects,base base/ranks mesh mesh/* layouts kernels \
    $(addprefix kernels/,schemes boundaries march kinks multigrid multigrid/* multigrid3) solver solver/*)
CORE_OBJECTS += $(TUNED_NEWTON) $(call objects,kernels/flux)
IO_OBJECTS := $(call objects,io/*)
TOOL_OBJECTS := $(call objects,drivers/validate drivers/validate/cases drivers/validate/cases/* drivers/validate/cases3d perf)
TOOL_OBJECTS += $(call objects,drivers/validate/newton)
TOOL_OBJECTS += $(call objects,perf/compare)
DRIVER_OBJECTS := $(call objects,drivers)
# Unlike the libraries, these show their private symbols, for the command and the tests.
ARCHIVES := $(BUILD)/tools.a $(BUILD)/io.a $(BUILD)/core.a
CURVLB := $(BUILD)/curvlb

.DEFAULT_GOAL := all
.PHONY: all clean deps help always
.DELETE_ON_ERROR:

all: $(CURVLB) ## build the command and the libraries

# `make deps test` and `make clean all` must finish the first goal before they compile.
FIRST := $(filter deps clean,$(MAKECMDGOALS))

# Each of these files holds a value, and is rewritten only when that changes. So new flags
# recompile, and a source that has gone leaves the archives.
$(foreach name,$(SETTINGS),$(eval value_of_$(name) := $$($(name))))
value_of_compile := $(CC) $(ALL_CFLAGS)
value_of_tuned := $(value_of_compile) $(foreach set,$(KERNEL_SETS),$(call set_flags,$(set)))
value_of_link := $(LINK) $(LDLIBS) $(CORE_OBJECTS) $(IO_OBJECTS) $(TOOL_OBJECTS)
$(addprefix $(BUILD)/settings/,$(SETTINGS) compile tuned link): $(BUILD)/settings/%: always | $(FIRST)
	@mkdir -p $(@D); value='$(subst ','\'',$(value_of_$*))'; \
	    printf '%s\n' "$$value" | cmp -s - $@ || printf '%s\n' "$$value" >$@
$(BUILD)/settings/compile: | $(SETTINGS:%=$(BUILD)/settings/%)
linked = $(filter %.o %.a %.so,$^)

$(BUILD)/%.o: %.c $(BUILD)/settings/compile
	@mkdir -p $(@D)
	$(call step,CC)$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

# BORROWED objects are copied from the build in LENDER.
$(BORROWED): $(BUILD)/%: $(LENDER)/%
	@mkdir -p $(@D)
	$(call step,COPY)cp $< $@

$(filter-out $(BORROWED),$(TUNED)): $(BUILD)/kernels/tuned/%.o: kernels/tuned/row_kernels.c $(BUILD)/settings/tuned
	@mkdir -p $(@D)
	$(call step,CC)$(CC) $(ALL_CFLAGS) $(call set_flags,$*) -DKERNEL_SET=kernels_$(subst -,_f,$*) \
	    -MMD -MP -c $< -o $@

$(TUNED_STEADY): $(BUILD)/kernels/tuned/steady-%.o: kernels/tuned/smoother_kernels.c $(BUILD)/settings/tuned
	@mkdir -p $(@D)
	$(call step,CC)$(CC) $(ALL_CFLAGS) $(call set_flags,$*) \
	    -DSTEADY_KERNELS=steady_kernels_$(subst -,_f,$*) -MMD -MP -c $< -o $@

# These loops are put in order by hand, which gcc's interleaving would only disturb.
$(TUNED_D3Q19): GCC_FAST := $(filter-out -fsched%,$(GCC_FAST))
$(filter-out $(BORROWED),$(TUNED_D3Q19)): $(BUILD)/kernels/d3q19/tuned/%.o: kernels/d3q19/tuned/line_kernels.c $(BUILD)/settings/tuned
	@mkdir -p $(@D)
	$(call step,CC)$(CC) $(ALL_CFLAGS) $(call set_flags,$*) \
	    -DLINE_KERNELS=line_kernels_$(subst -,_f,$*) -MMD -MP -c $< -o $@

$(TUNED_NEWTON): $(BUILD)/kernels/flux/tuned/%.o: kernels/flux/tuned/newton_kernels.c $(BUILD)/settings/tuned
	@mkdir -p $(@D)
	$(call step,CC)$(CC) $(ALL_CFLAGS) $(call set_flags,$*-64) -DNEWTON_KERNELS=newton_kernels_$* \
	    -MMD -MP -c $< -o $@

$(IO_OBJECTS) $(TOOL_OBJECTS) $(DRIVER_OBJECTS): ALL_CFLAGS += $(PACKAGE_CFLAGS)

$(BUILD)/core.a: $(CORE_OBJECTS)
$(BUILD)/io.a: $(IO_OBJECTS)
$(BUILD)/tools.a: $(TOOL_OBJECTS)
$(ARCHIVES): $(BUILD)/settings/link
	$(call step,AR)rm -f $@ && $(AR) rcs $@ $(linked)

$(CURVLB): $(DRIVER_OBJECTS) $(BUILD)/drivers/launch/hand_over.o $(ARCHIVES)
	$(call step,LINK)$(LINK) $^ $(PACKAGE_LIBS) $(LDLIBS) -lm -o $@

deps: | $(filter clean,$(MAKECMDGOALS)) ## install what the build, the tests and the figures need, with sudo apt-get
	mk/scripts/install-packages build

clean: ## remove the build folder
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' Makefile mk/*.mk | expand -t 18

include $(sort $(wildcard mk/*.mk))
-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)
