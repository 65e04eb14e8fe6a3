/* Keeps a review in its table of questions: rebuilds the reviewer from it, and adds the next batch.
 */
#include "cli/commands/review_run.h"

#include "cli/util/library_calls.h"
#include "cli/util/number.h"
#include "cli/util/paths.h"
#include "cli/util/spelling.h"

/* The default is in the working folder, since the input's may be read-only. */
static bool name_table(const options *settings, char **path, cli_error *err)
{
    const char *given = settings->ask != NULL ? settings->ask : settings->state;
    if (given != NULL) {
        *path = strdup(given);
    } else if (asprintf(path, "%s.answers.csv", basename(settings->input)) < 0) {
        *path = NULL;
    }
    if (*path == NULL) {
        return FAIL_MEMORY(err);
    }
    return !(is_same_file(*path, settings->output) || is_same_file(*path, settings->report) ||
             is_same_file(*path, settings->plot)) ||
           FAIL_USAGE(err, "your answers in %s would be overwritten; give another --state", *path);
}

phrase describe_new_class(const dataset *data, const char *name)
{
    const char *nearest =
        is_number(sv_of(name))
            ? NULL
            : nearest_spelling(name, (const char *const *)data->classes.names, data->classes.count);
    return phrase_format("'%.60s' is no class of the input, and is taken as a new one%s", name,
                         nearest != NULL ? phrase_format("; did you mean '%.60s'?", nearest).text
                                         : "");
}

/* Each is named once, at the first answer that has it. Without classes in the input all are new. */
static void warn_of_new_classes(const job *work, const review_run *run)
{
    bool warned[SLOT_COUNT] = {[UNLABELED_SLOT] = true};
    for (size_t i = 0; work->data->classes.count > 0 && i < run->earlier.count; i++) {
        const question *item = &run->earlier.items[i];
        const size_t slot = class_slot(&run->classes, item->answer);
        if (!warned[slot] && !class_is_listed(&work->data->classes, item->answer)) {
            report_warning(work->report, "%s: line %zu: %s", run->path, item->line,
                           describe_new_class(work->data, run->classes.names[slot]).text);
        }
        warned[slot] = true;
    }
}

bool review_read_questions(job *work, review_run *run, cli_error *err)
{
    if (work->settings->ask == NULL && !work->settings->interactive) {
        return true;
    }
    if (!name_table(work->settings, &run->path, err) ||
        !questions_read(run->path, work->data, &run->classes, &run->earlier, err)) {
        return false;
    }
    warn_of_new_classes(work, run);
    job_print_report(work);
    return output_try(run->path, err);
}

static int32_t checked_class(const dataset *data, size_t point)
{
    return data->checked != NULL ? data->checked[point] : BRD_UNLABELED;
}

/* A point that the table answers too is left to the table, so that it counts against the budget as
 * it did when it was asked. */
static bool add_known_truth(const job *work, const review_run *run, cli_error *err)
{
    const dataset *data = work->data;
    int32_t *labels = allocate(data->n, sizeof *labels, err);
    size_t *points = allocate(data->n, sizeof *points, err);
    bool done = labels != NULL && points != NULL;
    if (done) {
        memcpy(labels, data->checked, data->n * sizeof *labels);
    }
    for (size_t i = 0; done && i < run->earlier.count; i++) {
        const question *item = &run->earlier.items[i];
        if (item->answer == BRD_UNLABELED) {
            continue;
        }
        if (labels[item->point] != BRD_UNLABELED && labels[item->point] != item->answer) {
            report_warning(
                work->report,
                "%s: line %zu: the answer for row %zu differs from column %s, and is taken instead",
                run->path, item->line, dataset_row(data, item->point),
                work->settings->read.checked);
        }
        labels[item->point] = BRD_UNLABELED;
    }
    size_t count = 0;
    for (size_t point = 0; done && point < data->n; point++) {
        if (labels[point] != BRD_UNLABELED) {
            points[count] = point;
            labels[count++] = labels[point];
        }
    }
    done = done && succeeded(brd_reviewer_add_checks(run->reviewer, points, labels, count), err);
    free(points);
    free(labels);
    return done;
}

