# libbrdenoise. `make help` lists the targets, and docs/development.md explains them.

PREFIX     ?= /usr/local
BINDIR     ?= $(PREFIX)/bin
LIBDIR     ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR     ?= $(PREFIX)/share/man
CFLAGS     ?= -O3 -g
CXXFLAGS   ?= -O2 -g
PKG_CONFIG ?= pkg-config
LDCONFIG   ?= ldconfig
# Debian's own, which sees the packages that apt installs.
PYTHON     ?= /usr/bin/python3

# A variant (sanitized, cross-compiled) sets BUILD and keeps its libraries there too.
BUILD ?= build
LIB   := $(if $(filter build,$(BUILD)),lib,$(BUILD)/lib)

VERSION := $(shell sed -n 's/.*BRD_VERSION_STRING "\(.*\)"/\1/p' include/brdenoise/common.h)
# The ABI only grows, so this number stays.
SOVERSION := 1

# Asked for on first use, because `make deps all` installs pkg-config on the way.
once       = $(eval $1 := $$(shell $2))$($1)
cflags_of  = $(PKG_CONFIG) --cflags $1 | sed -E 's/(^| )-I/\1-isystem /g'
DEP_CFLAGS = $(call once,DEP_CFLAGS,$(call cflags_of,openblas lapacke nlopt))
DEP_LIBS   = $(call once,DEP_LIBS,$(PKG_CONFIG) --libs lapacke openblas nlopt)
CORE_LIBS  = $(DEP_LIBS) -fopenmp -lm
CLI_CFLAGS = $(call once,CLI_CFLAGS,$(call cflags_of,jansson libpng))
CLI_LIBS   = $(call once,CLI_LIBS,$(PKG_CONFIG) --libs jansson libpng)
USE_SHARED = -L$(LIB) -Wl,-rpath,'$(abspath $(LIB))' -lbrdenoise

CXX_WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wvla -Wformat=2 $(WERROR)
WARNINGS     := $(CXX_WARNINGS) -Wstrict-prototypes -Wmissing-prototypes
INCLUDES      = -Iinclude -Isrc -Itests
LANGUAGE      = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(INCLUDES) -fopenmp $(DEP_CFLAGS)
# Exact distances need plain IEEE arithmetic, so these come after the user's flags.
EXACT        := -fno-fast-math -ffp-contract=off -fno-math-errno
COMPILE       = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(EXACT) -fPIC -fvisibility=hidden -MMD -MP
# Linking with fast math would make the whole process flush subnormal numbers to zero.
LINK          = $(CC) $(filter-out -Ofast -ffast-math -funsafe-math-optimizations,$(CFLAGS) $(LDFLAGS))

below    = $(sort $(shell find $1 -name '$2'))
objects  = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $1))
programs = $(addprefix $(BUILD)/,$(basename $(wildcard $1)))

