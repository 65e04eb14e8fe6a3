/* The paper's two kinds of label noise. */
#include "brdenoise/sim.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"
#include "cloud/check.h"
#include "graph/graph.h"

static brd_status check_noise(double rate, const int32_t *labels, size_t n)
{
    if (!(rate >= 0 && rate <= 1)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the noise rate is %.10g, outside 0 to 1", rate);
    }
    BRDI_TRY(brdi_check_shape(n, 1));
    BRDI_REQUIRE_ARRAY(labels, n);
    for (size_t point = 0; point < n; point++) {
        if (labels[point] != -1 && labels[point] != 1) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "the label of point %zu is %ld, not -1 or +1", point,
                             (long)labels[point]);
        }
    }
    return BRD_OK;
}

brd_status brd_sim_flip_random(uint64_t seed, double rate, int32_t *labels, size_t n)
{
    BRDI_TRY(check_noise(rate, labels, n));
    for (size_t point = 0; point < n; point++) {
        if (brdi_random_unit(brdi_random(seed, BRDI_RANDOM_FLIPS, 0, point).first) < rate) {
            labels[point] = -labels[point];
        }
    }
    return BRD_OK;
}

/* The pockets so far. They reach the labels only once nothing can fail. */
typedef struct pockets {
    uint64_t *centres; /* a bit for each point */
    uint64_t *covered; /* likewise */
    size_t covered_count;
    size_t *members; /* room for every point */
} pockets;

static brd_status add_pocket(pockets *noise, const brd_graph *graph, size_t centre)
{
    size_t degree = 0;
    BRDI_TRY(
        brd_graph_neighbors(graph, centre, noise->members, brd_graph_point_count(graph), &degree));
    noise->members[degree] = centre;
    for (size_t member = 0; member <= degree; member++) {
        noise->covered_count += !brdi_has_bit(noise->covered, noise->members[member]);
        brdi_set_bit(noise->covered, noise->members[member]);
    }
    brdi_set_bit(noise->centres, centre);
    return BRD_OK;
}

static brd_status cover_share(const brd_context *context, pockets *noise, const brd_graph *graph,
                              uint64_t seed, double rate)
{
    enum { DRAWS_PER_REPORT = 256 };
    const size_t n = brd_graph_point_count(graph);
    for (uint64_t draw = 0; n > 0; draw++) {
        /* A quotient, since 7 of 100 meets a rate of 0.07 although 0.07 * 100 rounds above 7. */
        const double share = (double)noise->covered_count / (double)n;
        if (share >= rate) {
            break;
        }
        if (draw % DRAWS_PER_REPORT == 0) {
            BRDI_TRY(brd_context_report(context, "flipping pockets", share / rate));
        }
        const uint64_t bits = brdi_random(seed, BRDI_RANDOM_POCKETS, 0, draw).first;
        const size_t centre = brdi_random_below(bits, (uint32_t)n);
        if (!brdi_has_bit(noise->centres, centre)) {
            BRDI_TRY(add_pocket(noise, graph, centre));
        }
    }
    return brd_context_report(context, "flipping pockets", 1);
}

brd_status brd_sim_flip_pockets(const brd_context *context, const brd_graph *graph, uint64_t seed,
                                double rate, int32_t *labels, size_t n)
{
    BRDI_REQUIRE(graph);
    BRDI_TRY(brdi_check_per_point("labels", labels, n, brd_graph_point_count(graph)));
    BRDI_TRY(check_noise(rate, labels, n));
    context = brdi_context_choose(context, &graph->context);
    brd_status status = BRD_OK;
    pockets noise = {0};
    noise.centres = brdi_alloc_zeroed(context, brdi_words(n), sizeof *noise.centres, &status);
    noise.covered = brdi_alloc_zeroed(context, brdi_words(n), sizeof *noise.covered, &status);
    noise.members = brdi_alloc(context, n, sizeof *noise.members, &status);
    if (status == BRD_OK) {
        status = cover_share(context, &noise, graph, seed, rate);
    }
    for (size_t point = 0; status == BRD_OK && point < n; point++) {
        if (brdi_has_bit(noise.covered, point)) {
            labels[point] = -labels[point];
        }
    }
    brdi_free(noise.members);
    brdi_free(noise.covered);
    brdi_free(noise.centres);
    return status;
}
