PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/curvlb
DISTDIR ?= .

VERSION := $(shell sed -n 's/.*define CLB_VERSION "\(.*\)"/\1/p' include/curvlb/common.h)
# Raise the number when a change to curvlb.h breaks programs that are already linked.
SONAME := libcurvlb.so.0
SHARED := libcurvlb.so.$(VERSION)
DIST := curvlb-$(VERSION)
MANUAL := $(wildcard README.md docs/*.md examples/*.*)

.PHONY: install uninstall dist test-install

all: $(BUILD)/libcurvlb.a $(BUILD)/$(SHARED)

$(BUILD)/$(SHARED): $(LIBRARY_OBJECTS)
	$(LINK) -shared -Wl,-soname,$(SONAME) $^ $(LDLIBS) -lm -o $@
	ln -sf $(SHARED) $(BUILD)/$(SONAME)
	ln -sf $(SONAME) $(BUILD)/libcurvlb.so

install: all ## install the command, the libraries and the manual; set PREFIX and DESTDIR
	install -D -m 755 $(CURVLB) "$(DESTDIR)$(BINDIR)/curvlb"
	install -D -m 644 include/curvlb.h "$(DESTDIR)$(INCLUDEDIR)/curvlb.h"
	install -D -m 644 docs/curvlb.1 "$(DESTDIR)$(MANDIR)/man1/curvlb.1"
	install -D -m 644 $(BUILD)/libcurvlb.a "$(DESTDIR)$(LIBDIR)/libcurvlb.a"
	install -D -m 755 $(BUILD)/$(SHARED) "$(DESTDIR)$(LIBDIR)/$(SHARED)"
	ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libcurvlb.so"
	printf '%s\n' "prefix=$(PREFIX)" "libdir=$(LIBDIR)" "includedir=$(INCLUDEDIR)" '' \
	    'Name: curvlb' 'Description: Lattice Boltzmann solver for body-fitted 2D meshes' \
	    'Version: $(VERSION)' 'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -lcurvlb' \
	    'Libs.private: -fopenmp -lm' | \
	    install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/curvlb.pc"
	for file in $(MANUAL); do install -D -m 644 $$file "$(DESTDIR)$(DOCDIR)/$$file" || exit; done
	@echo "If programs cannot find $(SONAME), run ldconfig or add $(LIBDIR) to LD_LIBRARY_PATH."

uninstall: ## remove what `make install` put there; give the same PREFIX and DESTDIR
	rm -f "$(DESTDIR)$(BINDIR)/curvlb" "$(DESTDIR)$(INCLUDEDIR)/curvlb.h" \
	    "$(DESTDIR)$(MANDIR)/man1/curvlb.1"
	for file in libcurvlb.a libcurvlb.so $(SONAME) $(SHARED) pkgconfig/curvlb.pc; do \
	    rm -f "$(DESTDIR)$(LIBDIR)/$$file" || exit; done
	for file in $(MANUAL); do rm -f "$(DESTDIR)$(DOCDIR)/$$file" || exit; done
	for folder in /docs /examples ''; do rmdir "$(DESTDIR)$(DOCDIR)$$folder" 2>/dev/null; done; true

# A tarball has no git, so it carries the list of its own files.
dist: ## pack the sources as curvlb-VERSION.tar.gz
	@mkdir -p $(BUILD)/dist
	if [ -e .git ]; then git ls-files; else cat MANIFEST; fi > $(BUILD)/dist/MANIFEST
	tar --create --gzip --file "$(DISTDIR)/$(DIST).tar.gz" --owner=0 --group=0 \
	    --transform 's,^,$(DIST)/,S' --files-from $(BUILD)/dist/MANIFEST -C $(BUILD)/dist MANIFEST

test-install: ## build, install and use the tarball and a git clone, outside this checkout
	MAKE='$(MAKE)' CC='$(CC)' CXX='$(CXX)' tests/install.sh
