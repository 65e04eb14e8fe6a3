/* `learn`: finds the boundary between two classes from a few labels. */
#include "cli/commands/commands.h"

#include "cli/commands/learn_run.h"
#include "cli/commands/saved_files.h"
#include "cli/report/label_counts.h"
#include "cli/util/library_calls.h"

#include <math.h>
#include <string.h>

static size_t point_in_dataset(const learn_run *run, size_t point)
{
    return run->pool != NULL ? run->pool[point] : point;
}

static bool make_pool_cloud(const job *work, learn_run *run, size_t count, cli_error *err)
{
    const dataset *data = work->data;
    const size_t row_size = data->dim * sizeof *data->coords;
    run->pool = allocate(count, sizeof *run->pool, err);
    double *coords = allocate(count, row_size, err);
    bool done = run->pool != NULL && coords != NULL;
    for (size_t point = 0, taken = 0; done && point < data->n; point++) {
        if (class_pair_has(&run->pair, data->labels[point])) {
            memcpy(coords + taken * data->dim, data->coords + point * data->dim, row_size);
            run->pool[taken++] = point;
        }
    }
    done = done && job_make_cloud(work, coords, count, &run->cloud, err);
    free(coords);
    return done;
}

/* When the file answers, only points that it can answer for are on offer: the learner would
 * otherwise pay a pass over the cloud for each one that it had to skip. */
static bool make_cloud(const job *work, learn_run *run, cli_error *err)
{
    const dataset *data = work->data;
    size_t count = 0;
    for (size_t point = 0; point < data->n; point++) {
        count += work->settings->interactive || class_pair_has(&run->pair, data->labels[point]);
    }
    if (count == 0) {
        return FAIL(err,
                    "no point of %s has class %s or %s; to give labels yourself, use --interactive",
                    data->name, run->pair.names[NEGATIVE], run->pair.names[POSITIVE]);
    }
    return count == data->n ? job_make_cloud(work, data->coords, count, &run->cloud, err)
                            : make_pool_cloud(work, run, count, err);
}

/* A person may use classes that the file lacks. With the file answering, such a word is a slip; a
 * number is only warned of, so that one command suits every tile. */
static bool check_classes(const job *work, const class_pair *pair, cli_error *err)
{
    if (work->settings->classes == NULL || work->settings->interactive) {
        return true;
    }
    const class_list *classes = &work->data->classes;
    for (size_t side = 0; side < SIDES; side++) {
        int32_t value = 0;
        if (!class_find(classes, pair->names[side], &value, err)) {
            return FAIL_AT(err, "--classes");
        }
        if (class_slot(classes, value) == UNLABELED_SLOT) {
            report_warning(work->report, "--classes names class %s, which no point has",
                           pair->names[side]);
        }
    }
    return true;
}

static bool make_learner(const options *settings, learn_run *run, cli_error *err)
{
    if (!succeeded(brd_learner_create(NULL, run->cloud, (size_t)settings->budget, &run->learner),
                   err)) {
        return false;
    }
    brd_learner *learner = run->learner;
    const int32_t *values = run->pair.values;
    const char *const *names = run->pair.names;
    return succeeded(brd_learner_set_strategy(learner, (brd_strategy)settings->strategy), err) &&
           succeeded(brd_learner_set_intercept(learner, !settings->no_intercept), err) &&
           succeeded(brd_learner_set_seed(learner, settings->seed), err) &&
           succeeded(brd_learner_set_classes(learner, values[NEGATIVE], values[POSITIVE]), err) &&
           succeeded(brd_learner_set_class_names(learner, names[NEGATIVE], names[POSITIVE]), err) &&
           (settings->kernel != BRD_KERNEL_GAUSSIAN ||
            succeeded(brd_learner_set_gaussian_kernel(learner, settings->bandwidth), err));
}

typedef struct answer_key {
    job *work;
    const learn_run *run;
} answer_key;

static brd_status look_up(void *user, size_t point, int32_t *label)
{
    const answer_key *key = user;
    const learn_run *run = key->run;
    const double most =
        fmin((double)brd_learner_budget(run->learner), (double)brd_cloud_point_count(run->cloud));
    progress_hold(&key->work->bar, "learning",
                  (double)brd_learner_answer_count(run->learner) / most);
    *label = key->work->data->labels[point_in_dataset(run, point)];
    return BRD_OK;
}

static bool gather_answers(job *work, learn_run *run, cli_error *err)
{
    if (work->settings->interactive) {
        return learn_interactively(work, run, err);
    }
    answer_key key = {work, run};
    const brd_status status = brd_learner_run(run->learner, look_up, &key);
    progress_hold(&work->bar, NULL, 0);
    return succeeded(status, err);
}

static bool list_queries(learn_run *run, cli_error *err)
{
    query_list *list = &run->queries;
    list->count = brd_learner_query_count(run->learner);
    list->points = allocate(list->count, sizeof *list->points, err);
    list->answers = allocate(list->count, sizeof *list->answers, err);
    if (list->points == NULL || list->answers == NULL ||
        !succeeded(brd_learner_queries(run->learner, list->points, list->answers, list->count),
                   err)) {
        return false;
    }
    const int32_t positive = brd_learner_positive_class(run->learner);
    for (size_t i = 0; i < list->count; i++) {
        list->points[i] = point_in_dataset(run, list->points[i]);
        if (list->answers[i] != BRD_UNLABELED) {
            list->answers[i] = run->pair.values[list->answers[i] == positive ? POSITIVE : NEGATIVE];
        }
    }
    return true;
}

static bool make_model(job *work, learn_run *run, cli_error *err)
{
    if (brd_learner_answer_count(run->learner) == 0) {
        output_discard(work->result);
        output_discard(work->picture);
        work->result = NULL;
        work->picture = NULL;
        return true;
    }
    return succeeded(brd_learner_model(run->learner, &run->model), err) &&
           prediction_make(work->data, run->model, &run->predicted, err) &&
           (work->result == NULL || model_write(run->model, output_stream(work->result), err));
}

static void learn_run_clear(learn_run *run)
{
    prediction_clear(&run->predicted);
    brd_model_free(run->model);
    free(run->queries.answers);
    free(run->queries.points);
    free(run->state_path);
    brd_learner_free(run->learner);
    brd_cloud_free(run->cloud);
    free(run->pool);
    class_pair_clear(&run->pair);
}

bool learn_command(job *work, cli_error *err)
{
    const options *settings = work->settings;
    read_options how = settings->read;
    how.prefer_denoised = true;
    how.need = settings->interactive ? LABELS_OPTIONAL : LABELS_REQUIRED;
    learn_run run = {0};
    const bool done = job_read(work, &how, err) &&
                      class_pair_choose(work->data, settings->classes, &run.pair, err) &&
                      check_classes(work, &run.pair, err) && make_cloud(work, &run, err) &&
                      make_learner(settings, &run, err) && gather_answers(work, &run, err) &&
                      list_queries(&run, err) && make_model(work, &run, err) &&
                      learn_report_results(work, &run, err);
    learn_run_clear(&run);
    return done;
}
