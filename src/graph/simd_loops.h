/* The loops of simd.h, written once. Each simd_*.c includes this after it has defined
 *
 *   TARGET           the attribute that allows its instructions
 *   TABLE            the name of its brdi_simd
 *   VECTOR_SIZE      the bytes of a vector that it compares at once, 16 or 32
 *   quantize         64 doubles to the filter's 16 bits; out of range, either extreme will do
 *   classify         the lanes of `other` that surely are one point's neighbours, and the unsure
 *   reaching         the lanes of `own` that may have a neighbour in `other_box`
 *   measure_levels   the levels from one point to a leaf's 64, less 128, in lane order
 *   levels_below     which of 64 signed bytes are below a limit
 *   count_below      how many in some rows of 64 are
 *   count_full_link  adds to 64 counts the bits that 64 masks share with one set
 *   compare          which of up to 64 doubles, a multiple of 8, are at most or at least a limit
 *   transpose        moves 64 masks into 64 words of columns, in any layout, and leaves zeros
 *   column_at        which of those masks had a given bit
 */

#include "base/numbers.h"

#include <math.h>

/* The filter's rounding for one value. The offset makes truncation round down. */
TARGET BRDI_INLINE int16_t quantize_one(const brdi_filter *filter, size_t axis, double x)
{
    const double offset =
        brdi_min(brdi_max(x - filter->centre[axis], -filter->range), filter->range);
    return (int16_t)((int32_t)(offset * filter->scale + 32768.5) - 32768);
}

TARGET static void load_leaf(const brdi_filter *filter)
{
    const double scale = filter->scale;
    for (size_t axis = 0; axis < filter->cloud->dim; axis++) {
        const double *column = brdi_leaf_coords(filter->cloud, filter->leaf) + axis * BRDI_LEAF;
        const double centre = filter->centre[axis];
        uint32_t *twice = filter->own_twice + axis * BRDI_LEAF;
        quantize(column, centre, scale, filter->own + axis * BRDI_LEAF);
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            /* As quantize_one(), but the leaf's own points are in range. */
            const uint32_t offset = (uint32_t)(int32_t)((column[lane] - centre) * scale + 32768.5);
            twice[lane] = (offset ^ 0x8000U) * 0x10001U;
        }
    }
}

/* The lanes of `unsure` in the leaf `others` that the exact test accepts. */
TARGET BRDI_INLINE uint64_t test_exactly(const double *point, const double *others, size_t dim,
                                         double radius2, uint64_t unsure)
{
    uint64_t accepted = 0;
    while (unsure != 0) {
        const size_t lane = brdi_take_bit(&unsure);
        accepted |= (uint64_t)(brdi_distance2(point, others + lane, dim) <= radius2) << lane;
    }
    return accepted;
}

TARGET BRDI_INLINE uint64_t load_in(const brdi_filter *filter, size_t dim, size_t target,
                                    uint64_t lanes, int16_t *other)
{
    const double *box = brdi_leaf_box(filter->cloud, target);
    for (size_t axis = 0; axis < dim; axis++) {
        filter->other_box[axis] = quantize_one(filter, axis, box[axis]);
        filter->other_box[dim + axis] = quantize_one(filter, axis, box[dim + axis]);
    }
    lanes &= reaching(filter, dim);
    for (size_t axis = 0; lanes != 0 && axis < dim; axis++) {
        quantize(brdi_leaf_coords(filter->cloud, target) + axis * BRDI_LEAF, filter->centre[axis],
                 filter->scale, other + axis * BRDI_LEAF);
    }
    return lanes;
}

/* Keeps a link whose masks have just been written, unless it has none. */
TARGET BRDI_INLINE void add_link(brdi_draft *draft, size_t target, uint64_t lanes, uint64_t reached)
{
    draft->links[draft->link_count] =
        (brdi_link){lanes, reached, (uint32_t)target, (uint32_t)draft->mask_count};
    draft->link_count += lanes != 0;
    draft->mask_count += brdi_popcount(lanes);
}

