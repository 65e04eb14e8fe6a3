/* The summary, the report and the plot of a review. */
#include "cli/commands/review/run.h"

#include <math.h>

#include "cli/answers/sources.h"
#include "cli/plot/plot.h"
#include "cli/report/summary.h"
#include "cli/util/library_calls.h"
#include "cli/util/number.h"
#include "cli/util/spelling.h"

static void summarize_known(const job *work, const review_run *run)
{
    const options *settings = work->settings;
    const size_t known = brd_reviewer_known_count(run->mending.reviewer);
    const size_t pointed = session_progress_of(run->asking).answered[QUESTION_FREE];
    const phrase source =
        settings->read.checked != NULL
            ? phrase_format("column %s", settings->read.checked)
            : phrase_format("%s", settings->checked_file != NULL ? settings->checked_file : "");
    if (settings->given[OPTION_CHECKED]) {
        report_line(work->report, "known before", "%s (%s)", with_commas(known - pointed).text,
                    source.text);
    }
    if (settings->given[OPTION_CHECKED] && run->mending.known.count == 0) {
        report_warning(work->report, "%s adds no checked point", source.text);
    }
    if (pointed > 0) {
        report_line(work->report, "free checks", "%s", with_commas(pointed).text);
    }
    report_set_count(work->report, "known", known);
}

/* A column of true classes may name one that no reading has. That is only suspect if it is spelled
 * almost like one of theirs. */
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

/* The point of the picture that stands for a row of the map. */
static bool find_drawn_point(const review_run *run, const dataset *drawn, uint64_t row,
                             size_t *point, cli_error *err)
{
    const map_places *places = session_places(run->asking);
    map_place there;
    if (run->map.is_one_window && dataset_point_in_row(drawn, (size_t)row + 1, point)) {
        return true;
    }
    if (!places->at_row(places->self, row, &there, err)) {
        return false;
    }
    double least = INFINITY;
    for (size_t i = 0; i < drawn->n; i++) {
        const double *xy = drawn->coords + i * drawn->dim;
        const double distance = fabs(xy[0] - there.coords[0]) + fabs(xy[1] - there.coords[1]);
        *point = distance < least ? i : *point;
        least = distance < least ? distance : least;
    }
    return true;
}

static bool draw(const job *work, const review_run *run, cli_error *err)
{
    const label_counts *counts = &run->map.counts;
    const map_overview overview = map_get_overview(&run->map);
    const question_list *asked = session_questions(run->asking);
    size_t *points = allocate(asked->count, sizeof *points, err);
    int32_t *answers = allocate(asked->count, sizeof *answers, err);
    bool done = points != NULL && answers != NULL;
    size_t count = 0;
    size_t waiting = 0;
    for (size_t i = 0; done && i < asked->count; i++) {
        const question *item = &asked->items[i];
        if (item->kind != QUESTION_AUDIT) { /* which would not stay blind */
            done = find_drawn_point(run, overview.data, item->row, &points[count], err);
            answers[count] = question_waits(item) ? overview.after[points[count]] : item->answer;
            waiting += question_waits(item);
            count++;
        }
    }
    figure plot = {.data = overview.data,
                   .thinning = overview.thinning,
                   .lonlat = work->settings->read.lonlat,
                   .classes = &run->classes,
                   .caption =
                       phrase_format("review, %s changed",
                                     count_and_percent(counts->changed, counts->points).text),
                   .panel_count = 3,
                   .panels = {{.title = "Before", .labels = overview.data->labels},
                              {.title = "After", .labels = overview.after},
                              {.title = "Asked",
                               .remark = counted(count, "point"),
                               .labels = overview.after,
                               .shows_queries = true}},
                   .query_count = count,
                   .query_points = points,
                   .query_answers = answers};
    if (waiting > 0) {
        plot.caption =
            phrase_format("%s; a waiting point shows its suggested class", plot.caption.text);
        plot.panels[2].remark = phrase_format("%s, %s waiting", counted(count, "point").text,
                                              with_commas(waiting).text);
    }
    if (counts->with_truth > 0) {
        plot.panels[0].remark = describe_wrong(counts->wrong_before, counts);
        plot.panels[1].remark = describe_wrong(counts->wrong_after, counts);
    }
    done = done && plot_write(&plot, work->settings, output_stream(work->picture), err);
    free(answers);
    free(points);
    return done;
}

bool review_report_results(review_run *run, char **page, cli_error *err)
{
    const job *work = run->map.work;
    const options *settings = work->settings;
    const label_counts *counts = &run->map.counts;
    const session_progress now = session_progress_of(run->asking);
    summarize_input(work->report, settings, &run->map.input);
    summarize_denoiser_settings(work->report, settings);
    answers_summarize(run->asking, settings, work->report);
    summarize_known(work, run);
    summarize_min_size(work->report, settings);
    summarize_changes(work->report, options_truth_name(settings), &run->classes, counts);
    warn_of_lost_classes(work->report, &run->classes, counts);
    warn_of_misspelt_columns(work, run, counts);
    if (now.answered[QUESTION_CHOSEN] > 0 && now.waiting[QUESTION_CHOSEN] == 0 &&
        now.audit_size == 0 && counts->with_truth == 0) {
        report_note(work->report,
                    "The checks went where the labels were in doubt, so they cannot tell how many "
                    "errors are left. --audit N estimates that from N random checks.");
    }
    if (now.audit_size > 0 && counts->with_truth > 0 && run->audit.areas.lattice != NULL) {
        report_note(work->report, "The cells differ in area. `error` is a share of the cells, and "
                                  "`wrong` a share of the area.");
    }
    return (now.audit_size == 0 || audit_report(&run->audit, run->asking, page, err)) &&
           (work->picture == NULL || draw(work, run, err));
}
