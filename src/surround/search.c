/* Walks the tree for a group, and finds each lane's radii by bisection on the distances found. */
#include "surround/search.h"

#include "base/memory.h"
#include "base/numbers.h"

/* A key is a squared distance on a log scale, with 128 steps to each doubling. */
enum {
    KEY_SHIFT = 16,
    SMALLEST_KEY = 47 * 128, /* 2^-80: points nearer than this coincide */
    LARGEST_KEY = 219 * 128  /* 2^92: all beyond are equally far */
};

/* The first and last steps of a bisection, in keys. It can fall twice as far as its first step. */
enum { ANY_FALL = 16384, LATER_FALL = 512, ROUGH_FALL = 64, FINE_FALL = 16 };

enum {
    RUN_ITEMS = 64,      /* a subtree with so few items is read without descending */
    MOST_TESTED = 32768, /* bounds the cost in many dimensions, where a tree prunes little */
    FULL_LIST = BRDI_MOST_FOUND - 2 * BRDI_LEAF,
    MOST_TIES = 256,
    MOST_DEPTH = 64
};

_Static_assert(FULL_LIST + BRDI_LEAF + 3 <= BRDI_MOST_FOUND,
               "a full list has room for one more run, and for filling up its last four");
_Static_assert(BRDI_MOST_FOUND <= INT16_MAX, "a lane's count fits 16 bits");
_Static_assert(LARGEST_KEY + 1 - SMALLEST_KEY < 2 * ANY_FALL, "a bisection can reach every key");

/* Of a guessed squared radius. With less the guess fails too often, and the walk is repeated. */
static const double guess_slack = 1.3;

/* Of the widest lane's squared radius. Kernels give little weight to the rim beyond. */
static const float core = 0.6F;

typedef struct walk {
    brdi_search *search;
    const brdi_level *level;
    size_t dim;
    size_t tested;
    size_t next_tightening; /* the count of items at which the radii are measured again */
    int first_fall;
    float reach2;              /* no lane wants an item this far from the group's box */
    int16_t bound[BRDI_LANES]; /* the key of each lane's radius so far */
} walk;

void brdi_search_init(const brd_context *context, const brd_cloud *voters, brdi_search *search,
                      brd_status *status)
{
    search->voters = voters;
    search->axes = brdi_alloc_zeroed(context, voters->dim, sizeof *search->axes, status);
    search->block = brdi_alloc(context, voters->dim, BRDI_LEAF * sizeof(float), status);
    search->positions = brdi_alloc(context, voters->dim, BRDI_MOST_FOUND * sizeof(float), status);
}

void brdi_search_clear(brdi_search *search)
{
    brdi_free(search->axes);
    brdi_free(search->block);
    brdi_free(search->positions);
}

/* A coordinate in the frame, held to where sums of its squares stay finite. */
BRDI_INLINE float in_frame(double coordinate, double origin, double scale)
{
    const float offset = (float)((coordinate - origin) * scale);
    return copysignf(brdi_at_most(fabsf(offset), 1e12F), offset);
}

/* About how far the points spread, or if they coincide, the whole cloud. */
static double group_size(const brdi_search *search)
{
    const brd_cloud *voters = search->voters;
    double size = 0;
    double cloud_size = 0;
    for (size_t axis = 0; axis < voters->dim; axis++) {
        const double *coordinates = search->axes[axis].coordinates;
        for (size_t lane = 1; lane < BRDI_LANES; lane++) {
            size = brdi_max(size, fabs(coordinates[lane] - coordinates[0]));
        }
        cloud_size = brdi_max(cloud_size, voters->boxes[voters->dim + axis] - voters->boxes[axis]);
    }
    return size > 0 ? size : cloud_size;
}

