# ---- Installing ---------------------------------------------------------------------------------

# The OpenMP runtime by name, since -fopenmp would pick that of the compiler that links later.
DRY_RUN    := -\#\#\#
OPENMP_LIBS = $(sort $(shell $(CC) -fopenmp $(DRY_RUN) -x c /dev/null 2>&1 | \
                             grep -oE -- '-lg?omp\b|-L[^ "]*llvm[^ "]*'))

# $(call install_part,NAME,HEADERS) installs the library, program, man page and pkg-config file of one name.
define install_part
$(call step,INSTALL,$1 in $(DESTDIR)$(PREFIX))
install -d '$(DESTDIR)$(BINDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig'
for header in $2; do install -D -m 644 include/$$header '$(DESTDIR)$(INCLUDEDIR)'/$$header || exit; done
install $(BUILD)/$1 '$(DESTDIR)$(BINDIR)'
install -D -m 644 docs/$1.1 '$(DESTDIR)$(MANDIR)/man1/$1.1'
install -m 644 $(LIB)/lib$1.a $(LIB)/lib$1.so.$(VERSION) '$(DESTDIR)$(LIBDIR)'
ln -sf lib$1.so.$(VERSION) '$(DESTDIR)$(LIBDIR)/lib$1.so.$(SOVERSION)'
ln -sf lib$1.so.$(SOVERSION) '$(DESTDIR)$(LIBDIR)/lib$1.so'
sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@VERSION@|$(VERSION)|' -e 's|@MPI_PACKAGE@|$(MPI_PACKAGE)|' \
    -e 's|@LIBDIR@|$(LIBDIR:$(PREFIX)/%=$${prefix}/%)|' \
    -e 's|@INCLUDEDIR@|$(INCLUDEDIR:$(PREFIX)/%=$${prefix}/%)|' \
    -e 's|@LIBS@|$(strip $(DEP_LIBS) $(OPENMP_LIBS)) -lm|' pkgconfig/$1.pc.in | \
    install -m 644 /dev/stdin '$(DESTDIR)$(LIBDIR)/pkgconfig/$1.pc'
$(refresh_loader)
endef

refresh_loader = @if [ -z '$(DESTDIR)' ] && [ "$$(id -u)" -eq 0 ]; then PATH="$$PATH:/sbin" $(LDCONFIG); fi

CMAKEDIR = $(LIBDIR)/cmake/brdenoise

.PHONY: install uninstall dist
install: all ## install under PREFIX (/usr/local), within DESTDIR if that is set
	$(call install_part,brdenoise,$(HEADERS))
	install -d '$(DESTDIR)$(CMAKEDIR)'
	for file in brdenoise-config.cmake brdenoise-config-version.cmake; do \
	    sed -e 's|@VERSION@|$(VERSION)|' -e 's|@SOVERSION@|$(SOVERSION)|' \
	        -e 's|@POINTER_SIZE@|$(call predefined,__SIZEOF_POINTER__)|' \
	        -e "s|@INCLUDEDIR_FROM_LIBDIR@|$$(realpath -ms --relative-to='$(LIBDIR)' '$(INCLUDEDIR)')|" \
	        pkgconfig/$$file.in | install -m 644 /dev/stdin '$(DESTDIR)$(CMAKEDIR)'/$$file || exit; \
	done

uninstall: ## remove what install and install-mpi put there
	for name in brdenoise brdenoise-mpi; do \
	    rm -f '$(DESTDIR)$(BINDIR)'/$$name '$(DESTDIR)$(INCLUDEDIR)'/$$name.h \
	        '$(DESTDIR)$(LIBDIR)'/lib$$name.a '$(DESTDIR)$(LIBDIR)'/lib$$name.so* \
	        '$(DESTDIR)$(LIBDIR)'/pkgconfig/$$name.pc '$(DESTDIR)$(MANDIR)'/man1/$$name.1 || exit; \
	done
	rm -rf '$(DESTDIR)$(INCLUDEDIR)/brdenoise' '$(DESTDIR)$(INCLUDEDIR)/brdenoise.hpp' '$(DESTDIR)$(CMAKEDIR)'
	$(refresh_loader)

RELEASE := libbrdenoise-$(VERSION)
dist: ## pack the last commit into build/libbrdenoise-VERSION.tar.gz
	@mkdir -p $(BUILD)
	$(call step,PACK,$(BUILD)/$(RELEASE).tar.gz)
	git archive --prefix=$(RELEASE)/ -o $(BUILD)/$(RELEASE).tar.gz HEAD
