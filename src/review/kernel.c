#include "review/kernel.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/random.h"
#include "base/select.h"
#include "surround/lanes.h"

#include <math.h>

enum { PAIRS = 2048, LOCAL = BRDI_REACHES - 1 };

/* A reach is the distance within which this share of all pairs of points lie. So it needs neither
 * the cloud's units nor its true dimension. */
static const double PAIR_SHARES[] = {0.5, 0.1, 0.005};
/* The local reach, in spacings. However large the map, a check mends the patch that it lies in. */
static const double LOCAL_SPACINGS = 6;

/* How fast likeness falls with the squared distance between two points' features. */
static const float FINE_DECAY = 0.35F;
static const float COARSE_DECAY = 1.5F;
/* The same for each measure of height and the elevation, in the two ways that heights can be alike.
 * The order among neighbours tells what a classifier calls ground; levels tell what grows on it. */
static const float ORDER_DECAYS[BRDI_HEIGHTS + 1] = {6, 1.5F, 3.5F, 0.4F};
static const float LEVEL_DECAYS[BRDI_HEIGHTS + 1] = {0, 4, 4, 1};

/* Where the weight of each term starts, in the order of find_terms_of(). They come from a search on
 * real maps, and do only a little better than equal ones. */
static const float PRIOR_WEIGHTS[BRDI_KERNEL_TERMS] = {0.035F, 0.03F,  0.06F,  0.08F,  0.055F,
                                                       0.04F,  0.025F, 0.025F, 0.015F, 0.025F,
                                                       0.065F, 0.045F, 0.035F, 0.06F,  0.05F};

/* A vector type keeps a row's sums in registers. */
typedef float vector __attribute__((vector_size(32), aligned(4), may_alias));
enum { VECTORS = sizeof(brdi_row) / sizeof(vector) };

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

static size_t group_of(size_t scale)
{
    return scale >= BRDI_SHARES_MIDDLE;
}

/* Twice the squared Hellinger distance, summed over the scales [first, last) of one group. */
BRDI_INLINE void share_distances2(const brdi_point_block *restrict block,
                                  const brdi_point_features *point, size_t first, size_t last,
                                  brdi_row *restrict out)
{
    uint32_t own_norm2 = 0;
    vector sums[VECTORS];
    for (size_t part = 0; part < VECTORS; part++) {
        sums[part] = ((const vector *)block->norms2[group_of(first)].lanes)[part];
    }
    for (size_t scale = first; scale < last; scale++) {
        const brdi_shares *shares = &point->shares[scale];
        for (size_t rank = 0; rank < BRDI_KEPT_CLASSES && shares->roots[rank] > 0; rank++) {
            const float factor = (float)shares->roots[rank] * (-2.0F / BRDI_WHOLE_ROOT);
            const brdi_row *roots =
                &block->roots[shares->classes[rank] * BRDI_SHARE_SCALES + scale];
            own_norm2 += (uint32_t)shares->roots[rank] * shares->roots[rank];
            for (size_t part = 0; part < VECTORS; part++) {
                sums[part] += factor * ((const vector *)roots->lanes)[part];
            }
        }
    }
    const float own = (float)own_norm2 * (1.0F / (BRDI_WHOLE_ROOT * BRDI_WHOLE_ROOT));
    for (size_t part = 0; part < VECTORS; part++) {
        ((vector *)out->lanes)[part] = sums[part] + own;
    }
}

/* Squared distances in space, in units of the longest reach. */
BRDI_INLINE void space_distances2(const brdi_covariance *covariance,
                                  const brdi_point_block *restrict block, const brdi_site *site,
                                  brdi_row *restrict out)
{
    const double *own = site->coords;
    const size_t last = covariance->dim - 1;
    double sums[BRDI_BLOCK_LANES];
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        const double offset = block->coords[lane] - own[0];
        sums[lane] = offset * offset;
    }
    for (size_t axis = 1; axis < last; axis++) {
        for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
            const double offset = block->coords[axis * BRDI_BLOCK_LANES + lane] - own[axis];
            sums[lane] += offset * offset;
        }
    }
    /* On a line the one axis counts twice here. */
    const double scale = covariance->reaches.inverse2 * (last == 0 ? 0.5 : 1);
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        const double offset = block->coords[last * BRDI_BLOCK_LANES + lane] - own[last];
        out->lanes[lane] = (float)((sums[lane] + offset * offset) * scale);
    }
}

