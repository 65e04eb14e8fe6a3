/* What `learn` prints, reports and draws. */
#include "cli/commands/learn_run.h"

#include "cli/args/option_table.h"
#include "cli/plot/plot.h"
#include "cli/report/summary.h"

#include <math.h>

enum { MOST_COORDINATES_SHOWN = 4, COORDINATE_WIDTH = 16 };

/* Far from the origin, as on a map grid, the terms of the score nearly cancel: the more so, the
 * closer the points lie together. */
static int digits_needed(const dataset *data)
{
    double cancelled = 1;
    for (size_t axis = 0; axis < data->dim; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t point = 0; point < data->n; point++) {
            low = fmin(low, data->coords[point * data->dim + axis]);
            high = fmax(high, data->coords[point * data->dim + axis]);
        }
        const double spread = high > low ? fmin(high - low, 1) : 1;
        cancelled = fmax(cancelled, fmax(high, -low) / spread);
    }
    return (int)fmin(6 + ceil(log10(cancelled)), 17);
}

static void print_hyperplane(FILE *stream, const dataset *data, const brd_model *model)
{
    static const char *const on_sphere[] = {"cos(lat) cos(lon)", "cos(lat) sin(lon)", "sin(lat)"};
    const bool lonlat = brd_model_is_lonlat(model);
    const int digits = lonlat ? 12 : digits_needed(data);
    double weights[BRD_MAX_DIM] = {0};
    (void)brd_model_weights(model, weights, brd_model_weight_count(model));
    for (size_t i = 0; i < brd_model_weight_count(model); i++) {
        const char *const signs[2][2] = {{"", "-"}, {" + ", " - "}};
        (void)fprintf(stream, "%s%.*g * ", signs[i > 0][weights[i] < 0], digits, fabs(weights[i]));
        print_safely(stream, lonlat ? on_sphere[i % 3] : data->coord_names[i]);
    }
    const double constant = brd_model_intercept(model) / (lonlat ? BRD_EARTH_RADIUS : 1);
    if (constant != 0) {
        (void)fprintf(stream, " %c %.*g", constant < 0 ? '-' : '+', digits, fabs(constant));
    }
    (void)fputs(" = 0\n", stream);
}

static size_t count_answers(const learn_run *run, size_t side)
{
    size_t count = 0;
    for (size_t i = 0; i < run->queries.count; i++) {
        count += run->queries.answers[i] == run->pair.values[side];
    }
    return count;
}

static bool saw_one_class(const learn_run *run)
{
    return count_answers(run, NEGATIVE) == 0 || count_answers(run, POSITIVE) == 0;
}

static void print_boundary(FILE *stream, const job *work, const learn_run *run)
{
    const char *const *names = run->pair.names;
    const bool linear = brd_model_kernel(run->model) == BRD_KERNEL_LINEAR;
    (void)fputs("boundary: ", stream);
    if (saw_one_class(run) && !(linear && work->settings->no_intercept)) {
        const size_t side = count_answers(run, POSITIVE) > 0 ? POSITIVE : NEGATIVE;
        print_safely(stream, phrase_format("none; class %s everywhere", names[side]).text);
    } else if (linear) {
        print_hyperplane(stream, work->data, run->model);
        print_safely(stream,
                     phrase_format("class %s where the left side is 0 or more, class %s elsewhere",
                                   names[POSITIVE], names[NEGATIVE])
                         .text);
    } else {
        print_safely(stream,
                     phrase_format("a curve between class %s and class %s (%s)", names[NEGATIVE],
                                   names[POSITIVE], describe_model(run->model).text)
                         .text);
    }
    (void)fputs("\n\n", stream);
}

/* NULL for a skipped point. */
static const char *answer_name(const learn_run *run, size_t query)
{
    const int32_t answer = run->queries.answers[query];
    const size_t side = answer == run->pair.values[POSITIVE] ? POSITIVE : NEGATIVE;
    return answer != BRD_UNLABELED ? run->pair.names[side] : NULL;
}

static void print_queries(FILE *stream, const dataset *data, const learn_run *run)
{
    const size_t shown = data->dim <= MOST_COORDINATES_SHOWN ? data->dim : 0;
    (void)fprintf(stream, "%5s %9s", "query", "row");
    for (size_t axis = 0; axis < shown; axis++) {
        print_safely(stream, phrase_format(" %*s", COORDINATE_WIDTH, data->coord_names[axis]).text);
    }
    (void)fputs("  answer\n", stream);
    for (size_t i = 0; i < run->queries.count; i++) {
        const size_t point = run->queries.points[i];
        const char *answer = answer_name(run, i);
        (void)fprintf(stream, "%5zu %9zu", i + 1, dataset_row(data, point));
        for (size_t axis = 0; axis < shown; axis++) {
            (void)fprintf(stream, " %*.10g", COORDINATE_WIDTH,
                          data->coords[point * data->dim + axis]);
        }
        (void)fputs("  ", stream);
        print_safely(stream, answer != NULL ? answer : "(skipped)");
        (void)fputc('\n', stream);
    }
}

