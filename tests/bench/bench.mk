# ---- Measurements -------------------------------------------------------------------------------

$(BUILD)/tests/bench/%: $(BUILD)/obj/tests/bench/%.o $(BUILD)/libcli.a $(STATIC)
	@mkdir -p $(@D)
	$(call step,LINK,$@)
	$(LINK) $^ $(PEER_LIBS) $(CLI_LIBS) $(CORE_LIBS) -o $@

$(BUILD)/tests/bench/race_nanoflann: tests/bench/race_nanoflann.cpp tests/bench/race.h | $(DEPS_DONE)
	@mkdir -p $(@D)
	$(call step,CXX,$<)
	$(CXX) -std=c++17 -O3 -march=native $(INCLUDES) $< -o $@

$(BUILD)/tests/bench/learner: PEER_LIBS = -lsvm

.PHONY: bench bench-learner bench-formats bench-review quality quality-review
bench: $(BUILD)/tests/bench/race_ours $(BUILD)/tests/bench/race_nanoflann ## race nanoflann and SciPy
	$(PYTHON) tests/bench/race.py $(BUILD)/tests/bench $(ARGS)

bench-learner: $(BUILD)/tests/bench/learner ## the learner's errors and times, beside LIBSVM
	OPENBLAS_NUM_THREADS=1 $< $(ARGS)

bench-formats: $(BUILD)/tests/bench/bench_formats ## the speed of the readers and writers
	for part in $(or $(ARGS),tables las); do $< $$part || exit; done

bench-review: $(BUILD)/tests/bench/review_speed ## a review's time and memory, beside the denoiser's
	OPENBLAS_NUM_THREADS=1 $< $(ARGS)

quality-review: $(SHARED) ## the errors that the reviewer leaves, beside its peers
	OPENBLAS_NUM_THREADS=1 $(PYTHON) tests/bench/review_quality.py --library $(SHARED) \
	    --cache $(BUILD)/review-peers --figure $(BUILD)/checks.svg $(or $(ARGS),$(wildcard ../shared/data/errors))

# ARGS are for the denoiser's benchmark, so with them it runs alone.
quality: $(if $(ARGS),,quality-review)
quality: $(BUILD)/tests/bench/quality_points $(SHARED) ## the adaptive denoiser's errors, beside its peers
	$(PYTHON) tests/bench/quality.py --library $(SHARED) --reader $< $(or $(ARGS),$(wildcard ../shared/data))
