/* The summary, the report and the plot of a review. */
#include "cli/commands/review_run.h"

#include "cli/plot/plot.h"
#include "cli/report/summary.h"
#include "cli/util/library_calls.h"
#include "cli/util/number.h"
#include "cli/util/spelling.h"

/* The points that were asked about: first those told, in order, and then those that wait. */
typedef struct query_log {
    size_t told;
    size_t count;
    size_t *points;
    int32_t *answers; /* BRD_UNLABELED for a skip; for one that waits, its label so far */
    brd_check_kind *kinds;
} query_log;

static bool list_queries(const review_run *run, query_log *log, cli_error *err)
{
    const size_t checks = brd_reviewer_check_count(run->reviewer);
    size_t waiting = brd_reviewer_pending_count(run->reviewer);
    log->points = allocate(checks + waiting, sizeof *log->points, err);
    log->answers = allocate(checks + waiting, sizeof *log->answers, err);
    log->kinds = allocate(checks, sizeof *log->kinds, err);
    if (log->points == NULL || log->answers == NULL || log->kinds == NULL ||
        !succeeded(
            brd_reviewer_checks(run->reviewer, log->points, log->answers, log->kinds, checks),
            err)) {
        return false;
    }
    for (size_t i = 0; i < checks; i++) {
        if (log->kinds[i] != BRD_CHECK_KNOWN) {
            log->points[log->told] = log->points[i];
            log->answers[log->told] = log->answers[i];
            log->kinds[log->told++] = log->kinds[i];
        }
    }
    if (waiting > 0 &&
        !succeeded(brd_reviewer_ask(run->reviewer, log->points + log->told, waiting, &waiting),
                   err)) {
        return false;
    }
    for (log->count = log->told; log->count < log->told + waiting; log->count++) {
        log->answers[log->count] = run->labels[log->points[log->count]];
    }
    return true;
}

static void summarize_queries(const job *work, const review_run *run, const query_log *log)
{
    run_report *report = work->report;
    size_t skipped = 0;
    report_set(report, "queries", json_array());
    for (size_t i = 0; i < log->told; i++) {
        class_digits digits;
        const int32_t answer = log->answers[i];
        skipped += answer == BRD_UNLABELED;
        report_append(report, "queries",
                      json_pack("{s:I, s:s, s:o}", "row",
                                (json_int_t)dataset_row(work->data, log->points[i]), "kind",
                                log->kinds[i] == BRD_CHECK_AUDIT ? "audit" : "chosen", "answer",
                                answer != BRD_UNLABELED
                                    ? report_string(class_name(&run->classes, answer, &digits))
                                    : json_null()));
    }
    if (skipped > 0) {
        report_line(report, "skipped", "%s", with_commas(skipped).text);
    }
    report_set_count(report, "skipped", skipped);
    const size_t known = brd_reviewer_known_count(run->reviewer);
    if (work->data->checked != NULL) {
        report_line(report, "known before", "%s (column %s)", with_commas(known).text,
                    work->settings->read.checked);
    }
    if (work->data->checked != NULL && known == 0) {
        report_warning(report, "column %s adds no checked point", work->settings->read.checked);
    }
    report_set_count(report, "known", known);
}

static void summarize_answers(const job *work, const review_run *run)
{
    run_report *report = work->report;
    const options *settings = work->settings;
    const char *key = settings->interactive ? "quit" : "waiting";
    const char *reason = settings->interactive ? "; the same command resumes" : "";
    if (brd_reviewer_stop_reason(run->reviewer) == BRD_REVIEWER_BUDGET_SPENT) {
        key = "budget_spent";
        reason = "; the budget is spent";
    } else if (brd_reviewer_stop_reason(run->reviewer) == BRD_REVIEWER_POOL_EXHAUSTED) {
        key = "pool_exhausted";
        reason = "; no point is left to ask";
    }
    if (run->path != NULL) {
        report_line(report, "answers from", "%s%s", settings->interactive ? "you, kept in " : "",
                    run->path);
    } else if (settings->read.answers != NULL) {
        report_line(report, "answers from", "column %s", settings->read.answers);
    }
    const size_t answers = brd_reviewer_answer_count(run->reviewer);
    const size_t budget = brd_reviewer_budget(run->reviewer);
    const size_t waiting = settings->ask != NULL ? brd_reviewer_pending_count(run->reviewer) : 0;
    report_line(report, "answers", "%s of %s%s", with_commas(answers).text,
                with_commas(budget).text, reason);
    if (waiting > 0) {
        report_line(report, "waiting", "%s, %s of them new", counted(waiting, "question").text,
                    with_commas(run->appended).text);
    }
    report_set_count(report, "budget", budget);
    report_set_count(report, "answers", answers);
    report_set_count(report, "waiting", waiting);
    report_set_text(report, "stop", key);
}

typedef brd_status (*audit_estimate)(const brd_reviewer *, double *share, double *low,
                                     double *high);

/* Sets the member `when` of `audit`, which is null while there is no estimate. */
static bool summarize_estimate(const job *work, const review_run *run, const char *when,
                               audit_estimate estimate, json_t *audit, cli_error *err)
{
    double share = 0;
    double low = 0;
    double high = 0;
    const brd_status status = estimate(run->reviewer, &share, &low, &high);
    if (status == BRD_OK) {
        report_line(work->report, phrase_format("wrong %s", when).text,
                    "%.1f%% (95%% interval: %.1f%% to %.1f%%)", 100 * share, 100 * low, 100 * high);
    } else if (status != BRD_ERR_STATE) {
        return succeeded(status, err);
    }
    return json_object_set_new(audit, when,
                               status == BRD_OK ? json_pack("{s:f, s:f, s:f}", "share", share,
                                                            "low", low, "high", high)
                                                : json_null()) == 0 ||
           FAIL_MEMORY(err);
}

