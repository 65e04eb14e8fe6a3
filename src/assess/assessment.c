#include "assess/assessment.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"

#include <inttypes.h>

static brd_status check_index(const char *name, size_t index, size_t count)
{
    if (index >= count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "there is no %s %zu among the %zu", name, index, count);
    }
    return BRD_OK;
}

static brd_status check_area(double area)
{
    if (!(area > 0 && area <= BRD_MAX_COORDINATE)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the area is %g, not above 0 and at most %g", area,
                         BRD_MAX_COORDINATE);
    }
    return BRD_OK;
}

static brd_status check_not_drawn(const brd_assessment *assessment)
{
    BRDI_REQUIRE(assessment);
    if (assessment->drawn) {
        return BRDI_FAIL(BRD_ERR_STATE, "the sample is drawn, and its strata are fixed");
    }
    return BRD_OK;
}

brd_status brd_assessment_create(const brd_context *context, size_t capacity, uint64_t seed,
                                 brd_assessment **out)
{
    BRDI_REQUIRE(out);
    context = brdi_context_choose(context, NULL);
    brd_status status = BRD_OK;
    brd_assessment *assessment = brdi_alloc_zeroed(context, 1, sizeof *assessment, &status);
    *out = assessment;
    BRDI_TRY(status);
    assessment->context = *context;
    assessment->seed = seed;
    assessment->frame.capacity = capacity;
    const brdi_draw offsets = brdi_random(seed, BRDI_RANDOM_AUDIT, BRDI_ROUND_KEYS, 0);
    assessment->frame.key_offsets[0] = offsets.first;
    assessment->frame.key_offsets[1] = offsets.second;
    return BRD_OK;
}

void brd_assessment_free(brd_assessment *assessment)
{
    if (assessment != NULL) {
        brdi_frame_release(&assessment->frame);
        brdi_free(assessment->strata);
        brdi_free(assessment->checks);
        brdi_free(assessment);
    }
}

brd_status brd_assessment_add_cells(brd_assessment *assessment, uint64_t first,
                                    const int32_t *labels, const double *confidence,
                                    const double *areas, size_t n)
{
    BRDI_TRY(check_not_drawn(assessment));
    BRDI_REQUIRE_ARRAY(labels, n);
    if (n > 0 && n - 1 > UINT64_MAX - first) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu cells from %" PRIu64 " on do not fit in 64 bits", n,
                         first);
    }
    const brdi_cell_run run = {first, labels, confidence, areas, n};
    return brdi_frame_add(&assessment->context, &assessment->frame, &run);
}

size_t brd_assessment_class_count(const brd_assessment *assessment)
{
    return assessment != NULL ? assessment->frame.classes.count : 0;
}

brd_status brd_assessment_class(const brd_assessment *assessment, size_t index, int32_t *label,
                                uint64_t *cells, double *area)
{
    BRDI_REQUIRE(assessment);
    const brdi_sampling_frame *frame = &assessment->frame;
    BRDI_TRY(check_index("class", index, frame->classes.count));
    const brdi_code code = frame->rising[index];
    uint64_t class_cells = 0;
    double class_area = 0;
    for (size_t level = 0; level < BRDI_CONFIDENCE_LEVELS; level++) {
        class_cells += frame->bins[code][level].cells;
        class_area += frame->bins[code][level].area;
    }
    BRDI_GIVE(label, frame->classes.labels[code]);
    BRDI_GIVE(cells, class_cells);
    BRDI_GIVE(area, class_area);
    return BRD_OK;
}

brd_status brd_assessment_add_stratum(brd_assessment *assessment, uint64_t cells, double area)
{
    BRDI_TRY(check_not_drawn(assessment));
    if (cells == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the stratum has 0 cells");
    }
    BRDI_TRY(check_area(area));
    brd_status status = BRD_OK;
    assessment->strata =
        brdi_grow(&assessment->context, assessment->strata, &assessment->stratum_capacity,
                  assessment->stratum_count + 1, sizeof *assessment->strata, &status);
    BRDI_TRY(status);
    assessment->strata[assessment->stratum_count++] = (brdi_stratum){.cells = cells, .area = area};
    return BRD_OK;
}

brd_status brd_assessment_add_check(brd_assessment *assessment, uint64_t cell, size_t stratum,
                                    int32_t label, int32_t truth, double area)
{
    BRDI_TRY(check_not_drawn(assessment));
    BRDI_TRY(check_index("stratum", stratum, assessment->stratum_count));
    BRDI_TRY(check_area(area));
    brdi_stratum *source = &assessment->strata[stratum];
    if (source->checks == source->cells) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "stratum %zu has more checks than its %" PRIu64 " cells",
                         stratum, source->cells);
    }
    brd_status status = BRD_OK;
    assessment->checks =
        brdi_grow(&assessment->context, assessment->checks, &assessment->check_capacity,
                  assessment->check_count + 1, sizeof *assessment->checks, &status);
    BRDI_TRY(status);
    source->checks++;
    assessment->checks[assessment->check_count++] =
        (brdi_sampled_cell){cell, stratum, area, label, truth};
    return BRD_OK;
}

size_t brd_assessment_stratum_count(const brd_assessment *assessment)
{
    return assessment != NULL ? assessment->stratum_count : 0;
}

brd_status brd_assessment_stratum(const brd_assessment *assessment, size_t stratum, uint64_t *cells,
                                  double *area)
{
    BRDI_REQUIRE(assessment);
    BRDI_TRY(check_index("stratum", stratum, assessment->stratum_count));
    BRDI_GIVE(cells, assessment->strata[stratum].cells);
    BRDI_GIVE(area, assessment->strata[stratum].area);
    return BRD_OK;
}

size_t brd_assessment_check_count(const brd_assessment *assessment)
{
    return assessment != NULL ? assessment->check_count : 0;
}

brd_status brd_assessment_check(const brd_assessment *assessment, size_t check, uint64_t *cell,
                                size_t *stratum, int32_t *label, int32_t *truth, double *area)
{
    BRDI_REQUIRE(assessment);
    BRDI_TRY(check_index("check", check, assessment->check_count));
    const brdi_sampled_cell *found = &assessment->checks[check];
    BRDI_GIVE(cell, found->cell);
    BRDI_GIVE(stratum, found->stratum);
    BRDI_GIVE(label, found->label);
    BRDI_GIVE(truth, found->truth);
    BRDI_GIVE(area, found->area);
    return BRD_OK;
}

brd_status brd_assessment_tell(brd_assessment *assessment, size_t check, int32_t truth)
{
    BRDI_REQUIRE(assessment);
    BRDI_TRY(check_index("check", check, assessment->check_count));
    assessment->checks[check].truth = truth;
    return BRD_OK;
}
