#include "cli/report/group_summary.h"

static json_t *json_count(uint64_t count)
{
    return json_integer((json_int_t)count);
}

/* NULL for a figure that does not apply, which json_pack()'s "o*" then leaves out. */
static json_t *share_or_nothing(uint64_t part, uint64_t whole)
{
    return whole > 0 ? json_real((double)part / (double)whole) : NULL;
}

static json_t *method_json(const options *settings, const denoise_figures *figures)
{
    if (options_are_adaptive(settings)) {
        const brd_denoiser_stop stop = figures->denoiser_stop;
        return json_pack(
            "{s:o, s:o}", "disagreeing",
            stop != BRD_DENOISER_TOO_FEW_POINTS ? json_count(figures->disagreeing) : json_null(),
            "estimated_noise",
            stop == BRD_DENOISER_FITTED ? json_real(figures->noise_rate) : json_null());
    }
    const bool has_radius = settings->given[OPTION_RADIUS] || settings->given[OPTION_DEGREE];
    return json_pack("{s:o*, s:o, s:o, s:o, s:o}", "radius",
                     has_radius ? json_real(figures->radius) : NULL, "median_degree",
                     json_count(figures->median_degree), "degree_sum", json_count(figures->arcs),
                     "isolated", json_count(figures->isolated), "rounds",
                     json_count(figures->rounds));
}

static json_t *group_json(const group_summary *summary, const char *name,
                          const denoise_figures *figures)
{
    const label_counts *counts = &figures->counts;
    json_t *group =
        json_pack("{s:o, s:o, s:o, s:s, s:o*, s:o*, s:o*, s:o}", "group", report_string(name),
                  "points", json_count(counts->points), "changed", json_count(counts->changed),
                  "stop", stop_key(summary->settings, figures), "points_with_truth",
                  counts->with_truth > 0 ? json_count(counts->with_truth) : NULL, "error_before",
                  share_or_nothing(counts->wrong_before, counts->with_truth), "error",
                  share_or_nothing(counts->wrong_after, counts->with_truth), "classes",
                  class_counts_json(summary->classes, counts));
    if (json_object_update_new(group, method_json(summary->settings, figures)) != 0) {
        json_decref(group);
        return NULL;
    }
    return group;
}

void group_summary_add(group_summary *summary, const char *name, const denoise_figures *figures)
{
    if (summary->settings->report != NULL) {
        report_append(summary->report, "groups", group_json(summary, name, figures));
    }
    if (summary->count < MOST_GROUPS_SHOWN) {
        summary->shown[summary->count] =
            (struct group_line){name, figures->counts.points, figures->counts.changed};
    }
    summary->count++;
    if (figures->denoiser_stop != BRD_DENOISER_FITTED &&
        figures->denoiser_stop != BRD_DENOISER_NOT_RUN) {
        summary->first_unfitted = summary->unfitted++ == 0 ? name : summary->first_unfitted;
    }
}

void summarize_groups(const group_summary *summary)
{
    enum { WIDTH = 10 };
    run_report *report = summary->report;
    if (summary->count == 0) {
        return;
    }
    report_set_text(report, "group_column", summary->settings->read.group);
    report_line(report, "groups", "%*s  %*s  %s", WIDTH, "points", WIDTH, "changed",
                summary->settings->read.group);
    for (size_t i = 0; i < summary->count && i < MOST_GROUPS_SHOWN; i++) {
        const struct group_line *line = &summary->shown[i];
        report_line(report, "", "%*s  %*s  %s", WIDTH, with_commas(line->points).text, WIDTH,
                    with_commas(line->changed).text,
                    line->name[0] != '\0' ? line->name : "(no value)");
    }
    if (summary->count > MOST_GROUPS_SHOWN) {
        report_line(report, "", "and %s more; --report lists them all",
                    with_commas(summary->count - MOST_GROUPS_SHOWN).text);
    }
    if (summary->unfitted > 0 && summary->unfitted < summary->count) {
        report_warning(report,
                       "left %s of the %s groups unchanged (the first is '%.60s'), for too few "
                       "labelled points or no classes with regions of their own",
                       with_commas(summary->unfitted).text, with_commas(summary->count).text,
                       summary->first_unfitted);
    }
}