/* The neighbours of one point in the target that the filter's `other` holds. */
TARGET BRDI_INLINE uint64_t neighbours_of(const brdi_filter *filter, size_t dim, size_t lane,
                                          size_t target)
{
    uint64_t unsure = 0;
    uint64_t mask = classify(filter, dim, lane, &unsure);
    if (__builtin_expect(unsure != 0, 0)) {
        mask |= test_exactly(brdi_leaf_coords(filter->cloud, filter->leaf) + lane,
                             brdi_leaf_coords(filter->cloud, target), dim, filter->radius2, unsure);
    }
    return mask;
}

/* Links `lanes` to the target that the filter's `other` holds. With the draft's arrays
 * passed as `restrict`, that stays in registers. */
TARGET BRDI_INLINE void link_leaf(const brdi_filter *filter, size_t dim, size_t target, bool is_own,
                                  uint64_t lanes, uint64_t *restrict masks,
                                  uint32_t *restrict degrees, brdi_draft *draft)
{
    const uint64_t present = brdi_leaf_lanes(filter->cloud, target);
    uint64_t reached = 0;
    uint64_t kept = 0;
    while (lanes != 0) {
        const size_t lane = brdi_take_bit(&lanes);
        const uint64_t others = is_own ? present ^ brdi_bit(lane) : present;
        const uint64_t mask = neighbours_of(filter, dim, lane, target) & others;
        degrees[lane] += brdi_popcount(mask);
        reached |= mask;
        /* An empty mask is overwritten by the next. A branch here would often be mispredicted. */
        const uint64_t any = mask != 0;
        *masks = mask;
        masks += any;
        kept |= any << lane;
    }
    add_link(draft, target, kept, reached);
}

TARGET BRDI_INLINE void link_in(brdi_filter filter, size_t dim, const uint32_t *targets,
                                size_t count, brdi_draft *draft)
{
    const uint64_t own_lanes = brdi_leaf_lanes(filter.cloud, filter.leaf);
    uint64_t lanes[BRDI_TARGETS_AT_ONCE];
    for (size_t index = 0; index < count; index++) {
        if (targets[index] != filter.leaf) {
            lanes[index] = load_in(&filter, dim, targets[index], own_lanes,
                                   filter.other + index * dim * BRDI_LEAF);
        }
    }
    for (size_t index = 0; index < count; index++) {
        uint64_t *masks = draft->masks + draft->mask_count;
        if (targets[index] == filter.leaf) {
            brdi_filter own = filter;
            own.other = own.own;
            link_leaf(&own, dim, filter.leaf, true, own_lanes, masks, draft->degrees, draft);
        } else {
            link_leaf(&filter, dim, targets[index], false, lanes[index], masks, draft->degrees,
                      draft);
        }
        filter.other += dim * BRDI_LEAF;
    }
}

TARGET static void link_leaves(const brdi_filter *filter, const uint32_t *targets, size_t count,
                               brdi_draft *draft)
{
    BRDI_WITH_DIM(filter->cloud->dim, link_in(*filter, DIM, targets, count, draft));
}

TARGET static uint64_t load_target(const brdi_filter *filter, size_t target, uint64_t lanes,
                                   int16_t *other)
{
    const brd_cloud *cloud = filter->cloud;
    const brdi_filter copy = *filter; /* which no store can change, so it stays in registers */
    BRDI_WITH_DIM(cloud->dim, lanes = load_in(&copy, DIM, target, lanes, other));
    const size_t count = cloud->n - target * BRDI_LEAF;
    if (count < BRDI_LEAF) {
        /* Spare lanes go out of range, where they are nobody's neighbour. */
        _Alignas(64) double column[BRDI_LEAF];
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            column[lane] = lane < count ? brdi_leaf_coords(cloud, target)[lane] : INFINITY;
        }
        quantize(column, filter->centre[0], filter->scale, other);
    }
    return lanes;
}