void brdi_search_set_frame(brdi_search *search, size_t count)
{
    search->scale = 1 / brdi_max(group_size(search), 1e-300);
    for (size_t axis = 0; axis < search->voters->dim; axis++) {
        brdi_frame_axis *along = &search->axes[axis];
        /* The lanes are sorted, so a stray point is at an end and costs the others no digits. */
        along->origin = along->coordinates[count / 2];
        double low = 0;
        double high = 0;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            along->points[lane] = in_frame(along->coordinates[lane], along->origin, search->scale);
            low = brdi_min(low, along->points[lane]);
            high = brdi_max(high, along->points[lane]);
        }
        along->box[0] = along->origin + low / search->scale;
        along->box[1] = along->origin + high / search->scale;
        along->low = (float)low;
        along->high = (float)high;
    }
}

void brdi_search_from(brdi_search *search, const brdi_groups *groups, size_t group)
{
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const double *point = brdi_slot_coords(groups->cloud, brdi_lane_slot(groups, group, lane));
        for (size_t axis = 0; axis < search->voters->dim; axis++) {
            search->axes[axis].coordinates[lane] = point[axis * BRDI_LEAF];
        }
    }
    brdi_search_set_frame(search, brdi_group_size(groups, group));
}

BRDI_INLINE float key_distance2(int16_t key)
{
    return brdi_bits_float((key + 1) << KEY_SHIFT);
}

/* -1 if the key is below the limit, else 0. */
BRDI_INLINE int16_t below(int16_t key, int16_t limit)
{
    return (int16_t) - (key < limit);
}

/* Lets count_below() take the items in fours. */
BRDI_INLINE void pad_list(brdi_search *search)
{
    for (size_t i = search->count; i < search->count + 3; i++) {
        BRDI_EACH_LANE (lane) {
            search->keys[i][lane] = INT16_MAX;
        }
    }
}

/* Counts each lane's keys below its limit, four items at a time so that the sums do not queue. */
BRDI_INLINE void count_below(brdi_search *search, const int16_t *limits, int16_t *counts)
{
    int16_t sums[BRDI_LANES];
    BRDI_EACH_LANE (lane) {
        sums[lane] = 0;
    }
    for (size_t i = 0; i < search->count; i += 4) {
        int16_t(*keys)[BRDI_LANES] = search->keys + i;
        BRDI_EACH_LANE (lane) {
            const int16_t limit = limits[lane];
            const int16_t first =
                (int16_t)(below(keys[0][lane], limit) + below(keys[1][lane], limit));
            const int16_t second =
                (int16_t)(below(keys[2][lane], limit) + below(keys[3][lane], limit));
            sums[lane] = (int16_t)(sums[lane] - (int16_t)(first + second));
        }
    }
    BRDI_EACH_LANE (lane) {
        counts[lane] = sums[lane];
    }
}

/* Lowers each lane's bound, by bisection, as far as it still holds `rank` items. */
BRDI_INLINE void lower_bounds(brdi_search *search, int16_t rank, int first_fall, int last_fall,
                              int16_t *bound)
{
    pad_list(search);
    for (int fall = first_fall; fall >= last_fall; fall /= 2) {
        int16_t trial[BRDI_LANES];
        int16_t within[BRDI_LANES];
        BRDI_EACH_LANE (lane) {
            const int16_t lowered = (int16_t)(bound[lane] - fall);
            trial[lane] = (int16_t)(lowered > SMALLEST_KEY ? lowered : SMALLEST_KEY);
        }
        count_below(search, trial, within);
        BRDI_EACH_LANE (lane) {
            const int16_t drop = (int16_t)(bound[lane] - trial[lane]);
            bound[lane] = (int16_t)(bound[lane] - (drop & -(within[lane] >= rank)));
        }
    }
}

BRDI_INLINE bool any_below(const int16_t *keys, const int16_t *limits)
{
    int16_t differences[BRDI_LANES];
    BRDI_EACH_LANE (lane) {
        differences[lane] = (int16_t)(keys[lane] - limits[lane]);
    }
    uint64_t words[BRDI_LANES / 4];
    memcpy(words, differences, sizeof words);
    return ((words[0] | words[1] | words[2] | words[3]) & UINT64_C(0x8000800080008000)) != 0;
}

