/* The orthant rule: a class must win in every orthant around the point that has enough voters. */
#include "dynamics/rules.h"

#include <math.h>

/* The rule's definition: an orthant counts if it has 1 / SPARSEST of an even share of the voters.
 */
enum { SPARSEST = 4 };

/* The sphere has two axes at each point: east and north. */
enum { SPHERE_AXES = 2 };

/* Two points of one meridian give products that rounding parts by less than 2^-51 of their sum. */
static const double MERIDIAN_TOLERANCE = 0x1p-48;

static bool has_enough(uint64_t votes, uint64_t voters, size_t axes)
{
    return (SPARSEST * votes << axes) >= voters;
}

/* The votes in one orthant, and the class that has more than half of them, if any. */
static uint64_t find_winner(const brdi_workspace *work, size_t orthant, brdi_code *winner)
{
    const brdi_histogram *classes = &work->histogram;
    uint64_t total = 0;
    uint64_t most = 0;
    size_t leader = 0;
    for (size_t row = 0; row < classes->count; row++) {
        const uint64_t votes = work->orthant_counts[row].within[orthant];
        total += votes;
        leader = votes > most ? row : leader;
        most = votes > most ? votes : most;
    }
    *winner = 2 * most > total ? classes->codes[leader] : BRDI_NO_CLASS;
    return total;
}

static brdi_code agreed_class(const brdi_workspace *work, size_t axes)
{
    uint64_t voters = work->histogram.total;
    for (size_t row = 0; row < work->histogram.count; row++) {
        voters -= work->orthant_counts[row].at_centre;
    }
    brdi_code agreed = BRDI_NO_CLASS;
    for (size_t orthant = 0; orthant < (size_t)1 << axes; orthant++) {
        brdi_code winner = BRDI_NO_CLASS;
        if (has_enough(find_winner(work, orthant, &winner), voters, axes)) {
            if (winner == BRDI_NO_CLASS || (agreed != BRDI_NO_CLASS && winner != agreed)) {
                return BRDI_NO_CLASS;
            }
            agreed = winner;
        }
    }
    return agreed;
}

/* Numbers with the signs of a voter's offset to the east and to the north, on the plane that
 * touches the sphere at `centre`. A voter on the centre's meridian or parallel gets exactly 0, as
 * it would on a flat grid. A pole takes the axes of longitude 0. */
static void compass_offset(const double centre[3], const double voter[3], double offset[2])
{
    const double x = centre[0];
    const double y = centre[1];
    const double z = centre[2];
    if (x == 0 && y == 0) {
        offset[0] = voter[1];
        offset[1] = z > 0 ? -voter[0] : voter[0];
        return;
    }
    const double east = x * voter[1] - y * voter[0];
    const double rounding = MERIDIAN_TOLERANCE * (fabs(x * voter[1]) + fabs(y * voter[0]));
    const double outwards = x * (voter[0] - x) + y * (voter[1] - y);
    offset[0] = fabs(east) <= rounding ? 0 : east;
    offset[1] = voter[2] == z ? 0 : (voter[2] - z) * (x * x + y * y) - z * outwards;
}

/* For the sphere, for grids and in piles. */
static void count_each_voter(brdi_workspace *work, size_t slot, size_t axes)
{
    const brd_graph *graph = work->labels->graph;
    const size_t degree = brdi_graph_gather_apart(graph, slot, work->neighbors);
    uint16_t row_of[BRDI_MAX_CODES];
    for (size_t row = 0; row < work->histogram.count; row++) {
        row_of[work->histogram.codes[row]] = (uint16_t)row;
        work->orthant_counts[row] =
            (brdi_orthant_counts){.at_centre = (uint32_t)work->histogram.votes[row]};
    }
    double centre[3] = {0};
    brdi_slot_row(graph->cloud, slot, centre);
    for (size_t index = 0; index < degree; index++) {
        const brdi_code vote = brdi_vote_of(work->labels, work->neighbors[index]);
        double voter[3] = {0};
        brdi_slot_row(graph->cloud, work->neighbors[index], voter);
        double offset[3] = {voter[0] - centre[0], voter[1] - centre[1], voter[2] - centre[2]};
        if (vote == BRDI_NO_CLASS || (offset[0] == 0 && offset[1] == 0 && offset[2] == 0)) {
            continue;
        }
        if (graph->cloud->lonlat) {
            compass_offset(centre, voter, offset);
        }
        size_t above = 0;
        size_t below = 0;
        for (size_t axis = 0; axis < axes && axis < BRDI_ORTHANT_DIM; axis++) {
            above |= (size_t)(offset[axis] > 0) << axis;
            below |= (size_t)(offset[axis] < 0) << axis;
        }
        brdi_orthant_counts *counts = &work->orthant_counts[row_of[vote]];
        counts->at_centre--;
        for (size_t orthant = 0; orthant < (size_t)1 << axes; orthant++) {
            counts->within[orthant] += (orthant & (above | below)) == below;
        }
    }
}

brdi_code brdi_rule_orthant(brdi_workspace *work, size_t slot)
{
    const brdi_label_planes *labels = work->labels;
    const brd_graph *graph = labels->graph;
    const brdi_histogram *classes = &work->histogram;
    if (brdi_histogram_votes_for(classes, labels->codes[slot]) == classes->total) {
        return BRDI_NO_CLASS;
    }
    const size_t axes = graph->cloud->lonlat ? SPHERE_AXES : graph->cloud->dim;
    if (graph->cloud->lonlat || graph->cloud->is_grid || brdi_graph_is_piled(graph, slot)) {
        count_each_voter(work, slot, axes);
        return agreed_class(work, axes);
    }
    const brdi_orthant_query query = {.cloud = graph->cloud,
                                      .adjacency = &graph->adjacency[slot / BRDI_LEAF],
                                      .slot = slot,
                                      .planes = labels->planes,
                                      .stride = labels->code_count,
                                      .codes = classes->codes,
                                      .code_count = classes->count};
    graph->simd->count_orthants(&query, work->orthant_counts);
    return agreed_class(work, axes);
}