/* Writes the query's masks of the points below a level, and counts them. */
TARGET BRDI_INLINE size_t mark_below(brdi_nearest_query query, int level)
{
    size_t count = 0;
    for (size_t row = 0; row < query.row_count; row++) {
        query.masks[row] = levels_below(query.levels + row * BRDI_LEAF, (int8_t)(level - 128));
        count += brdi_popcount(query.masks[row]);
    }
    return count;
}

/* Lists the marked points from `level` up, with their exact distances, and counts them. It stops
 * once there are too many. The bits of squared distances order as the distances do. */
TARGET BRDI_INLINE size_t list_unsure(const brdi_filter *filter, size_t dim,
                                      brdi_nearest_space space, brdi_nearest_query query, int level)
{
    const brd_cloud cloud = {.dim = dim,
                             .leaf_count = filter->cloud->leaf_count,
                             .coords = filter->cloud->coords,
                             .point_at = filter->cloud->point_at};
    const double *point = brdi_leaf_coords(&cloud, filter->leaf) + query.lane;
    size_t count = 0;
    for (size_t row = 0; row < query.row_count && count <= space.most_unsure; row++) {
        const size_t leaf = space.leaves[query.targets[row]];
        const double *others = brdi_leaf_coords(&cloud, leaf);
        const uint32_t *points = cloud.point_at + leaf * BRDI_LEAF;
        uint64_t unsure =
            query.masks[row] & ~levels_below(query.levels + row * BRDI_LEAF, (int8_t)(level - 128));
        unsure &= ~((uint64_t)(leaf == filter->leaf) << query.lane);
        for (; unsure != 0; count++) {
            const size_t lane = brdi_take_bit(&unsure);
            const double distance2 = brdi_distance2(point, others + lane, dim);
            memcpy(&space.unsure_distances[count], &distance2, sizeof distance2);
            space.unsure_points[count] = points[lane];
            space.unsure_places[count] = (uint32_t)(row * BRDI_LEAF + lane);
        }
    }
    return count;
}

/* Unmarks all but the `wanted` nearest of `count` unsure points, by exact distance and then by
 * index. */
TARGET BRDI_INLINE void drop_farthest(brdi_nearest_space space, uint64_t *masks, size_t count,
                                      size_t wanted)
{
    const int64_t *distances = space.unsure_distances;
    const int64_t *points = space.unsure_points;
    for (size_t index = 0; index < BRDI_UNSURE_BLOCK; index++) {
        space.unsure_distances[count + index] = 0;
        space.unsure_points[count + index] = 0;
    }
    for (size_t first = 0; first < count; first += BRDI_UNSURE_BLOCK) {
        int64_t ranks[BRDI_UNSURE_BLOCK] = {0};
        for (size_t rival = 0; rival < count; rival++) {
#pragma omp simd
            for (size_t at = 0; at < BRDI_UNSURE_BLOCK; at++) {
                ranks[at] +=
                    distances[rival] - (points[rival] < points[first + at]) < distances[first + at];
            }
        }
        uint64_t dropped = 0;
        for (size_t at = 0; at < BRDI_UNSURE_BLOCK; at++) {
            dropped |= (uint64_t)(ranks[at] >= (int64_t)wanted) << at;
        }
        while (dropped != 0) {
            const size_t place = space.unsure_places[first + brdi_take_bit(&dropped)];
            masks[place / BRDI_LEAF] ^= brdi_bit(place);
        }
    }
}

/* Points well below the level of the k-th are in, and those well above it are out. Only if that
 * leaves a choice are exact distances needed. Returns the level, or why there is no result. */