/* Keeps the items that are below the limit of some lane. Deciding for 64 items before moving any
 * spares each load the wait for the address of the store before it. */
BRDI_INLINE void prune_list(brdi_search *search, const int16_t *limits)
{
    const size_t count = search->count;
    size_t kept = 0;
    for (size_t first = 0; first < count; first += 64) {
        uint64_t keep = 0;
        for (size_t i = brdi_min_size(count, first + 64); i-- > first;) {
            keep = 2 * keep + any_below(search->keys[i], limits);
        }
        for (; keep != 0; kept++) {
            const size_t i = first + brdi_take_bit(&keep);
            BRDI_EACH_LANE (lane) {
                search->keys[kept][lane] = search->keys[i][lane];
            }
            search->items[kept] = search->items[i];
        }
    }
    search->count = kept;
}

/* Gives each lane no more than MOST_TIES of the items on the rim of its radius, where a crowd at
 * one position may put thousands. They would fill the list before other lanes had found their own.
 */
static void drop_ties(brdi_search *search, const int16_t *bound, int rim)
{
    int ties[BRDI_LANES] = {0};
    size_t kept = 0;
    for (size_t i = 0; i < search->count; i++) {
        bool wanted = false;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const int depth = bound[lane] - search->keys[i][lane];
            const bool tied = depth > 0 && (depth <= rim || bound[lane] == SMALLEST_KEY);
            ties[lane] += tied;
            wanted |= tied ? ties[lane] <= MOST_TIES : depth > 0;
        }
        memmove(search->keys[kept], search->keys[i], sizeof search->keys[i]);
        search->items[kept] = search->items[i];
        kept += wanted;
    }
    search->count = kept;
}

BRDI_INLINE int16_t widest_bound(const walk *w)
{
    int16_t widest = 0;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        widest = (int16_t)(w->bound[lane] > widest ? w->bound[lane] : widest);
    }
    return widest;
}

/* Shrinks the radii to the items so far, and drops the items that no lane wants any more. */
BRDI_INLINE void tighten(walk *w, int last_fall)
{
    brdi_search *search = w->search;
    const int16_t rank = (int16_t)brdi_min_size((size_t)brdi_ring_sizes[0], search->count);
    lower_bounds(search, rank, w->first_fall, last_fall, w->bound);
    prune_list(search, w->bound);
    if (search->count > FULL_LIST / 2) {
        drop_ties(search, w->bound, last_fall);
    }
    const int16_t widest = widest_bound(w);
    w->first_fall = LATER_FALL;
    w->reach2 = widest == SMALLEST_KEY ? 0 : core * key_distance2(widest);
    w->next_tightening = brdi_min_size(2 * search->count, FULL_LIST);
}

/* From each lane to a position whose coordinates lie `stride` floats apart. */
BRDI_INLINE void measure(const walk *w, const float *position, size_t stride,
                         float *restrict distance2)
{
    const brdi_frame_axis *axes = w->search->axes;
    BRDI_EACH_LANE (lane) {
        const float offset = position[0] - axes[0].points[lane];
        distance2[lane] = offset * offset;
    }
    for (size_t axis = 1; axis < w->dim; axis++) {
        const float coordinate = position[axis * stride];
        BRDI_EACH_LANE (lane) {
            const float offset = coordinate - axes[axis].points[lane];
            distance2[lane] += offset * offset;
        }
    }
}

