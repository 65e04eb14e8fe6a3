#include "learn/places.h"

#include "base/memory.h"

static const uint32_t NO_POINT = UINT32_MAX;

/* A hash table of places. Each cell holds the last point seen at one, which links to the others. */
typedef struct place_table {
    const brd_cloud *cloud;
    uint32_t cell_count;
    uint32_t *cells;
    uint32_t *previous; /* [point] */
} place_table;

static const double *coords_of(const brd_cloud *cloud, size_t point)
{
    return brdi_slot_coords(cloud, cloud->slot_of[point]);
}

static uint64_t hash_of(const double *coords, size_t dim)
{
    uint64_t hash = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double value = coords[axis * BRDI_LEAF] + 0.0; /* never -0 */
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        hash = (hash ^ hash >> 29 ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    }
    return hash;
}

static bool is_same_place(const double *a, const double *b, size_t dim)
{
    size_t axis = 0;
    while (axis < dim && a[axis * BRDI_LEAF] == b[axis * BRDI_LEAF]) {
        axis++;
    }
    return axis == dim;
}

/* Returns the length that the list of members will have. */
static size_t fill_table(const place_table *table)
{
    const brd_cloud *cloud = table->cloud;
    size_t length = 0;
    memset(table->cells, UINT8_MAX, table->cell_count * sizeof *table->cells);
    for (uint32_t point = 0; point < cloud->n; point++) {
        const double *coords = coords_of(cloud, point);
        size_t cell = brdi_random_below(hash_of(coords, cloud->dim), table->cell_count);
        while (table->cells[cell] != NO_POINT &&
               !is_same_place(coords, coords_of(cloud, table->cells[cell]), cloud->dim)) {
            cell = cell + 1 < table->cell_count ? cell + 1 : 0;
        }
        const uint32_t last = table->cells[cell];
        if (last != NO_POINT) {
            /* A second point brings the first with it, and the count. */
            length += table->previous[last] == NO_POINT ? 3 : 1;
        }
        table->previous[point] = last;
        table->cells[cell] = point;
    }
    return length;
}

static void list_members(const place_table *table, const brdi_places *places)
{
    size_t length = 0;
    for (size_t cell = 0; length < places->length; cell++) {
        uint32_t point = table->cells[cell];
        if (point != NO_POINT && table->previous[point] != NO_POINT) {
            const size_t start = length++;
            for (; point != NO_POINT; point = table->previous[point]) {
                places->members[length++] = point;
            }
            places->members[start] = (uint32_t)(length - start - 1);
        }
    }
}

brd_status brdi_places_find(const brd_context *context, const brd_cloud *cloud, brdi_places *places)
{
    if (places->members != NULL) {
        return BRD_OK;
    }
    place_table table = {.cloud = cloud, .cell_count = (uint32_t)(cloud->n + cloud->n / 2 + 1)};
    const brdi_part parts[] = {BRDI_PART(table.cells, table.cell_count),
                               BRDI_PART(table.previous, cloud->n)};
    brd_status status = BRD_OK;
    void *storage = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (storage != NULL) {
        places->length = fill_table(&table);
        places->members = brdi_alloc(context, places->length, sizeof *places->members, &status);
    }
    if (places->members != NULL) {
        list_members(&table, places);
    }
    brdi_free(storage);
    return status;
}

/* The first free point from a random start, or NO_POINT if one of the points is in `asked`. */
static uint32_t representative(const uint32_t *points, uint32_t count, uint64_t draw,
                               const uint64_t *taken, const uint64_t *asked)
{
    const uint32_t start = brdi_random_below(draw, count);
    uint32_t chosen = NO_POINT;
    for (uint32_t step = 0; step < count; step++) {
        const uint32_t point = points[step < count - start ? start + step : step - (count - start)];
        if (brdi_has_bit(asked, point)) {
            return NO_POINT;
        }
        chosen = chosen == NO_POINT && !brdi_has_bit(taken, point) ? point : chosen;
    }
    return chosen;
}

size_t brdi_places_pass_over(const brdi_places *places, const brdi_pool *pool,
                             uint64_t *passed_over)
{
    /* A skipped point says nothing about its place, so it joins the set only at the end. */
    for (size_t entry = 0; entry < pool->log.count; entry++) {
        const brdi_query *query = &pool->log.entries[entry];
        if (query->pending || query->label != BRD_UNLABELED) {
            brdi_set_bit(passed_over, query->point);
        }
    }
    const uint64_t draw = brdi_pool_random(pool, pool->cloud->n + 1).first;
    for (size_t at = 0; at < places->length; at += 1 + (size_t)places->members[at]) {
        const uint32_t count = places->members[at];
        const uint32_t *points = places->members + at + 1;
        const uint32_t chosen = representative(points, count, draw, pool->taken, passed_over);
        for (size_t i = 0; i < count; i++) {
            if (points[i] != chosen) {
                brdi_set_bit(passed_over, points[i]);
            }
        }
    }
    const size_t words = brdi_words(pool->cloud->n);
    for (size_t word = 0; word < words; word++) {
        passed_over[word] |= pool->taken[word];
    }
    return pool->cloud->n - brdi_count_bits(passed_over, words);
}
