# ---- Style --------------------------------------------------------------------------------------
# Each takes FILES="a.c b.c" to look at less than everything.

FILES   ?= $(shell find include src examples tests -name '*.[ch]' -o -name '*.[ch]pp' | sort)
SCRIPTS  = .ci/run .ci/install-packages .ci/install-laszip $(shell find pkgconfig src tests -name '*.sh' -not -path '*/node_modules/*')
SOURCES  = $(filter %.c %.cpp,$(FILES))

# The flags that parse the source $<, whichever part it belongs to.
PARSE_C   = $(LANGUAGE) $(WARNINGS) $(CLI_CFLAGS) $(MPI_CFLAGS)
PARSE_CXX = -std=c++17 $(INCLUDES) $(CXX_WARNINGS) $(EIGEN_CFLAGS)
PARSE     = $(if $(filter %.cpp,$<),$(PARSE_CXX),$(PARSE_C))

tidy/%/graph_cut.cpp warnings/%/graph_cut.cpp: PARSE_CXX += $(shell $(call cflags_of,maxflow))

# The NEON kernels are empty unless parsed for AArch64, and then the host's headers must stay out.
tidy/%_neon.c warnings/%_neon.c: CLANG_TARGET = --target=aarch64-linux-gnu
tidy/%_neon.c warnings/%_neon.c: DEP_CFLAGS =
tidy/%_neon.c warnings/%_neon.c: CLI_CFLAGS =

.PHONY: format format-check shellcheck tidy warnings
format: ## lay the code out with clang-format
	clang-format -i $(FILES)

format-check: ## fail if clang-format would change anything
	clang-format --dry-run --Werror $(FILES)

shellcheck: ## ShellCheck on the scripts
	shellcheck --external-sources $(SCRIPTS)

# The analyzer leaves a function after so many steps. At clang's default of 225000, every checker is
# the same but tidy takes over twice as long, and longer than all of CI's builds together.
TIDY_NODES ?= 75000
tidy/%: export GLIBC_TUNABLES = glibc.malloc.hugetlb=1
tidy: $(SOURCES:%=tidy/%) ## clang-tidy
tidy/%: % | $(DEPS_DONE)
	$(call step,TIDY,$<)
	clang-tidy --quiet $< -- $(PARSE) $(CLANG_TARGET) -fno-caret-diagnostics \
	    -Xclang -analyzer-config -Xclang max-nodes=$(TIDY_NODES)

warnings: $(SOURCES:%=warnings/%) ## fail on any warning of gcc or clang
warnings/%: % | $(DEPS_DONE)
	$(call step,PARSE,$<)
	gcc $(PARSE) -Werror -fsyntax-only $<
	clang $(PARSE) $(CLANG_TARGET) -Werror -fsyntax-only $<
