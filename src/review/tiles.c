#include "review/tiles.h"

#include "base/memory.h"
#include "base/merge_sort.h"
#include "base/select.h"
#include "base/status.h"
#include "graph/shortlist.h"
#include "review/fit.h"

/* The rest of a fit's examples come from around the tile, which hides the seams. */
enum { MOST_INSIDE = BRDI_MOST_EXAMPLES * 5 / 8 };

static bool is_lower(void *user, uint64_t a, uint64_t b)
{
    (void)user;
    return a < b;
}

/* In the order of their slots, so that the order in which they were told cannot matter. */
static void list_examples(brdi_tiling *tiling, bool with_audit, uint64_t *keys)
{
    const brd_reviewer *reviewer = tiling->reviewer;
    size_t count = 0;
    for (size_t entry = 0; entry < reviewer->checks.count; entry++) {
        const brdi_check *check = &reviewer->checks.log[entry];
        if (brdi_is_example(check, with_audit)) {
            keys[count++] = reviewer->cloud->slot_of[check->point];
            if (brdi_classes_code(&reviewer->features.classes, check->label) == BRDI_NO_CLASS) {
                (void)brdi_classes_add(&tiling->new_classes, &check->label, 1);
            }
        }
    }
    brdi_merge_sort(keys, count, keys + count, is_lower, NULL);
    for (size_t i = 0; i < count; i++) {
        tiling->slots[i] = (uint32_t)keys[i];
    }
    tiling->example_count = count;
}

static void cut_tiles(brdi_tiling *tiling, size_t node, size_t first, size_t last, size_t most)
{
    const brd_cloud *cloud = tiling->reviewer->cloud;
    if (last - first <= most) {
        tiling->nodes[tiling->tile_count++] = (uint32_t)node;
        return;
    }
    const size_t right = brdi_right_child(cloud, node);
    const size_t middle = brdi_first_slot_from(tiling->slots, last,
                                               (size_t)cloud->nodes[right].first_leaf * BRDI_LEAF);
    cut_tiles(tiling, node + 1, first, middle, MOST_INSIDE);
    cut_tiles(tiling, right, middle, last, MOST_INSIDE);
}

brd_status brdi_tiling_create(const brd_reviewer *reviewer, bool with_audit, brdi_tiling *tiling)
{
    *tiling = (brdi_tiling){.reviewer = reviewer};
    const size_t room = reviewer->checks.count;
    uint64_t *keys = NULL;
    const brdi_part parts[] = {BRDI_PART(tiling->slots, room),
                               BRDI_PART(tiling->nodes, reviewer->cloud->leaf_count),
                               BRDI_PART(tiling->distances, 3 * room), BRDI_PART(keys, 2 * room)};
    brd_status status = BRD_OK;
    tiling->arrays = brdi_alloc_parts(&reviewer->context, parts, BRDI_COUNT_OF(parts), &status);
    BRDI_TRY(status);
    list_examples(tiling, with_audit, keys);
    cut_tiles(tiling, 0, 0, tiling->example_count, BRDI_MOST_EXAMPLES);
    return BRD_OK;
}

size_t brdi_tile_begin(const brdi_tiling *tiling, size_t tile)
{
    const brd_cloud *cloud = tiling->reviewer->cloud;
    return tile == tiling->tile_count
               ? cloud->n
               : (size_t)cloud->nodes[tiling->nodes[tile]].first_leaf * BRDI_LEAF;
}

int32_t brdi_tiling_label(const brdi_tiling *tiling, size_t class_index)
{
    const brdi_classes *read = &tiling->reviewer->features.classes;
    return class_index < read->count ? read->labels[class_index + 1]
                                     : tiling->new_classes.labels[class_index - read->count + 1];
}

static brdi_example example_at(const brdi_tiling *tiling, uint32_t slot)
{
    const brd_reviewer *reviewer = tiling->reviewer;
    const brdi_classes *read = &reviewer->features.classes;
    const int32_t label =
        brdi_checks_find(&reviewer->checks, reviewer->cloud->point_at[slot])->label;
    const size_t code = brdi_classes_code(read, label);
    const size_t rank =
        code != BRDI_NO_CLASS ? code : read->count + brdi_classes_code(&tiling->new_classes, label);
    return (brdi_example){slot, (uint32_t)(rank - 1)};
}

/* The tile's own examples, and those nearest to its box. */
static void take_examples(const brdi_tiling *tiling, size_t tile, brdi_process *process)
{
    const brd_cloud *cloud = tiling->reviewer->cloud;
    const double *box = brdi_node_box(cloud, tiling->nodes[tile]);
    const size_t count = tiling->example_count;
    double *gaps2 = tiling->distances;
    for (size_t i = 0; i < count; i++) {
        const size_t slot = tiling->slots[i];
        double point[2 * BRD_MAX_DIM];
        brdi_slot_row(cloud, slot, point);
        brdi_slot_row(cloud, slot, point + cloud->dim);
        const bool inside =
            slot >= brdi_tile_begin(tiling, tile) && slot < brdi_tile_begin(tiling, tile + 1);
        gaps2[i] = inside ? -1 : brdi_box_gap2(point, box, cloud->dim);
    }
    const double limit2 = brdi_select(gaps2, count, process->count - 1, gaps2 + count);
    size_t ties = process->count;
    for (size_t i = 0; i < count; i++) {
        ties -= gaps2[i] < limit2;
    }
    for (size_t i = 0, taken = 0; i < count; i++) {
        if (gaps2[i] < limit2 || (gaps2[i] == limit2 && ties > 0)) {
            ties -= gaps2[i] == limit2;
            process->examples[taken++] = example_at(tiling, tiling->slots[i]);
        }
    }
}

brd_status brdi_tile_fit(const brdi_tiling *tiling, size_t tile, bool calibrate,
                         brdi_process *process)
{
    const brd_reviewer *reviewer = tiling->reviewer;
    const brdi_covariance covariance = brdi_covariance_make(
        &reviewer->features, brdi_tile_begin(tiling, tile), brdi_tile_begin(tiling, tile + 1));
    BRDI_TRY(brdi_process_create(&reviewer->context, &covariance,
                                 reviewer->features.classes.count + tiling->new_classes.count,
                                 brdi_min_size(tiling->example_count, BRDI_MOST_EXAMPLES),
                                 process));
    if (process->count > 0) {
        take_examples(tiling, tile, process);
    }
    return brdi_process_fit(&reviewer->context, calibrate, process);
}