/* Puts 16 items, from a multiple of 16, into the frame, and marks those within reach of the box. */
BRDI_INLINE uint32_t screen_items(const walk *w, size_t first)
{
    const double *centres = brdi_item_centre(w->level, w->dim, first);
    const double scale = w->search->scale;
    brdi_lanes gaps2 = {0};
    for (size_t axis = 0; axis < w->dim; axis++) {
        const brdi_frame_axis *along = &w->search->axes[axis];
        float *run = w->search->block + axis * BRDI_LEAF + first % BRDI_LEAF;
        const double origin = along->origin;
        const float low = along->low;
        const float high = along->high;
        BRDI_EACH_LANE (i) {
            const float position = (float)((centres[axis * BRDI_LEAF + i] - origin) * scale);
            const float gap = brdi_at_least(position - high, brdi_at_least(low - position, 0));
            run[i] = position;
            gaps2[i] += gap * gap;
        }
    }
    const int32_t reach = brdi_float_bits(w->reach2);
    uint32_t near = 0;
#pragma omp simd reduction(| : near)
    for (size_t i = 0; i < BRDI_LANES; i++) {
        near |= brdi_lane_bits[i] & -(uint32_t)(brdi_float_bits(gaps2[i]) <= reach);
    }
    return near;
}

/* Lists those that are within reach among a run of items from one block of 64. */
BRDI_INLINE void test_items(walk *w, size_t first, size_t count)
{
    brdi_search *search = w->search;
    const size_t begin = first % BRDI_LEAF;
    const size_t block = first - begin;
    uint64_t near = 0;
    for (size_t i = begin - begin % BRDI_LANES; i < begin + count; i += BRDI_LANES) {
        near |= (uint64_t)screen_items(w, block + i) << i;
    }
    near &= brdi_low_bits(count) << begin;
    size_t listed = search->count;
    for (; near != 0; listed++) {
        const size_t i = brdi_take_bit(&near);
        brdi_lanes distance2;
        measure(w, search->block + i, BRDI_LEAF, distance2);
        BRDI_EACH_LANE (lane) {
            const int16_t key = (int16_t)(brdi_float_bits(distance2[lane]) >> KEY_SHIFT);
            search->keys[listed][lane] = (int16_t)(key < LARGEST_KEY ? key : LARGEST_KEY);
        }
        search->items[listed] = (uint32_t)(block + i);
    }
    search->count = listed;
    w->tested += count;
}

/* The list stays full only in many dimensions, where the lanes share few items. */
BRDI_INLINE bool finished(const walk *w)
{
    return w->reach2 == 0 || w->tested >= MOST_TESTED || w->search->count >= FULL_LIST;
}

BRDI_INLINE void test_run(walk *w, size_t begin, size_t end)
{
    while (begin < end && !finished(w)) {
        const size_t count = brdi_min_size(end - begin, BRDI_LEAF - begin % BRDI_LEAF);
        test_items(w, begin, count);
        begin += count;
        if (w->search->count >= w->next_tightening) {
            tighten(w, ROUGH_FALL);
        }
    }
}

typedef struct visit {
    uint32_t node;
    float gap2;
} visit;

BRDI_INLINE visit plan_visit(const walk *w, size_t node)
{
    const double *box = brdi_node_box(w->search->voters, node);
    double sum = 0;
    for (size_t axis = 0; axis < w->dim; axis++) {
        const brdi_frame_axis *along = &w->search->axes[axis];
        const double gap = brdi_max(box[axis] - along->box[1], along->box[0] - box[w->dim + axis]);
        const double apart = (gap + fabs(gap)) * (0.5 * w->search->scale);
        sum += apart * apart;
    }
    return (visit){(uint32_t)node, (float)sum};
}

