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

.PHONY: bench bench-learner bench-formats bench-raster bench-review quality quality-assess quality-errors quality-flips quality-review
bench: $(BUILD)/tests/bench/race_ours $(BUILD)/tests/bench/race_nanoflann ## race nanoflann and SciPy
	$(PYTHON) tests/bench/race.py $(BUILD)/tests/bench $(ARGS)

bench-learner: $(BUILD)/tests/bench/learner ## the learner's errors and times, beside LIBSVM
	OPENBLAS_NUM_THREADS=1 $< $(ARGS)

bench-formats: $(BUILD)/tests/bench/bench_formats ## the speed of the readers and writers
	for part in $(or $(ARGS),tables las); do $< $$part || exit; done

bench-raster: $(PROGRAM) ## time and memory on a GeoTIFF of 5,000 by 5,000 cells
	tests/bench/raster.sh $< $(ARGS)

bench-review: $(BUILD)/tests/bench/review_speed ## a review's time and memory, beside the denoiser's
	OPENBLAS_NUM_THREADS=1 $< $(ARGS)

WITH_PACKAGE = OPENBLAS_NUM_THREADS=1 PYTHONPATH=src/python LD_LIBRARY_PATH=$(LIB) $(PYTHON)

quality-assess: $(SHARED) $(PROGRAM) ## coverage of the intervals, and the variance that strata save
	$(WITH_PACKAGE) tests/bench/assess_quality.py --library $(SHARED) --program $(PROGRAM) \
	    $(or $(ARGS),../shared/data/errors)

quality-review: $(SHARED) ## the errors that the reviewer leaves, beside its peers
	$(WITH_PACKAGE) tests/bench/review_quality.py \
	    --cache $(BUILD)/review-peers --figure $(BUILD)/checks.svg $(or $(ARGS),$(wildcard ../shared/data/errors))

quality-errors: $(BUILD)/tests/bench/graph_cut.so $(SHARED) ## the denoiser on real errors and sensor noise, beside its peers
	PYTHONPATH=src/python LD_LIBRARY_PATH=$(LIB) $(PYTHON) tests/bench/errors_quality.py \
	    --graph-cut $< $(or $(ARGS),../shared/data)

quality-flips: $(BUILD)/tests/bench/quality_points $(SHARED) ## the denoiser on made-up flips, beside its peers
	$(PYTHON) tests/bench/quality.py --library $(SHARED) --reader $< $(or $(ARGS),$(wildcard ../shared/data))

quality: ## the three targets above: real errors, then the reviewer, then flips
	for part in errors review flips; do $(MAKE) quality-$$part || exit; done
