/* The conservative rule. A class that wins on both sides of a separator holds more than half of all
 * the votes, so there is at most one to ask the geometry about. */
#include "dynamics/rules.h"

/* Copies out the voters that are not at the point's own position, and recounts their votes. */
BRDI_INLINE size_t gather_voters(brdi_workspace *work, size_t dim, size_t slot, uint32_t *counts)
{
    const brdi_label_planes *labels = work->labels;
    const brd_cloud *cloud = labels->graph->cloud;
    const size_t degree = brdi_graph_gather_apart(labels->graph, slot, work->neighbors);
    const double *centre = work->voters;
    brdi_slot_row(cloud, slot, work->voters);
    size_t count = 0;
    for (size_t index = 0; index < degree; index++) {
        const uint32_t neighbor = work->neighbors[index];
        const brdi_code vote = brdi_vote_of(labels, neighbor);
        double *row = work->voters + (count + 1) * dim;
        brdi_slot_row(cloud, neighbor, row);
        bool elsewhere = false;
        for (size_t axis = 0; axis < dim; axis++) {
            elsewhere |= row[axis] != centre[axis];
        }
        if (elsewhere && vote != BRDI_NO_CLASS) {
            counts[vote]++;
            work->neighbors[count++] = neighbor;
        }
    }
    return count;
}

brdi_code brdi_rule_conservative(brdi_workspace *work, size_t slot)
{
    const brdi_label_planes *labels = work->labels;
    const brdi_separators *separators = &work->settings->separators;
    const brdi_code own = labels->codes[slot];
    /* A mere lead would not do: the histogram counts voters at the point's own position too. */
    if (brdi_histogram_votes_for(&work->histogram, own) == work->histogram.total) {
        return BRDI_NO_CLASS;
    }
    uint32_t counts[BRDI_MAX_CODES];
    memset(counts, 0, labels->code_count * sizeof *counts);
    size_t count = 0;
    BRDI_WITH_DIM(separators->dim, count = gather_voters(work, DIM, slot, counts));

    brdi_code candidate = BRDI_NO_CLASS;
    for (size_t code = 1; code < labels->code_count; code++) {
        candidate = 2 * (size_t)counts[code] > count ? (brdi_code)code : candidate;
    }
    if (candidate == BRDI_NO_CLASS || candidate == own) {
        return BRDI_NO_CLASS;
    }
    for (size_t index = 0; index < count; index++) {
        work->holds[index] = labels->codes[work->neighbors[index]] == candidate;
    }
    const bool agreed =
        brdi_separators_agree(separators, work->voters, work->voters + separators->dim, work->holds,
                              count, work->geometry);
    return agreed ? candidate : BRDI_NO_CLASS;
}