/* A site's measures of height, each from 0 to 1. The last is about its rank along the axis. */
BRDI_INLINE void find_heights(const brdi_covariance *covariance, const brdi_site *site, float *out)
{
    const brdi_elevations *elevations = &covariance->elevations;
    for (size_t kind = 0; kind < BRDI_HEIGHTS; kind++) {
        out[kind] =
            (float)elevations->ranks[kind][site->features.heights[kind]] * (1.0F / BRDI_TOP_HEIGHT);
    }
    const double offset = site->coords[elevations->axis] - elevations->median;
    out[BRDI_HEIGHTS] =
        offset == 0 ? 0.5F : (float)(0.5 + 0.5 * offset / (fabs(offset) + elevations->spread / 2));
}

BRDI_INLINE float height_likeness(const brdi_point_block *block, size_t lane, const float *own,
                                  const float *decays)
{
    float sum = 0;
    for (size_t kind = 0; kind <= BRDI_HEIGHTS; kind++) {
        const float offset = block->heights[kind].lanes[lane] - own[kind];
        sum += decays[kind] * (offset * offset);
    }
    return likeness(sum);
}

/* Writes a row for each of the `count` terms, or with `summed` one row of their weighted sum. */
BRDI_INLINE void find_terms_of(const brdi_covariance *restrict covariance,
                               const brdi_point_block *restrict block, const brdi_site *site,
                               size_t count, bool summed, brdi_row *restrict out)
{
    const brdi_point_features *point = &site->features;
    _Alignas(64) brdi_row distances2[3];
    share_distances2(block, point, BRDI_SHARES_OWN, BRDI_SHARES_MIDDLE, &distances2[0]);
    share_distances2(block, point, BRDI_SHARES_MIDDLE, BRDI_SHARE_SCALES, &distances2[1]);
    space_distances2(covariance, block, site, &distances2[2]);
    _Alignas(64)
        brdi_row same_class; /* apart, or a branch on it would keep the loop below scalar */
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        same_class.lanes[lane] = (float)(block->denoised[lane] == point->denoised);
    }
    const float *ratios2 = covariance->reaches.ratios2;
    const float *weights = covariance->weights;
    float heights[BRDI_HEIGHTS + 1] = {0};
    if (count == BRDI_KERNEL_TERMS) {
        find_heights(covariance, site, heights);
    }
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        const float fine = likeness(FINE_DECAY * distances2[0].lanes[lane]);
        const float coarse = likeness(COARSE_DECAY * distances2[1].lanes[lane]);
        const float space2 = distances2[2].lanes[lane];
        const float far = nearness(space2);
        const float middle = nearness(space2 * ratios2[1]);
        const float local = nearness(space2 * ratios2[LOCAL]);
        const float same = same_class.lanes[lane];
        const float order = height_likeness(block, lane, heights, ORDER_DECAYS);
        const float level = height_likeness(block, lane, heights, LEVEL_DECAYS);
        const float terms[BRDI_KERNEL_TERMS] = {
            /* An answer carries to the points near it, */
            far, middle, nearness(space2 * ratios2[2]),
            /* to those in like surroundings, anywhere or in the same part of the map, */
            coarse, coarse * far,
            /* to those that read alike: in like surroundings, anywhere, or nearby, */
            coarse * fine, fine, fine * middle,
            /* to those of its denoised class, in its part of the map and in its patch, */
            same * middle, same * local,
            /* and in a scan to those at like heights. */
            order, order * fine, order * far, level, level * fine};
        float sum = 0;
#pragma GCC unroll 16
        for (size_t term = 0; term < count; term++) {
            sum += weights[term] * terms[term];
            out[summed ? 0 : term].lanes[lane] = summed ? sum : terms[term];
        }
    }
}

BRDI_INLINE void find_terms(const brdi_covariance *covariance, const brdi_point_block *block,
                            const brdi_site *site, bool summed, brdi_row *out)
{
    if (covariance->term_count == BRDI_KERNEL_TERMS) {
        find_terms_of(covariance, block, site, BRDI_KERNEL_TERMS, summed, out);
    } else {
        find_terms_of(covariance, block, site, BRDI_KERNEL_TERMS - BRDI_HEIGHT_TERMS, summed, out);
    }
}

BRDI_INLINE void add_rows(const float *factors, size_t stride, const brdi_row *rows, size_t count,
                          brdi_row *sum)
{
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
        for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
            sums[i].lanes[lane] += a->lanes[lane] * rows[i].lanes[lane];
        }
    }
}

BRDI_INLINE void each_term(const brdi_covariance *covariance, const brdi_point_block *block,
                           const brdi_site *site, brdi_row *terms)
{
    find_terms(covariance, block, site, false, terms);
}

BRDI_INLINE void sum_terms(const brdi_covariance *covariance, const brdi_point_block *block,
                           const brdi_site *site, brdi_row *sum)
{
    find_terms(covariance, block, site, true, sum);
}

BRDI_FOR_EACH_CPU(brdi_covariance_terms, each_term,
                  (const brdi_covariance *covariance, const brdi_point_block *block,
                   const brdi_site *site, brdi_row *terms),
                  (covariance, block, site, terms))

