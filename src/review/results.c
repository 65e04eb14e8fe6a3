/* The labels and their confidence, from the answers so far. */
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "review/tiles.h"

enum { POINTS_PER_CHUNK = 32 * BRDI_BLOCK_LANES };

static const uint32_t NO_TILE = UINT32_MAX;

typedef struct prediction {
    int32_t label;
    float confidence;
} prediction;

/* An "item" is one of the points that are wanted. */
typedef struct predictor {
    const brd_reviewer *reviewer;
    const brd_review_window *window; /* NULL if the points are checks of a map by windows */
    const size_t *indices;           /* [item]; NULL for all of the window, in the order of slots */
    size_t count;
    bool wants_confidence;
    brdi_tiling tiling;
    brdi_recoding recoding;
    prediction *predictions; /* [item] */
    uint32_t *tiles;         /* [item]: the tile that is to label it, or NO_TILE */
    uint32_t *open;          /* those items, tile by tile */
    size_t *ends;            /* [tile]: of its items there */
    brdi_sites sites;        /* [worker][lane] */
    /* The tile in hand. */
    size_t first;
    brdi_process process;
    brdi_point_block *blocks; /* [worker] */
    brdi_row *rows;           /* [worker][example, then class] */
} predictor;

static size_t slot_of(const predictor *p, size_t item)
{
    return p->indices == NULL ? item : brdi_slot_of(p->window->cloud, p->indices[item]);
}

static bool is_frozen(const predictor *p, size_t item)
{
    return p->window != NULL && brdi_has_bit(p->window->frozen, slot_of(p, item));
}

static void find_site(const predictor *p, size_t item, brdi_site *site)
{
    const brdi_query_log *log = &p->reviewer->log;
    if (p->window != NULL) {
        brdi_window_site(p->window, slot_of(p, item), site);
    } else {
        const size_t entry = (size_t)(brdi_query_log_find(log, p->indices[item]) - log->entries);
        brdi_map_check_site(&p->reviewer->map, log, entry, site);
    }
    brdi_recode(&p->recoding, site);
}

static prediction denoised(const predictor *p, const brdi_site *site)
{
    const brdi_point_features *features = &site->features;
    return features->denoised == BRDI_NO_CLASS
               ? (prediction){BRD_UNLABELED, 0}
               : (prediction){p->tiling.classes.labels[features->denoised], features->confidence};
}

/* Gives each item the label that needs no fit, and names its tile if a fit is to replace that. */
static brd_status settle_items(void *argument, size_t begin, size_t end, size_t worker)
{
    const predictor *p = argument;
    brdi_site *site = brdi_site_at(&p->sites, worker * BRDI_BLOCK_LANES);
    for (size_t item = begin; item < end; item++) {
        find_site(p, item, site);
        const bool in_halo = p->window != NULL && brdi_has_bit(p->window->halo, slot_of(p, item));
        const brdi_query *query =
            in_halo ? NULL : brdi_query_log_find(&p->reviewer->log, site->point);
        const bool checked = query != NULL && brdi_is_example(query);
        const bool kept = is_frozen(p, item) &&
                          (!p->wants_confidence || site->features.denoised == BRDI_NO_CLASS);
        p->predictions[item] = checked ? (prediction){query->label, 1} : denoised(p, site);
        p->tiles[item] = in_halo || checked || kept || p->tiling.examples.count == 0
                             ? NO_TILE
                             : (uint32_t)brdi_tile_of(&p->tiling, site);
    }
    return BRD_OK;
}

static void sort_open_items(const predictor *p)
{
    memset(p->ends, 0, (p->tiling.tile_count + 1) * sizeof *p->ends);
    for (size_t item = 0; item < p->count; item++) {
        if (p->tiles[item] != NO_TILE) {
            p->ends[p->tiles[item] + 1]++;
        }
    }
    for (size_t tile = 0; tile < p->tiling.tile_count; tile++) {
        p->ends[tile + 1] += p->ends[tile];
    }
    for (size_t item = 0; item < p->count; item++) {
        if (p->tiles[item] != NO_TILE) {
            p->open[p->ends[p->tiles[item]]++] = (uint32_t)item;
        }
    }
}

