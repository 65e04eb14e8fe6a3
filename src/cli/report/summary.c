#include "cli/report/summary.h"

#include "cli/args/option_table.h"

#include <math.h>
#include <string.h>

input_figures input_figures_of(const dataset *data)
{
    return (input_figures){.name = data->name,
                           .points = data->n,
                           .withheld = data->withheld,
                           .is_raster = data->is_raster,
                           .without_coordinates = data->row_count - data->n - data->withheld,
                           .dim = data->dim,
                           .coord_names = data->coord_names,
                           .label_name = data->label_name,
                           .probability_count = data->probability_count,
                           .units = data->units,
                           .has_las_classes = data->has_las_classes,
                           .marks_overlap = data->marks_overlap};
}

static void summarize_coordinates(run_report *report, const options *settings,
                                  const input_figures *input)
{
    enum { MOST_LISTED = 6 };
    phrase list = {""};
    report_set(report, "coordinates", json_array());
    for (size_t axis = 0; axis < input->dim; axis++) {
        report_append(report, "coordinates", report_string(input->coord_names[axis]));
        if (axis < MOST_LISTED) {
            list =
                phrase_format("%s%s%s", list.text, axis > 0 ? ", " : "", input->coord_names[axis]);
        }
    }
    if (input->dim > MOST_LISTED) {
        list = phrase_format("%s and %zu more", list.text, input->dim - MOST_LISTED);
    }
    const char *units =
        input->dim == 2 ? " (degrees on the sphere)" : " (degrees, and a height in metres)";
    report_line(report, "coordinates", "%s%s", list.text, settings->read.lonlat ? units : "");
    report_set(report, "lonlat", json_boolean(settings->read.lonlat));
}

void summarize_input(run_report *report, const options *settings, const input_figures *input)
{
    report_line(report, command_table[settings->command].name, "%s", input->name);
    report_set_text(report, "input", input->name);
    if (input->tiles > 0) {
        report_line(report, "tiles", "%s", with_commas(input->tiles).text);
        report_set_count(report, "tiles", input->tiles);
    }
    report_line(report, "points", "%s", with_commas(input->points).text);
    report_set_count(report, "points", input->points);
    if (input->withheld > 0) {
        const char *cause = input->is_raster ? "no data" : "withheld";
        report_line(report,
                    phrase_format("%s%s", cause, settings->mask != NULL ? ", masked" : "").text,
                    "%s more, left as they are", with_commas(input->withheld).text);
    }
    report_set_count(report, "withheld", input->withheld);
    report_set_count(report, "rows_without_coordinates", input->without_coordinates);
    summarize_coordinates(report, settings, input);
    if (settings->read.threshold != NULL) {
        report_line(report, "labels", "1 where %s > %s, else 0", input->label_name,
                    settings->read.threshold);
    } else if (input->label_name != NULL) {
        report_line(report, "labels", "column %s", input->label_name);
    } else if (input->probability_count > 0) {
        report_line(report, "labels", "the most probable classes");
    }
    report_set_text(report, "label_column", input->label_name);
    if (input->reserved.text[0] != '\0') {
        report_line(report, "reserved", "%s", input->reserved.text);
        report_line(report, "", "these %s",
                    settings->command == COMMAND_ASSESS
                        ? "are not assessed"
                        : "neither vote nor change; --unlabeled CLASS fills one in");
    }
    if (input->probability_count > 0) {
        const char *named = settings->probabilities_file != NULL ? settings->probabilities_file
                                                                 : settings->read.probabilities;
        report_line(report, "probabilities", "for %zu classes%s%s", input->probability_count,
                    named != NULL ? ", from " : "", named != NULL ? named : "");
        report_set_count(report, "probability_columns", input->probability_count);
    }
}

/* --degree gives each group a radius of its own. */
static bool has_radius(const options *settings)
{
    return settings->given[OPTION_RADIUS] ||
           (settings->given[OPTION_DEGREE] && settings->read.group == NULL);
}

