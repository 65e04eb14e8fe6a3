/* Adding chosen points to the log: which tile to look in, and which candidates to look at. */
#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"
#include "review/selection.h"
#include "review/tiles.h"

#include <math.h>

enum {
    SAMPLE = 2560,        /* the candidates looked at for one question, whatever the map's size */
    MOST_DRAWS = 16,      /* times that many are drawn to find them in one of many tiles */
    MOST_PER_SAMPLE = 64, /* a longer batch draws a new sample */
    MOST_PER_TILE = 8,    /* the same, where there are other tiles to turn to */
    RECENT_CHECKS = 512,  /* those that show where points get skipped */
    TELLING_SKIPS = 3,    /* fewer would also shun the places that border on such a region */
    RETRY_PERIOD = 8,     /* one sample in this many ignores that, in case the skips were chance */
    MOST_PENDING = 192    /* the latest pending points are those taken into account */
};

static const size_t ANY_TILE = SIZE_MAX;

typedef struct chooser {
    brd_reviewer *reviewer;
    brdi_tiling tiling;
    uint64_t round;
    /* A hash set of the places that are in the log or in the sample. Its keys are odd. */
    uint64_t *places;
    size_t place_mask;
    bool allows_copies; /* no unused place is left */
    brdi_sites sites;   /* the pending points, then the sample, and one spare */
    size_t pending_count;
    brdi_sites recent; /* the latest checks, the skipped ones first */
} chooser;

static brdi_draw draw_for(const chooser *c, size_t item)
{
    return brdi_random(c->reviewer->seed, BRDI_RANDOM_REVIEWER, c->round, item);
}

/* Adds a site's place to the set, and returns whether it is new. */
static bool take_place(const chooser *c, const brdi_site *site)
{
    uint64_t key = 0;
    for (size_t axis = 0; axis < c->sites.dim; axis++) {
        const double value = site->coords[axis] + 0.0; /* never -0 */
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        key = brdi_hash_step(brdi_hash_step(key, bits), 0);
    }
    key |= 1;
    size_t cell = (size_t)(key >> 1) & c->place_mask;
    while (c->places[cell] != 0 && c->places[cell] != key) {
        cell = (cell + 1) & c->place_mask;
    }
    const bool is_new = c->places[cell] == 0;
    c->places[cell] = key;
    return is_new;
}

static bool lies_in(const chooser *c, size_t tile, const brdi_site *site)
{
    return tile == ANY_TILE || brdi_tile_of(&c->tiling, site) == tile;
}

/* Takes the places of the log, and starts the sites with the tile's pending points. */
static void read_log(chooser *c, size_t tile)
{
    const brdi_query_log *log = &c->reviewer->log;
    memset(c->places, 0, (c->place_mask + 1) * sizeof *c->places);
    c->sites.count = 0;
    for (size_t entry = log->count; entry-- > 0;) {
        brdi_site *site = brdi_site_at(&c->sites, c->sites.count);
        brdi_map_check_site(&c->reviewer->map, log, entry, site);
        (void)take_place(c, site);
        c->sites.count +=
            log->entries[entry].pending && c->sites.count < MOST_PENDING && lies_in(c, tile, site);
    }
    c->pending_count = c->sites.count;
}

/* Adds the first free point of the pool's run [low, high), from a random start. A run whose start
 * lies in another tile is left out. */
static void draw_from_run(chooser *c, size_t tile, size_t run, size_t low, size_t high)
{
    const brd_reviewer *reviewer = c->reviewer;
    brdi_site *site = brdi_site_at(&c->sites, c->sites.count);
    size_t rank = low + brdi_random_below(draw_for(c, 2 + run).first, (uint32_t)(high - low));
    for (size_t step = low; step < high; step++, rank = rank + 1 < high ? rank + 1 : low) {
        brdi_map_pool_site(&reviewer->map, rank, site);
        if (!lies_in(c, tile, site)) {
            return;
        }
        if (brdi_query_log_find(&reviewer->log, site->point) == NULL &&
            (take_place(c, site) || c->allows_copies)) {
            c->sites.count++;
            return;
        }
    }
}