/* Classes that score nothing play no part, so it does not matter which of them a window lists. */
static prediction decide(const predictor *p, size_t item, const brdi_site *site,
                         const float *scores)
{
    const size_t classes = p->tiling.classes.count;
    size_t best = site->features.denoised;
    if (!is_frozen(p, item)) {
        float highest = 0;
        for (size_t c = 0; c < classes; c++) {
            const float score = scores[c * BRDI_BLOCK_LANES];
            best = score > highest ? c + 1 : best;
            highest = score > highest ? score : highest;
        }
        best = best != BRDI_NO_CLASS ? best : p->process.examples[0].class_index + 1;
    }
    const float confidence =
        p->wants_confidence
            ? brdi_class_probability(&p->process, scores, BRDI_BLOCK_LANES, best - 1)
            : 0;
    return (prediction){p->tiling.classes.labels[best], confidence};
}

static brd_status predict_items(void *argument, size_t begin, size_t end, size_t worker)
{
    const predictor *p = argument;
    const brdi_process *process = &p->process;
    brdi_point_block *block = &p->blocks[worker];
    brdi_row *covariances = p->rows + worker * (process->count + p->tiling.classes.count);
    brdi_row *scores = covariances + process->count;
    for (size_t at = begin; at < end; at += BRDI_BLOCK_LANES) {
        const uint32_t *items = p->open + p->first + at;
        block->count = brdi_min_size(end - at, BRDI_BLOCK_LANES);
        for (size_t lane = 0; lane < block->count; lane++) {
            brdi_site *site = brdi_site_at(&p->sites, worker * BRDI_BLOCK_LANES + lane);
            find_site(p, items[lane], site);
            block->sites[lane] = site;
        }
        brdi_point_block_load(block, &process->covariance);
        brdi_process_covariances(process, block, covariances);
        brdi_process_scores(process, block, covariances, scores);
        for (size_t lane = 0; lane < block->count; lane++) {
            p->predictions[items[lane]] =
                decide(p, items[lane], block->sites[lane], (float *)scores + lane);
        }
    }
    return BRD_OK;
}

static brd_status predict_tile(predictor *p, size_t tile)
{
    const brd_context *context = &p->reviewer->context;
    const size_t last = p->ends[tile];
    const double total = (double)p->ends[p->tiling.tile_count];
    brd_status status = brdi_tile_fit(&p->tiling, tile, p->wants_confidence, &p->process);
    p->blocks =
        brdi_point_blocks_create(context, &p->process.covariance, context->threads, &status);
    p->rows = brdi_alloc(context, context->threads * (p->process.count + p->tiling.classes.count),
                         sizeof *p->rows, &status);
    if (status == BRD_OK) {
        status = brdi_parallel_stage(context, "labelling", (double)p->first / total,
                                     (double)last / total, last - p->first, POINTS_PER_CHUNK,
                                     predict_items, p);
    }
    brdi_free(p->rows);
    brdi_free(p->blocks);
    brdi_free(p->process.arrays);
    return status;
}

static brd_status predict_all(predictor *p)
{
    const brd_context *context = &p->reviewer->context;
    const brd_review_window *window = p->window;
    BRDI_TRY(brdi_tiling_create(p->reviewer, window, &p->tiling));
    p->recoding = brdi_recoding_make(window != NULL ? &window->classes : &p->reviewer->map.classes,
                                     &p->tiling.classes);
    p->sites.dim = window != NULL ? window->cloud->dim : p->reviewer->map.dim;
    const brdi_part parts[] = {BRDI_PART(p->predictions, p->count), BRDI_PART(p->tiles, p->count),
                               BRDI_PART(p->open, p->count),
                               BRDI_PART(p->ends, p->tiling.tile_count + 1)};
    brd_status status = BRD_OK;
    (void)brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    brdi_sites_reserve(context, &p->sites, context->threads * BRDI_BLOCK_LANES, &status);
    BRDI_TRY(status);
    (void)brdi_parallel_for(context, NULL, p->count, POINTS_PER_CHUNK, settle_items, p);
    sort_open_items(p);
    for (size_t tile = 0; tile < p->tiling.tile_count; p->first = p->ends[tile++]) {
        if (p->ends[tile] > p->first) {
            BRDI_TRY(predict_tile(p, tile));
        }
    }
    return BRD_OK;
}

