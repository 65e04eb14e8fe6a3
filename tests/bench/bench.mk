# ---- Measurements -------------------------------------------------------------------------------

$(BUILD)/tests/bench/%: $(BUILD)/obj/tests/bench/%.o $(BUILD)/libcli.a $(STATIC)
	@mkdir -p $(@D)
	$(call step,LINK,$@)
	$(LINK) $^ $(PEER_LIBS) $(CLI_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/tests/bench/race_nanoflann: tests/bench/race_nanoflann.cpp tests/bench/race.h | $(DEPS_DONE)
	@mkdir -p $(@D)
	$(call step,CXX,$<)
	$(CXX) -std=c++17 -O3 -march=native $(INCLUDES) $< -o $@

$(BUILD)/tests/bench/graph_cut.so: tests/bench/graph_cut.cpp | $(DEPS_DONE)
	@mkdir -p $(@D)
	$(call step,CXX,$<)
	$(CXX) -std=c++17 -O3 -shared -fPIC $< $$($(PKG_CONFIG) --cflags --libs maxflow) -o $@

$(BUILD)/tests/bench/learner: PEER_LIBS = -lsvm

.PHONY: bench bench-learner bench-formats bench-interfaces bench-raster bench-releases bench-review fit-weights quality quality-quick quality-assess quality-errors quality-flips quality-review
bench: $(BUILD)/tests/bench/race_ours $(BUILD)/tests/bench/race_nanoflann ## race nanoflann and SciPy
	$(PYTHON) tests/bench/race.py $(BUILD)/tests/bench $(ARGS)

bench-releases: $(SHARED) ## race the denoiser against that of another build: ARGS=path/to/libbrdenoise.so
	$(PYTHON) tests/bench/race_releases.py $< $(ARGS)

bench-learner: $(BUILD)/tests/bench/learner ## the learner's errors and times, beside LIBSVM
	OPENBLAS_NUM_THREADS=1 $< $(ARGS)

bench-formats: $(BUILD)/tests/bench/bench_formats ## the speed of the readers and writers
	for part in $(or $(ARGS),tables las); do $< $$part || exit; done

bench-raster: $(PROGRAM) ## race Orfeo ToolBox and GDAL on maps of 10,980 by 10,980 cells
	$(PYTHON) tests/bench/raster.py $< $(ARGS)

bench-review: $(BUILD)/tests/bench/review_speed ## a review's time and memory, beside the denoiser's
	OPENBLAS_NUM_THREADS=1 $< $(ARGS)

WITH_PACKAGE = OPENBLAS_NUM_THREADS=1 PYTHONPATH=src/python LD_LIBRARY_PATH=$(LIB) $(PYTHON)

$(BUILD)/tests/bench/interfaces.so: tests/bench/interfaces.cpp $(HEADERS:%=include/%) $(SHARED)
	@mkdir -p $(@D)
	$(call step,CXX,$<)
	$(BUILD_CXX) -std=c++17 -shared -fPIC $< $(USE_SHARED) -o $@

bench-interfaces: $(BUILD)/tests/bench/interfaces.so $(PROGRAM) mpi ## each job through C, C++, Python, the program and MPI
	$(WITH_PACKAGE) tests/bench/interfaces.py $(BUILD) $(ARGS)

quality-assess: $(SHARED) $(PROGRAM) ## coverage of the intervals, and the variance that strata save
	$(WITH_PACKAGE) tests/bench/assess_quality.py --program $(PROGRAM) \
	    $(or $(ARGS),../shared/data/errors)

quality-review: $(SHARED) ## the errors that the reviewer leaves, beside its peers
	$(WITH_PACKAGE) tests/bench/review_quality.py \
	    --cache $(BUILD)/review-peers --figure $(BUILD)/checks.svg $(or $(ARGS),$(wildcard ../shared/data/errors))

MAP_READER := $(BUILD)/tests/bench/quality_points

quality-errors: $(BUILD)/tests/bench/graph_cut.so $(MAP_READER) $(SHARED) ## the denoiser on real errors and true detail, beside its peers
	$(WITH_PACKAGE) tests/bench/errors_quality.py --reader $(MAP_READER) --graph-cut $< $(or $(ARGS),../shared/data)

quality-flips: $(MAP_READER) $(SHARED) ## the denoiser on made-up flips, beside its peers
	$(WITH_PACKAGE) tests/bench/quality.py --reader $< $(or $(ARGS),$(wildcard ../shared/data))

quality: ## the four targets above. Each fails if it misses a target
	for part in errors review flips assess; do $(MAKE) quality-$$part || exit; done

quality-quick: $(MAP_READER) $(SHARED) ## the denoiser's targets without the slow peers; made-up maps, and public ones if they are there
	$(WITH_PACKAGE) tests/bench/errors_quality.py --reader $< $(or $(ARGS),../shared/data)

$(BUILD)/tests/bench/errors_terms.so: $(BUILD)/obj/tests/bench/errors_terms.o $(STATIC)
	$(call step,LINK,$@)
	$(LINK) -shared $^ $(CORE_LIBS) -o $@

fit-weights: $(BUILD)/tests/bench/errors_terms.so $(MAP_READER) ## fit the denoiser's weights anew, and rewrite them in src/surround/constants.h
	$(PYTHON) tests/bench/fit_weights.py --terms $< --reader $(MAP_READER) $(or $(ARGS),../shared/data)
