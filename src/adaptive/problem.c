/* The readings are first the denoiser's codes, and become classes once those are known. */
#include "adaptive/problem.h"

#include "adaptive/copies.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

enum { POINTS_PER_CHUNK = 1 << 14 };

static brd_status find_codes(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const brdi_problem *problem = user;
    const brd_denoiser *denoiser = problem->denoiser;
    for (size_t point = begin; point < end; point++) {
        const brdi_code code =
            brdi_classes_code(&denoiser->classes, brdi_denoiser_reading(denoiser, point));
        const bool votes = code != BRDI_NO_CLASS && !denoiser->muted[point];
        const bool wanted = !brdi_in_halo(&problem->subdomain, point) &&
                            (code != BRDI_NO_CLASS || !denoiser->frozen[point]);
        problem->given.classes[point] = (int16_t)code;
        problem->given.roles[point] = (uint8_t)(votes * BRDI_VOTES | wanted * BRDI_WANTED);
    }
    return BRD_OK;
}

static brd_status make_readings(const brd_context *context, const brd_cloud *cloud,
                                brdi_readings *readings)
{
    brd_status status = BRD_OK;
    const brdi_part parts[] = {BRDI_PART(readings->classes, cloud->n),
                               BRDI_PART(readings->roles, cloud->n)};
    readings->cloud = cloud;
    (void)brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    return status;
}

static brd_status take_readings(brdi_problem *problem)
{
    const brd_denoiser *denoiser = problem->denoiser;
    problem->given.origin_row = denoiser->origin_row;
    problem->given.origin_column = denoiser->origin_column;
    BRDI_TRY(make_readings(problem->context, denoiser->cloud, &problem->given));
    problem->readings = problem->given;
    return brdi_parallel_for(problem->context, NULL, denoiser->cloud->n, POINTS_PER_CHUNK,
                             find_codes, problem);
}

/* Hands the roles of copies to their originals, unless too few voters would be left. */
static brd_status silence_copies(brdi_problem *problem)
{
    const size_t n = problem->denoiser->cloud->n;
    uint8_t *roles = problem->given.roles;
    uint32_t *originals = NULL;
    BRDI_TRY(brdi_find_copies(problem->context, problem->denoiser, &problem->subdomain,
                              &problem->given, &originals));
    if (originals == NULL) {
        return BRD_OK;
    }
    int64_t left = 0;
    for (size_t point = 0; point < n; point++) {
        left += roles[point] == (BRDI_VOTES | BRDI_WANTED) && originals[point] == point;
    }
    const brd_status status = brdi_sum_integers(&problem->subdomain, &left, 1);
    if (status != BRD_OK || left < BRDI_FEWEST_VOTERS) {
        brdi_free(originals);
        return status;
    }
    for (size_t point = 0; point < n; point++) {
        if (originals[point] != point) {
            roles[originals[point]] |= roles[point];
            roles[point] = 0;
        }
    }
    problem->originals = originals;
    return BRD_OK;
}

/* Each cell of the original grid gets the reading of its first copy that votes. */
static void gather_originals(const brdi_problem *problem, const brdi_enlargement *enlargement)
{
    const brdi_readings *given = &problem->given;
    const brdi_readings *small = &problem->readings;
    memset(small->roles, 0, small->cloud->n);
    size_t point = 0;
    for (size_t row = 0; row < given->cloud->grid.rows; row++) {
        const uint64_t small_row =
            brdi_original_line(&enlargement->rows, given->origin_row + row) - small->origin_row;
        for (size_t column = 0; column < given->cloud->grid.columns; column++, point++) {
            const uint64_t small_column =
                brdi_original_line(&enlargement->columns, given->origin_column + column) -
                small->origin_column;
            const size_t original = (size_t)(small_row * small->cloud->grid.columns + small_column);
            if ((small->roles[original] & BRDI_VOTES) == 0) {
                small->classes[original] = given->classes[point];
                problem->sources[original] = (uint32_t)point;
            }
            small->roles[original] |= given->roles[point];
            problem->originals[point] = (uint32_t)original;
        }
    }
}