TARGET BRDI_INLINE int mark_nearest(const brdi_filter *filter, size_t dim,
                                    const brdi_nearest_space *space, brdi_nearest_query query)
{
    const int slack = filter->level_slack;
    if (query.level + slack >= filter->radius_level) {
        return BRDI_OUT_OF_REACH;
    }
    const size_t extra = mark_below(query, query.level + slack + 1) - (space->k + 1);
    if (extra > 0) {
        const size_t unsure =
            list_unsure(filter, dim, *space, query, query.level > slack ? query.level - slack : 0);
        if (unsure > space->most_unsure) {
            return BRDI_TOO_MANY_UNSURE;
        }
        drop_farthest(*space, query.masks, unsure, unsure - extra);
    }
    return query.level;
}

TARGET BRDI_INLINE void measure_rows(brdi_filter filter, size_t dim, const int16_t *others,
                                     brdi_nearest_query query)
{
    for (size_t row = 0; row < query.row_count; row++) {
        measure_levels(&filter, dim, query.lane, others + query.targets[row] * dim * BRDI_LEAF,
                       query.levels + row * BRDI_LEAF);
    }
}

/* Bisects for the level of each k-th neighbour. The counts include the point itself. */
TARGET static void select_nearest(const brdi_filter *filter, const brdi_nearest_space *space,
                                  brdi_nearest_query *queries, size_t count)
{
    const size_t dim = filter->cloud->dim;
    const size_t k = space->k;
    for (brdi_nearest_query *query = queries; query < queries + count; query++) {
        BRDI_WITH_DIM(dim, measure_rows(*filter, DIM, space->others, *query));
        query->level = 0;
    }
    for (int step = 128; step > 0; step /= 2) {
        for (brdi_nearest_query *query = queries; query < queries + count; query++) {
            const size_t below =
                count_below(query->levels, query->row_count, (int8_t)(query->level + step - 128));
            query->level += step & -(int)(below <= k);
        }
    }
    for (brdi_nearest_query *query = queries; query < queries + count; query++) {
        BRDI_WITH_DIM(dim, query->level = mark_nearest(filter, DIM, space, *query));
    }
}

TARGET static void link_masks(uint64_t *unpacked, uint64_t lanes, size_t target, brdi_draft *draft)
{
    uint64_t *restrict masks = draft->masks + draft->mask_count;
    uint32_t *restrict degrees = draft->degrees;
    uint64_t reached = 0;
    for (uint64_t left = lanes; left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        const uint64_t mask = unpacked[lane];
        unpacked[lane] = 0;
        degrees[lane] += brdi_popcount(mask);
        reached |= mask;
        *masks++ = mask;
    }
    add_link(draft, target, lanes, reached);
}

TARGET static void reverse_link(const brdi_link *link, const uint64_t *masks, size_t target,
                                uint64_t *unpacked, brdi_draft *draft)
{
    for (uint64_t lanes = link->lanes; lanes != 0;) {
        unpacked[brdi_take_bit(&lanes)] = *masks++;
    }
    _Alignas(64) uint64_t columns[BRDI_LEAF];
    transpose(unpacked, columns);
    uint64_t *restrict reversed = draft->masks + draft->mask_count;
    uint32_t *restrict degrees = draft->degrees;
    for (uint64_t lanes = link->reached; lanes != 0;) {
        const size_t lane = brdi_take_bit(&lanes);
        const uint64_t mask = column_at(columns, lane);
        degrees[lane] += brdi_popcount(mask);
        *reversed++ = mask;
    }
    add_link(draft, target, link->reached, link->lanes);
}

TARGET BRDI_INLINE void measure_boxes(const double *restrict columns, size_t count,
                                      const double *restrict box, size_t dim,
                                      double *restrict gaps2)
{
    for (size_t axis = 0; axis < dim; axis++) {
        const double *lows = columns + axis * BRDI_LEAF;
        const double *highs = lows + dim * BRDI_LEAF;
        const double low = box[axis];
        const double high = box[dim + axis];
        for (size_t lane = 0; lane < count; lane++) {
            /* The nearest ends of the two intervals, which meet if they overlap. */
            const double theirs = brdi_min(brdi_max(lows[lane], low), highs[lane]);
            const double gap = theirs - brdi_min(brdi_max(theirs, low), high);
            gaps2[lane] = axis == 0 ? gap * gap : gaps2[lane] + gap * gap;
        }
    }
}