/* Depth first, the nearer child first. */
BRDI_INLINE void walk_tree(walk *w)
{
    const brd_cloud *cloud = w->search->voters;
    const size_t per_leaf = BRDI_LEAF / w->level->item_size;
    visit pending[MOST_DEPTH] = {{0, 0}};
    size_t depth = 1;
    while (depth > 0 && !finished(w)) {
        const visit next = pending[--depth];
        if (next.gap2 > w->reach2) {
            continue;
        }
        const brdi_node node = cloud->nodes[next.node];
        const size_t begin = node.first_leaf * per_leaf;
        const size_t items = node.leaf_count * per_leaf;
        if (node.leaf_count == 1 || items <= RUN_ITEMS || depth + 2 > MOST_DEPTH) {
            test_run(w, begin, brdi_min_size(begin + items, w->level->item_count));
            continue;
        }
        const visit left = plan_visit(w, next.node + 1);
        const visit right = plan_visit(w, brdi_right_child(cloud, next.node));
        pending[depth] = left.gap2 <= right.gap2 ? right : left;
        pending[depth + 1] = left.gap2 <= right.gap2 ? left : right;
        depth += 2;
    }
}

BRDI_INLINE void locate_found(const walk *w)
{
    brdi_search *search = w->search;
    for (size_t i = 0; i < search->count; i++) {
        const double *centre = brdi_item_centre(w->level, w->dim, search->items[i]);
        float *position = search->positions + i * w->dim;
        for (size_t axis = 0; axis < w->dim; axis++) {
            position[axis] =
                in_frame(centre[axis * BRDI_LEAF], search->axes[axis].origin, search->scale);
        }
        measure(w, position, 1, search->distance2[i]);
    }
}

/* Starts a walk on which no lane's squared radius exceeds `radius2`, which may be infinite. */
BRDI_INLINE void start_walk(walk *w, float radius2)
{
    const int key = brdi_float_bits(radius2) >> KEY_SHIFT;
    const bool bounded = key > SMALLEST_KEY && key < LARGEST_KEY;
    const int16_t bound = (int16_t)((bounded ? key - key % FINE_FALL : LARGEST_KEY) + 1);
    BRDI_EACH_LANE (lane) {
        w->bound[lane] = bound;
    }
    w->reach2 = bounded ? core * radius2 : INFINITY;
    w->next_tightening = (size_t)brdi_ring_sizes[0] * (bounded ? 16 : 3) / 2;
    w->first_fall = ANY_FALL;
    w->tested = 0;
    w->search->count = 0;
}

/* Whether every lane has found its ring 0. */
BRDI_INLINE bool rings_are_full(const walk *w)
{
    int16_t within[BRDI_LANES];
    pad_list(w->search);
    count_below(w->search, w->bound, within);
    bool full = true;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        full &= within[lane] >= brdi_ring_sizes[0];
    }
    return full;
}

BRDI_INLINE void search_in(size_t dim, brdi_search *search, const brdi_level *level, size_t rings,
                           double *radius)
{
    walk w = {.search = search, .level = level, .dim = dim};
    const double guess = brdi_min(*radius * search->scale, 1e18);
    start_walk(&w, (float)(guess_slack * guess * guess));
    for (bool guessed = w.reach2 < INFINITY;; guessed = false) {
        walk_tree(&w);
        if (!guessed || rings_are_full(&w)) {
            break;
        }
        start_walk(&w, INFINITY);
    }
    tighten(&w, FINE_FALL);
    *radius = sqrt((double)key_distance2(widest_bound(&w))) / search->scale;
    locate_found(&w);
    for (size_t ring = 0; ring < rings; ring++) {
        if (ring > 0) {
            lower_bounds(search, brdi_ring_sizes[ring], LATER_FALL, FINE_FALL, w.bound);
        }
        BRDI_EACH_LANE (lane) {
            search->radius2[ring][lane] = key_distance2(w.bound[lane]);
        }
    }
}

BRDI_INLINE void search_level(brdi_search *search, const brdi_level *level, size_t rings,
                              double *radius)
{
    BRDI_WITH_DIM(search->voters->dim, search_in(DIM, search, level, rings, radius));
}

BRDI_FOR_EACH_CPU(brdi_search_level, search_level,
                  (brdi_search * search, const brdi_level *level, size_t rings, double *radius),
                  (search, level, rings, radius))
