#include "review/questions.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"
#include "review/selection.h"
#include "review/tiles.h"

#include <math.h>

enum {
    SAMPLE = 2560,        /* the candidates looked at for one question, whatever the cloud's size */
    MOST_PER_SAMPLE = 64, /* a longer batch draws a new sample */
    MOST_PER_TILE = 8,    /* the same, where there are other tiles to turn to */
    RECENT_CHECKS = 512,  /* those that show where points get skipped */
    TELLING_SKIPS = 3,    /* fewer would also shun the places that border on such a region */
    RETRY_PERIOD = 8,     /* one sample in this many ignores that, in case the skips were chance */
    MOST_PENDING = 192    /* the latest pending points are those taken into account */
};

typedef struct chooser {
    brd_reviewer *reviewer;
    brdi_tiling tiling;
    uint64_t *used_places; /* a bit for each place that is in the log or in the sample */
    bool allows_copies;    /* no unused place is left */
    uint64_t round;
    uint32_t *slots; /* the pending points, then the sample */
    size_t pending_count;
    size_t count;
} chooser;

static size_t place_of(const brd_reviewer *reviewer, size_t slot)
{
    return reviewer->features.points[slot].place;
}

static void mark_used_places(const chooser *c)
{
    const brd_reviewer *reviewer = c->reviewer;
    memset(c->used_places, 0, reviewer->cloud->leaf_count * sizeof *c->used_places);
    for (size_t entry = 0; entry < reviewer->checks.count; entry++) {
        const size_t slot = reviewer->cloud->slot_of[reviewer->checks.log[entry].point];
        brdi_set_bit(c->used_places, place_of(reviewer, slot));
    }
}

static void list_pending(chooser *c, size_t begin, size_t end)
{
    const brdi_checks *checks = &c->reviewer->checks;
    c->count = 0;
    for (size_t entry = checks->count; entry-- > checks->settled && c->count < MOST_PENDING;) {
        const uint32_t slot = c->reviewer->cloud->slot_of[checks->log[entry].point];
        if (checks->log[entry].pending && slot >= begin && slot < end) {
            c->slots[c->count++] = slot;
        }
    }
    c->pending_count = c->count;
}

static bool is_free(const chooser *c, size_t slot)
{
    const brd_reviewer *reviewer = c->reviewer;
    return c->allows_copies
               ? brdi_checks_find(&reviewer->checks, reviewer->cloud->point_at[slot]) == NULL
               : !brdi_has_bit(c->used_places, place_of(reviewer, slot));
}

/* Takes a free point from each of SAMPLE equal runs of the tile's pool, if the run has one. */
static void draw_sample(chooser *c, size_t tile)
{
    const brd_reviewer *reviewer = c->reviewer;
    const size_t begin = brdi_tile_begin(&c->tiling, tile);
    const size_t end = brdi_tile_begin(&c->tiling, tile + 1);
    list_pending(c, begin, end);
    const size_t first = brdi_first_slot_from(reviewer->pool, reviewer->pool_count, begin);
    const uint64_t size = brdi_first_slot_from(reviewer->pool, reviewer->pool_count, end) - first;
    const size_t runs = brdi_min_size(SAMPLE, (size_t)size);
    const uint32_t *pool = reviewer->pool + first;
    /* These loops run apart so that their reads from all over memory overlap. */
    uint32_t starts[SAMPLE];
    for (size_t run = 0; run < runs; run++) {
        const uint64_t draw =
            brdi_random(reviewer->seed, BRDI_RANDOM_REVIEWER, c->round, run).first;
        const uint64_t low = run * size / runs;
        starts[run] =
            (uint32_t)low + brdi_random_below(draw, (uint32_t)((run + 1) * size / runs - low));
        __builtin_prefetch(&pool[starts[run]]);
    }
    for (size_t run = 0; run < runs; run++) {
        __builtin_prefetch(&reviewer->features.points[pool[starts[run]]].place);
    }
    for (size_t run = 0; run < runs; run++) {
        const size_t low = (size_t)(run * size / runs);
        const size_t length = (size_t)((run + 1) * size / runs) - low;
        for (size_t step = 0; step < length; step++) {
            const uint32_t slot = pool[low + (starts[run] - low + step) % length];
            if (is_free(c, slot)) {
                brdi_set_bit(c->used_places, place_of(reviewer, slot));
                c->slots[c->count++] = slot;
                break;
            }
        }
    }
}

/* Whether the nearest few of the checks, whose skipped ones come first, were all skipped. */
static bool is_among_skips(const brd_cloud *cloud, size_t slot, const double *const *checks,
                           size_t skips, size_t count)
{
    const double *own = brdi_slot_coords(cloud, slot);
    double nearest2[TELLING_SKIPS];
    for (size_t rank = 0; rank < TELLING_SKIPS; rank++) {
        nearest2[rank] = INFINITY;
    }
    for (size_t i = 0; i < skips; i++) {
        double distance2 = brdi_distance2(own, checks[i], cloud->dim);
        for (size_t rank = 0; rank < TELLING_SKIPS; rank++) {
            const double nearer2 = brdi_min(nearest2[rank], distance2);
            distance2 = brdi_max(nearest2[rank], distance2);
            nearest2[rank] = nearer2;
        }
    }
    for (size_t i = skips; i < count; i++) {
        if (brdi_distance2(own, checks[i], cloud->dim) < nearest2[TELLING_SKIPS - 1]) {
            return false;
        }
    }
    return true;
}

