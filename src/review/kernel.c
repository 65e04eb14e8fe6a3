#include "review/kernel.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/select.h"

enum { PAIRS = 1024 };

/* A reach is the distance within which this share of all pairs of points lie. So it needs neither
 * the cloud's units nor its true dimension. */
static const double PAIR_SHARES[] = {0.4, 0.08, 0.005};

/* How fast likeness falls with the squared distance between two points' features. */
static const float FINE_DECAY = 0.6F;
static const float COARSE_DECAY = 1.3F;
static const float HEIGHT_DECAY = 3;

/* The rational quadratic kernel, which is near exp(-distance2) and needs no call. */
BRDI_INLINE float likeness(float distance2)
{
    const float root = 1 / (1 + 0.25F * distance2);
    return (root * root) * (root * root);
}

/* The same with a longer tail, for distances in space. */
BRDI_INLINE float nearness(float distance2)
{
    const float root = 1 / (1 + 0.75F * distance2);
    return root * root;
}

/* Twice the squared Hellinger distance, summed over the scales [first, last). */
BRDI_INLINE void share_distances2(const brdi_point_block *restrict block,
                                  const brdi_point_features *point, size_t first, size_t last,
                                  float *restrict out)
{
    float own_norm2 = 0;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        out[lane] = 0;
    }
    for (size_t scale = first; scale < last; scale++) {
        const brdi_shares shares = point->shares[scale];
        for (size_t rank = 0; rank < BRDI_KEPT_CLASSES && shares.roots[rank] > 0; rank++) {
            const float root = (float)shares.roots[rank] * (1.0F / BRDI_WHOLE_ROOT);
            const float *roots = block->roots[shares.classes[rank] * BRDI_SCALES + scale].lanes;
            own_norm2 += root * root;
            for (size_t lane = 0; lane < BRDI_LANES; lane++) {
                out[lane] -= 2 * root * roots[lane];
            }
        }
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            out[lane] += block->norms2[scale].lanes[lane];
        }
    }
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        out[lane] += own_norm2;
    }
}

BRDI_INLINE void find_nearness(const brdi_covariance *covariance,
                               const brdi_point_block *restrict block, size_t slot,
                               brdi_row *restrict out)
{
    const brd_cloud *cloud = covariance->features->cloud;
    const double *own = brdi_slot_coords(cloud, slot);
    double distances2[BRDI_LANES];
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        distances2[lane] = (block->coords[lane] - own[0]) * (block->coords[lane] - own[0]);
    }
    for (size_t axis = 1; axis < cloud->dim; axis++) {
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const double offset = block->coords[axis * BRDI_LANES + lane] - own[axis * BRDI_LEAF];
            distances2[lane] += offset * offset;
        }
    }
    for (size_t reach = 0; reach < BRDI_REACHES; reach++) {
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            out[reach].lanes[lane] =
                nearness((float)(distances2[lane] * covariance->inverse_reaches2[reach]));
        }
    }
}

BRDI_INLINE void find_height_terms(const brdi_point_block *restrict block,
                                   const brdi_point_features *point, const float *restrict fine,
                                   const float *restrict far, brdi_row *restrict terms)
{
    float own[BRDI_HEIGHTS];
    for (size_t kind = 0; kind < BRDI_HEIGHTS; kind++) {
        own[kind] = (float)point->heights[kind] * (1.0F / BRDI_TOP_RANK);
    }
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        float distance2 = 0;
        for (size_t kind = 0; kind < BRDI_HEIGHTS; kind++) {
            const float offset = block->heights[kind].lanes[lane] - own[kind];
            distance2 += offset * offset;
        }
        const float height = likeness(HEIGHT_DECAY * distance2);
        terms[0].lanes[lane] = height;
        terms[1].lanes[lane] = height * fine[lane];
        terms[2].lanes[lane] = height * far[lane];
    }
}

