/* `review`: denoises, gets the true class of a few chosen points, and writes the mended labels. */
#include "cli/commands/commands.h"

#include <inttypes.h>

#include "cli/answers/sources.h"
#include "cli/commands/denoise_method.h"
#include "cli/commands/review/known.h"
#include "cli/commands/review/run.h"
#include "cli/commands/serve.h"
#include "cli/util/library_calls.h"

/* A pass over the mended map. It may write it, show it to the audit, or look up some labels. */
typedef struct mending_pass {
    review_run *run;
    bool feeds_audit;
    const uint64_t *rows;
    size_t row_count;
    int32_t *labels; /* of those rows */
} mending_pass;

static bool mend_window(void *user, map_window *window, cli_error *err)
{
    const mending_pass *pass = user;
    if (window->n == 0) {
        return true;
    }
    return (window->result != NULL ||
            window_provide(window, &window->result, sizeof *window->result, err)) &&
           (!pass->feeds_audit || window->confidence != NULL ||
            window_provide(window, &window->confidence, sizeof *window->confidence, err)) &&
           mender_mend(&pass->run->mending, window, window->result, window->confidence, err) &&
           method_sieve(&pass->run->map, window, err);
}

static bool see_final_window(void *user, map_window *window, cli_error *err)
{
    const mending_pass *pass = user;
    if (window_own_count(window) == 0) {
        return true;
    }
    for (size_t i = 0, point = 0; i < pass->row_count; i++) {
        if (window_find_row(window, pass->rows[i], &point)) {
            pass->labels[i] = window->result[point];
        }
    }
    return !pass->feeds_audit ||
           audit_add(&pass->run->audit, window, window->result, window->confidence, err);
}

static bool run_pass(mending_pass *state, const char *task, bool writes, cli_error *err)
{
    review_run *run = state->run;
    map_pass pass = {.task = task,
                     .work = mend_window,
                     .finish = see_final_window,
                     .sieves = true,
                     .user = state};
    return mender_begin_pass(&run->mending, &pass, err) &&
           (writes ? map_write(&run->map, &pass, &run->how, err)
                   : map_visit(&run->map, &pass, err));
}

/* What --min-size makes of a cell may depend on cells far away, so it takes a whole pass. */
static bool give_final_labels(void *user, const uint64_t *rows, size_t count, int32_t *labels,
                              cli_error *err)
{
    review_run *run = user;
    if (run->map.work->settings->min_size <= 1) {
        return mender_labels(&run->mending, rows, count, NULL, labels, err);
    }
    for (size_t i = 0; i < count; i++) {
        labels[i] = BRD_UNLABELED;
    }
    mending_pass state = {.run = run, .rows = rows, .row_count = count, .labels = labels};
    return run_pass(&state, "comparing with the audit", false, err);
}

static bool pass_over_map(review_run *run, bool writes, cli_error *err)
{
    const session_progress now = session_progress_of(run->asking);
    const question_list *asked = session_questions(run->asking);
    const size_t size = now.audit_size + asked->count +
                        (audit_is_unstratified(asked) ? run->mending.known.count : 0);
    const bool is_audited = run->has_audit && run->audited_revision == now.revision;
    mending_pass state = {.run = run, .feeds_audit = now.audit_size > 0 && !is_audited};
    if (state.feeds_audit) {
        audit_free(&run->audit);
        run->has_audit = false;
    }
    const bool done =
        (!writes && !state.feeds_audit) ||
        ((!state.feeds_audit || audit_create(&run->map, size, asked, &run->audit, err)) &&
         run_pass(&state, writes ? "mending" : "drawing the audit", writes, err));
    run->audit.mended_labels = give_final_labels;
    run->audit.mender = run;
    run->audit.known = run->mending.known;
    run->has_audit |= done && state.feeds_audit;
    run->audited_revision = now.revision;
    return done;
}

static bool take_question(void *user, const question *item, cli_error *err)
{
    review_run *run = user;
    if (item->kind == QUESTION_AUDIT) {
        return true;
    }
    const int32_t known = known_class(&run->mending.known, item->row);
    if (item->answer != BRD_UNLABELED && known != BRD_UNLABELED && known != item->answer) {
        report_warning(run->map.work->report,
                       "the answer for row %" PRIu64
                       " differs from --checked, and is taken instead",
                       item->row + 1);
    }
    return mender_take(&run->mending, item, err);
}

static bool give_labels(void *user, const uint64_t *rows, size_t count, int32_t *before,
                        int32_t *after, cli_error *err)
{
    return mender_labels(&((review_run *)user)->mending, rows, count, before, after, err);
}

