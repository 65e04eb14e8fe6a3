# ---- Tests --------------------------------------------------------------------------------------

LIBRARY_TESTS := $(call programs,tests/unit/test_*.c tests/property/test_*.c)
PROGRAM_TESTS := $(call programs,$(call below,tests/cli,test_*.c))
TESTS         := $(LIBRARY_TESTS) $(PROGRAM_TESTS)
PAGES         := $(filter-out docs/mpi.md docs/cpp.md docs/python.md,$(wildcard README.md docs/*.md))

.PHONY: test test-units test-examples test-interface test-released test-limits test-docs stage
test: test-units test-examples test-interface test-released test-limits test-docs ## the six targets below
test-units: $(TESTS:=.run) ## the cmocka tests; build/tests/unit/test_NAME.run runs one
test-examples: $(EXAMPLES:=.run) ## run the examples

# $(call check_layers,FLAGS,OBJECTS) takes those of a part besides the library and the program.
check_layers = COMPILE='$(CC) $(LANGUAGE) $(CLI_CFLAGS) $(CPPFLAGS) $1' \
               tests/install/layers.sh $(CORE_OBJECTS) $(CLI_OBJECTS) $2

test-interface: stage $(BUILD)/brdenoise-shared ## the headers, the exports and the order of includes
	tests/install/interface.sh $(STAGE) brdenoise $(HEADERS)
	$(call check_layers)

test-released: stage ## the scripts written against each release of the program
	for script in tests/install/release_*.sh; do $$script $(STAGE) || exit; done

test-limits: stage ## the program under caps on its memory, and with OpenBLAS's threads
	tests/install/limits.sh $(STAGE)

test-docs: stage ## compile and run the code in the README and docs/ against an installed copy
	tests/install/docs.sh $(STAGE) brdenoise $(PAGES)

$(BUILD)/libsupport.a: $(call objects,tests/support/*.c)
$(LIBRARY_TESTS): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/libsupport.a $(STATIC)
	@mkdir -p $(@D)
	$(call step,LINK,$@)
	$(LINK) $^ -lcmocka $(CLI_LIBS) $(CORE_LIBS) -o $@

$(PROGRAM_TESTS) $(call programs,tests/mpi/cli/test_*.c): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/libsupport.a $(BUILD)/libcli.a $(STATIC)
	@mkdir -p $(@D)
	$(call step,LINK,$@)
	$(LINK) $^ -lcmocka $(CLI_LIBS) $(CORE_LIBS) -o $@

$(PROGRAM_TESTS:=.run): $(PROGRAM)

# No such file is ever made, so the program runs each time.
$(BUILD)/%.run: $(BUILD)/%
	$(call step,RUN,$<)
	BRDENOISE='$(abspath $(PROGRAM))' $<

# This links only if the program keeps to the exported functions.
$(BUILD)/brdenoise-shared: $(MAIN_OBJECTS) $(CLI_OBJECTS) $(SHARED)
	$(call step,LINK,$@)
	$(LINK) $(filter %.o,$^) $(USE_SHARED) $(CLI_LIBS) $(CORE_LIBS) -o $@

# An installed copy for the tests, wherever the user has asked for the real one to go.
STAGE    = '$(abspath $(BUILD)/stage)'
IN_STAGE = PREFIX=$(STAGE) BINDIR=$(STAGE)/bin LIBDIR=$(STAGE)/lib INCLUDEDIR=$(STAGE)/include \
           MANDIR=$(STAGE)/man DESTDIR= LDCONFIG=true
stage: all
	rm -rf $(STAGE)
	$(MAKE) -s install $(IN_STAGE)

# ---- Further checks -----------------------------------------------------------------------------

SANITIZE := -O1 -g1 -DBRDI_ASSERTIONS -DBRDI_PORTABLE_LANES -fsanitize=address,undefined -fno-sanitize-recover=all
test-sanitized fuzz: export LSAN_OPTIONS = suppressions=$(abspath tests/support/leaks.txt):print_suppressions=0

.PHONY: test-sanitized test-neon neon-tests distcheck test-bare test-cpp
test-sanitized: ## the cmocka tests under AddressSanitizer and UndefinedBehaviorSanitizer
	$(MAKE) BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE)' test-units

test-cpp: $(BUILD)/tests/cpp/test_wrapper.run stage ## the C++ header with Eigen, and the manual's C++ and CMake
	LANGUAGES='cpp cmake' EXTRA_FLAGS='$(EIGEN_CFLAGS)' tests/install/docs.sh $(STAGE) brdenoise README.md docs/cpp.md

# The header's own code is under the sanitizers, whichever library it is linked to.
EIGEN_CFLAGS = $(call once,EIGEN_CFLAGS,$(call cflags_of,eigen3))
$(BUILD)/tests/cpp/%: tests/cpp/%.cpp $(HEADERS:%=include/%) $(SHARED)
	@mkdir -p $(@D)
	$(call step,CXX,$<)
	$(BUILD_CXX) $(SANITIZE) -O0 $(EIGEN_CFLAGS) $< $(USE_SHARED) -lcmocka -o $@

test-neon: ## cross-compile for AArch64, and check the NEON kernels against brute force under QEMU
	$(MAKE) BUILD=$(BUILD)/neon CC=aarch64-linux-gnu-gcc CFLAGS=-O3 LDFLAGS= DEP_CFLAGS= CLI_CFLAGS= neon-tests

neon-tests: $(BUILD)/test_graphs.emulate $(BUILD)/test_dynamics.emulate $(BUILD)/test_grids.emulate

$(BUILD)/%.emulate: $(BUILD)/%.aarch64
	$(call step,RUN,$<)
	qemu-aarch64 -L /usr/aarch64-linux-gnu $<

$(BUILD)/%.aarch64: $(BUILD)/obj/tests/property/%.o \
        $(call objects,$(patsubst %,src/%/*.c,base cloud graph dynamics) tests/neon/*.c \
                       $(patsubst %,tests/support/%.c,check worlds *brute*))
	$(call step,LINK,$@)
	$(LINK) $^ -fopenmp -lm -o $@

distcheck: dist ## install from the tarball and from a clone, and build programs against each
	tests/install/other_systems.sh
	PYTHON='$(PYTHON)' tests/install/distcheck.sh $(BUILD)/$(RELEASE).tar.gz

test-bare: dist ## as root: the README's commands in a new Debian system that has only make
	tests/install/bare.sh $(BUILD)/$(RELEASE).tar.gz

# ---- The page -----------------------------------------------------------------------------------

BROWSER_TOOLS := tests/browser/node_modules/.package-lock.json

.PHONY: test-browser lint-page bench-page
test-browser: $(PROGRAM) $(BROWSER_TOOLS) ## drive the page in Chromium; SCREENSHOTS=FOLDER keeps a picture of each state
	BRDENOISE='$(abspath $(PROGRAM))' node --test $(or $(ARGS),tests/browser/*.test.js)

lint-page: $(BROWSER_TOOLS) ## tsc and ESLint on the page's modules
	$(<D)/.bin/tsc --project tests/browser
	$(<D)/.bin/eslint --config tests/browser/eslint.config.js src/cli/serve/page tests/browser

bench-page: $(PROGRAM) $(BROWSER_TOOLS) ## from a key to the next picture, on a Sentinel-2 tile and ten million points
	BRDENOISE='$(abspath $(PROGRAM))' node tests/browser/bench.js $(ARGS)

$(BROWSER_TOOLS): tests/browser/package-lock.json | $(DEPS_DONE)
	$(call step,NPM,$(@D))
	cd $(<D) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

# ---- Faults -------------------------------------------------------------------------------------

FUZZ_TARGETS := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SECONDS ?= 600

.PHONY: fuzz fuzz-smoke fuzz-each tsan coverage mutants
fuzz: ## run each libFuzzer target for FUZZ_SECONDS (600); FUZZ_TARGETS="las ply" picks some
	$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE) $(FUZZ_CFLAGS) -fsanitize=fuzzer-no-link -Wno-pass-failed' fuzz-each

# Optimising would take far longer than these runs.
fuzz-smoke: ## the same for 3 seconds each
	$(MAKE) fuzz BUILD=$(BUILD)/smoke FUZZ_SECONDS=3 FUZZ_CFLAGS=-O0

fuzz-each: $(FUZZ_TARGETS:%=fuzz/%)
fuzz/%: $(BUILD)/fuzz_% $(BUILD)/seeds
	tests/fuzz/run.sh $(BUILD) $* $(FUZZ_SECONDS)

$(BUILD)/fuzz_%: $(BUILD)/obj/tests/fuzz/fuzz_%.o $(BUILD)/libsupport.a $(BUILD)/libcli.a $(STATIC)
	$(call step,LINK,$@)
	$(LINK) -fsanitize=fuzzer $^ -lcmocka -lz $(CLI_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/make_seeds: $(BUILD)/obj/tests/fuzz/make_seeds.o $(STATIC)
	$(call step,LINK,$@)
	$(LINK) $^ $(CORE_LIBS) -o $@

$(BUILD)/seeds: $(BUILD)/make_seeds $(wildcard tests/fuzz/seeds/*/*)
	rm -rf $@ && cp -r tests/fuzz/seeds $@
	cd $@ && mkdir model learner reviewer calls && ../make_seeds

# Archer, which comes with clang's OpenMP, tells the sanitizer how a team's threads synchronise.
tsan: export OMP_TOOL_LIBRARIES = $(shell clang -print-resource-dir)/../../libarcher.so
# ThreadSanitizer refuses the threads that OpenBLAS would start again after a fork.
tsan: export OPENBLAS_NUM_THREADS = 1
tsan: export TSAN_OPTIONS = ignore_noninstrumented_modules=1 halt_on_error=1
tsan: ## shared handles, and failures among several threads, under ThreadSanitizer
	$(MAKE) BUILD=$(BUILD)/tsan CC=clang CFLAGS='-O1 -g1 -DBRDI_PORTABLE_LANES -fsanitize=thread -Wno-pass-failed' \
	    $(BUILD)/tsan/tests/property/test_threads.run $(BUILD)/tsan/tests/property/test_faults.run

COVERED := $(BUILD)/coverage
coverage: export REFUSED_STACKS = $(abspath $(COVERED))/refused-stacks.txt
coverage: ## fail if the library's tests reach under 95% of its lines, or spare an allocation
	rm -f $(COVERED)/refused-stacks.txt $(COVERED)/obj/src/*/*.gcda
	$(MAKE) BUILD=$(COVERED) CC=gcc CFLAGS='-Og -g --coverage -fprofile-update=atomic' \
	    $(patsubst $(BUILD)/%,$(COVERED)/%.run,$(LIBRARY_TESTS))
	tests/quality/coverage.sh $(COVERED) $(CORE_OBJECTS:$(BUILD)/%=$(COVERED)/%)

mutants: ## plant small faults in a copy, one at a time, and fail if the tests miss one
	+tests/quality/mutants.sh $(BUILD)/mutants $(ARGS)