BRDI_FOR_EACH_CPU(brdi_covariance_row, sum_terms,
                  (const brdi_covariance *covariance, const brdi_point_block *block,
                   const brdi_site *site, brdi_row *sum),
                  (covariance, block, site, sum))

BRDI_FOR_EACH_CPU(brdi_add_rows, add_rows,
                  (const float *factors, size_t stride, const brdi_row *rows, size_t count,
                   brdi_row *sum),
                  (factors, stride, rows, count, sum))

BRDI_FOR_EACH_CPU(brdi_add_products, add_products,
                  (const brdi_row *a, const brdi_row *rows, size_t count, brdi_row *sums),
                  (a, rows, count, sums))

brdi_reaches brdi_reaches_find(const brdi_sites *sites, const uint64_t *order, double spacing2)
{
    const double least2 = 1e-300; /* copies say nothing, and an inverse must be finite */
    double distances2[PAIRS];
    double scratch[2 * PAIRS];
    size_t count = 0;
    for (size_t pair = 0; pair < PAIRS && sites->count > 0; pair++) {
        const brdi_draw draw = brdi_random(0, BRDI_RANDOM_REVIEWER, 0, pair);
        const size_t a = (size_t)order[brdi_random_below(draw.first, (uint32_t)sites->count)];
        const size_t b = (size_t)order[brdi_random_below(draw.second, (uint32_t)sites->count)];
        distances2[count] =
            brdi_site_distance2(brdi_site_at(sites, a), brdi_site_at(sites, b), sites->dim);
        count += distances2[count] > least2;
    }
    double reaches2[BRDI_REACHES];
    for (size_t reach = 0; reach < LOCAL; reach++) {
        const size_t rank = (size_t)(PAIR_SHARES[reach] * (double)count);
        reaches2[reach] = count > 0 ? brdi_select(distances2, count, rank, scratch) : 1;
    }
    const double local2 = LOCAL_SPACINGS * LOCAL_SPACINGS * spacing2;
    reaches2[LOCAL] = local2 > least2 ? local2 : reaches2[LOCAL - 1];
    brdi_reaches reaches = {.inverse2 = 1 / reaches2[0]};
    for (size_t reach = 0; reach < BRDI_REACHES; reach++) {
        reaches.ratios2[reach] = (float)brdi_max(brdi_min(reaches2[0] / reaches2[reach], 1e30), 1);
    }
    return reaches;
}

brdi_covariance brdi_covariance_make(size_t dim, size_t class_count, brdi_elevations elevations,
                                     brdi_reaches reaches)
{
    brdi_covariance covariance = {.dim = dim,
                                  .class_count = class_count,
                                  .cpu = brdi_cpu_detect(),
                                  .term_count = BRDI_KERNEL_TERMS -
                                                (elevations.known ? 0 : BRDI_HEIGHT_TERMS),
                                  .reaches = reaches,
                                  .elevations = elevations};
    memcpy(covariance.weights, PRIOR_WEIGHTS, sizeof PRIOR_WEIGHTS);
    return covariance;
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
                                           const brdi_covariance *covariance, size_t count,
                                           brd_status *status)
{
    const size_t coord_count = covariance->dim * BRDI_BLOCK_LANES;
    const size_t root_count = covariance->class_count * BRDI_SHARE_SCALES;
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
        block->roots[shares.classes[rank] * BRDI_SHARE_SCALES + scale].lanes[lane] = root;
        norm2 += root * root;
    }
    block->norms2[group_of(scale)].lanes[lane] += norm2;
}

void brdi_point_block_load(brdi_point_block *block, const brdi_covariance *covariance)
{
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        block->sites[lane] = block->sites[lane < block->count ? lane : 0];
        for (size_t axis = 0; axis < covariance->dim; axis++) {
            block->coords[axis * BRDI_BLOCK_LANES + lane] = block->sites[lane]->coords[axis];
        }
    }
    memset(block->norms2, 0, sizeof block->norms2);
    memset(block->roots, 0, covariance->class_count * BRDI_SHARE_SCALES * sizeof *block->roots);
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        const brdi_point_features *point = &block->sites[lane]->features;
        for (size_t scale = 0; scale < BRDI_SHARE_SCALES; scale++) {
            load_shares(block, lane, scale, point->shares[scale]);
        }
        if (covariance->elevations.known) {
            float heights[BRDI_HEIGHTS + 1];
            find_heights(covariance, block->sites[lane], heights);
            for (size_t kind = 0; kind <= BRDI_HEIGHTS; kind++) {
                block->heights[kind].lanes[lane] = heights[kind];
            }
        }
        block->denoised[lane] = point->denoised;
    }
}