TARGET static uint64_t near_boxes(const double *columns, size_t count, const double *box,
                                  size_t dim, double limit2)
{
    const size_t padded = (count + 7) / 8 * 8;
    double gaps2[BRDI_LEAF];
    BRDI_WITH_DIM(dim, measure_boxes(columns, padded, box, DIM, gaps2));
    return compare(gaps2, padded, limit2, false) & brdi_low_bits(count);
}

TARGET BRDI_INLINE void measure_points(const double *restrict columns, const double *restrict row,
                                       size_t dim, double *restrict distances2)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        const double difference = columns[lane] - row[0];
        distances2[lane] = difference * difference;
    }
    for (size_t axis = 1; axis < dim; axis++) {
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            const double difference = columns[axis * BRDI_LEAF + lane] - row[axis];
            distances2[lane] += difference * difference;
        }
    }
}

TARGET static uint64_t near_points(const double *columns, const double *row, size_t dim,
                                   double limit2, double *distances2)
{
    BRDI_WITH_DIM(dim, measure_points(columns, row, DIM, distances2));
    return compare(distances2, BRDI_LEAF, limit2, false);
}

TARGET static void count_leaf(const brdi_adjacency *adjacency, const uint64_t *plane, size_t stride,
                              uint32_t spanned, uint32_t *restrict counts, uint32_t *restrict rest)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        counts[lane] = spanned;
    }
    for (size_t index = 0; index < adjacency->link_count; index++) {
        const brdi_link *link = &adjacency->links[index];
        const uint64_t members = plane[link->leaf * stride] & link->reached;
        const uint64_t *mask = adjacency->masks + link->first_mask;
        if (members != 0 && link->lanes == UINT64_MAX) {
            count_full_link(mask, members, counts);
        } else if (members != 0) {
            for (uint64_t lanes = link->lanes; lanes != 0;) {
                counts[brdi_take_bit(&lanes)] += brdi_popcount(*mask++ & members);
            }
        }
    }
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        rest[lane] -= counts[lane];
    }
}

TARGET BRDI_INLINE void count_mask(uint64_t mask, const uint64_t *words, size_t stride,
                                   uint32_t *restrict counts)
{
    for (size_t set = 0; set < stride; set++) {
        counts[set] += brdi_popcount(mask & words[set]);
    }
}

TARGET static void count_point(const brdi_adjacency *adjacency, size_t lane, const uint64_t *planes,
                               size_t stride, uint32_t *restrict counts)
{
    for (size_t first = 0; first < adjacency->link_count; first += 64) {
        for (uint64_t links = brdi_links_of_lane(adjacency, first, lane); links != 0;) {
            const brdi_link *link = &adjacency->links[first + brdi_take_bit(&links)];
            count_mask(*brdi_link_mask(adjacency, link, lane), planes + link->leaf * stride, stride,
                       counts);
        }
    }
}

TARGET static void fetch_point(const brdi_adjacency *adjacency, size_t lane)
{
    for (size_t index = 0; index < adjacency->link_count; index++) {
        const brdi_link *link = &adjacency->links[index];
        const uint64_t *mask = brdi_link_mask(adjacency, link, lane);
        __builtin_prefetch((link->lanes & brdi_bit(lane)) != 0 ? (const void *)mask : link);
    }
}

TARGET BRDI_INLINE void count_reached(const brdi_adjacency *adjacency, const uint64_t *planes,
                                      size_t stride, uint32_t *restrict counts)
{
    memset(counts, 0, stride * sizeof *counts);
    for (size_t index = 0; index < adjacency->link_count; index++) {
        const brdi_link *link = &adjacency->links[index];
        count_mask(link->reached, planes + link->leaf * stride, stride, counts);
    }
}

