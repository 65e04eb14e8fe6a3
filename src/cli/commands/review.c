/* `review`: denoises, gets the true class of a few chosen points, and writes the mended labels. */
#include "cli/commands/commands.h"

#include "cli/commands/denoise_method.h"
#include "cli/commands/review_run.h"
#include "cli/util/library_calls.h"

static bool read_input(job *work, review_run *run, cli_error *err)
{
    const options *settings = work->settings;
    read_options how = settings->read;
    how.need = LABELS_EXPECTED;
    if (!job_read(work, &how, err)) {
        return false;
    }
    const dataset *data = work->data;
    if (data->label_name == NULL && data->probability_count == 0) {
        report_warning(work->report,
                       "%s has no column of labels, so all classes come from the answers; --label "
                       "names such a column",
                       data->name);
    }
    run->how = (write_options){.labels_only = settings->labels_only,
                               .confidence = settings->confidence,
                               .classes = &run->classes};
    job_warn_of_stale_confidence(work, &run->how);
    return class_list_copy(&data->classes, &run->classes, err);
}

static bool make_reviewer(job *work, review_run *run, cli_error *err)
{
    const options *settings = work->settings;
    const dataset *data = work->data;
    protected_classes protection;
    brd_cloud *cloud = NULL;
    if (!method_prepare(work, &protection, err) ||
        !job_make_cloud(work, data->coords, data->n, &cloud, err)) {
        return false;
    }
    method_input in = method_input_of(settings, data, &protection);
    in.cloud = cloud;
    brd_denoiser *denoiser = NULL;
    const bool done =
        method_create_denoiser(&in, &denoiser, err) &&
        succeeded(brd_reviewer_create(NULL, denoiser, (size_t)settings->budget, &run->reviewer),
                  err) &&
        succeeded(brd_reviewer_set_seed(run->reviewer, settings->seed), err) &&
        succeeded(brd_reviewer_set_audit_size(run->reviewer, (size_t)settings->audit), err);
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    return done;
}

static bool offer_answerable_points(const job *work, const review_run *run, cli_error *err)
{
    const dataset *data = work->data;
    bool *candidates = allocate(data->n, sizeof *candidates, err);
    size_t count = 0;
    for (size_t point = 0; candidates != NULL && point < data->n; point++) {
        candidates[point] = data->answers[point] != BRD_UNLABELED;
        count += candidates[point];
    }
    const bool done =
        candidates != NULL &&
        (count > 0 || FAIL(err,
                           "column %s of %s holds no answer; to give answers yourself, use --ask "
                           "or --interactive",
                           work->settings->read.answers, data->name)) &&
        succeeded(brd_reviewer_set_candidates(run->reviewer, candidates, data->n), err);
    free(candidates);
    return done;
}

typedef struct answer_column {
    job *work;
    const brd_reviewer *reviewer;
} answer_column;

static brd_status look_up_answer(void *user, size_t point, int32_t *label)
{
    const answer_column *column = user;
    const options *settings = column->work->settings;
    const size_t given = brd_reviewer_answer_count(column->reviewer) +
                         brd_reviewer_audit_answer_count(column->reviewer);
    progress_hold(&column->work->bar, "reviewing",
                  (double)given / (double)(settings->budget + settings->audit));
    *label = column->work->data->answers[point];
    return BRD_OK;
}

static bool gather_answers(job *work, review_run *run, cli_error *err)
{
    if (work->settings->interactive) {
        return review_ask_interactively(work, run, err);
    }
    if (work->settings->ask != NULL) {
        return review_ask_by_file(work, run, err);
    }
    if (work->data->answers == NULL) {
        return true; /* --checked alone */
    }
    answer_column column = {work, run->reviewer};
    const bool done = offer_answerable_points(work, run, err) &&
                      succeeded(brd_reviewer_run(run->reviewer, look_up_answer, &column), err);
    progress_hold(&work->bar, NULL, 0);
    return done;
}

static bool take_results(const job *work, review_run *run, cli_error *err)
{
    const size_t n = work->data->n;
    run->labels = allocate(n, sizeof *run->labels, err);
    if (work->settings->confidence) {
        run->confidence = allocate(n, sizeof *run->confidence, err);
    }
    return run->labels != NULL && (run->confidence != NULL || !work->settings->confidence) &&
           succeeded(brd_reviewer_results(run->reviewer, run->labels, run->confidence, n), err);
}

static void review_run_clear(review_run *run)
{
    free(run->confidence);
    free(run->labels);
    brd_reviewer_free(run->reviewer);
    free(run->earlier.items);
    free(run->path);
    class_list_clear(&run->classes);
}

bool review_command(job *work, cli_error *err)
{
    review_run run = {0};
    const bool done = read_input(work, &run, err) && review_read_questions(work, &run, err) &&
                      job_check_result(work, work->data, &run.how, err) &&
                      make_reviewer(work, &run, err) && review_resume(work, &run, err) &&
                      gather_answers(work, &run, err) && take_results(work, &run, err) &&
                      review_report_results(work, &run, err) &&
                      job_write(work, &run.how, run.labels, run.confidence, err);
    review_run_clear(&run);
    return done;
}
