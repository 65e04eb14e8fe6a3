#include "review/results.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "review/tiles.h"

enum { POINTS_PER_CHUNK = 32 * BRDI_LANES };

typedef struct prediction {
    int32_t label;
    float confidence;
} prediction;

typedef struct predictor {
    const brd_reviewer *reviewer;
    bool wants_confidence;
    uint32_t *slots; /* those that are wanted, in rising order */
    size_t count;
    prediction *predictions; /* for each of them */
    brdi_tiling tiling;
    /* The tile in hand. */
    size_t first;
    brdi_process process;
    brdi_point_block *blocks; /* [worker] */
    brdi_row *rows;           /* [worker][example, then class] */
} predictor;

static void list_slots(predictor *p, const size_t *points, size_t count, uint64_t *wanted)
{
    const brd_cloud *cloud = p->reviewer->cloud;
    for (size_t leaf = 0; leaf < cloud->leaf_count; leaf++) {
        wanted[leaf] = points == NULL ? brdi_leaf_lanes(cloud, leaf) : 0;
    }
    for (size_t i = 0; points != NULL && i < count; i++) {
        brdi_set_bit(wanted, cloud->slot_of[points[i]]);
    }
    for (size_t leaf = 0; leaf < cloud->leaf_count; leaf++) {
        while (wanted[leaf] != 0) {
            p->slots[p->count++] = (uint32_t)(leaf * BRDI_LEAF + brdi_take_bit(&wanted[leaf]));
        }
    }
}

static prediction denoised(const brd_reviewer *reviewer, size_t slot)
{
    const brdi_point_features *point = &reviewer->features.points[slot];
    return point->denoised == BRDI_NO_CLASS
               ? (prediction){BRD_UNLABELED, 0}
               : (prediction){reviewer->features.classes.labels[point->denoised],
                              point->confidence};
}

static prediction decide(const predictor *p, size_t slot, const float *scores)
{
    const size_t classes = p->process.class_count;
    size_t best = 0;
    if (brdi_has_bit(p->reviewer->frozen, slot)) {
        const brdi_code kept = p->reviewer->features.points[slot].denoised;
        if (kept == BRDI_NO_CLASS) {
            return denoised(p->reviewer, slot);
        }
        best = kept - 1U;
    } else {
        for (size_t c = 1; c < classes; c++) {
            best = scores[c * BRDI_LANES] > scores[best * BRDI_LANES] ? c : best;
        }
    }
    const float confidence =
        p->wants_confidence
            ? brdi_class_probability(scores, BRDI_LANES, classes, best, p->process.sharpness)
            : 0;
    return (prediction){brdi_tiling_label(&p->tiling, best), confidence};
}

static brd_status predict_points(void *argument, size_t begin, size_t end, size_t worker)
{
    const predictor *p = argument;
    const brdi_process *process = &p->process;
    brdi_point_block *block = &p->blocks[worker];
    brdi_row *covariances = p->rows + worker * (process->count + process->class_count);
    brdi_row *scores = covariances + process->count;
    for (size_t at = p->first + begin; at < p->first + end; at += BRDI_LANES) {
        brdi_point_block_load(block, &p->reviewer->features, p->slots + at, p->first + end - at);
        brdi_process_covariances(process, block, covariances);
        brdi_process_scores(process, block, covariances, scores);
        for (size_t lane = 0; lane < block->count; lane++) {
            p->predictions[at + lane] = decide(p, block->slots[lane], (float *)scores + lane);
        }
    }
    return BRD_OK;
}

static bool has_open_points(const predictor *p, size_t last)
{
    const brd_reviewer *reviewer = p->reviewer;
    for (size_t at = p->first; at < last; at++) {
        const brdi_check *check =
            brdi_checks_find(&reviewer->checks, reviewer->cloud->point_at[p->slots[at]]);
        if (check == NULL || !brdi_is_example(check, false)) {
            return true;
        }
    }
    return false;
}