static bool check_new_classes(const review_run *run, const class_list *classes, cli_error *err)
{
    write_options how = run->how;
    how.classes = classes;
    return map_check_result(&run->map, &how, err) ||
           FAIL(err, "%s; where no class of the map can be told, write `skip`", err->message);
}

/* A class that only the audit names never enters the output. */
static bool check_classes(void *user, const class_list *classes, cli_error *err)
{
    const review_run *run = user;
    return session_progress_of(run->asking).is_blind || check_new_classes(run, classes, err);
}

/* The map's classes, and those of the answers that mend it. */
static bool list_written_classes(review_run *run, cli_error *err)
{
    const question_list *lists[] = {session_questions(run->asking), &run->plots};
    const class_list *all = session_classes(run->asking);
    class_list_clear(&run->classes);
    bool done = class_list_copy(&run->map.work->data->classes, &run->classes, err);
    const size_t own = run->classes.count;
    done = done && map_check_result(&run->map, &run->how, err);
    for (size_t i = 0; i < 2; i++) {
        for (size_t j = 0; done && j < lists[i]->count; j++) {
            const question *item = &lists[i]->items[j];
            class_digits digits;
            done =
                item->kind == QUESTION_AUDIT || item->answer == BRD_UNLABELED ||
                class_add(&run->classes, item->answer, class_name(all, item->answer, &digits), err);
        }
    }
    return done && (run->classes.count == own || check_new_classes(run, &run->classes, err));
}

static bool write_map(review_run *run, cli_error *err)
{
    run->is_written =
        run->is_written || (list_written_classes(run, err) && pass_over_map(run, true, err));
    return run->is_written;
}

/* Unless a person may yet go back, the map is final when the audit is drawn, and one pass does
 * both. */
static bool choose_questions(void *user, question_kind kind, size_t most, question *out,
                             size_t *count, cli_error *err)
{
    review_run *run = user;
    const options *settings = run->map.work->settings;
    if (kind == QUESTION_CHOSEN) {
        return mender_choose(&run->mending, most, out, count, err);
    }
    return (settings->interactive || settings->serve ? pass_over_map(run, false, err)
                                                     : write_map(run, err)) &&
           audit_choose(&run->audit, session_questions(run->asking), most, out, count, err);
}

static bool finish(void *user, char **page, cli_error *err)
{
    review_run *run = user;
    job *work = run->map.work;
    const bool done = (!run->has_failed || job_renew(work, err)) && write_map(run, err) &&
                      review_report_results(run, page, err) && job_finish_writing(work, err) &&
                      job_commit(work, err);
    run->has_failed = !done;
    run->is_written = done;
    return done;
}

static bool open_map(job *work, review_run *run, cli_error *err)
{
    const options *settings = work->settings;
    read_options how = settings->read;
    how.need = LABELS_EXPECTED;
    run->how = (write_options){.labels_only = settings->labels_only,
                               .confidence = settings->confidence,
                               .classes = &run->classes};
    if (!map_open(work, &how, &run->map, err) || !map_count(&run->map, err)) {
        return false;
    }
    if (work->data->label_name == NULL && work->data->probability_count == 0) {
        report_warning(work->report,
                       "%s has no column of labels, so all classes come from the answers; --label "
                       "names such a column",
                       work->data->name);
    }
    return true;
}

/* All that could be refused is read before the long work. */
static bool open_session(job *work, review_run *run, cli_error *err)
{
    const options *settings = work->settings;
    const examiner asker = {.self = run,
                            .take = take_question,
                            .choose = choose_questions,
                            .labels = give_labels,
                            .check_classes = check_classes,
                            .finish = finish};
    const map_places *places = NULL;
    const bool done =
        map_get_places(&run->map, &places, err) &&
        session_open(settings, places, work->report, &run->asking, err) &&
        (settings->checked_file == NULL ||
         session_read_checked(run->asking, settings->checked_file, &run->plots, err)) &&
        list_written_classes(run, err) &&
        mender_create(&run->map, &run->plots, &run->mending, err) &&
        session_start(run->asking, &asker, (size_t)settings->budget, (size_t)settings->audit, err);
    job_print_report(work);
    return done;
}

bool review_command(job *work, cli_error *err)
{
    const options *settings = work->settings;
    review_run *run = allocate(1, sizeof *run, err);
    if (run == NULL) {
        return false;
    }
    const bool done = serve_check(settings, err) && open_map(work, run, err) &&
                      open_session(work, run, err) &&
                      (settings->serve ? serve_session(&run->map, run->asking, err)
                                       : answers_gather(run->asking, settings, &work->bar, err)) &&
                      session_finish(run->asking, NULL, err);
    audit_free(&run->audit);
    mender_free(&run->mending);
    session_close(run->asking);
    map_close(&run->map);
    class_list_clear(&run->classes);
    free(run->plots.items);
    free(run);
    return done;
}