BRDI_INLINE void find_terms(const brdi_covariance *covariance,
                            const brdi_point_block *restrict block, size_t slot,
                            brdi_row *restrict terms)
{
    const brdi_point_features point = covariance->features->points[slot];
    float fine[BRDI_LANES];
    float coarse[BRDI_LANES];
    share_distances2(block, &point, BRDI_SCALE_OWN, BRDI_SCALE_MIDDLE, fine);
    share_distances2(block, &point, BRDI_SCALE_MIDDLE, BRDI_SCALES, coarse);
    /* An answer carries to the points near it, */
    find_nearness(covariance, block, slot, terms);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        fine[lane] = likeness(FINE_DECAY * fine[lane]);
        coarse[lane] = likeness(COARSE_DECAY * coarse[lane]);
        /* to those in like surroundings, anywhere or in the same part of the map, */
        terms[3].lanes[lane] = coarse[lane];
        terms[4].lanes[lane] = coarse[lane] * terms[0].lanes[lane];
        /* to those that also read alike, */
        terms[5].lanes[lane] = coarse[lane] * fine[lane];
        /* to the rest of its patch, */
        terms[6].lanes[lane] = (float)(block->patches[0][lane] == point.patches[0]);
        terms[7].lanes[lane] = (float)(block->patches[1][lane] == point.patches[1]);
    }
    /* and in a scan to those at like heights. */
    if (covariance->features->has_heights) {
        find_height_terms(block, &point, fine, terms[0].lanes,
                          terms + BRDI_TERMS - BRDI_HEIGHT_TERMS);
    }
}

BRDI_INLINE void add_rows(const float *factors, size_t stride, const brdi_row *rows, size_t count,
                          brdi_row *sum)
{
    /* A vector type keeps the sums in registers. */
    typedef float vector __attribute__((vector_size(32), aligned(4), may_alias));
    enum { VECTORS = sizeof(brdi_row) / sizeof(vector) };
    vector sums[VECTORS];
    for (size_t part = 0; part < VECTORS; part++) {
        sums[part] = ((const vector *)sum->lanes)[part];
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t part = 0; part < VECTORS; part++) {
            sums[part] += factors[i * stride] * ((const vector *)rows[i].lanes)[part];
        }
    }
    for (size_t part = 0; part < VECTORS; part++) {
        ((vector *)sum->lanes)[part] = sums[part];
    }
}

BRDI_INLINE void add_products(const brdi_row *restrict a, const brdi_row *restrict rows,
                              size_t count, brdi_row *restrict sums)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            sums[i].lanes[lane] += a->lanes[lane] * rows[i].lanes[lane];
        }
    }
}

// NOLINTBEGIN(bugprone-macro-parentheses): `target` is an attribute
#define DEFINE_LOOPS(name, target)                                                                 \
    target static void name##_terms(const brdi_covariance *covariance,                             \
                                    const brdi_point_block *block, size_t slot, brdi_row *terms)   \
    {                                                                                              \
        find_terms(covariance, block, slot, terms);                                                \
    }                                                                                              \
    target static void name##_add_rows(const float *factors, size_t stride, const brdi_row *rows,  \
                                       size_t count, brdi_row *sum)                                \
    {                                                                                              \
        add_rows(factors, stride, rows, count, sum);                                               \
    }                                                                                              \
    target static void name##_add_products(const brdi_row *a, const brdi_row *rows, size_t count,  \
                                           brdi_row *sums)                                         \
    {                                                                                              \
        add_products(a, rows, count, sums);                                                        \
    }                                                                                              \
    static const brdi_row_loops name##_loops = {name##_terms, name##_add_rows, name##_add_products}
// NOLINTEND(bugprone-macro-parentheses)

DEFINE_LOOPS(portable, );
#if defined(__x86_64__)
DEFINE_LOOPS(avx2, BRDI_TARGET_AVX2);
#endif

static const brdi_row_loops *choose_loops(void)
{
#if defined(__x86_64__)
    if (brdi_cpu_detect() >= BRDI_CPU_AVX2) {
        return &avx2_loops;
    }
#endif
    return &portable_loops;
}