/* The table wins over a smaller --budget or --audit, so that no answer is dropped. */
static size_t widened(const job *work, const review_run *run, const char *option, uint64_t given,
                      size_t asked)
{
    if (asked > given) {
        report_warning(work->report, "%s already holds %s, more than %s %s; all are kept",
                       run->path, counted(asked, "question").text, option, with_commas(given).text);
    }
    return asked > given ? asked : (size_t)given;
}

static bool replay_questions(const job *work, const review_run *run, cli_error *err)
{
    brd_reviewer *reviewer = run->reviewer;
    size_t chosen = 0;
    size_t audited = 0;
    if (!succeeded(brd_reviewer_set_budget(reviewer, run->earlier.count), err) ||
        !succeeded(brd_reviewer_set_audit_size(reviewer, run->earlier.count), err)) {
        return false;
    }
    for (size_t i = 0; i < run->earlier.count; i++) {
        const question *item = &run->earlier.items[i];
        if (item->answer == BRD_UNLABELED &&
            checked_class(work->data, item->point) != BRD_UNLABELED) {
            continue;
        }
        if (!succeeded(
                brd_reviewer_add_pending(reviewer, &item->point, 1,
                                         item->is_audit ? BRD_CHECK_AUDIT : BRD_CHECK_CHOSEN),
                err) ||
            (!question_waits(item) &&
             !succeeded(brd_reviewer_tell(reviewer, item->point, item->answer), err))) {
            return FAIL_AT(err, "%s: line %zu", run->path, item->line);
        }
        chosen += !item->is_skipped && !item->is_audit;
        audited += !item->is_skipped && item->is_audit;
    }
    const options *settings = work->settings;
    return succeeded(brd_reviewer_set_budget(
                         reviewer, widened(work, run, "--budget", settings->budget, chosen)),
                     err) &&
           succeeded(brd_reviewer_set_audit_size(
                         reviewer, settings->given[OPTION_AUDIT]
                                       ? widened(work, run, "--audit", settings->audit, audited)
                                       : audited),
                     err);
}

bool review_resume(const job *work, review_run *run, cli_error *err)
{
    return (work->data->checked == NULL || add_known_truth(work, run, err)) &&
           (run->earlier.count == 0 || replay_questions(work, run, err));
}

bool review_next_questions(const review_run *run, size_t most, question_list *out, cli_error *err)
{
    size_t *points = allocate(most, sizeof *points, err);
    int32_t *suggested = allocate(most, sizeof *suggested, err);
    *out = (question_list){.items = allocate(most, sizeof *out->items, err)};
    bool done =
        points != NULL && suggested != NULL && out->items != NULL &&
        succeeded(brd_reviewer_ask(run->reviewer, points, most, &out->count), err) &&
        (out->count == 0 ||
         succeeded(brd_reviewer_suggest(run->reviewer, points, out->count, suggested, NULL), err));
    for (size_t i = 0; done && i < out->count; i++) {
        brd_check_kind kind = BRD_CHECK_CHOSEN;
        done = succeeded(brd_reviewer_check_kind(run->reviewer, points[i], &kind), err);
        out->items[i] = (question){.point = points[i],
                                   .is_audit = kind == BRD_CHECK_AUDIT,
                                   .answer = BRD_UNLABELED,
                                   .suggested = suggested[i]};
    }
    free(suggested);
    free(points);
    return done;
}

bool review_ask_by_file(const job *work, review_run *run, cli_error *err)
{
    const size_t batch =
        work->settings->batch < work->data->n ? (size_t)work->settings->batch : work->data->n;
    const size_t waiting = brd_reviewer_pending_count(run->reviewer);
    if (waiting >= batch) {
        return true;
    }
    question_list next;
    bool done = review_next_questions(run, batch, &next, err);
    if (done && next.count > waiting) {
        run->appended = next.count - waiting;
        done = questions_append(run->path, work->data, &run->classes,
                                &(question_list){run->appended, next.items + waiting}, err);
    }
    free(next.items);
    return done;
}