CORE_OBJECTS := $(call objects,$(patsubst %,src/%/*.c,base cloud graph dynamics adaptive review learn sim))
CLI_OBJECTS  := $(filter-out %/main.o,$(call objects,$(filter-out src/cli/mpi/%,$(call below,src/cli,*.c))))
HEADERS      := brdenoise.h $(patsubst include/%,%,$(wildcard include/brdenoise/*.h))
SHARED       := $(LIB)/libbrdenoise.so
STATIC       := $(LIB)/libbrdenoise.a
PROGRAM      := $(BUILD)/brdenoise
EXAMPLES     := $(call programs,examples/*.c examples/*.cpp)

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := all
.SECONDARY:
.DELETE_ON_ERROR:

# ---- Debian packages ----------------------------------------------------------------------------
# A target on the command line gets the packages in NEEDS_<target> before anything is built.

NEEDS_deps := gcc g++ libc6-dev pkg-config libopenblas-dev liblapacke-dev libnlopt-dev \
              librandom123-dev libjansson-dev libpng-dev libcmocka-dev

CLANG_PACKAGES := clang libomp-dev
MPI_PACKAGES   := libopenmpi-dev openmpi-bin
# For the headers that some source or other includes.
ALL_HEADER_PACKAGES := $(MPI_PACKAGES) libsvm-dev libnanoflann-dev libclang-rt-dev gcc-aarch64-linux-gnu \
                       libc6-dev-arm64-cross

NEEDS_mpi               := $(MPI_PACKAGES)
NEEDS_install-mpi       := $(MPI_PACKAGES)
NEEDS_test-mpi          := $(MPI_PACKAGES)
NEEDS_bench-mpi         := $(MPI_PACKAGES)
NEEDS_experiments       := libsvm-dev gnuplot-nox
NEEDS_experiments-small := $(NEEDS_experiments)
NEEDS_bench             := libnanoflann-dev python3-scipy
NEEDS_quality           := python3-sklearn
NEEDS_bench-learner     := libsvm-dev
NEEDS_test-neon         := gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
NEEDS_fuzz              := $(CLANG_PACKAGES) libclang-rt-dev llvm zlib1g-dev
NEEDS_fuzz-smoke        := $(NEEDS_fuzz)
NEEDS_tsan              := $(CLANG_PACKAGES) libclang-rt-dev llvm
NEEDS_format            := clang-format
NEEDS_format-check      := clang-format
NEEDS_shellcheck        := shellcheck
NEEDS_tidy              := clang-tidy $(CLANG_PACKAGES) $(ALL_HEADER_PACKAGES)
NEEDS_warnings          := $(CLANG_PACKAGES) $(ALL_HEADER_PACKAGES)
NEEDS_abi-check         := abigail-tools $(MPI_PACKAGES)
NEEDS_abi-baseline      := $(NEEDS_abi-check)
NEEDS_abi-demo          := $(NEEDS_abi-check)
NEEDS_dist              := git
NEEDS_distcheck         := git cmake $(CLANG_PACKAGES)
NEEDS_test-bare         := git debootstrap

NEEDED    := $(strip $(foreach goal,$(MAKECMDGOALS),$(NEEDS_$(goal))))
DEPS_DONE := $(if $(NEEDED),deps)
$(filter-out deps,$(MAKECMDGOALS)): | $(DEPS_DONE)

.PHONY: deps
deps: ## install the Debian packages that the build, the demo and the tests need
	@.ci/install-packages $(sort $(NEEDS_deps) $(NEEDED))

# ---- The library and the program ----------------------------------------------------------------

.PHONY: all examples demo clean help
all: $(SHARED) $(STATIC) $(PROGRAM) ## the libraries in lib/ and the program in build/
examples: $(EXAMPLES) ## the programs in examples/, linked to the shared library

demo: all $(BUILD)/examples/pipeline ## simulate, denoise and learn, as in the paper
	$(BUILD)/examples/pipeline

clean: ## remove all that was built
	rm -rf $(BUILD) $(LIB)/libbrdenoise*

help:
	@sed -n -e 's/^# ---- \(.*[^ -]\) --*$$/\n\1/p' -e 's/^\([a-z-]*\):.*## /  \1\t/p' Makefile | expand -t 22

$(BUILD)/obj/%.o: %.c | $(DEPS_DONE)
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(BUILD)/obj/src/cli/%.o $(BUILD)/obj/tests/%.o: LANGUAGE += $(CLI_CFLAGS)

$(STATIC): $(CORE_OBJECTS)
$(BUILD)/libcli.a: $(CLI_OBJECTS)
%.a:
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $^

# $(call link_shared,LIBRARIES) links the objects under the export list, and adds the usual links.
define link_shared
@mkdir -p $(@D)
$(LINK) -shared -Wl,-soname,$(@F).$(SOVERSION) -Wl,--version-script,$(filter %.map,$^) \
    $(filter %.o,$^) $1 -o $@.$(VERSION)
ln -sf $(@F).$(VERSION) $@.$(SOVERSION) && ln -sf $(@F).$(SOVERSION) $@
endef

$(SHARED): $(CORE_OBJECTS) lib/brdenoise.map
	$(call link_shared,$(CORE_LIBS))

$(PROGRAM): $(BUILD)/obj/src/cli/main.o $(BUILD)/libcli.a $(STATIC)
	$(LINK) $^ $(CLI_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/examples/%: $(BUILD)/obj/examples/%.o $(SHARED)
	@mkdir -p $(@D)
	$(LINK) $< $(USE_SHARED) -lm -o $@

$(BUILD)/examples/%: examples/%.cpp $(SHARED)
	@mkdir -p $(@D)
	$(CXX) -std=c++11 -Iinclude $(CXX_WARNINGS) $(CXXFLAGS) $(LDFLAGS) $< $(USE_SHARED) -o $@

# ---- Installing ---------------------------------------------------------------------------------

# The OpenMP runtime by name, since -fopenmp would pick that of the compiler that links later.
DRY_RUN    := -\#\#\#
OPENMP_LIBS = $(sort $(shell $(CC) -fopenmp $(DRY_RUN) -x c /dev/null 2>&1 | \
                             grep -oE -- '-lg?omp\b|-L[^ "]*llvm[^ "]*'))

# $(call install_part,NAME,HEADERS) installs the library, program, man page and pkg-config file of one name.
define install_part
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

.PHONY: install uninstall dist
install: all ## install under PREFIX (/usr/local), within DESTDIR if that is set
	$(call install_part,brdenoise,$(HEADERS))

uninstall: ## remove what install and install-mpi put there
	for name in brdenoise brdenoise-mpi; do \
	    rm -f '$(DESTDIR)$(BINDIR)'/$$name '$(DESTDIR)$(INCLUDEDIR)'/$$name.h \
	        '$(DESTDIR)$(LIBDIR)'/lib$$name.a '$(DESTDIR)$(LIBDIR)'/lib$$name.so* \
	        '$(DESTDIR)$(LIBDIR)'/pkgconfig/$$name.pc '$(DESTDIR)$(MANDIR)'/man1/$$name.1 || exit; \
	done
	rm -rf '$(DESTDIR)$(INCLUDEDIR)/brdenoise'
	$(refresh_loader)

RELEASE := libbrdenoise-$(VERSION)
dist: ## pack the last commit into build/libbrdenoise-VERSION.tar.gz
	@mkdir -p $(BUILD)
	git archive --prefix=$(RELEASE)/ -o $(BUILD)/$(RELEASE).tar.gz HEAD

# ---- Tests --------------------------------------------------------------------------------------

TESTS := $(call programs,tests/unit/test_*.c tests/property/test_*.c $(call below,tests/cli,test_*.c))
PAGES := $(filter-out docs/mpi.md,$(wildcard README.md docs/*.md))

.PHONY: test test-units test-examples test-interface test-released test-docs stage
test: test-units test-examples test-interface test-released test-docs ## the five targets below
test-units: $(TESTS:=.run) ## the cmocka tests; build/tests/unit/test_NAME.run runs one
test-examples: $(EXAMPLES:=.run) ## run the examples

test-interface: stage $(BUILD)/brdenoise-shared ## the headers, the exports and the order of includes
	tests/install/interface.sh $(STAGE) brdenoise $(HEADERS)
	tests/install/layers.sh

test-released: stage ## the scripts written against each release of the program
	for script in tests/install/release_*.sh; do $$script $(STAGE) || exit; done

test-docs: stage ## compile and run the code in the README and docs/ against an installed copy
	tests/install/docs.sh $(STAGE) brdenoise $(PAGES)

$(BUILD)/libsupport.a: $(call objects,tests/support/*.c)
$(TESTS) $(call programs,tests/mpi/cli/test_*.c): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/libsupport.a $(BUILD)/libcli.a $(STATIC)
	@mkdir -p $(@D)
	$(LINK) $^ -lcmocka $(CLI_LIBS) $(CORE_LIBS) -o $@

# No such file is ever made, so the program runs each time.
$(BUILD)/%.run: $(BUILD)/% $(PROGRAM)
	BRDENOISE='$(abspath $(PROGRAM))' $<

# This links only if the program keeps to the exported functions.
$(BUILD)/brdenoise-shared: $(BUILD)/obj/src/cli/main.o $(CLI_OBJECTS) $(SHARED)
	$(LINK) $(filter %.o,$^) $(USE_SHARED) $(CLI_LIBS) -fopenmp -lm -o $@

# An installed copy for the tests, wherever the user has asked for the real one to go.
STAGE    = '$(abspath $(BUILD)/stage)'
IN_STAGE = PREFIX=$(STAGE) BINDIR=$(STAGE)/bin LIBDIR=$(STAGE)/lib INCLUDEDIR=$(STAGE)/include \
           MANDIR=$(STAGE)/man DESTDIR= LDCONFIG=true
stage: all
	rm -rf $(STAGE)
	$(MAKE) -s install $(IN_STAGE)

# ---- Further checks -----------------------------------------------------------------------------

SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: test-sanitized test-neon neon-tests distcheck test-bare
test-sanitized: ## the cmocka tests under AddressSanitizer and UndefinedBehaviorSanitizer
	$(MAKE) BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE)' test-units

test-neon: ## cross-compile for AArch64, and check the NEON kernels against brute force under QEMU
	$(MAKE) BUILD=$(BUILD)/neon CC=aarch64-linux-gnu-gcc CFLAGS=-O3 LDFLAGS= DEP_CFLAGS= CLI_CFLAGS= neon-tests

neon-tests: $(BUILD)/test_graphs.emulate $(BUILD)/test_dynamics.emulate

$(BUILD)/%.emulate: $(BUILD)/%.aarch64
	qemu-aarch64 -L /usr/aarch64-linux-gnu $<

$(BUILD)/%.aarch64: $(BUILD)/obj/tests/property/%.o \
        $(call objects,$(patsubst %,src/%/*.c,base cloud graph dynamics) tests/neon/*.c \
                       $(patsubst %,tests/support/%.c,check worlds *brute*))
	$(LINK) $^ -fopenmp -lm -o $@

distcheck: dist ## install from the tarball and from a clone, and build programs against each
	tests/install/distcheck.sh $(BUILD)/$(RELEASE).tar.gz

test-bare: dist ## as root: the README's commands in a new Debian system that has only make
	tests/install/bare.sh $(BUILD)/$(RELEASE).tar.gz

# ---- Faults -------------------------------------------------------------------------------------

FUZZ_TARGETS := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SECONDS ?= 600

.PHONY: fuzz fuzz-smoke fuzz-each tsan coverage mutants
fuzz: ## run each libFuzzer target for FUZZ_SECONDS (600); FUZZ_TARGETS="las ply" picks some
	$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link -Wno-pass-failed' fuzz-each

fuzz-smoke: ## the same for 3 seconds each
	$(MAKE) fuzz FUZZ_SECONDS=3

fuzz-each: $(FUZZ_TARGETS:%=fuzz/%)
fuzz/%: $(BUILD)/fuzz_% $(BUILD)/seeds
	tests/fuzz/run.sh $(BUILD) $* $(FUZZ_SECONDS)

$(BUILD)/fuzz_%: $(BUILD)/obj/tests/fuzz/fuzz_%.o $(BUILD)/libsupport.a $(BUILD)/libcli.a $(STATIC)
	$(LINK) -fsanitize=fuzzer $^ -lcmocka -lz $(CLI_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/make_seeds: $(BUILD)/obj/tests/fuzz/make_seeds.o $(STATIC)
	$(LINK) $^ $(CORE_LIBS) -o $@

$(BUILD)/seeds: $(BUILD)/make_seeds $(wildcard tests/fuzz/seeds/*/*)
	rm -rf $@ && cp -r tests/fuzz/seeds $@
	cd $@ && mkdir model learner calls && ../make_seeds

# Archer, which comes with clang's OpenMP, tells the sanitizer how a team's threads synchronise.
tsan: export OMP_TOOL_LIBRARIES = $(shell clang -print-resource-dir)/../../libarcher.so
tsan: export TSAN_OPTIONS = ignore_noninstrumented_modules=1 halt_on_error=1
tsan: ## shared handles, and failures among several threads, under ThreadSanitizer
	$(MAKE) BUILD=$(BUILD)/tsan CC=clang CFLAGS='-O1 -g -fsanitize=thread -Wno-pass-failed' \
	    $(BUILD)/tsan/tests/property/test_threads.run $(BUILD)/tsan/tests/property/test_faults.run

COVERED := $(BUILD)/coverage
coverage: export REFUSED_STACKS = $(abspath $(COVERED))/refused-stacks.txt
coverage: ## fail if the library's tests reach under 95% of its lines, or spare an allocation
	rm -f $(COVERED)/refused-stacks.txt $(COVERED)/obj/src/*/*.gcda
	$(MAKE) BUILD=$(COVERED) CC=gcc CFLAGS='-Og -g --coverage -fprofile-update=atomic' \
	    $(patsubst $(BUILD)/%,$(COVERED)/%.run,$(filter-out $(BUILD)/tests/cli/%,$(TESTS)))
	tests/quality/coverage.sh $(COVERED) $(CORE_OBJECTS:$(BUILD)/%=$(COVERED)/%)

mutants: ## plant small faults in a copy, one at a time, and fail if the tests miss one
	+tests/quality/mutants.sh $(BUILD)/mutants $(ARGS)

# ---- Style --------------------------------------------------------------------------------------
# Each takes FILES="a.c b.c" to look at less than everything.

FILES   ?= $(shell find include src examples tests -name '*.[ch]' -o -name '*.cpp' | sort)
SCRIPTS  = .ci/run .ci/install-packages $(shell find tests -name '*.sh')
SOURCES  = $(filter %.c %.cpp,$(FILES))

# The flags that parse the source $<, whichever part it belongs to.
PARSE_C   = $(LANGUAGE) $(WARNINGS) $(CLI_CFLAGS) $(MPI_CFLAGS)
PARSE_CXX = -std=c++17 $(INCLUDES) $(CXX_WARNINGS)
PARSE     = $(if $(filter %.cpp,$<),$(PARSE_CXX),$(PARSE_C))

# The NEON kernels are empty unless parsed for AArch64, and then the host's headers must stay out.
tidy/%_neon.c warnings/%_neon.c: CLANG_TARGET = --target=aarch64-linux-gnu
tidy/%_neon.c warnings/%_neon.c: DEP_CFLAGS =
tidy/%_neon.c warnings/%_neon.c: CLI_CFLAGS =

.PHONY: format format-check shellcheck tidy warnings
format: ## lay the code out with clang-format
	@clang-format -i $(FILES)

format-check: ## fail if clang-format would change anything
	@clang-format --dry-run --Werror $(FILES)

shellcheck: ## ShellCheck on the scripts
	shellcheck --external-sources $(SCRIPTS)

tidy: $(SOURCES:%=tidy/%) ## clang-tidy
tidy/%: % | $(DEPS_DONE)
	@clang-tidy --quiet $< -- $(PARSE) $(CLANG_TARGET) -fno-caret-diagnostics

warnings: $(SOURCES:%=warnings/%) ## fail on any warning of gcc or clang
warnings/%: % | $(DEPS_DONE)
	@gcc $(PARSE) -Werror -fsyntax-only $<
	@clang $(PARSE) $(CLANG_TARGET) -Werror -fsyntax-only $<

# ---- Measurements -------------------------------------------------------------------------------

$(BUILD)/tests/bench/%: $(BUILD)/obj/tests/bench/%.o $(BUILD)/libcli.a $(STATIC)
	@mkdir -p $(@D)
	$(LINK) $^ $(PEER_LIBS) $(CLI_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/tests/bench/race_nanoflann: tests/bench/race_nanoflann.cpp tests/bench/race.h | $(DEPS_DONE)
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=native $(INCLUDES) $< -o $@

$(BUILD)/tests/bench/learner: PEER_LIBS = -lsvm

.PHONY: bench bench-learner bench-formats quality
bench: $(BUILD)/tests/bench/race_ours $(BUILD)/tests/bench/race_nanoflann ## race nanoflann and SciPy
	$(PYTHON) tests/bench/race.py $(BUILD)/tests/bench $(ARGS)

bench-learner: $(BUILD)/tests/bench/learner ## the learner's errors and times, beside LIBSVM
	OPENBLAS_NUM_THREADS=1 $< $(ARGS)

bench-formats: $(BUILD)/tests/bench/bench_formats ## the speed of the readers and writers
	for part in $(or $(ARGS),tables las); do $< $$part || exit; done

quality: $(BUILD)/tests/bench/quality_points $(SHARED) ## the adaptive denoiser's errors, beside its peers
	$(PYTHON) tests/bench/quality.py --library $(SHARED) --reader $< $(or $(ARGS),$(wildcard ../shared/data))

# The paper's experiments: a program prints each table, and gnuplot draws it.
EXPERIMENTS   := noise rounds budget density sine one_round adversary equilibrium queries tracking
PAPER_HELPERS := $(call objects,$(patsubst %,examples/paper/%.c,experiment world learners curves))
figures        = $(foreach name,$(EXPERIMENTS),$(BUILD)/$1/$(name).csv $(BUILD)/$1/$(name).svg)

.PHONY: experiments experiments-small
experiments: $(call figures,experiments) ## redraw the paper's figures into build/experiments
experiments-small: $(call figures,experiments-small) ## the same in seconds, at small sizes

$(addprefix $(BUILD)/examples/paper/,$(EXPERIMENTS)): $(BUILD)/%: $(BUILD)/obj/%.o $(PAPER_HELPERS) $(SHARED)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(USE_SHARED) -lsvm -lm -o $@

$(BUILD)/experiments/%.csv: $(BUILD)/examples/paper/%
	@mkdir -p $(@D)
	OPENBLAS_NUM_THREADS=1 $< > $@

$(BUILD)/experiments-small/%.csv: $(BUILD)/examples/paper/%
	@mkdir -p $(@D)
	OPENBLAS_NUM_THREADS=1 $< --small > $@

$(BUILD)/%.svg: $(BUILD)/%.csv examples/paper/figures.gp
	gnuplot -e "figure='$(*F)'; table='$<'" examples/paper/figures.gp > $@

# ---- MPI, which nothing above needs -------------------------------------------------------------

MPI_PACKAGE   ?= mpi-c
MPI_CFLAGS     = $(call once,MPI_CFLAGS,$(call cflags_of,$(MPI_PACKAGE)))
MPI_LIBS       = $(call once,MPI_LIBS,$(PKG_CONFIG) --libs $(MPI_PACKAGE))
MPI_OBJECTS   := $(call objects,src/mpi/*.c)
MPI_SHARED    := $(LIB)/libbrdenoise-mpi.so
MPI_STATIC    := $(LIB)/libbrdenoise-mpi.a
MPI_PROGRAM   := $(BUILD)/brdenoise-mpi
MPI_TESTS     := $(call programs,tests/mpi/test_*.c)
MPI_CLI_TESTS := $(call programs,tests/mpi/cli/test_*.c)

.PHONY: mpi install-mpi test-mpi test-mpi-installed bench-mpi
mpi: $(MPI_SHARED) $(MPI_STATIC) $(MPI_PROGRAM) ## libbrdenoise-mpi and build/brdenoise-mpi

install-mpi: install mpi ## install those too
	$(call install_part,brdenoise-mpi,brdenoise-mpi.h)

test-mpi: $(MPI_TESTS:=.mpirun) $(MPI_CLI_TESTS:=.run) test-mpi-installed ## the MPI tests, on this machine

test-mpi-installed: STAGE = '$(abspath $(BUILD)/stage-mpi)'
test-mpi-installed: all mpi
	rm -rf $(STAGE)
	$(MAKE) -s install-mpi $(IN_STAGE)
	tests/install/interface.sh $(STAGE) brdenoise-mpi brdenoise-mpi.h
	tests/mpi/local.sh tests/install/docs.sh $(STAGE) brdenoise-mpi docs/mpi.md

bench-mpi: $(BUILD)/tests/bench/mpi_scaling ## two ranks against one, on 20 million points
	tests/bench/mpi_scaling.sh $< $(ARGS)

$(call objects,src/mpi/*.c src/cli/mpi/*.c tests/mpi/*.c tests/bench/mpi_*.c): \
    LANGUAGE += $(MPI_CFLAGS)

$(MPI_STATIC): $(MPI_OBJECTS)
$(MPI_SHARED): $(MPI_OBJECTS) $(SHARED) lib/brdenoise-mpi.map
	$(call link_shared,-L$(LIB) -lbrdenoise $(MPI_LIBS) -lm)

$(MPI_PROGRAM): $(call objects,src/cli/mpi/*.c) $(BUILD)/libcli.a $(MPI_STATIC) $(STATIC)
	$(LINK) $^ $(MPI_LIBS) $(CLI_LIBS) $(CORE_LIBS) -o $@

# Linked to the shared libraries, which shows that every export is listed and the public API enough.
$(MPI_TESTS): $(BUILD)/obj/tests/mpi/ranks.o $(BUILD)/libsupport.a
$(MPI_TESTS) $(BUILD)/tests/bench/mpi_scaling: $(BUILD)/%: $(BUILD)/obj/%.o $(MPI_SHARED)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(filter %.a,$^) $(USE_SHARED) -lbrdenoise-mpi $(MPI_LIBS) \
	    $(if $(filter %.a,$^),-lcmocka) -lm -o $@

$(BUILD)/%.mpirun: $(BUILD)/%
	for ranks in 1 2 3 5; do tests/mpi/mpirun.sh -n $$ranks $< || exit; done

$(MPI_CLI_TESTS:=.run): $(MPI_PROGRAM)
$(MPI_CLI_TESTS:=.run): export BRDENOISE_MPI = $(abspath $(MPI_PROGRAM))

# ---- The ABI of both libraries ------------------------------------------------------------------

.PHONY: abi-check abi-baseline abi-demo
abi-check: $(SHARED) $(MPI_SHARED) ## fail if a released function, type or constant has gone or changed
	tests/install/abi.sh check $(LIB) -Iinclude $(MPI_CFLAGS)

abi-baseline: $(SHARED) $(MPI_SHARED) ## record the ABI in lib/, for a release
	tests/install/abi.sh record $(LIB) -Iinclude $(MPI_CFLAGS)

abi-demo: ## alter the API in a copy, and show which changes abi-check refuses
	tests/install/abi_demo.sh

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
