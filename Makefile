# libbrdenoise. `make help` lists the targets, and docs/development.md explains them.
# This file builds the library and the program. The files included at its end hold the other targets.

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
find_flags = PKG_CONFIG='$(PKG_CONFIG)' pkgconfig/find.sh $1 '$2' $(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)
cflags_of  = $(call find_flags,cflags,$1)
libs_of    = $(call find_flags,libs,$1)
DEP_CFLAGS = $(call once,DEP_CFLAGS,$(call cflags_of,openblas lapacke nlopt))
DEP_LIBS   = $(call once,DEP_LIBS,$(call libs_of,lapacke openblas nlopt))
CORE_LIBS  = $(DEP_LIBS) -fopenmp -lm
CLI_CFLAGS = $(call once,CLI_CFLAGS,$(call cflags_of,jansson cairo-ft fontconfig libpng zlib $(SERVER)))
CLI_LIBS   = $(call once,CLI_LIBS,$(call libs_of,jansson cairo-ft fontconfig libpng zlib iconv $(SERVER))) -ldl
USE_SHARED = -L$(LIB) -Wl,-rpath,'$(abspath $(LIB))' -lbrdenoise

# The page of --serve needs these two. Without them the rest builds, and --serve names what it lacks.
LEAFLET_DIR  ?= /usr/share/javascript/leaflet
LEAFLET_FILES = $(call once,LEAFLET_FILES,ls $(LEAFLET_DIR)/leaflet.css $(LEAFLET_DIR)/leaflet.min.js 2>/dev/null)
SERVER        = $(call once,SERVER,$(PKG_CONFIG) --atleast-version=0.9.73 libmicrohttpd && echo libmicrohttpd)
PAGE_LACKS    = $(strip $(if $(SERVER),,libmicrohttpd-dev) $(if $(word 2,$(LEAFLET_FILES)),,$(if $(SERVER),,and) libjs-leaflet))

# $(call predefined,MACRO) is the value that the compiler gives one of its own macros.
predefined = $(shell $(CC) $(CFLAGS) -dM -E -x c /dev/null | sed -n 's/^.define $1 //p')

CXX_WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wvla -Wformat=2 $(WERROR)
WARNINGS     := $(CXX_WARNINGS) -Wstrict-prototypes -Wmissing-prototypes
INCLUDES      = -Iinclude -Isrc -Itests
LANGUAGE      = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(INCLUDES) -fopenmp $(DEP_CFLAGS)
# Exact distances need plain IEEE arithmetic, so these come after the user's flags. On 32-bit x86
# the default is the x87 unit, which keeps extra digits.
NO_X87        = $(eval NO_X87 := $(if $(call predefined,__i386__),-msse2 -mfpmath=sse))$(NO_X87)
EXACT         = -fno-fast-math -ffp-contract=off -fno-math-errno $(NO_X87)
COMPILE       = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(EXACT) -fPIC -fvisibility=hidden -MMD -MP
# Linking with fast math would make the whole process flush subnormal numbers to zero.
LINK          = $(CC) $(filter-out -Ofast -ffast-math -funsafe-math-optimizations,$(CFLAGS) $(LDFLAGS))
BUILD_CXX     = $(CXX) -std=c++11 -Iinclude $(CXX_WARNINGS) $(CPPFLAGS) $(CXXFLAGS) $(LDFLAGS)

below    = $(sort $(shell find $1 -name '$2'))
objects  = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $1))
programs = $(addprefix $(BUILD)/,$(basename $(wildcard $1)))

