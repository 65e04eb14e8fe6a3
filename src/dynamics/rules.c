#include "dynamics/rules.h"

#include "base/memory.h"

static void allocate_buffers(brdi_workspace *work, const brd_context *context, brd_status *status)
{
    const brdi_rule_settings *settings = work->settings;
    const brd_graph *graph = work->labels->graph;
    const size_t most = graph->most_degree;
    if (graph->cloud->is_grid) {
        const size_t cells = brdi_stencil_scratch_cells(&graph->stencil);
        work->tally.scratch = brdi_alloc(context, cells, sizeof(uint32_t), status);
    }
    work->tally.votes =
        brdi_alloc(context, work->labels->code_count, BRDI_LEAF * sizeof(uint32_t), status);
    if (settings->rule == BRD_RULE_WEIGHTED) {
        work->neighbors = brdi_alloc(context, most, sizeof(uint32_t), status);
        work->distances2 = brdi_alloc(context, most, sizeof(double), status);
    } else if (settings->rule == BRD_RULE_CONSERVATIVE) {
        const size_t geometry_size = brdi_separators_scratch_size(&settings->separators, most);
        work->neighbors = brdi_alloc(context, most, sizeof(uint32_t), status);
        work->voters =
            brdi_alloc(context, most + 1, settings->separators.dim * sizeof(double), status);
        work->holds = brdi_alloc(context, most, sizeof(bool), status);
        work->geometry = brdi_alloc(context, geometry_size, 1, status);
    } else if (settings->rule == BRD_RULE_ORTHANT) {
        const bool gathers = graph->cloud->lonlat || graph->cloud->is_grid || graph->has_spans;
        work->neighbors = brdi_alloc(context, gathers ? most : 0, sizeof(uint32_t), status);
        work->orthant_counts =
            brdi_alloc(context, work->labels->code_count, sizeof *work->orthant_counts, status);
    }
}

brdi_workspace *brdi_workspaces_create(const brd_context *context, const brdi_label_planes *labels,
                                       const brdi_rule_settings *settings, brd_status *status)
{
    brdi_workspace *workspaces =
        brdi_alloc_zeroed(context, context->threads, sizeof *workspaces, status);
    for (size_t worker = 0; workspaces != NULL && worker < context->threads; worker++) {
        workspaces[worker].labels = labels;
        workspaces[worker].settings = settings;
        allocate_buffers(&workspaces[worker], context, status);
    }
    if (*status != BRD_OK) {
        brdi_workspaces_free(workspaces, context->threads);
        return NULL;
    }
    return workspaces;
}

void brdi_workspaces_free(brdi_workspace *workspaces, size_t count)
{
    for (size_t worker = 0; workspaces != NULL && worker < count; worker++) {
        brdi_free(workspaces[worker].tally.votes);
        brdi_free(workspaces[worker].tally.scratch);
        brdi_free(workspaces[worker].neighbors);
        brdi_free(workspaces[worker].distances2);
        brdi_free(workspaces[worker].voters);
        brdi_free(workspaces[worker].holds);
        brdi_free(workspaces[worker].geometry);
        brdi_free(workspaces[worker].orthant_counts);
    }
    brdi_free(workspaces);
}

static brdi_code apply_rule(brdi_workspace *work, size_t slot, uint64_t turn)
{
    brdi_code winner = BRDI_NO_CLASS;
    switch (work->settings->rule) {
    case BRD_RULE_MAJORITY:
        winner = brdi_rule_majority(work);
        break;
    case BRD_RULE_WEIGHTED:
        winner = brdi_rule_weighted(work, slot);
        break;
    case BRD_RULE_RANDOMIZED:
        winner = brdi_rule_randomized(work, slot, turn);
        break;
    case BRD_RULE_CONSERVATIVE:
        winner = brdi_rule_conservative(work, slot);
        break;
    case BRD_RULE_ORTHANT:
        winner = brdi_rule_orthant(work, slot);
        break;
    }
    return winner != BRDI_NO_CLASS ? winner : work->labels->codes[slot];
}

brdi_code brdi_choose_code(brdi_workspace *work, size_t slot, uint64_t turn)
{
    brdi_histogram_count(&work->tally, work->labels, slot, &work->histogram);
    return apply_rule(work, slot, turn);
}

uint64_t brdi_choose_leaf(brdi_workspace *work, size_t leaf, uint64_t lanes, brdi_code *choices)
{
    const brdi_code *codes = work->labels->codes + leaf * BRDI_LEAF;
    if (work->settings->rule == BRD_RULE_MAJORITY) {
        if (!brdi_rule_majority_leaf(work, leaf, lanes, choices)) {
            return 0;
        }
        for (uint64_t others = ~lanes; others != 0;) {
            const size_t lane = brdi_take_bit(&others);
            choices[lane] = codes[lane];
        }
    } else {
        brdi_tally_bound(&work->tally, work->labels, leaf);
        brdi_tally_count(&work->tally, work->labels);
        memcpy(choices, codes, BRDI_LEAF * sizeof *choices);
        while (lanes != 0) {
            const size_t lane = brdi_take_bit(&lanes);
            brdi_tally_histogram(&work->tally, lane, &work->histogram);
            choices[lane] = apply_rule(work, leaf * BRDI_LEAF + lane, BRDI_ONLY_TURN);
        }
    }
    return brdi_codes_differ(work->labels, choices, codes);
}
