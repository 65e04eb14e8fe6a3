/* The weighted rule: near voters count up to four times as much as those at the radius. */
#include "dynamics/rules.h"

/* The rule's definition: a vote weighs UNIT_WEIGHT / (1 + FALLOFF (distance / radius)^2), rounded
 * down. So no vote weighs more than 1 + FALLOFF times another. */
enum { FALLOFF = 3 };
static const double UNIT_WEIGHT = 0x1p30;

BRDI_INLINE double measure_neighbors(brdi_workspace *work, size_t dim, size_t slot, size_t degree)
{
    const brd_cloud *cloud = work->labels->graph->cloud;
    double farthest2 = 0;
    for (size_t index = 0; index < degree; index++) {
        const double distance2 = brdi_slot_distance2(cloud, dim, slot, work->neighbors[index]);
        work->distances2[index] = distance2;
        farthest2 = brdi_max(farthest2, distance2);
    }
    return farthest2;
}

void brdi_histogram_weigh(brdi_workspace *work, size_t slot)
{
    const brdi_label_planes *labels = work->labels;
    const brd_graph *graph = labels->graph;
    const size_t degree = brdi_graph_gather_apart(graph, slot, work->neighbors);
    double radius2 = 0;
    BRDI_WITH_DIM(graph->cloud->dim, radius2 = measure_neighbors(work, DIM, slot, degree));
    radius2 = graph->has_radius ? graph->radius2 : radius2;
    radius2 = radius2 > 0 ? radius2 : 1; /* every distance is then 0, and every weight 1 */

    /* Whole numbers, so that the order of the sum cannot matter. */
    uint64_t sums[BRDI_MAX_CODES];
    memset(sums, 0, labels->code_count * sizeof *sums);
    /* In a pile all voters start with the whole weight, and those gathered give it back. */
    const uint64_t advance = brdi_graph_is_piled(graph, slot) ? (uint64_t)UNIT_WEIGHT : 0;
    if (advance != 0) {
        brdi_histogram_count(&work->tally, labels, slot, &work->histogram);
        for (size_t row = 0; row < work->histogram.count; row++) {
            sums[work->histogram.codes[row]] = advance * work->histogram.votes[row];
        }
    }
    for (size_t index = 0; index < degree; index++) {
        const double weight = UNIT_WEIGHT / (1 + FALLOFF * (work->distances2[index] / radius2));
        sums[brdi_vote_of(labels, work->neighbors[index])] += (uint32_t)weight - advance;
    }
    brdi_histogram_clear(&work->histogram);
    for (size_t code = 1; code < labels->code_count; code++) {
        brdi_histogram_add(&work->histogram, (brdi_code)code, sums[code]);
    }
}

brdi_code brdi_rule_weighted(brdi_workspace *work, size_t slot)
{
    brdi_code winner = BRDI_NO_CLASS;
    const uint64_t most = brdi_histogram_most(&work->histogram, &winner);
    const bool beyond_any_weights = most > (1 + FALLOFF) * (work->histogram.total - most);
    if (most > 0 && !beyond_any_weights) {
        brdi_histogram_weigh(work, slot);
        (void)brdi_histogram_most(&work->histogram, &winner);
    }
    return winner;
}