static bool summarize_audit(const job *work, const review_run *run, cli_error *err)
{
    const size_t size = brd_reviewer_audit_size(run->reviewer);
    const size_t answers = brd_reviewer_audit_answer_count(run->reviewer);
    if (size == 0) {
        return true;
    }
    const bool protects = work->settings->only_change != NULL || work->settings->ignore != NULL;
    report_line(work->report, "audit", "%s of %s%s", with_commas(answers).text,
                counted(size, "random check").text,
                protects ? ", among the points that may change" : "");
    json_t *audit =
        json_pack("{s:I, s:I}", "size", (json_int_t)size, "answers", (json_int_t)answers);
    const bool done =
        summarize_estimate(work, run, "before", brd_reviewer_audit_before, audit, err) &&
        summarize_estimate(work, run, "after", brd_reviewer_audit_after, audit, err);
    report_set(work->report, "audit", audit);
    return done;
}

/* A column of true classes may name one that no reading has. That is only suspect if it is spelled
 * almost like one of theirs. The classes that a person names are warned of as they come. */
static void warn_of_misspelt_columns(const job *work, const review_run *run,
                                     const label_counts *counts)
{
    const class_list *classes = &run->classes;
    const char *read[BRD_MAX_CLASSES];
    size_t read_count = 0;
    for (size_t slot = 0; slot < classes->count; slot++) {
        if (counts->before[slot] > 0) {
            read[read_count++] = classes->names[slot];
        }
    }
    for (size_t slot = 0; slot < classes->count; slot++) {
        const char *name = classes->names[slot];
        const bool from_a_column = counts->before[slot] == 0 && counts->after[slot] > 0 &&
                                   class_is_listed(&work->data->classes, classes->values[slot]);
        const char *nearest = from_a_column && !is_number(sv_of(name))
                                  ? nearest_spelling(name, read, read_count)
                                  : NULL;
        if (nearest != NULL) {
            report_warning(
                work->report,
                "no label is '%.60s', so it is taken as a new class; did you mean '%.60s'?", name,
                nearest);
        }
    }
}

static void advise(const job *work, const review_run *run, const label_counts *counts)
{
    if (work->settings->ask != NULL && brd_reviewer_pending_count(run->reviewer) > 0) {
        report_note(work->report,
                    "Fill in the column `answer` of %s with each point's true class, or with "
                    "`skip`. Then run the same command again.",
                    run->path);
    } else if (brd_reviewer_answer_count(run->reviewer) > 0 &&
               brd_reviewer_audit_size(run->reviewer) == 0 && counts->with_truth == 0) {
        report_note(work->report,
                    "The checks went where the labels were in doubt, so they cannot tell how many "
                    "errors are left. --audit N estimates that from N random checks.");
    }
}

static bool draw(const job *work, const review_run *run, const query_log *log,
                 const label_counts *counts, cli_error *err)
{
    const dataset *data = work->data;
    const size_t waiting = log->count - log->told;
    figure plot = {.data = data,
                   .lonlat = work->settings->read.lonlat,
                   .classes = &run->classes,
                   .caption =
                       phrase_format("review, %s changed",
                                     count_and_percent(counts->changed, counts->points).text),
                   .panel_count = 3,
                   .panels = {{.title = "Before", .labels = data->labels},
                              {.title = "After", .labels = run->labels},
                              {.title = "Asked",
                               .remark = counted(log->count, "point"),
                               .labels = run->labels,
                               .shows_queries = true}},
                   .query_count = log->count,
                   .query_points = log->points,
                   .query_answers = log->answers};
    if (waiting > 0) {
        plot.caption =
            phrase_format("%s; a waiting point shows its suggested class", plot.caption.text);
        plot.panels[2].remark = phrase_format("%s, %s waiting", counted(log->count, "point").text,
                                              with_commas(waiting).text);
    }
    if (counts->with_truth > 0) {
        plot.panels[0].remark = describe_wrong(counts->wrong_before, counts);
        plot.panels[1].remark = describe_wrong(counts->wrong_after, counts);
    }
    return plot_write(&plot, work->settings, output_stream(work->picture), err);
}

bool review_report_results(const job *work, const review_run *run, cli_error *err)
{
    const options *settings = work->settings;
    const dataset *data = work->data;
    /* A rehearsal is scored against its own answers, unless there is another truth. */
    const char *truth_name = data->truth != NULL ? settings->read.truth : settings->read.answers;
    label_counts counts = {0};
    label_counts_add(&counts, &run->classes, data->labels, run->labels,
                     data->truth != NULL ? data->truth : data->answers, data->n);
    const input_figures input = input_figures_of(data);
    summarize_input(work->report, settings, &input);
    summarize_denoiser_settings(work->report, settings);
    summarize_answers(work, run);

    query_log log = {0};
    bool done = list_queries(run, &log, err);
    if (done) {
        summarize_queries(work, run, &log);
        done = summarize_audit(work, run, err) &&
               (work->picture == NULL || draw(work, run, &log, &counts, err));
        summarize_changes(work->report, truth_name, &run->classes, &counts);
        warn_of_misspelt_columns(work, run, &counts);
        advise(work, run, &counts);
    }
    free(log.kinds);
    free(log.answers);
    free(log.points);
    return done;
}
