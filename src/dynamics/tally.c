#include "dynamics/tally.h"

/* Counting one class on a grid costs as much as comparing about this many pairs of votes for each
 * row of the stencil. */
enum { PAIRS_PER_ROW = 20 };

/* One leaf in so many is counted anyway, to see whether the classes have become few. */
enum { LEAVES_PER_PROBE = 64 };

static brdi_stencil_query query_of(const brdi_tally *tally, const brdi_label_planes *labels,
                                   size_t leaf)
{
    return (brdi_stencil_query){.stencil = &labels->graph->stencil,
                                .leaf = leaf,
                                .codes = labels->codes,
                                .code_count = labels->code_count,
                                .muted = labels->any_muted ? labels->muted : NULL,
                                .scratch = tally->scratch};
}

bool brdi_tally_pair(brdi_tally *tally, const brdi_label_planes *labels, size_t leaf,
                     brdi_code *choices)
{
    const brdi_stencil *stencil = &labels->graph->stencil;
    const size_t offsets = stencil->offset_count;
    if (!labels->graph->cloud->is_grid || offsets > BRDI_MOST_PAIRED ||
        offsets * offsets / 2 > tally->count * PAIRS_PER_ROW * brdi_stencil_height(stencil) ||
        ++tally->paired % LEAVES_PER_PROBE == 0) {
        return false;
    }
    const brdi_stencil_query query = query_of(tally, labels, leaf);
    labels->graph->simd->pair_votes(&query, choices);
    return true;
}

void brdi_tally_bound(brdi_tally *tally, const brdi_label_planes *labels, size_t leaf)
{
    const brd_graph *graph = labels->graph;
    const size_t code_count = labels->code_count;
    tally->leaf = leaf;
    if (graph->cloud->is_grid) {
        const brdi_stencil_query query = query_of(tally, labels, leaf);
        tally->count = graph->simd->count_stencil(&query, tally->codes, tally->votes);
        return;
    }
    uint32_t nearby[BRDI_MAX_CODES];
    if (graph->has_spans) {
        memset(tally->spanned, 0, code_count * sizeof *tally->spanned);
        brdi_label_planes_count_spans(labels, &graph->adjacency[leaf], tally->spanned);
    }
    graph->simd->count_nearby(&graph->adjacency[leaf], labels->planes, code_count, nearby);

    tally->count = 0;
    tally->leader = 0;
    uint32_t total = 0;
    uint32_t most = 0;
    for (size_t code = 0; code < code_count; code++) {
        const uint32_t voters = tally->spanned[code] + nearby[code];
        tally->leader = voters > most ? tally->count : tally->leader;
        most = voters > most ? voters : most;
        total += voters;
        tally->codes[tally->count] = (brdi_code)code;
        tally->count += voters != 0;
    }
    tally->most_against = total - most;
}

void brdi_tally_count(brdi_tally *tally, const brdi_label_planes *labels)
{
    const brd_graph *graph = labels->graph;
    if (graph->cloud->is_grid) {
        return;
    }
    uint32_t *restrict rest = tally->votes + tally->leader * BRDI_LEAF;
    memcpy(rest, graph->degrees + tally->leaf * BRDI_LEAF, BRDI_LEAF * sizeof *rest);
    for (size_t row = 0; row < tally->count; row++) {
        if (row != tally->leader) {
            const brdi_code code = tally->codes[row];
            graph->simd->count_leaf(&graph->adjacency[tally->leaf], labels->planes + code,
                                    labels->code_count, tally->spanned[code],
                                    tally->votes + row * BRDI_LEAF, rest);
        }
    }
}

void brdi_tally_histogram(const brdi_tally *tally, size_t lane, brdi_histogram *histogram)
{
    brdi_histogram_clear(histogram);
    for (size_t row = 0; row < tally->count; row++) {
        brdi_histogram_add(histogram, tally->codes[row], tally->votes[row * BRDI_LEAF + lane]);
    }
}

void brdi_histogram_count(const brdi_tally *tally, const brdi_label_planes *labels, size_t slot,
                          brdi_histogram *histogram)
{
    const brd_graph *graph = labels->graph;
    const size_t code_count = labels->code_count;
    uint32_t counts[BRDI_MAX_CODES];
    memset(counts, 0, code_count * sizeof *counts);
    if (graph->cloud->is_grid) {
        uint32_t *neighbors = tally->scratch;
        for (size_t index = brdi_graph_gather(graph, slot, neighbors); index-- > 0;) {
            counts[brdi_vote_of(labels, neighbors[index])]++;
        }
    } else {
        const brdi_adjacency *adjacency = &graph->adjacency[slot / BRDI_LEAF];
        brdi_label_planes_count_spans(labels, adjacency, counts);
        graph->simd->count_point(adjacency, slot % BRDI_LEAF, labels->planes, code_count, counts);
    }
    brdi_histogram_clear(histogram);
    for (size_t code = 1; code < code_count; code++) {
        brdi_histogram_add(histogram, (brdi_code)code, counts[code]);
    }
}

uint64_t brdi_histogram_most(const brdi_histogram *histogram, brdi_code *winner)
{
    uint64_t most = 0;
    for (size_t index = 0; index < histogram->count; index++) {
        most = histogram->votes[index] > most ? histogram->votes[index] : most;
    }
    /* Sums in place of branches, which near a tie would be mispredicted half the time. */
    size_t leaders = 0;
    size_t code_sum = 0;
    for (size_t index = 0; index < histogram->count; index++) {
        const size_t leads = histogram->votes[index] == most;
        leaders += leads;
        code_sum += leads * histogram->codes[index];
    }
    *winner = leaders == 1 ? (brdi_code)code_sum : BRDI_NO_CLASS;
    return most;
}

uint64_t brdi_histogram_votes_for(const brdi_histogram *histogram, brdi_code code)
{
    for (size_t index = 0; index < histogram->count; index++) {
        if (histogram->codes[index] == code) {
            return histogram->votes[index];
        }
    }
    return 0;
}
