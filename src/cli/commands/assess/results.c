#include "cli/commands/assess/results.h"

#include "cli/commands/assess/sample.h"
#include "cli/report/accuracy_text.h"
#include "cli/util/library_calls.h"

#include <math.h>

/* More would hide the map. */
enum { MOST_MARKS = 3000 };

static bool list_marks(const audit_sample *sample, size_t answers, map_picture *picture,
                       cli_error *err)
{
    picture->marks = allocate(MOST_MARKS, sizeof *picture->marks, err);
    for (size_t i = 0; picture->marks != NULL && answers <= MOST_MARKS && i < sample->asked->count;
         i++) {
        const sample_unit *unit = &sample->units[i];
        if (sample_has(sample, unit) && unit->asked->answer != BRD_UNLABELED) {
            picture->marks[picture->mark_count++] =
                (check_mark){unit->xy[0], unit->xy[1], unit->asked->answer == unit->label};
        }
    }
    return picture->marks != NULL;
}

static bool write_page(const audit_sample *sample, const accuracy *figures, const char *method,
                       char **page, cli_error *err)
{
    const map_audit *audit = sample->audit;
    const job *work = audit->map->work;
    map_picture picture = {0};
    char *text = NULL;
    size_t size = 0;
    bool done =
        list_marks(sample, figures->answers, &picture, err) &&
        overview_draw(&audit->overview, sample->classes, audit_is_in_degrees(audit), &picture, err);
    FILE *stream = done ? open_memstream(&text, &size) : NULL;
    if (stream != NULL) {
        accuracy_write_page(figures, &picture, method, stream);
    }
    done = done && ((stream != NULL && fclose(stream) == 0) || FAIL_MEMORY(err));
    if (done && options_report_is_html(work->settings)) {
        (void)fwrite(text, 1, size, output_stream(work->json));
    }
    if (done && page != NULL) {
        *page = text;
    } else {
        free(text);
    }
    free(picture.png);
    free(picture.marks);
    return done;
}

/* The share that is wrong, in the summary and as JSON. */
static json_t *summarize_wrong(run_report *report, const char *heading, estimate right)
{
    if (isnan(right.value)) {
        return json_null();
    }
    const estimate wrong = {1 - right.value, right.standard_error, 1 - right.high, 1 - right.low};
    report_line(report, heading, "%s%% (95%% interval: %s%%)", in_percent(wrong.value).text,
                describe_interval(wrong, 0, "% to ").text);
    return json_pack("{s:f, s:f, s:f}", "share", wrong.value, "low", wrong.low, "high", wrong.high);
}

/* A review's member `audit`. */
static bool compare_with_input(const audit_sample *sample, const accuracy *figures, size_t size,
                               cli_error *err)
{
    run_report *report = sample->audit->map->work->report;
    estimate input = {NAN, NAN, 0, 1};
    if (figures->answers > 0 && !sample_accuracy_before(sample, &input, err)) {
        return false;
    }
    report_line(report, "audit", "%s of %s", with_commas(figures->answers).text,
                counted(size, "random check").text);
    json_t *before = summarize_wrong(report, "wrong before", input);
    json_t *after = summarize_wrong(report, "wrong after", figures->overall);
    report_set(report, "audit",
               json_pack("{s:I, s:I, s:o, s:o}", "size", (json_int_t)size, "answers",
                         (json_int_t)figures->answers, "before", before, "after", after));
    return true;
}

/* The table is the result of `assess`, unless the report has taken standard output. */
static void summarize(const audit_sample *sample, const accuracy *figures)
{
    const job *work = sample->audit->map->work;
    const options *settings = work->settings;
    const bool is_result =
        settings->command == COMMAND_ASSESS && !options_name_standard_output(settings);
    FILE *table = is_result ? output_stream(work->result) : report_stream(work->report);
    report_line(work->report, "design", "%s", describe_design(figures).text);
    if (figures->needed > figures->answers) {
        report_line(work->report, "to narrow it", "about %s in all give +/-%g%% overall",
                    counted(figures->needed, "check").text, 100 * figures->margin);
    }
    if (figures->answers == 0) {
        return;
    }
    if (sample->audit->is_of_1_1) {
        report_note(work->report,
                    "Release 1.1 began this audit, and drew only from the classes that it could "
                    "change. The figures are of those %s, and hold only under the --only-change, "
                    "--ignore and --checked that it was drawn with.",
                    counted(figures->cells, figures->noun).text);
    }
    if (table != NULL) {
        (void)fputs(is_result ? "" : "\n", table);
        accuracy_print(figures, table);
        (void)fputs(is_result && !job_writes_to_terminal(work) ? "" : "\n", table);
    }
    caution cautions[MOST_CAUTIONS];
    for (size_t i = 0, count = accuracy_cautions(figures, cautions); i < count; i++) {
        char *text = cautions[i].text;
        if (cautions[i].is_grave) {
            report_warning(work->report, "%c%.*s", text[0] - 'A' + 'a', (int)strlen(text) - 2,
                           text + 1);
        } else {
            report_note(work->report, "%s", text);
        }
    }
}

static bool report_sample(const audit_sample *sample, size_t size, char **page, cli_error *err)
{
    const job *work = sample->audit->map->work;
    accuracy *figures = allocate(1, sizeof *figures, err);
    char *method = NULL;
    bool done = figures != NULL && sample_figures(sample, figures, err) &&
                ((method = accuracy_method(figures)) != NULL || FAIL_MEMORY(err));
    if (done && (page != NULL || options_report_is_html(work->settings))) {
        done = write_page(sample, figures, method, page, err);
    }
    if (done && work->settings->command == COMMAND_REVIEW) {
        done = compare_with_input(sample, figures, size, err);
    }
    if (done) {
        summarize(sample, figures);
        report_set(work->report, "assessment",
                   figures->answers > 0 ? accuracy_json(figures, method) : json_null());
    }
    free(method);
    free(figures != NULL ? figures->matrix : NULL);
    free(figures);
    return done;
}

bool audit_report(map_audit *audit, session *asking, char **page, cli_error *err)
{
    audit_sample sample;
    const bool done = sample_from_session(audit, asking, &sample, err) &&
                      report_sample(&sample, session_progress_of(asking).audit_size, page, err);
    size_t strays = 0;
    for (size_t i = 0; done && i < sample.asked->count; i++) {
        const sample_unit *unit = &sample.units[i];
        strays += unit->asked->kind == QUESTION_AUDIT && !sample_has(&sample, unit);
    }
    if (strays > 0) {
        report_warning(
            audit->map->work->report, "left out %s of the audit %s", counted(strays, "row").text,
            audit->is_of_1_1 ? "where the map has no class to assess"
                             : "without a stratum, since only rows that were drawn can count");
    }
    sample_free(&sample);
    return done;
}

bool audit_report_checked(map_audit *audit, const question_list *checked, const class_list *classes,
                          cli_error *err)
{
    audit_sample sample;
    const bool done = sample_from_checked(audit, checked, classes, &sample, err) &&
                      report_sample(&sample, checked->count, NULL, err);
    sample_free(&sample);
    return done;
}