/* Takes a point from each of many equal runs of the pool. Where a tile would give too many, the
 * runs are visited in steps of a large prime, so that those taken are still spread over it. */
static void draw_sample(chooser *c, size_t tile)
{
    enum { STEP = 104729 };
    read_log(c, tile);
    const uint64_t size = c->reviewer->map.pool_count;
    const size_t draws = tile == ANY_TILE ? 1 : brdi_min_size(c->tiling.tile_count, MOST_DRAWS);
    const size_t runs = brdi_min_size(draws * SAMPLE, (size_t)size);
    for (size_t i = 0; i < runs && c->sites.count < c->pending_count + SAMPLE; i++) {
        const size_t run = draws == 1 ? i : (size_t)((uint64_t)i * STEP % runs);
        draw_from_run(c, tile, run, (size_t)(run * size / runs), (size_t)((run + 1) * size / runs));
    }
}

/* Whether the nearest few of the recent checks were all skipped, and lie within the middle reach.
 */
static bool is_among_skips(const chooser *c, size_t skips, const brdi_site *site)
{
    const brdi_sites *recent = &c->recent;
    const brdi_reaches *reaches = &c->reviewer->map.reaches;
    double nearest2[TELLING_SKIPS];
    for (size_t rank = 0; rank < TELLING_SKIPS; rank++) {
        nearest2[rank] = INFINITY;
    }
    for (size_t i = 0; i < skips; i++) {
        double distance2 = brdi_site_distance2(site, brdi_site_at(recent, i), recent->dim);
        for (size_t rank = 0; rank < TELLING_SKIPS; rank++) {
            const double nearer2 = brdi_min(nearest2[rank], distance2);
            distance2 = brdi_max(nearest2[rank], distance2);
            nearest2[rank] = nearer2;
        }
    }
    for (size_t i = skips; i < recent->count; i++) {
        if (brdi_site_distance2(site, brdi_site_at(recent, i), recent->dim) <
            nearest2[TELLING_SKIPS - 1]) {
            return false;
        }
    }
    return nearest2[TELLING_SKIPS - 1] * reaches->inverse2 * reaches->ratios2[1] <= 1;
}

/* Adds the recent checks that were skipped, or else those that were answered. */
static void list_recent(chooser *c, bool skipped)
{
    const brdi_query_log *log = &c->reviewer->log;
    for (size_t entry = log->count, seen = 0; entry-- > 0 && seen < RECENT_CHECKS;) {
        const brdi_query *query = &log->entries[entry];
        seen += !query->pending;
        if (!query->pending && (query->label == BRD_UNLABELED) == skipped) {
            brdi_map_check_site(&c->reviewer->map, log, entry,
                                brdi_site_at(&c->recent, c->recent.count++));
        }
    }
}

/* A region that cannot be checked stays in doubt, and would draw every question. So the sample
 * loses the points that lie among skips, unless it has no others. */
static void avoid_skips(chooser *c)
{
    c->recent.count = 0;
    list_recent(c, true);
    const size_t skips = c->recent.count;
    if (skips < TELLING_SKIPS || draw_for(c, 1).first % RETRY_PERIOD == 0) {
        return;
    }
    list_recent(c, false);
    brdi_sites *sites = &c->sites;
    size_t kept = c->pending_count;
    for (size_t i = kept; i < sites->count; i++) {
        if (!is_among_skips(c, skips, brdi_site_at(sites, i))) {
            brdi_site_copy(brdi_site_at(sites, kept++), brdi_site_at(sites, i), sites->dim);
        }
    }
    sites->count = kept > c->pending_count ? kept : sites->count;
}

/* Tiles hold like numbers of answers, so a tile drawn uniformly is where the doubt has been, and
 * one drawn by its points is where few have looked. Each way has half of the turns. */
static size_t draw_tile(const chooser *c)
{
    const brdi_review_map *map = &c->reviewer->map;
    const brdi_draw draw = draw_for(c, 0);
    if (draw.first % 2 == 0) {
        return brdi_random_below(draw.second, (uint32_t)c->tiling.tile_count);
    }
    brdi_site *site = brdi_site_at(&c->sites, 0);
    brdi_map_pool_site(map, brdi_random_below(draw.second, (uint32_t)map->pool_count), site);
    return brdi_tile_of(&c->tiling, site);
}