TARGET static void count_nearby(const brdi_adjacency *adjacency, const uint64_t *planes,
                                size_t stride, uint32_t *restrict counts)
{
    if (stride == 3) {
        count_reached(adjacency, planes, 3, counts); /* two classes, summed in registers */
    } else {
        count_reached(adjacency, planes, stride, counts);
    }
}

/* Adds the neighbours `mask` of one leaf to the counts. Each axis splits every mask so far in two.
 */
TARGET BRDI_INLINE void split_leaf(const brdi_orthant_query *query, size_t dim, size_t leaf,
                                   uint64_t mask, brdi_orthant_counts *restrict counts)
{
    const double *centre = brdi_slot_coords(query->cloud, query->slot);
    const double *columns = brdi_leaf_coords(query->cloud, leaf);
    const double *box = brdi_leaf_box(query->cloud, leaf);
    uint64_t orthants[BRDI_MOST_ORTHANTS] = {mask};
    for (size_t axis = 0; axis < dim; axis++) {
        const double x = centre[axis * BRDI_LEAF];
        uint64_t above = x < box[axis] ? UINT64_MAX : 0;
        uint64_t below = ~above;
        if ((box[axis] <= x) & (x <= box[dim + axis])) {
            above = compare(columns + axis * BRDI_LEAF, BRDI_LEAF, x, true);
            below = compare(columns + axis * BRDI_LEAF, BRDI_LEAF, x, false);
        }
        for (size_t orthant = 0; orthant < (size_t)1 << axis; orthant++) {
            orthants[orthant + ((size_t)1 << axis)] = orthants[orthant] & below;
            orthants[orthant] &= above;
        }
    }
    const size_t last = ((size_t)1 << dim) - 1;
    const uint64_t at_centre = orthants[0] & orthants[last];
    for (size_t row = 0; row < query->code_count; row++) {
        const uint64_t members = query->planes[leaf * query->stride + query->codes[row]];
        if (__builtin_expect(at_centre != 0, 0)) {
            counts[row].at_centre += brdi_popcount(members & at_centre);
        }
        for (size_t orthant = 0; orthant <= last; orthant++) {
            counts[row].within[orthant] += brdi_popcount(members & ~at_centre & orthants[orthant]);
        }
    }
}

TARGET BRDI_INLINE void split_leaves(const brdi_orthant_query *restrict query, size_t dim,
                                     brdi_orthant_counts *restrict counts)
{
    const brdi_adjacency *adjacency = query->adjacency;
    const size_t lane = query->slot % BRDI_LEAF;
    for (size_t first = 0; first < adjacency->link_count; first += 64) {
        for (uint64_t links = brdi_links_of_lane(adjacency, first, lane); links != 0;) {
            const brdi_link *link = &adjacency->links[first + brdi_take_bit(&links)];
            split_leaf(query, dim, link->leaf, *brdi_link_mask(adjacency, link, lane), counts);
        }
    }
    for (size_t index = 0; index < adjacency->span_count; index++) {
        const brdi_span span = brdi_spans(adjacency)[index];
        for (size_t leaf = span.first_leaf; leaf < span.first_leaf + span.leaf_count; leaf++) {
            split_leaf(query, dim, leaf, UINT64_MAX, counts);
        }
    }
}

TARGET static void count_orthants(const brdi_orthant_query *query, brdi_orthant_counts *counts)
{
    memset(counts, 0, query->code_count * sizeof *counts);
    BRDI_WITH_DIM(query->cloud->dim,
                  split_leaves(query, DIM < BRDI_ORTHANT_DIM ? DIM : BRDI_ORTHANT_DIM, counts));
}

/* A loop of fixed length whose steps are independent, so that it becomes a few vector steps. */
/* NOLINTBEGIN(bugprone-macro-parentheses): OpenMP wants the bare variable. */
#define BRDI_EACH_OF(index, count)                                                                 \
    _Pragma("omp simd") for (size_t index = 0; index < (count); index++)
