/* Gathers the voters by position in a hash table, and judges whether their readings are copies. */
#include "adaptive/copies.h"

#include "base/memory.h"
#include "base/status.h"
#include "surround/constants.h"

#include <string.h>

enum { PROBED_LEAVES = 128 };

static const uint32_t no_point = UINT32_MAX;

typedef struct positions {
    const brd_cloud *cloud;
    const brdi_subdomain *subdomain;
    const int16_t *readings;
    uint32_t *table; /* the last voter seen at each position, or no_point */
    size_t cells;
    uint32_t *earlier; /* [point] the voter seen before it at its position, or no_point */
} positions;

static bool coincide(const brd_cloud *cloud, size_t slot, size_t other)
{
    const double *a = brdi_slot_coords(cloud, slot);
    const double *b = brdi_slot_coords(cloud, other);
    size_t axis = 0;
    while (axis < cloud->dim && a[axis * BRDI_LEAF] == b[axis * BRDI_LEAF]) {
        axis++;
    }
    return axis == cloud->dim;
}

/* Points at one position nearly always share a leaf, so a few leaves tell how common they are. */
static brd_status probe_leaves(const brd_cloud *cloud, const brdi_subdomain *subdomain, bool *many)
{
    const size_t leaves = brdi_min_size(cloud->leaf_count, PROBED_LEAVES);
    enum { POINTS, REPEATS, SUMS };
    double sums[SUMS] = {0};
    for (size_t i = 0; i < leaves; i++) {
        const size_t first = i * cloud->leaf_count / leaves * BRDI_LEAF;
        for (size_t slot = first; slot < brdi_min_size(first + BRDI_LEAF, cloud->n); slot++) {
            size_t other = first;
            while (!coincide(cloud, slot, other)) {
                other++;
            }
            sums[REPEATS] += other < slot;
            sums[POINTS]++;
        }
    }
    BRDI_TRY(brdi_sum_doubles(subdomain, sums, SUMS));
    *many = sums[REPEATS] > brdi_least_repeats * sums[POINTS];
    return BRD_OK;
}

static size_t first_cell(const positions *seen, size_t slot)
{
    const double *coords = brdi_slot_coords(seen->cloud, slot);
    uint64_t hash = 0;
    for (size_t axis = 0; axis < seen->cloud->dim; axis++) {
        const double coordinate = coords[axis * BRDI_LEAF] + 0.0; /* -0 becomes 0 */
        uint64_t bits = 0;
        memcpy(&bits, &coordinate, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 29;
    }
    return (size_t)(hash % seen->cells);
}

static void add_voter(const positions *seen, size_t point)
{
    const uint32_t *slot_of = seen->cloud->slot_of;
    size_t cell = first_cell(seen, slot_of[point]);
    while (seen->table[cell] != no_point &&
           !coincide(seen->cloud, slot_of[point], slot_of[seen->table[cell]])) {
        cell = cell + 1 == seen->cells ? 0 : cell + 1;
    }
    seen->earlier[point] = seen->table[cell];
    seen->table[cell] = (uint32_t)point;
}

static bool is_shared(const positions *seen, size_t cell)
{
    return seen->table[cell] != no_point && seen->earlier[seen->table[cell]] != no_point;
}

/* `counts` is zero before and after. */
static bool has_lone_reading(const positions *seen, uint32_t last, uint32_t *counts)
{
    bool lone = false;
    for (uint32_t point = last; point != no_point; point = seen->earlier[point]) {
        counts[seen->readings[point]]++;
    }
    for (uint32_t point = last; point != no_point; point = seen->earlier[point]) {
        lone |= counts[seen->readings[point]] == 1;
        counts[seen->readings[point]] = 0;
    }
    return lone;
}

static brd_status judge_readings(const positions *seen, bool *copied)
{
    uint32_t counts[BRDI_MAX_CODES] = {0};
    enum { SHARED, INDEPENDENT, SUMS };
    double sums[SUMS] = {0};
    for (size_t cell = 0; cell < seen->cells; cell++) {
        if (is_shared(seen, cell) && !brdi_in_halo(seen->subdomain, seen->table[cell])) {
            sums[SHARED]++;
            sums[INDEPENDENT] += has_lone_reading(seen, seen->table[cell], counts);
        }
    }
    BRDI_TRY(brdi_sum_doubles(seen->subdomain, sums, SUMS));
    *copied = sums[INDEPENDENT] < brdi_least_repeats * sums[SHARED];
    return BRD_OK;
}

static bool same_probabilities(const brd_denoiser *denoiser, size_t point, size_t other)
{
    const size_t columns = denoiser->column_count;
    bool same = true;
    for (size_t column = 0; column < columns; column++) {
        same &= denoiser->probabilities[point * columns + column] ==
                denoiser->probabilities[other * columns + column];
    }
    return same;
}

/* Where all the readings and probabilities at a position agree, the first voter stands for them. */
static void name_originals(const brd_denoiser *denoiser, const positions *seen, uint32_t *originals)
{
    for (size_t point = 0; point < seen->cloud->n; point++) {
        originals[point] = (uint32_t)point;
    }
    for (size_t cell = 0; cell < seen->cells; cell++) {
        if (!is_shared(seen, cell)) {
            continue;
        }
        const uint32_t last = seen->table[cell];
        uint32_t first = last;
        bool agree = true;
        for (uint32_t point = last; point != no_point; point = seen->earlier[point]) {
            agree &= seen->readings[point] == seen->readings[last] &&
                     same_probabilities(denoiser, point, last);
            first = point;
        }
        for (uint32_t point = last; agree && point != no_point; point = seen->earlier[point]) {
            originals[point] = first;
        }
    }
}

brd_status brdi_find_copies(const brd_context *context, const brd_denoiser *denoiser,
                            const brdi_subdomain *subdomain, const brdi_readings *readings,
                            uint32_t **originals)
{
    const brd_cloud *cloud = denoiser->cloud;
    *originals = NULL;
    bool many_coincide = false;
    BRDI_TRY(probe_leaves(cloud, subdomain, &many_coincide));
    if (!many_coincide) {
        return BRD_OK;
    }
    positions seen = {.cloud = cloud,
                      .subdomain = subdomain,
                      .readings = readings->classes,
                      .cells = 2 * cloud->n};
    const brdi_part parts[] = {BRDI_PART(seen.table, seen.cells),
                               BRDI_PART(seen.earlier, cloud->n)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    BRDI_TRY(status);
    memset(seen.table, UINT8_MAX, seen.cells * sizeof *seen.table);
    for (size_t point = 0; point < cloud->n; point++) {
        if ((readings->roles[point] & BRDI_VOTES) != 0) {
            add_voter(&seen, point);
        }
    }
    bool copied = false;
    status = judge_readings(&seen, &copied);
    if (copied) {
        *originals = brdi_alloc(context, cloud->n, sizeof **originals, &status);
    }
    if (*originals != NULL) {
        name_originals(denoiser, &seen, *originals);
    }
    brdi_free(arrays);
    return status;
}
