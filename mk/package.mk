PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/curvlb
DISTDIR ?= .

# dash and zsh pass PREFIX=~/x on as it is, and the recipes' quotes would keep the tilde.
replace_start = $(subst |,,$(subst |$(1),$(2),|$(3)))
tilde_of = $(if $(filter ~%,$(firstword $(1))),$(firstword $(subst /, ,$(1))))
expand_tilde = $(call replace_start,$(call tilde_of,$(1)),$(if $(call tilde_of,$(1)),$(shell \
                   echo $(call tilde_of,$(1)))),$(1))
$(foreach name,PREFIX BINDIR LIBDIR INCLUDEDIR MANDIR DOCDIR DESTDIR DISTDIR,\
    $(eval override $(name) := $$(call expand_tilde,$$($(name)))))

DIST := curvlb-$(VERSION)
HEADERS := $(patsubst include/%,%,$(wildcard include/*.h include/curvlb/*.h))
MANUAL := $(wildcard README.md docs/*.md docs/*/*.png docs/*/*.svg examples/*.* examples/mpi/* \
                     examples/junction/*.geo examples/*/*.ini examples/bend/system/*)

# The arguments are the name, what it is, and the last lines. Folders follow ${prefix}, so that
# pkg-config --define-prefix finds a tree that has been moved.
under_prefix = $(call replace_start,$(PREFIX)/,$${prefix}/,$(1))
install_pc = printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(call under_prefix,$(LIBDIR))' \
    'includedir=$(call under_prefix,$(INCLUDEDIR))' '' 'Name: $(1)' 'Description: $(2)' \
    'Version: $(VERSION)' 'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -l$(1)' $(3) | \
    install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc"

.PHONY: install uninstall dist test-install

install: all ## install the command, the libraries and the manual; set PREFIX and DESTDIR
	$(Q)install -D -m 755 $(CURVLB) "$(DESTDIR)$(BINDIR)/curvlb"
	$(Q)install -D -m 644 docs/curvlb.1 "$(DESTDIR)$(MANDIR)/man1/curvlb.1"
	$(Q)for file in $(HEADERS); do \
	    install -D -m 644 include/$$file "$(DESTDIR)$(INCLUDEDIR)/$$file" || exit; done
	$(Q)for name in $(LIBRARIES) $(if $(HAS_MPI),libcurvlb-mpi); do to="$(DESTDIR)$(LIBDIR)/$$name"; \
	    install -D -m 644 $(BUILD)/$$name.a "$$to.a" && \
	    install -m 755 $(BUILD)/$$name.so.$(VERSION) "$$to.so.$(VERSION)" && \
	    ln -sf $$name.so.$(VERSION) "$$to.so.$(ABI)" && ln -sf $$name.so.$(ABI) "$$to.so" || exit; done
	$(Q)$(call install_pc,curvlb,Lattice Boltzmann solver for body-fitted 2D meshes,\
	    'Libs.private: -fopenmp -lm')
	$(Q)$(call install_pc,curvlb-io,Grids and case files and results for curvlb,\
	    'Requires: curvlb = $(VERSION)' 'Libs.private: $(strip $(PACKAGE_LIBS))')
	$(Q)$(if $(HAS_MPI),install -m 755 $(CURVLB)-mpi "$(DESTDIR)$(BINDIR)/curvlb-mpi" && \
	    $(call install_pc,curvlb-mpi,curvlb across MPI ranks; compile with mpicc,'Requires: curvlb = $(VERSION)'),:)
	$(Q)for file in $(MANUAL); do install -D -m 644 $$file "$(DESTDIR)$(DOCDIR)/$$file" || exit; done
	@echo "Installed under $(DESTDIR)$(PREFIX)."
	@echo "If programs cannot find the libraries, run ldconfig or add $(LIBDIR) to LD_LIBRARY_PATH."

uninstall: ## remove what `make install` put there; give the same PREFIX and DESTDIR
	$(Q)rm -f "$(DESTDIR)$(BINDIR)/curvlb" "$(DESTDIR)$(BINDIR)/curvlb-mpi" "$(DESTDIR)$(MANDIR)/man1/curvlb.1"
	$(Q)for file in $(HEADERS); do rm -f "$(DESTDIR)$(INCLUDEDIR)/$$file" || exit; done
	$(Q)for file in $(foreach end,a so so.$(ABI) so.$(VERSION),$(LIBRARIES:%=%.$(end)) libcurvlb-mpi.$(end)) \
	    $(LIBRARIES:lib%=pkgconfig/%.pc) pkgconfig/curvlb-mpi.pc; do rm -f "$(DESTDIR)$(LIBDIR)/$$file" || exit; done
	$(Q)for file in $(MANUAL); do rm -f "$(DESTDIR)$(DOCDIR)/$$file" || exit; done
	$(Q)for folder in $(sort $(dir $(MANUAL))) examples/bend docs examples ''; do \
	    rmdir "$(DESTDIR)$(DOCDIR)/$$folder" 2>/dev/null; done; \
	    rmdir "$(DESTDIR)$(INCLUDEDIR)/curvlb" 2>/dev/null; true

# A tarball has no git, so it carries the list of its own files.
dist: ## pack the sources as curvlb-VERSION.tar.gz
	@mkdir -p $(BUILD)/dist
	$(Q)if [ -e .git ]; then git ls-files; else cat MANIFEST; fi > $(BUILD)/dist/MANIFEST
	$(Q)tar --create --gzip --file "$(DISTDIR)/$(DIST).tar.gz" --owner=0 --group=0 \
	    --transform 's,^,$(DIST)/,S' --files-from $(BUILD)/dist/MANIFEST -C $(BUILD)/dist MANIFEST

test-install: ## build, install and use the tarball and a git clone, outside this checkout
	$(Q)MAKE='$(MAKE)' CC='$(CC)' CXX='$(CXX)' tests/install.sh