phrase describe_method(const options *settings, const denoise_figures *figures)
{
    if (options_are_adaptive(settings)) {
        return phrase_format("adaptive, strength %s", strength_names[settings->strength]);
    }
    if (settings->from != NULL) {
        const phrase within =
            phrase_format(", within %.7g%s", settings->radius, settings->read.lonlat ? " m" : "");
        return phrase_format(
            "%s in %s%s",
            settings->neighbors > 1
                ? phrase_format("vote of the %s nearest", with_commas(settings->neighbors).text)
                      .text
                : "the nearest",
            settings->from, settings->given[OPTION_RADIUS] ? within.text : "");
    }
    phrase reach = phrase_format("links of %s", settings->links != NULL ? settings->links : "");
    if (has_radius(settings)) {
        reach = phrase_format("radius %.7g%s", figures->radius, settings->read.lonlat ? " m" : "");
    } else if (settings->given[OPTION_NEIGHBORS]) {
        reach = phrase_format("%s nearest", with_commas(settings->neighbors).text);
    } else if (settings->given[OPTION_DEGREE]) {
        reach = phrase_format("degree %s in each group", with_commas(settings->degree).text);
    }
    return phrase_format("%s rule, %s schedule, %s", rule_names[settings->rule],
                         schedule_names[settings->schedule], reach.text);
}

phrase describe_class(const class_list *classes, int32_t label)
{
    class_digits spare;
    const char *name = class_name(classes, label, &spare);
    const char *meaning = class_legend_get(&classes->legend, label).name;
    return meaning != NULL && strcmp(meaning, name) != 0 ? phrase_format("%s (%s)", name, meaning)
                                                         : phrase_format("%s", name);
}

phrase describe_wrong(uint64_t wrong, const label_counts *counts)
{
    return phrase_format("%s wrong", percent(wrong, counts->with_truth).text);
}

const char *stop_key(const options *settings, const denoise_figures *figures)
{
    static const char *const adaptive[] = {[BRD_DENOISER_NOT_RUN] = "not_run",
                                           [BRD_DENOISER_FITTED] = "fitted",
                                           [BRD_DENOISER_TOO_FEW_POINTS] = "too_few_points",
                                           [BRD_DENOISER_NO_REGIONS] = "no_regions"};
    if (options_are_adaptive(settings)) {
        return adaptive[figures->denoiser_stop];
    }
    if (figures->voting_stop == BRD_DYNAMICS_FIXED_POINT) {
        return "fixed_point";
    }
    return figures->voting_stop == BRD_DYNAMICS_CYCLE ? "cycle" : "all_rounds";
}

static void summarize_stop(run_report *report, const options *settings,
                           const denoise_figures *figures)
{
    const char *reason = "as asked";
    if (figures->voting_stop == BRD_DYNAMICS_FIXED_POINT) {
        reason = "stopped at a fixed point";
    } else if (figures->voting_stop == BRD_DYNAMICS_CYCLE) {
        reason = "stopped on a 2-cycle";
    }
    report_line(report, "rounds", "%s, %s", with_commas(figures->rounds).text, reason);
    report_set_count(report, "rounds", figures->rounds);
    report_set_text(report, "stop", stop_key(settings, figures));
}

static void summarize_voting(run_report *report, const options *settings,
                             const denoise_figures *figures)
{
    report_set_text(report, "rule", rule_names[settings->rule]);
    report_set_text(report, "schedule", schedule_names[settings->schedule]);
    if (has_radius(settings)) {
        report_set(report, "radius", json_real(figures->radius));
    } else if (settings->given[OPTION_NEIGHBORS]) {
        report_set_count(report, "neighbors", settings->neighbors);
    } else if (settings->given[OPTION_LINKS]) {
        report_set_text(report, "links", settings->links);
    }
    /* A median and a reason to stop do not add up over groups. */
    const bool whole = settings->read.group == NULL;
    if (whole && !figures->lacks_median) {
        report_line(report, "median degree", "%s", with_commas(figures->median_degree).text);
        report_set_count(report, "median_degree", figures->median_degree);
    }
    report_line(report, "sum of degrees", "%s", with_commas(figures->arcs).text);
    report_set_count(report, "degree_sum", figures->arcs);
    report_line(report, "isolated points", "%s",
                count_and_percent(figures->isolated, figures->counts.points).text);
    report_set_count(report, "isolated", figures->isolated);
    if (whole) {
        summarize_stop(report, settings, figures);
    }
}

void summarize_denoiser_settings(run_report *report, const options *settings)
{
    report_set_text(report, "strength", strength_names[settings->strength]);
    if (settings->read.height != NULL) {
        report_line(report, "height", "%s", settings->read.height);
        report_set_text(report, "height", settings->read.height);
    }
}