/* A region that cannot be checked stays in doubt, and would draw every question. So the sample
 * loses the points that lie among skips, unless it has no others. */
static void avoid_skips(chooser *c)
{
    const brd_cloud *cloud = c->reviewer->cloud;
    const brdi_checks *log = &c->reviewer->checks;
    const double *checks[RECENT_CHECKS];
    size_t skips = 0;
    size_t count = 0;
    for (size_t entry = log->count; entry-- > 0 && count < RECENT_CHECKS;) {
        const brdi_check *check = &log->log[entry];
        if (!check->pending) {
            const size_t place = check->label == BRD_UNLABELED ? skips++ : count;
            checks[count] = place < count ? checks[place] : NULL;
            checks[place] = brdi_slot_coords(cloud, cloud->slot_of[check->point]);
            count++;
        }
    }
    const brdi_draw draw =
        brdi_random(c->reviewer->seed, BRDI_RANDOM_REVIEWER, c->round, SAMPLE + 1);
    if (skips < TELLING_SKIPS || draw.first % RETRY_PERIOD == 0) {
        return;
    }
    size_t kept = c->pending_count;
    for (size_t i = kept; i < c->count; i++) {
        if (!is_among_skips(cloud, c->slots[i], checks, skips, count)) {
            c->slots[kept++] = c->slots[i];
        }
    }
    c->count = kept > c->pending_count ? kept : c->count;
}

/* Tiles hold like numbers of answers, so a tile drawn uniformly is where the doubt has been, and
 * one drawn by its points is where few have looked. Each way has half of the turns. */
static size_t draw_tile(const chooser *c)
{
    const brd_reviewer *reviewer = c->reviewer;
    const brdi_draw draw = brdi_random(reviewer->seed, BRDI_RANDOM_REVIEWER, c->round, SAMPLE);
    if (draw.first % 2 == 0) {
        return brdi_random_below(draw.second, (uint32_t)c->tiling.tile_count);
    }
    const size_t slot =
        reviewer->pool[brdi_random_below(draw.second, (uint32_t)reviewer->pool_count)];
    size_t tile = 0;
    while (brdi_tile_begin(&c->tiling, tile + 1) <= slot) {
        tile++;
    }
    return tile;
}

/* Leaves a sample that is not empty, and returns its tile. */
static size_t find_sample(chooser *c)
{
    mark_used_places(c);
    const size_t tiles = c->tiling.tile_count;
    const size_t first = draw_tile(c);
    for (size_t turn = 0;; turn++) {
        c->allows_copies |= turn == tiles;
        draw_sample(c, (first + turn) % tiles);
        if (c->count > c->pending_count) {
            return (first + turn) % tiles;
        }
    }
}

static brd_status add_from_one_sample(chooser *c, size_t wanted)
{
    brd_reviewer *reviewer = c->reviewer;
    c->round = reviewer->checks.count + 1;
    const size_t tile = find_sample(c);
    avoid_skips(c);
    wanted = brdi_min_size(wanted, c->count - c->pending_count);
    wanted = brdi_min_size(wanted, c->tiling.tile_count > 1 ? MOST_PER_TILE : MOST_PER_SAMPLE);
    brdi_process process;
    const brdi_selection_request request = {&process, c->slots,       c->pending_count, c->count,
                                            wanted,   reviewer->seed, c->round};
    uint32_t chosen[MOST_PER_SAMPLE];
    brd_status status = brdi_tile_fit(&c->tiling, tile, false, &process);
    if (status == BRD_OK) {
        status = brdi_select_checks(&reviewer->context, &request, chosen);
    }
    brdi_free(process.arrays);
    for (size_t i = 0; status == BRD_OK && i < wanted; i++) {
        brdi_reviewer_add_question(reviewer, reviewer->cloud->point_at[chosen[i]],
                                   BRD_CHECK_CHOSEN);
    }
    return status;
}

brd_status brdi_add_chosen_questions(brd_reviewer *reviewer, size_t count)
{
    chooser c = {.reviewer = reviewer};
    /* The audit's answers must not steer the labels that it measures. */
    brd_status status = brdi_tiling_create(reviewer, false, &c.tiling);
    const brdi_part parts[] = {BRDI_PART(c.used_places, reviewer->cloud->leaf_count),
                               BRDI_PART(c.slots, MOST_PENDING + SAMPLE)};
    void *arrays = brdi_alloc_parts(&reviewer->context, parts, BRDI_COUNT_OF(parts), &status);
    const size_t before = reviewer->checks.count;
    for (size_t added = 0; status == BRD_OK && added < count;
         added = reviewer->checks.count - before) {
        if (added > 0) {
            status = brd_context_report(&reviewer->context, "choosing checks",
                                        (double)added / (double)count);
        }
        if (status == BRD_OK) {
            status = add_from_one_sample(&c, count - added);
        }
    }
    brdi_free(arrays);
    brdi_free(c.tiling.arrays);
    return status;
}
