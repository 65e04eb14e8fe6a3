#include "learn/explore.h"

#include "base/memory.h"
#include "base/status.h"
#include "learn/band.h"
#include "learn/vector.h"

enum {
    CANDIDATES = 512, /* sampled from the pool, so that a query's cost does not grow with it */
    REMEMBERED = 256, /* the latest points of the log, from which new ones keep away */
    MOST_PICKS = 64,  /* the rest of a larger batch is taken as sampled */
    /* The first few tries stay with the sample, since a cloud's very edge is often not typical. */
    EDGE_AFTER = 8
};

typedef struct candidates {
    brd_learner *learner;
    size_t dim;
    size_t count;
    uint32_t *points; /* [count], and more to fill a large batch */
    double *places;   /* [count][dim] */
    double *novelty;  /* [count] */
    double *place;    /* [dim] */
} candidates;

/* A kernel measures in the caller's units, and a hyperplane in whitened ones. */
static void find_place(const candidates *s, size_t point, double *place)
{
    if (s->learner->gaussian) {
        brdi_pool_row(&s->learner->pool, point, place);
    } else {
        brdi_whitening_map(&s->learner->whitening, s->learner->pool.cloud, point, place);
    }
}

/* For a kernel, novelty is the squared distance to the nearest chosen point. For a hyperplane it is
 * x . (x - chosen) at its least, which is positive only outside the chosen points' hull. */
static void keep_away_from(const candidates *s, size_t point)
{
    find_place(s, point, s->place);
    for (size_t i = 0; i < s->count; i++) {
        const double *x = s->places + i * s->dim;
        double sum = 0;
        for (size_t axis = 0; axis < s->dim; axis++) {
            const double difference = x[axis] - s->place[axis];
            sum += difference * (s->learner->gaussian ? difference : x[axis]);
        }
        s->novelty[i] = brdi_min(s->novelty[i], sum);
    }
}

static size_t most_novel(const candidates *s)
{
    size_t best = s->count;
    for (size_t i = 0; i < s->count; i++) {
        if (!brdi_has_bit(s->learner->pool.taken, s->points[i]) &&
            (best == s->count || s->novelty[i] > s->novelty[best])) {
            best = i;
        }
    }
    return best;
}

/* Finds the free point of the whole cloud that lies farthest in the direction of `place`, since a
 * very rare class may have no point in the sample. It is the nearest to a hyperplane beyond them
 * all: whitening leaves no point but an outlier farther than sqrt(n) from the origin. */
static brd_status find_edge(const candidates *s, const double *place, uint32_t *point)
{
    const brd_learner *learner = s->learner;
    brdi_boundary beyond;
    BRDI_TRY(brdi_boundary_create(&learner->context, learner->whitening.dim, 0, 0, &beyond));
    beyond.intercept = brdi_whitening_unmap(&learner->whitening, place, beyond.weights) -
                       brdi_norm(place, s->dim) * sqrt((double)learner->pool.cloud->n + 1);
    const brd_status status =
        brdi_band_nearest(&learner->context, &learner->pool, &beyond, 1, point);
    brdi_boundary_free(&beyond);
    return status;
}

static brd_status take_novel(const candidates *s, size_t picks)
{
    brdi_pool *pool = &s->learner->pool;
    for (size_t i = 0; i < s->count; i++) {
        find_place(s, s->points[i], s->places + i * s->dim);
        s->novelty[i] = INFINITY;
    }
    for (size_t entry = pool->log.count - brdi_min_size(pool->log.count, REMEMBERED);
         entry < pool->log.count; entry++) {
        keep_away_from(s, pool->log.entries[entry].point);
    }
    for (size_t pick = 0; pick < picks; pick++) {
        const size_t best = most_novel(s);
        uint32_t point = s->points[best];
        /* Only the first pick can fail, so a failure leaves the log as it was. */
        if (pick == 0 && !s->learner->gaussian && pool->log.count >= EDGE_AFTER) {
            BRDI_TRY(find_edge(s, s->places + best * s->dim, &point));
        }
        brdi_pool_take(pool, point);
        keep_away_from(s, point);
    }
    return BRD_OK;
}

brd_status brdi_explore(brd_learner *learner, size_t count)
{
    const brd_context *context = &learner->context;
    brdi_pool *pool = &learner->pool;
    const size_t goal = pool->log.count + count;
    candidates s = {.learner = learner,
                    .dim = learner->gaussian ? learner->whitening.dim
                                             : brdi_whitening_features(&learner->whitening),
                    .count = brdi_min_size(CANDIDATES, brdi_pool_free_count(pool))};
    const size_t sampled = brdi_max_size(s.count, count);
    brd_status status = brdi_pool_reserve(context, pool, count);
    s.points = brdi_alloc(context, sampled, sizeof *s.points, &status);
    s.places = brdi_alloc(context, (s.count + 1) * (s.dim + 1), sizeof *s.places, &status);
    if (status == BRD_OK) {
        s.place = s.places + s.count * s.dim;
        s.novelty = s.place + s.dim;
        brdi_pool_sample(pool, sampled, s.points);
        status = take_novel(&s, brdi_min_size(count, MOST_PICKS));
    }
    if (status == BRD_OK) {
        brdi_pool_fill(pool, s.points, sampled, goal);
    }
    brdi_free(s.points);
    brdi_free(s.places);
    return status;
}