/* The text gives way to standard error if a file has taken standard output. */
static bool print_result(const job *work, const learn_run *run, cli_error *err)
{
    output *page = NULL;
    if (!options_name_standard_output(work->settings) && !output_open(NULL, &page, err)) {
        return false;
    }
    if (page == NULL && work->settings->quiet) {
        return true;
    }
    FILE *stream = page != NULL ? output_stream(page) : stderr;
    print_boundary(stream, work, run);
    print_queries(stream, work->data, run);
    return page == NULL || output_commit(page, err);
}

static void summarize_queries(const job *work, const learn_run *run)
{
    static const struct {
        const char *key;
        const char *reason;
    } stops[] = {[BRD_LEARNER_UNFINISHED] = {"quit", "the same command resumes"},
                 [BRD_LEARNER_BUDGET_SPENT] = {"budget_spent", "the budget is spent"},
                 [BRD_LEARNER_POOL_EXHAUSTED] = {"pool_exhausted", "no point is left to ask"},
                 [BRD_LEARNER_ONE_CLASS] = {"one_class", "all name one class"}};
    run_report *report = work->report;
    const brd_learner_stop stop = brd_learner_stop_reason(run->learner);
    const size_t answers = brd_learner_answer_count(run->learner);
    report_line(report, "answers", "%s of %s; %s", with_commas(answers).text,
                with_commas(work->settings->budget).text, stops[stop].reason);
    if (run->queries.count > answers) {
        report_line(report, "skipped", "%s", with_commas(run->queries.count - answers).text);
    }
    report_set_count(report, "budget", work->settings->budget);
    report_set_count(report, "answers", answers);
    report_set_text(report, "stop", stops[stop].key);
    report_set(report, "queries", json_array());
    for (size_t i = 0; i < run->queries.count; i++) {
        const char *answer = answer_name(run, i);
        report_append(report, "queries",
                      json_pack("{s:I, s:o}", "row",
                                (json_int_t)dataset_row(work->data, run->queries.points[i]),
                                "answer", answer != NULL ? report_string(answer) : json_null()));
    }
}

static void summarize(const job *work, const learn_run *run)
{
    const options *settings = work->settings;
    const input_figures input = input_figures_of(work->data);
    const size_t pool = brd_cloud_point_count(run->cloud);
    summarize_input(work->report, settings, &input);
    if (settings->interactive) {
        report_line(work->report, "answers from", "you, kept in %s", run->state_path);
    } else if (work->data->from_denoised) {
        report_line(work->report, "answers from", "the denoised labels; --label chooses others");
    }
    if (pool < input.points) {
        report_line(work->report, "pool", "the %s of class %s or %s", counted(pool, "point").text,
                    run->pair.names[NEGATIVE], run->pair.names[POSITIVE]);
    }
    report_set_count(work->report, "pool", pool);
    report_line(work->report, "strategy", "%s%s", strategy_names[settings->strategy],
                settings->no_intercept ? ", no intercept" : "");
    report_set_text(work->report, "strategy", strategy_names[settings->strategy]);
    summarize_queries(work, run);
    if (run->model == NULL) {
        report_warning(work->report, "there is no answer yet, so no model was made");
        return;
    }
    summarize_prediction(work, run->model, &run->predicted);
    if (saw_one_class(run)) {
        report_warning(work->report, "every answer names one class, so the other was never seen");
    }
}

static bool draw(const job *work, const learn_run *run, cli_error *err)
{
    const dataset *data = work->data;
    figure plot = {.data = data,
                   .lonlat = work->settings->read.lonlat,
                   .classes = &run->pair.all,
                   .model = run->model,
                   .query_count = run->queries.count,
                   .query_points = run->queries.points,
                   .query_answers = run->queries.answers,
                   .caption = phrase_format("%s, %s strategy", describe_model(run->model).text,
                                            strategy_names[work->settings->strategy])};
    if (data->label_name != NULL) {
        const char *threshold = work->settings->read.threshold;
        const phrase source = threshold != NULL
                                  ? phrase_format("%s > %s", data->label_name, threshold)
                                  : phrase_format("column %s", data->label_name);
        plot.panels[plot.panel_count++] =
            (panel){.title = "Labels", .remark = source, .labels = data->labels};
    }
    plot.panels[plot.panel_count++] =
        (panel){.title = "Learned",
                .remark = phrase_format(
                    "from %s", counted(brd_learner_answer_count(run->learner), "answer").text),
                .labels = run->predicted.labels,
                .shows_queries = true};
    return plot_write(&plot, work->settings, output_stream(work->picture), err);
}

bool learn_report_results(job *work, const learn_run *run, cli_error *err)
{
    summarize(work, run);
    if (run->model == NULL) {
        return true;
    }
    if (work->picture != NULL && !draw(work, run, err)) {
        return false;
    }
    progress_clear(&work->bar);
    /* A reader such as `head` may end the program in the midst of the printing. */
    return job_finish_writing(work, err) && job_commit(work, err) && print_result(work, run, err);
}