/* NOLINTEND(bugprone-macro-parentheses) */

enum {
    BLOCK = 32, /* cells; a stencil's pitch is a multiple of it */
    GROUP = 4   /* votes that stay in registers while the later ones pass by */
};

#define CELL uint8_t
#define SIGNED_CELL int8_t
#define NAME(name) name##_bytes
#include "graph/stencil_loops.h"
#define CELL uint16_t
#define SIGNED_CELL int16_t
#define NAME(name) name##_words
#include "graph/stencil_loops.h"

static bool fits_bytes(const brdi_stencil_query *query)
{
    const size_t reach = brdi_max_size(query->stencil->row_reach, query->stencil->column_reach);
    return query->code_count <= UINT8_MAX + 1 && reach <= BRDI_MOST_BYTE_REACH;
}

static size_t count_stencil(const brdi_stencil_query *query, uint16_t *found, uint32_t *votes)
{
    return (fits_bytes(query) ? count_stencil_bytes : count_stencil_words)(query, found, votes);
}

static void pair_votes(const brdi_stencil_query *query, uint16_t *choices)
{
    BRDI_ASSERT(query->stencil->offset_count <= BRDI_MOST_PAIRED);
    (fits_bytes(query) ? pair_votes_bytes : pair_votes_words)(query, choices);
}

/* Counts are below 2^31, and signed comparisons are the ones that every vector unit has. */
TARGET static void take_majority(const uint32_t *votes, const uint16_t *codes, size_t count,
                                 const uint16_t *restrict present, uint16_t *restrict choices)
{
    int32_t most[BRDI_LEAF];
    int32_t leading[BRDI_LEAF];
    const int32_t first_code = codes[0];
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        most[lane] = (int32_t)votes[lane];
        leading[lane] = most[lane] > 0 ? first_code : 0;
    }
    for (size_t row = 1; row < count; row++) {
        const int32_t code = codes[row];
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            const int32_t given = (int32_t)votes[row * BRDI_LEAF + lane];
            const int32_t unless_beaten = given == most[lane] ? 0 : leading[lane];
            leading[lane] = given > most[lane] ? code : unless_beaten;
            most[lane] = given > most[lane] ? given : most[lane];
        }
    }
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        const uint16_t kept = present[lane];
        const uint16_t winner = (uint16_t)leading[lane];
        choices[lane] = winner != 0 ? winner : kept;
    }
}

TARGET static uint64_t codes_differ(const uint16_t *a, const uint16_t *b)
{
    _Alignas(64) int8_t same[BRDI_LEAF];
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        same[lane] = (int8_t)(a[lane] == b[lane] ? -1 : 0);
    }
    return ~levels_below(same, 0);
}

TARGET static void split_codes(const uint16_t *codes, size_t count, uint64_t *planes)
{
    for (size_t code = 1; code < count; code++) {
        _Alignas(64) int8_t same[BRDI_LEAF];
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            same[lane] = (int8_t)(codes[lane] == (uint16_t)code ? -1 : 0);
        }
        planes[code] = levels_below(same, 0);
    }
}

const brdi_simd TABLE = {
    .load_leaf = load_leaf,
    .link_leaves = link_leaves,
    .reverse_link = reverse_link,
    .load_target = load_target,
    .select_nearest = select_nearest,
    .link_masks = link_masks,
    .near_boxes = near_boxes,
    .near_points = near_points,
    .count_leaf = count_leaf,
    .count_point = count_point,
    .fetch_point = fetch_point,
    .count_orthants = count_orthants,
    .count_nearby = count_nearby,
    .count_stencil = count_stencil,
    .pair_votes = pair_votes,
    .take_majority = take_majority,
    .codes_differ = codes_differ,
    .split_codes = split_codes,
};
