# ---- MPI, which the rest does not need -----------------------------------------------------------

MPI_PACKAGE   ?= mpi-c
MPI_CFLAGS     = $(call once,MPI_CFLAGS,$(call cflags_of,$(MPI_PACKAGE)))
MPI_LIBS       = $(call once,MPI_LIBS,$(PKG_CONFIG) --libs $(MPI_PACKAGE))
MPI_OBJECTS   := $(call objects,src/mpi/*.c)
MPI_SHARED    := $(LIB)/libbrdenoise-mpi.so
MPI_STATIC    := $(LIB)/libbrdenoise-mpi.a
MPI_PROGRAM   := $(BUILD)/brdenoise-mpi
MPI_TESTS     := $(call programs,tests/mpi/test_*.c)
MPI_CLI_TESTS := $(call programs,tests/mpi/cli/test_*.c)

.PHONY: mpi mpi-tests install-mpi test-mpi test-mpi-installed bench-mpi quality-mpi
mpi: $(MPI_SHARED) $(MPI_STATIC) $(MPI_PROGRAM) ## libbrdenoise-mpi and build/brdenoise-mpi

install-mpi: install mpi ## install those too
	$(call install_part,brdenoise-mpi,brdenoise-mpi.h)

test-mpi: $(MPI_TESTS:=.mpirun) $(MPI_CLI_TESTS:=.run) test-mpi-installed ## the MPI tests, on this machine

mpi-tests: mpi $(MPI_TESTS) $(MPI_CLI_TESTS)

test-mpi-installed: STAGE = '$(abspath $(BUILD)/stage-mpi)'
test-mpi-installed: all mpi
	rm -rf $(STAGE)
	$(MAKE) -s install-mpi $(IN_STAGE)
	tests/install/interface.sh $(STAGE) brdenoise-mpi brdenoise-mpi.h
	$(call check_layers,$(MPI_CFLAGS),$(MPI_OBJECTS))
	tests/mpi/local.sh tests/install/docs.sh $(STAGE) brdenoise-mpi docs/mpi.md
	tests/mpi/local.sh tests/mpi/release_1.1.sh $(STAGE)

bench-mpi: $(BUILD)/tests/bench/mpi_scaling ## two ranks against one, on 20 million points
	$(if $(ARGS),tests/bench/mpi_scaling.sh $< $(ARGS),\
	    for method in denoiser radius nearest; do tests/bench/mpi_scaling.sh $< $$method || exit; done)

quality-mpi: $(BUILD)/tests/bench/mpi_labels ## the denoiser's errors on ranks, beside one process's
	PYTHONPATH=src/python LD_LIBRARY_PATH=$(LIB) $(PYTHON) tests/bench/mpi_quality.py $< \
	    $(or $(ARGS),../shared/data)

$(call objects,src/mpi/*.c src/cli/mpi/*.c tests/mpi/*.c tests/bench/mpi_*.c): \
    LANGUAGE += $(MPI_CFLAGS)

$(MPI_STATIC): $(MPI_OBJECTS)
$(MPI_SHARED): $(MPI_OBJECTS) $(SHARED) lib/brdenoise-mpi.map
	$(call link_shared,-L$(LIB) -lbrdenoise $(MPI_LIBS) -lm)

$(MPI_PROGRAM): $(call objects,src/cli/mpi/*.c src/cli/openblas.c) $(BUILD)/libcli.a $(MPI_STATIC) $(STATIC)
	$(call step,LINK,$@)
	$(LINK) $^ $(MPI_LIBS) $(CLI_LIBS) $(CORE_LIBS) -o $@

# Linked to the shared libraries, which shows that every export is listed and the public API enough.
$(MPI_TESTS): $(BUILD)/obj/tests/mpi/ranks.o $(BUILD)/libsupport.a
$(MPI_TESTS) $(call programs,tests/bench/mpi_*.c): $(BUILD)/%: $(BUILD)/obj/%.o $(MPI_SHARED)
	@mkdir -p $(@D)
	$(call step,LINK,$@)
	$(LINK) $(filter %.o,$^) $(filter %.a,$^) $(USE_SHARED) -lbrdenoise-mpi $(MPI_LIBS) \
	    $(if $(filter %.a,$^),-lcmocka) -lm -o $@

$(BUILD)/%.mpirun: $(BUILD)/%
	$(call step,MPIRUN,$<)
	for ranks in 1 2 3 5; do tests/mpi/mpirun.sh -n $$ranks $< || exit; done

$(MPI_CLI_TESTS:=.run): $(PROGRAM) $(MPI_PROGRAM)
$(MPI_CLI_TESTS:=.run): export BRDENOISE_MPI = $(abspath $(MPI_PROGRAM))
