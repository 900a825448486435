VERSION := $(shell sed -n 's/.*define CLB_VERSION "\(.*\)"/\1/p' include/curvlb/common.h)
# Raise this when a change to the public headers breaks programs that are already linked.
ABI := 0
LIBRARIES := libcurvlb libcurvlb-io
STATIC_LIBRARIES := $(LIBRARIES:%=$(BUILD)/%.a)
SHARED_LIBRARIES := $(LIBRARIES:%=$(BUILD)/%.so)

.PHONY: libraries
all: libraries
libraries: $(STATIC_LIBRARIES) $(SHARED_LIBRARIES) ## build only the libraries

# The second library sees only the public half of the first, so it has its own copy of their helpers.
$(BUILD)/libcurvlb.a $(BUILD)/libcurvlb.so: $(CORE_OBJECTS)
$(BUILD)/libcurvlb-io.a $(BUILD)/libcurvlb-io.so: $(IO_OBJECTS) $(call objects,base)
$(BUILD)/libcurvlb-io.so: $(BUILD)/libcurvlb.so
$(BUILD)/libcurvlb-io.so: private NEEDED = $(PACKAGE_LIBS) -Wl,-rpath,'$$ORIGIN'

# Joined into one object, whose private names can be made local. They cannot then clash with a
# program's own.
$(STATIC_LIBRARIES) $(BUILD)/libcurvlb-mpi.a: $(BUILD)/settings/link
	$(call step,AR)$(CC) -r -nostdlib $(linked) -o $(@:.a=.o) && \
	    $(OBJCOPY) --localize-hidden $(@:.a=.o) && rm -f $@ && $(AR) rcs $@ $(@:.a=.o) && rm $(@:.a=.o)

$(SHARED_LIBRARIES) $(BUILD)/libcurvlb-mpi.so: $(BUILD)/settings/link
	$(call step,LINK)$(LINK) -shared -Wl,-soname,$(@F).$(ABI) $(linked) $(NEEDED) $(LDLIBS) -lm \
	    -o $@.$(VERSION) && ln -sf $(@F).$(VERSION) $@.$(ABI) && ln -sf $(@F).$(ABI) $@