CORE_OBJECTS := $(call objects,$(patsubst %,src/%/*.c,base cloud graph dynamics surround adaptive assess review learn sim))
MAIN_OBJECTS := $(call objects,src/cli/*.c)
CLI_OBJECTS  := $(filter-out $(MAIN_OBJECTS),$(call objects,$(filter-out src/cli/mpi/%,$(call below,src/cli,*.c)))) \
                $(BUILD)/obj/page/files.o
HEADERS      := brdenoise.h brdenoise.hpp $(patsubst include/%,%,$(wildcard include/brdenoise/*.h*))
SHARED       := $(LIB)/libbrdenoise.so
STATIC       := $(LIB)/libbrdenoise.a
PROGRAM      := $(BUILD)/brdenoise
EXAMPLES     := $(call programs,examples/*.c examples/*.cpp)

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := all
.SECONDARY:
.DELETE_ON_ERROR:

# A user's usual targets run on every core, unless the user gives a -j.
USUAL_GOALS := deps all demo examples test install mpi install-mpi
ifeq ($(MAKELEVEL)$(filter-out $(USUAL_GOALS),$(MAKECMDGOALS))$(filter -j%,$(MAKEFLAGS) $(shell echo "$$MAKEFLAGS")),0)
MAKEFLAGS += -j$(shell nproc 2>/dev/null || echo 1) $(if $(filter test,$(MAKECMDGOALS)),--output-sync=target)
endif

# $(call step,VERB,FILE) prints a short line in place of a command. V=1 prints the commands instead,
# and -s neither.
ifneq ($(V),1)
.SILENT:
step = $(if $(findstring s,$(firstword -$(MAKEFLAGS))),,printf '  %-8s%s\n' $1 '$2')
endif

include .ci/packages.mk

# ---- The library and the program ----------------------------------------------------------------

.PHONY: all examples demo clean help FORCE
all: $(SHARED) $(STATIC) $(PROGRAM) ## the libraries in lib/ and the program in build/
examples: $(EXAMPLES) ## the programs in examples/, linked to the shared library

demo: all $(BUILD)/examples/pipeline $(BUILD)/examples/review $(BUILD)/demo/photo.png ## the paper's pipeline; a noisy map, denoised and reviewed; a map for the page
	@echo "The paper's pipeline: noisy sensors vote, and a learner finds their boundary."
	$(BUILD)/examples/pipeline
	@echo "A crop map with scattered errors and wrong patches: the default denoiser, then a review."
	$(BUILD)/examples/review
	@echo "To review a made-up map yourself, in the browser (rasters need GDAL: make deps-formats):"
	@echo "    $(PROGRAM) review $(BUILD)/demo/classes.png --image $(BUILD)/demo/photo.png \\"
	@echo "        --budget 100 --audit 30 --serve -o $(BUILD)/demo/mended.png"

$(BUILD)/obj/examples/demo/%.o: LANGUAGE += $(CLI_CFLAGS)
$(BUILD)/demo/photo.png: $(BUILD)/obj/examples/demo/landscape.o
	@mkdir -p $(@D)
	$(call step,DRAW,$(@D))
	$(LINK) $< $(shell $(call libs_of,libpng)) -lm -o $(@D)/landscape
	cd $(@D) && ./landscape

clean: ## remove all that was built
	rm -rf $(BUILD) $(LIB)/libbrdenoise*

help:
	@sed -n -e 's/^# ---- \(.*[^ -]\) --*$$/\n\1/p' -e 's/^\([a-z-]*\):.*## /  \1\t/p' \
	    $(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 22

$(BUILD)/obj/%.o: %.c | $(DEPS_DONE)
	@mkdir -p $(@D)
	$(call step,CC,$<)
	$(COMPILE) -c $< -o $@

$(BUILD)/obj/src/cli/%.o $(BUILD)/obj/tests/%.o: LANGUAGE += $(CLI_CFLAGS)

# This file changes only when one of the page's packages has come or gone.
$(BUILD)/obj/page/lacks: FORCE | $(DEPS_DONE)
	@mkdir -p $(@D)
	echo '$(PAGE_LACKS)' | cmp -s - $@ || echo '$(PAGE_LACKS)' >$@

$(BUILD)/obj/src/cli/serve/server.o: $(BUILD)/obj/page/lacks
$(BUILD)/obj/src/cli/serve/server.o: LANGUAGE += $(if $(PAGE_LACKS),-DPAGE_LACKS='"$(PAGE_LACKS)"')

$(BUILD)/obj/page/files.o: src/cli/serve/embed.sh $(wildcard src/cli/serve/page/* $(LEAFLET_DIR)/leaflet.min.js) \
        src/cli/serve/page_files.h $(BUILD)/obj/page/lacks
	$(call step,EMBED,src/cli/serve/page)
	$< $(wildcard src/cli/serve/page/*) $(LEAFLET_FILES) >$(@:.o=.c)
	$(COMPILE) -c $(@:.o=.c) -o $@

$(STATIC): $(CORE_OBJECTS)
$(BUILD)/libcli.a: $(CLI_OBJECTS)
%.a:
	@mkdir -p $(@D)
	$(call step,AR,$@)
	rm -f $@ && $(AR) rcs $@ $^

# $(call link_shared,LIBRARIES) links the objects under the export list, and adds the usual links.
define link_shared
@mkdir -p $(@D)
$(call step,LINK,$@)
$(LINK) -shared -Wl,-soname,$(@F).$(SOVERSION) -Wl,--version-script,$(filter %.map,$^) \
    $(filter %.o,$^) $1 -o $@.$(VERSION)
ln -sf $(@F).$(VERSION) $@.$(SOVERSION) && ln -sf $(@F).$(SOVERSION) $@
endef

$(SHARED): $(CORE_OBJECTS) lib/brdenoise.map
	$(call link_shared,$(CORE_LIBS))

$(PROGRAM): $(MAIN_OBJECTS) $(BUILD)/libcli.a $(STATIC)
	$(call step,LINK,$@)
	$(LINK) $^ $(CLI_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/examples/%: $(BUILD)/obj/examples/%.o $(SHARED)
	@mkdir -p $(@D)
	$(call step,LINK,$@)
	$(LINK) $< $(USE_SHARED) -lm -o $@

$(BUILD)/examples/%: examples/%.cpp $(HEADERS:%=include/%) $(SHARED)
	@mkdir -p $(@D)
	$(call step,CXX,$<)
	$(BUILD_CXX) $< $(USE_SHARED) -o $@

include pkgconfig/install.mk
include src/python/python.mk
include tests/tests.mk
include tests/quality/style.mk
include tests/bench/bench.mk
include examples/paper/experiments.mk
include docs/docs.mk
include src/mpi/mpi.mk
include tests/install/abi.mk

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