static brd_status predict(const brd_reviewer *reviewer, const brd_review_window *window,
                          const size_t *indices, size_t count, int32_t *labels, double *confidence)
{
    if (count > BRD_MAX_POINTS) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "count is %zu, past the limit of %d", count,
                         BRD_MAX_POINTS);
    }
    if (count == 0) {
        return BRD_OK;
    }
    predictor p = {.reviewer = reviewer,
                   .window = window,
                   .indices = indices,
                   .count = count,
                   .wants_confidence = confidence != NULL};
    const brd_status status = predict_all(&p);
    for (size_t i = 0; status == BRD_OK && i < count; i++) {
        const prediction result =
            p.predictions[indices != NULL ? i : brdi_slot_of(window->cloud, i)];
        if (labels != NULL) {
            labels[i] = result.label;
        }
        if (confidence != NULL) {
            confidence[i] = result.confidence;
        }
    }
    brdi_tiling_release(&p.tiling);
    brdi_free(p.sites.bytes);
    brdi_free(p.predictions);
    return status;
}

brd_status brd_reviewer_results(const brd_reviewer *reviewer, int32_t *labels, double *confidence,
                                size_t n)
{
    BRDI_TRY(brdi_reviewer_check_whole(reviewer, "give all labels at once"));
    if (n != reviewer->map.point_count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "n is %zu, but there are %zu points", n,
                         reviewer->map.point_count);
    }
    return predict(reviewer, reviewer->map.whole, NULL, n, labels, confidence);
}

brd_status brd_reviewer_labels(const brd_reviewer *reviewer, int32_t *out, size_t n)
{
    BRDI_REQUIRE_ARRAY(out, n);
    return brd_reviewer_results(reviewer, out, NULL, n);
}

brd_status brd_reviewer_confidence(const brd_reviewer *reviewer, double *out, size_t n)
{
    BRDI_REQUIRE_ARRAY(out, n);
    return brd_reviewer_results(reviewer, NULL, out, n);
}

brd_status brd_reviewer_suggest(const brd_reviewer *reviewer, const size_t *points, size_t count,
                                int32_t *labels, double *confidence)
{
    BRDI_REQUIRE(reviewer);
    BRDI_TRY(brdi_check_points("points", points, count, reviewer->map.point_count));
    for (size_t i = 0; reviewer->map.whole == NULL && i < count; i++) {
        if (brdi_query_log_find(&reviewer->log, points[i]) == NULL) {
            return BRDI_FAIL(BRD_ERR_STATE,
                             "point %zu is neither pending nor checked, so it needs its window",
                             points[i]);
        }
    }
    return predict(reviewer, reviewer->map.whole, points, count, labels, confidence);
}

brd_status brd_reviewer_window_results(const brd_reviewer *reviewer,
                                       const brd_review_window *window, const size_t *indices,
                                       size_t count, int32_t *labels, double *confidence)
{
    BRDI_REQUIRE(reviewer);
    BRDI_REQUIRE(window);
    BRDI_TRY(brdi_map_check_window(&reviewer->map, window));
    if (indices != NULL) {
        BRDI_TRY(brdi_check_points("indices", indices, count, window->cloud->n));
    } else if (count != window->cloud->n) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but the window has %zu points", count,
                         window->cloud->n);
    }
    return predict(reviewer, window, indices, count, labels, confidence);
}