static void summarize_noise(run_report *report, const options *settings,
                            const denoise_figures *figures)
{
    const bool fitted = figures->denoiser_stop == BRD_DENOISER_FITTED;
    const bool counted_them = figures->denoiser_stop != BRD_DENOISER_TOO_FEW_POINTS;
    summarize_denoiser_settings(report, settings);
    if (settings->strength == BRD_STRENGTH_NONE) {
        return;
    }
    if (counted_them) {
        report_line(report, "disagreeing", "%s, with most of the points around them",
                    count_and_percent(figures->disagreeing, figures->counts.points).text);
    }
    report_set(report, "disagreeing",
               counted_them ? json_integer((json_int_t)figures->disagreeing) : json_null());
    if (!fitted) {
        report_line(report, "estimated noise", "unknown");
    } else {
        const double percentage = 100 * figures->noise_rate;
        report_line(report, "estimated noise", "%s%.2f%%, not counting errors in patches",
                    percentage < 0.01 ? "under " : "", fmax(percentage, 0.01));
    }
    report_set(report, "held_back", json_boolean(figures->held_back));
    report_set(report, "estimated_noise", fitted ? json_real(figures->noise_rate) : json_null());
    report_set_text(report, "stop", stop_key(settings, figures));
}

static void summarize_error(run_report *report, const char *truth_name, const label_counts *counts)
{
    if (truth_name == NULL) {
        return;
    }
    const phrase source = phrase_format(
        "%s%s", names_a_file(truth_name) || is_folder(truth_name) ? "" : "column ", truth_name);
    if (counts->with_truth == 0) {
        report_warning(report, "%s gives no point a truth", source.text);
        return;
    }
    const double compared = (double)counts->with_truth;
    report_line(report, "error", "%s before, %s after (%s, %s)",
                percent(counts->wrong_before, counts->with_truth).text,
                percent(counts->wrong_after, counts->with_truth).text, source.text,
                counted(counts->with_truth, "point").text);
    report_set_count(report, "points_with_truth", counts->with_truth);
    report_set(report, "error_before", json_real((double)counts->wrong_before / compared));
    report_set(report, "error", json_real((double)counts->wrong_after / compared));
}

json_t *class_counts_json(const class_list *classes, const label_counts *counts)
{
    json_t *list = json_array();
    for (size_t slot = 0; list != NULL && slot < classes->count; slot++) {
        const char *meaning = class_legend_get(&classes->legend, classes->values[slot]).name;
        if ((counts->before[slot] > 0 || counts->after[slot] > 0) &&
            json_array_append_new(list, json_pack("{s:o, s:o*, s:I, s:I}", "class",
                                                  report_string(classes->names[slot]), "name",
                                                  meaning != NULL ? report_string(meaning) : NULL,
                                                  "before", (json_int_t)counts->before[slot],
                                                  "after", (json_int_t)counts->after[slot])) != 0) {
            json_decref(list);
            list = NULL;
        }
    }
    return list;
}

static void summarize_classes(run_report *report, const class_list *classes,
                              const label_counts *counts)
{
    const int width =
        (int)fmax((double)strlen(with_commas(counts->points).text), sizeof "before" - 1);
    report_line(report, "classes", "%*s  %*s  class", width, "before", width, "after");
    report_set(report, "classes", class_counts_json(classes, counts));
    for (size_t slot = 0; slot < SLOT_COUNT; slot++) {
        if (counts->before[slot] == 0 && counts->after[slot] == 0) {
            continue;
        }
        const bool labelled = slot != UNLABELED_SLOT;
        report_line(report, "", "%*s  %*s  %s", width, with_commas(counts->before[slot]).text,
                    width, with_commas(counts->after[slot]).text,
                    labelled ? describe_class(classes, classes->values[slot]).text
                             : "(unlabelled)");
    }
    report_set_count(report, "unlabeled_before", counts->before[UNLABELED_SLOT]);
    report_set_count(report, "unlabeled_after", counts->after[UNLABELED_SLOT]);
}

void summarize_changes(run_report *report, const char *truth_name, const class_list *classes,
                       const label_counts *counts)
{
    report_line(report, "changed", "%s", count_and_percent(counts->changed, counts->points).text);
    report_set_count(report, "changed", counts->changed);
    if (counts->after[UNLABELED_SLOT] < counts->before[UNLABELED_SLOT] &&
        counts->before[UNLABELED_SLOT] < counts->points) {
        report_line(
            report, "filled in", "%s of those, which had no label; --ignore NA keeps them so",
            with_commas(counts->before[UNLABELED_SLOT] - counts->after[UNLABELED_SLOT]).text);
    }
    summarize_error(report, truth_name, counts);
    summarize_classes(report, classes, counts);
}