static brd_status predict_tile(predictor *p, size_t tile)
{
    const brd_context *context = &p->reviewer->context;
    p->first = brdi_first_slot_from(p->slots, p->count, brdi_tile_begin(&p->tiling, tile));
    const size_t last =
        brdi_first_slot_from(p->slots, p->count, brdi_tile_begin(&p->tiling, tile + 1));
    if (!has_open_points(p, last)) {
        return BRD_OK;
    }
    brd_status status = brdi_tile_fit(&p->tiling, tile, p->wants_confidence, &p->process);
    p->blocks =
        brdi_point_blocks_create(context, &p->reviewer->features, context->threads, &status);
    p->rows = brdi_alloc(context, context->threads * (p->process.count + p->process.class_count),
                         sizeof *p->rows, &status);
    if (status == BRD_OK) {
        status = brdi_parallel_stage(context, "labelling", (double)p->first / (double)p->count,
                                     (double)last / (double)p->count, last - p->first,
                                     POINTS_PER_CHUNK, predict_points, p);
    }
    brdi_free(p->rows);
    brdi_free(p->blocks);
    brdi_free(p->process.arrays);
    return status;
}

static brd_status predict_slots(predictor *p, bool with_audit)
{
    BRDI_TRY(brdi_tiling_create(p->reviewer, with_audit, &p->tiling));
    if (p->tiling.example_count == 0) {
        for (size_t at = 0; at < p->count; at++) {
            p->predictions[at] = denoised(p->reviewer, p->slots[at]);
        }
        return BRD_OK;
    }
    for (size_t tile = 0; tile < p->tiling.tile_count; tile++) {
        BRDI_TRY(predict_tile(p, tile));
    }
    return BRD_OK;
}

static prediction result_of(const predictor *p, bool with_audit, size_t point)
{
    const brd_cloud *cloud = p->reviewer->cloud;
    const brdi_check *check = brdi_checks_find(&p->reviewer->checks, point);
    if (check != NULL && brdi_is_example(check, with_audit)) {
        return (prediction){check->label, 1};
    }
    const size_t slot = cloud->slot_of[point];
    return p
        ->predictions[p->count == cloud->n ? slot : brdi_first_slot_from(p->slots, p->count, slot)];
}

brd_status brdi_reviewer_predict(const brd_reviewer *reviewer, bool with_audit,
                                 const size_t *points, size_t count, int32_t *labels,
                                 double *confidence)
{
    if (count == 0) {
        return BRD_OK;
    }
    predictor p = {.reviewer = reviewer, .wants_confidence = confidence != NULL};
    uint64_t *wanted = NULL;
    const brdi_part parts[] = {BRDI_PART(p.slots, count), BRDI_PART(p.predictions, count),
                               BRDI_PART(wanted, reviewer->cloud->leaf_count)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(&reviewer->context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        list_slots(&p, points, count, wanted);
        status = predict_slots(&p, with_audit);
    }
    for (size_t i = 0; status == BRD_OK && i < count; i++) {
        const prediction result = result_of(&p, with_audit, points != NULL ? points[i] : i);
        if (labels != NULL) {
            labels[i] = result.label;
        }
        if (confidence != NULL) {
            confidence[i] = result.confidence;
        }
    }
    brdi_free(p.tiling.arrays);
    brdi_free(arrays);
    return status;
}

brd_status brd_reviewer_results(const brd_reviewer *reviewer, int32_t *labels, double *confidence,
                                size_t n)
{
    BRDI_REQUIRE(reviewer);
    if (n != reviewer->cloud->n) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "n is %zu, but there are %zu points", n,
                         reviewer->cloud->n);
    }
    return brdi_reviewer_predict(reviewer, true, NULL, n, labels, confidence);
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
    BRDI_TRY(brdi_check_points("points", points, count, reviewer->cloud->n));
    return brdi_reviewer_predict(reviewer, true, points, count, labels, confidence);
}