static brd_status shrink_grid(brdi_problem *problem, const brdi_enlargement *enlargement)
{
    const brdi_readings *given = &problem->given;
    const brdi_grid *grid = &given->cloud->grid;
    if ((enlargement->rows.starts | enlargement->columns.starts) == 0 || given->cloud->n == 0) {
        return BRD_OK;
    }
    const uint64_t top = brdi_original_line(&enlargement->rows, given->origin_row);
    const uint64_t left = brdi_original_line(&enlargement->columns, given->origin_column);
    const uint64_t bottom =
        brdi_original_line(&enlargement->rows, given->origin_row + grid->rows - 1);
    const uint64_t right =
        brdi_original_line(&enlargement->columns, given->origin_column + grid->columns - 1);
    brd_cloud *small = NULL;
    BRDI_TRY(brd_cloud_create_grid(problem->context, (size_t)(bottom - top + 1),
                                   (size_t)(right - left + 1), 1, 1, &small));
    problem->readings = (brdi_readings){.origin_row = top, .origin_column = left};
    brd_status status = make_readings(problem->context, small, &problem->readings);
    problem->originals = brdi_alloc(problem->context, given->cloud->n, sizeof(uint32_t), &status);
    problem->sources = brdi_alloc(problem->context, small->n, sizeof(uint32_t), &status);
    if (status == BRD_OK) {
        gather_originals(problem, enlargement);
    }
    return status;
}

static brd_status merge_copies(brdi_problem *problem, const brdi_enlargement *enlargement)
{
    return problem->denoiser->cloud->is_grid ? shrink_grid(problem, enlargement)
                                             : silence_copies(problem);
}

/* A point whose class is unknown has no reading. It gets a class only if it was not to vote. */
static bool translate(const int16_t *class_of, const brdi_readings *readings)
{
    int16_t *restrict classes = readings->classes;
    uint8_t *restrict roles = readings->roles;
    uint8_t any = 0;
    for (size_t point = 0, n = readings->cloud->n; point < n; point++) {
        classes[point] = class_of[classes[point]];
        if (classes[point] == BRDI_NO_READING && (roles[point] & BRDI_VOTES) != 0) {
            roles[point] = 0;
        }
        any |= roles[point];
    }
    return (any & BRDI_VOTES) != 0;
}

static void find_classes(brdi_problem *problem)
{
    const brd_denoiser *denoiser = problem->denoiser;
    int16_t class_of[BRDI_MAX_CODES];
    for (size_t code = 0; code < BRDI_MAX_CODES; code++) {
        class_of[code] = BRDI_NO_READING;
    }
    for (size_t c = 0; c < problem->counts.class_count; c++) {
        const int32_t label = problem->counts.labels[c];
        class_of[brdi_classes_code(&denoiser->classes, label)] = (int16_t)c;
        problem->column_of[c] = BRDI_NO_COLUMN;
        for (size_t column = 0; column < denoiser->column_count; column++) {
            if (denoiser->column_labels[column] == label) {
                problem->column_of[c] = (int16_t)column;
            }
        }
    }
    class_of[BRDI_NO_CLASS] = BRDI_NO_READING;
    problem->has_voters = translate(class_of, &problem->given);
    if (problem->sources != NULL) {
        (void)translate(class_of, &problem->readings);
    }
}

brd_status brdi_pose_for_fit(brdi_problem *problem, brdi_enlargement *enlargement)
{
    BRDI_TRY(take_readings(problem));
    /* Probabilities may differ within a repeated cell, and subdomains would each judge alone. */
    if (problem->denoiser->cloud->is_grid && problem->denoiser->column_count == 0 &&
        problem->subdomain.sum == NULL) {
        BRDI_TRY(brdi_look_for_enlargement(problem->context, &problem->given, enlargement));
    }
    BRDI_TRY(merge_copies(problem, enlargement));
    BRDI_TRY(brdi_count_classes(&problem->subdomain, &problem->denoiser->classes,
                                &problem->readings, &problem->counts));
    find_classes(problem);
    return BRD_OK;
}

brd_status brdi_pose_for_model(brdi_problem *problem, const brdi_enlargement *enlargement,
                               const brdi_class_counts *counts)
{
    BRDI_TRY(take_readings(problem));
    BRDI_TRY(merge_copies(problem, enlargement));
    problem->counts = *counts;
    find_classes(problem);
    return BRD_OK;
}

brd_status brdi_problem_open(brdi_problem *problem, const brdi_feature_plan *plan)
{
    problem->plan = *plan;
    brdi_plan_classes(&problem->plan, problem->counts.sizes, problem->counts.class_count);
    return problem->has_voters ? brdi_surround_create(problem->context, &problem->readings,
                                                      &problem->plan, &problem->surround)
                               : BRD_OK;
}

void brdi_problem_clear(brdi_problem *problem)
{
    brdi_surround_free(problem->surround);
    if (problem->readings.cloud != NULL && problem->readings.cloud != problem->given.cloud) {
        brdi_free(problem->readings.classes);
        brd_cloud_free((brd_cloud *)problem->readings.cloud);
    }
    brdi_free(problem->given.classes);
    brdi_free(problem->originals);
    brdi_free(problem->sources);
}