/* Leaves a sample that is not empty, and returns the tile whose fit is to judge it. */
static size_t find_sample(chooser *c)
{
    if (c->tiling.tile_count > 1) {
        const size_t tile = draw_tile(c);
        draw_sample(c, tile);
        if (c->sites.count > c->pending_count) {
            return tile;
        }
    }
    draw_sample(c, ANY_TILE);
    if (c->sites.count == c->pending_count) {
        c->allows_copies = true;
        draw_sample(c, ANY_TILE);
    }
    return brdi_tile_of(&c->tiling, brdi_site_at(&c->sites, c->pending_count));
}

/* The map keeps its sites in its own codes, which the sample no longer has. */
static void add_question(const chooser *c, brdi_site *site)
{
    brd_reviewer *reviewer = c->reviewer;
    const brdi_recoding back = brdi_recoding_make(&c->tiling.classes, &reviewer->map.classes);
    brdi_recode(&back, site);
    brdi_map_keep_check(&reviewer->map, reviewer->log.count, site);
    brdi_query_log_ask(&reviewer->log, site->point, BRD_CHECK_CHOSEN);
}

static brd_status add_from_one_sample(chooser *c, size_t wanted)
{
    brd_reviewer *reviewer = c->reviewer;
    c->round = reviewer->log.count + 1;
    const size_t tile = find_sample(c);
    avoid_skips(c);
    const brdi_recoding recoding = brdi_recoding_make(&reviewer->map.classes, &c->tiling.classes);
    brdi_sites_recode(&recoding, &c->sites);
    wanted = brdi_min_size(wanted, c->sites.count - c->pending_count);
    wanted = brdi_min_size(wanted, c->tiling.tile_count > 1 ? MOST_PER_TILE : MOST_PER_SAMPLE);
    brdi_process process;
    const brdi_selection_request request = {&process, &c->sites,      c->pending_count,
                                            wanted,   reviewer->seed, c->round};
    size_t chosen[MOST_PER_SAMPLE];
    brd_status status = brdi_tile_fit(&c->tiling, tile, false, &process);
    if (status == BRD_OK) {
        status = brdi_select_checks(&reviewer->context, &request, chosen);
    }
    brdi_free(process.arrays);
    for (size_t i = 0; status == BRD_OK && i < wanted; i++) {
        add_question(c, brdi_site_at(&c->sites, chosen[i]));
    }
    return status;
}

static brd_status prepare(chooser *c, size_t count)
{
    brd_reviewer *reviewer = c->reviewer;
    const brd_context *context = &reviewer->context;
    const size_t most_checks = reviewer->log.count + count;
    BRDI_TRY(brdi_tiling_create(reviewer, NULL, &c->tiling));
    brd_status status =
        brdi_map_reserve_checks(context, &reviewer->map, reviewer->map.dim, most_checks);
    while (c->place_mask < 2 * (most_checks + SAMPLE)) {
        c->place_mask = 2 * c->place_mask + 1;
    }
    c->places = brdi_alloc(context, c->place_mask + 1, sizeof *c->places, &status);
    c->sites.dim = c->recent.dim = reviewer->map.dim;
    brdi_sites_reserve(context, &c->sites, MOST_PENDING + SAMPLE + 1, &status);
    brdi_sites_reserve(context, &c->recent, RECENT_CHECKS, &status);
    return status;
}

brd_status brdi_add_chosen_questions(brd_reviewer *reviewer, size_t count)
{
    chooser c = {.reviewer = reviewer};
    brd_status status = prepare(&c, count);
    const size_t before = reviewer->log.count;
    for (size_t added = 0; status == BRD_OK && added < count;
         added = reviewer->log.count - before) {
        if (added > 0) {
            status = brd_context_report(&reviewer->context, "choosing checks",
                                        (double)added / (double)count);
        }
        if (status == BRD_OK) {
            status = add_from_one_sample(&c, count - added);
        }
    }
    brdi_free(c.places);
    brdi_free(c.sites.bytes);
    brdi_free(c.recent.bytes);
    brdi_tiling_release(&c.tiling);
    return status;
}