static void warn_of_isolation(run_report *report, const options *settings,
                              const denoise_figures *figures)
{
    const uint64_t points = figures->counts.points;
    phrase advice = {""};
    if (settings->given[OPTION_RADIUS]) {
        advice =
            phrase_format("; try a larger --radius%s%s", settings->read.lonlat ? ", in metres" : "",
                          settings->across_ranks ? "" : ", or --degree 20");
    }
    if (figures->isolated == points) {
        report_warning(report, "all points are isolated, so nothing could change%s", advice.text);
    } else if (figures->isolated > points / 2) {
        report_warning(report, "most points (%s) are isolated and cannot change%s",
                       percent(figures->isolated, points).text, advice.text);
    }
}

void warn_of_lost_classes(run_report *report, const class_list *classes, const label_counts *counts)
{
    for (size_t slot = 0; slot < classes->count; slot++) {
        if (counts->before[slot] > 0 && counts->after[slot] == 0) {
            report_warning(report,
                           "class %s is gone: it had %s and has none left; --only-change or "
                           "--ignore can protect it",
                           describe_class(classes, classes->values[slot]).text,
                           counted(counts->before[slot], "point").text);
        }
    }
}

static void warn_of_outcome(run_report *report, const options *settings, const class_list *classes,
                            const denoise_figures *figures)
{
    const label_counts *counts = &figures->counts;
    if (counts->before[UNLABELED_SLOT] == counts->points) {
        report_warning(report, "no point has a label, so nothing could change");
    } else if (!options_are_adaptive(settings)) {
        warn_of_isolation(report, settings, figures);
    } else if (settings->strength != BRD_STRENGTH_NONE &&
               figures->denoiser_stop != BRD_DENOISER_FITTED) {
        report_warning(report,
                       "%s, so nothing was changed; to vote anyway, give --radius or --neighbors",
                       figures->denoiser_stop == BRD_DENOISER_NO_REGIONS
                           ? "no two classes prevail in different places: noise cannot be told "
                             "from a mix of true classes"
                           : "too few labelled points to estimate the noise");
    }
    /* The classes that --only-change names are meant to go. */
    if (settings->only_change == NULL) {
        warn_of_lost_classes(report, classes, counts);
    }
}

static void summarize_transfer(run_report *report, const options *settings,
                               const denoise_figures *figures)
{
    const uint64_t points = figures->counts.points;
    const char *column = figures->from_label_name;
    report_line(report, "taken from", "%s, %s%s", counted(figures->from_points, "point").text,
                column != NULL ? "column " : "the most probable classes",
                column != NULL ? column : "");
    report_line(report, "farthest", "%.4g%s from its nearest", figures->farthest,
                settings->read.lonlat ? " m" : "");
    if (settings->given[OPTION_RADIUS]) {
        report_line(report, "out of reach", "%s",
                    count_and_percent(figures->isolated, points).text);
    }
    report_set_text(report, "from", settings->from);
    report_set_text(report, "from_label_column", column);
    report_set_count(report, "from_points", figures->from_points);
    report_set(report, "farthest", json_real(figures->farthest));
    report_set_count(report, "isolated", figures->isolated);
    if (figures->isolated > points / 2) {
        report_warning(report,
                       "most points (%s) have none of %s within --radius, and stay as they are",
                       percent(figures->isolated, points).text, settings->from);
    }
}

void summarize_min_size(run_report *report, const options *settings)
{
    if (settings->min_size > 0) {
        const char *connectivity = connectivity_names[settings->connectivity];
        report_line(report, "minimum patch", "size %s, connectivity %s",
                    with_commas(settings->min_size).text, connectivity);
        report_set_count(report, "min_size", settings->min_size);
        report_set_count(report, "connectivity", options_connectivity(settings));
    }
}

void summarize_denoising(run_report *report, const options *settings, const class_list *classes,
                         const denoise_figures *figures)
{
    const bool adaptive = options_are_adaptive(settings);
    report_line(report, "method", "%s", describe_method(settings, figures).text);
    if (settings->from != NULL) {
        report_set_text(report, "method", "from");
        summarize_transfer(report, settings, figures);
        summarize_changes(report, options_truth_name(settings), classes, &figures->counts);
        return;
    }
    report_set_text(report, "method", adaptive ? "adaptive" : "voting");
    if (adaptive) {
        summarize_noise(report, settings, figures);
    } else {
        summarize_voting(report, settings, figures);
    }
    summarize_min_size(report, settings);
    summarize_changes(report, options_truth_name(settings), classes, &figures->counts);
    warn_of_outcome(report, settings, classes, figures);
}
