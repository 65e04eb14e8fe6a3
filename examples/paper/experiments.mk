# ---- The paper's experiments ---------------------------------------------------------------------

# A program prints each table, and gnuplot draws it.
EXPERIMENTS   := noise rounds budget density sine one_round adversary equilibrium queries tracking review
PAPER_HELPERS := $(call objects,$(patsubst %,examples/paper/%.c,experiment world learners curves))
figures        = $(foreach name,$(EXPERIMENTS),$(BUILD)/$1/$(name).csv $(BUILD)/$1/$(name).svg)

.PHONY: experiments experiments-small
experiments: $(call figures,experiments) ## redraw the paper's figures into build/experiments
experiments-small: $(call figures,experiments-small) ## the same in seconds, at small sizes

$(addprefix $(BUILD)/examples/paper/,$(EXPERIMENTS)): $(BUILD)/%: $(BUILD)/obj/%.o $(PAPER_HELPERS) $(SHARED)
	@mkdir -p $(@D)
	$(call step,LINK,$@)
	$(LINK) $(filter %.o,$^) $(USE_SHARED) -lsvm -lm -o $@

$(BUILD)/experiments/%.csv: $(BUILD)/examples/paper/%
	@mkdir -p $(@D)
	$(call step,RUN,$<)
	OPENBLAS_NUM_THREADS=1 $< > $@

$(BUILD)/experiments-small/%.csv: $(BUILD)/examples/paper/%
	@mkdir -p $(@D)
	$(call step,RUN,$<)
	OPENBLAS_NUM_THREADS=1 $< --small > $@

$(BUILD)/%.svg: $(BUILD)/%.csv examples/paper/figures.gp
	$(call step,PLOT,$@)
	gnuplot -e "figure='$(*F)'; table='$<'" examples/paper/figures.gp > $@
