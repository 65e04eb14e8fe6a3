#include "dynamics/label_planes.h"

#include "base/memory.h"

/* Up to this many codes, comparing a whole leaf with each beats placing the lanes one by one. */
enum { FEW_CODES = 6 };

brd_status brdi_label_planes_resize(brdi_label_planes *labels, const brd_context *context,
                                    size_t code_count)
{
    const brd_cloud *cloud = labels->graph->cloud;
    const size_t leaves = cloud->is_grid ? 0 : cloud->leaf_count;
    const size_t sum_rows = labels->graph->has_spans ? leaves + 1 : 0;
    brd_status status = BRD_OK;
    uint64_t *planes = brdi_alloc(context, leaves, code_count * sizeof *planes, &status);
    uint32_t *sums = brdi_alloc(context, sum_rows, code_count * sizeof *sums, &status);
    if (status != BRD_OK) {
        brdi_free(planes);
        return status;
    }
    brdi_free(labels->planes);
    brdi_free(labels->sums);
    labels->planes = planes;
    labels->sums = sums;
    labels->code_count = code_count;
    return BRD_OK;
}

void brdi_label_planes_index_leaf(const brdi_label_planes *labels, size_t leaf)
{
    if (labels->graph->cloud->is_grid) {
        return;
    }
    const size_t code_count = labels->code_count;
    const brdi_code *codes = labels->codes + leaf * BRDI_LEAF;
    uint64_t *planes = labels->planes + leaf * code_count;
    if (code_count <= FEW_CODES) {
        labels->graph->simd->split_codes(codes, code_count, planes);
    } else {
        memset(planes, 0, code_count * sizeof *planes);
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            planes[codes[lane]] |= brdi_bit(lane);
        }
    }
    const uint64_t muted = labels->muted[leaf];
    uint64_t voting = 0;
    for (size_t code = 1; code < code_count; code++) {
        planes[code] &= ~muted;
        voting |= planes[code];
    }
    planes[BRDI_NO_CLASS] = brdi_leaf_lanes(labels->graph->cloud, leaf) & ~voting;
}

/* Row r of the Fenwick tree covers this many leaves, ending with leaf r - 1. */
static size_t row_width(size_t row)
{
    return row & (0 - row);
}

void brdi_label_planes_index_sums(const brdi_label_planes *labels)
{
    if (!labels->graph->has_spans) {
        return;
    }
    const size_t leaves = labels->graph->cloud->leaf_count;
    const size_t codes = labels->code_count;
    uint32_t *sums = labels->sums;
    for (size_t cell = 0; cell < leaves * codes; cell++) {
        sums[codes + cell] = brdi_popcount(labels->planes[cell]);
    }
    for (size_t row = 1; row <= leaves; row++) {
        const size_t parent = row + row_width(row);
        for (size_t code = 0; parent <= leaves && code < codes; code++) {
            sums[parent * codes + code] += sums[row * codes + code];
        }
    }
}

void brdi_label_planes_set(const brdi_label_planes *labels, size_t slot, brdi_code code)
{
    const size_t leaf = slot / BRDI_LEAF;
    const size_t codes = labels->code_count;
    const size_t rows = labels->graph->has_spans ? labels->graph->cloud->leaf_count : 0;
    const brdi_code from = brdi_vote_of(labels, slot);
    BRDI_ASSERT(slot < labels->graph->cloud->n && code < codes);
    labels->codes[slot] = code;
    if (labels->graph->cloud->is_grid) {
        return;
    }
    BRDI_ASSERT((labels->planes[leaf * codes + from] & brdi_bit(slot)) != 0);
    const brdi_code to = brdi_vote_of(labels, slot);
    labels->planes[leaf * codes + from] ^= brdi_bit(slot);
    labels->planes[leaf * codes + to] ^= brdi_bit(slot);
    for (size_t row = leaf + 1; row <= rows; row += row_width(row)) {
        labels->sums[row * codes + from]--;
        labels->sums[row * codes + to]++;
    }
}

void brdi_label_planes_count_spans(const brdi_label_planes *labels, const brdi_adjacency *adjacency,
                                   uint32_t *counts)
{
    const size_t codes = labels->code_count;
    for (size_t index = 0; index < adjacency->span_count; index++) {
        /* The difference of two prefix sums, leaving out the rows that they share. */
        size_t begin = brdi_spans(adjacency)[index].first_leaf;
        size_t end = begin + brdi_spans(adjacency)[index].leaf_count;
        for (; end > begin; end -= row_width(end)) {
            for (size_t code = 0; code < codes; code++) {
                counts[code] += labels->sums[end * codes + code];
            }
        }
        for (; begin > end; begin -= row_width(begin)) {
            for (size_t code = 0; code < codes; code++) {
                counts[code] -= labels->sums[begin * codes + code];
            }
        }
    }
}