brdi_covariance brdi_covariance_make(const brdi_review_features *features, size_t begin, size_t end)
{
    const brd_cloud *cloud = features->cloud;
    brdi_covariance covariance = {.features = features,
                                  .loops = choose_loops(),
                                  .term_count =
                                      BRDI_TERMS - (features->has_heights ? 0 : BRDI_HEIGHT_TERMS)};
    double distances2[PAIRS];
    double scratch[2 * PAIRS];
    size_t count = 0;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        const brdi_draw draw = brdi_random(0, BRDI_RANDOM_REVIEWER, 0, pair);
        const size_t a = begin + brdi_random_below(draw.first, (uint32_t)(end - begin));
        const size_t b = begin + brdi_random_below(draw.second, (uint32_t)(end - begin));
        distances2[count] =
            brdi_distance2(brdi_slot_coords(cloud, a), brdi_slot_coords(cloud, b), cloud->dim);
        count +=
            distances2[count] > 1e-300; /* copies say nothing, and the inverse must be finite */
    }
    for (size_t reach = 0; reach < BRDI_REACHES; reach++) {
        const size_t rank = (size_t)(PAIR_SHARES[reach] * (double)count);
        covariance.inverse_reaches2[reach] =
            count > 0 ? 1 / brdi_select(distances2, count, rank, scratch) : 1;
    }
    return covariance;
}

void brdi_covariance_row(const brdi_covariance *covariance, const brdi_point_block *block,
                         size_t slot, brdi_row *out)
{
    _Alignas(64) brdi_row terms[BRDI_TERMS];
    covariance->loops->terms(covariance, block, slot, terms);
    *out = (brdi_row){{0}};
    covariance->loops->add_rows(covariance->weights, 1, terms, covariance->term_count, out);
}

float brdi_covariance_variance(const brdi_covariance *covariance)
{
    float sum = 0;
    for (size_t term = 0; term < covariance->term_count; term++) {
        sum += covariance->weights[term];
    }
    return sum;
}

brdi_point_block *brdi_point_blocks_create(const brd_context *context,
                                           const brdi_review_features *features, size_t count,
                                           brd_status *status)
{
    const size_t coord_count = features->cloud->dim * BRDI_LANES;
    const size_t root_count = features->classes.count * BRDI_SCALES;
    brdi_point_block *blocks = NULL;
    double *coords = NULL;
    brdi_row *roots = NULL;
    const brdi_part parts[] = {BRDI_PART(blocks, count), BRDI_PART(coords, count * coord_count),
                               BRDI_PART(roots, count * root_count)};
    if (brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), status) == NULL) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        blocks[i].coords = coords + i * coord_count;
        blocks[i].roots = roots + i * root_count;
    }
    return blocks;
}

static void load_shares(brdi_point_block *block, size_t lane, size_t scale, brdi_shares shares)
{
    float norm2 = 0;
    for (size_t rank = 0; rank < BRDI_KEPT_CLASSES && shares.roots[rank] > 0; rank++) {
        const float root = (float)shares.roots[rank] * (1.0F / BRDI_WHOLE_ROOT);
        block->roots[shares.classes[rank] * BRDI_SCALES + scale].lanes[lane] = root;
        norm2 += root * root;
    }
    block->norms2[scale].lanes[lane] = norm2;
}

void brdi_point_block_load(brdi_point_block *block, const brdi_review_features *features,
                           const uint32_t *slots, size_t count)
{
    const brd_cloud *cloud = features->cloud;
    block->count = brdi_min_size(count, BRDI_LANES);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        block->slots[lane] = slots[lane < count ? lane : 0];
        __builtin_prefetch(&features->points[block->slots[lane]]);
        const double *coords = brdi_slot_coords(cloud, block->slots[lane]);
        for (size_t axis = 0; axis < cloud->dim; axis++) {
            block->coords[axis * BRDI_LANES + lane] = coords[axis * BRDI_LEAF];
        }
    }
    memset(block->roots, 0, features->classes.count * BRDI_SCALES * sizeof *block->roots);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const brdi_point_features *point = &features->points[block->slots[lane]];
        for (size_t scale = 0; scale < BRDI_SCALES; scale++) {
            load_shares(block, lane, scale, point->shares[scale]);
        }
        for (size_t kind = 0; kind < BRDI_HEIGHTS; kind++) {
            block->heights[kind].lanes[lane] = (float)point->heights[kind] * (1.0F / BRDI_TOP_RANK);
        }
        for (size_t kind = 0; kind < BRDI_PATCH_KINDS; kind++) {
            block->patches[kind][lane] = point->patches[kind];
        }
    }
}
