/* The majority rule: the sole most frequent class. For a whole leaf at once, the choice is made by
 * take_majority() in graph/simd_loops.h. */
#include "dynamics/rules.h"

brdi_code brdi_rule_majority(brdi_workspace *work)
{
    brdi_code winner = BRDI_NO_CLASS;
    (void)brdi_histogram_most(&work->histogram, &winner);
    return winner;
}

bool brdi_rule_majority_leaf(brdi_workspace *work, size_t leaf, uint64_t lanes, brdi_code *choices)
{
    const brdi_label_planes *labels = work->labels;
    brdi_tally *tally = &work->tally;
    if (brdi_tally_pair(tally, labels, leaf, choices)) {
        return true;
    }
    brdi_tally_bound(tally, labels, leaf);
    const size_t first_class = tally->codes[0] == BRDI_NO_CLASS ? 1 : 0;
    if (tally->count <= first_class) {
        return false;
    }
    const brdi_code leader = tally->codes[tally->leader];
    if (labels->graph->cloud->is_grid || leader == BRDI_NO_CLASS ||
        2 * tally->most_against >= labels->graph->adjacency[leaf].least_degree) {
        brdi_tally_count(tally, labels);
        labels->graph->simd->take_majority(tally->votes + first_class * BRDI_LEAF,
                                           tally->codes + first_class, tally->count - first_class,
                                           labels->codes + leaf * BRDI_LEAF, choices);
        return true;
    }
    if ((lanes & ~labels->planes[leaf * labels->code_count + leader]) == 0) {
        return false;
    }
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        choices[lane] = leader;
    }
    return true;
}
