# MPI=0 builds without it. Otherwise it is used if pkg-config finds MPI_PACKAGE, or if MPI_LIBS is
# given. That is decided in a recipe, after `make deps all` has installed it.
MPI_PACKAGE ?= mpi-c
MPI_CFLAGS ?= $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --silence-errors --cflags $(MPI_PACKAGE)))
MPI_LIBS ?= $(shell $(PKG_CONFIG) --silence-errors --libs $(MPI_PACKAGE))
HAS_MPI = $(if $(filter 0,$(MPI)),,$(strip $(MPI_LIBS)))
MPI_LIBRARIES := $(BUILD)/libcurvlb-mpi.a $(BUILD)/libcurvlb-mpi.so

$(BUILD)/base/ranks/mpi/transport.o $(BUILD)/drivers/launch/join.o $(BUILD)/examples/mpi/couette.o: ALL_CFLAGS += $(MPI_CFLAGS)
$(MPI_LIBRARIES): $(BUILD)/base/ranks/mpi/transport.o $(BUILD)/base/error.o
$(BUILD)/libcurvlb-mpi.so: $(BUILD)/libcurvlb.so
$(BUILD)/libcurvlb-mpi.so: private NEEDED = $(MPI_LIBS) -Wl,-rpath,'$$ORIGIN'

$(CURVLB)-mpi: $(DRIVER_OBJECTS) $(BUILD)/drivers/launch/join.o $(BUILD)/base/ranks/mpi/transport.o $(ARCHIVES)
	$(call step,LINK)$(LINK) $^ $(PACKAGE_LIBS) $(MPI_LIBS) $(LDLIBS) -ldl -lm -o $@

$(BUILD)/couette-mpi: $(BUILD)/examples/mpi/couette.o $(BUILD)/libcurvlb-mpi.so $(BUILD)/libcurvlb.so
	$(call step,LINK)$(LINK) $^ $(MPI_LIBS) -lm -Wl,-rpath,'$$ORIGIN' -o $@

.PHONY: mpi mpi-if-present test-mpi
mpi: $(CURVLB)-mpi $(MPI_LIBRARIES)
	@:

all: mpi-if-present
mpi-if-present: $(CURVLB) libraries
	$(Q)$(if $(HAS_MPI),$(MAKE) --no-print-directory mpi,rm -f $(CURVLB)-mpi $(BUILD)/libcurvlb-mpi.*)

test-mpi: all ## run the command under mpirun, on 2 to 4 ranks
	$(Q)$(if $(HAS_MPI),$(MAKE) --no-print-directory $(BUILD)/couette-mpi)
	$(Q)$(if $(HAS_MPI),$(TEST_ENVIRONMENT) python3 -B tests/mpi/test_mpirun.py,echo "test-mpi: skipped, since this build has no MPI")
