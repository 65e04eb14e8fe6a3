#include "cli/mpi/totals.h"

#include "cli/mpi/ranks.h"

#include <string.h>

/* A class list as it travels. Its classes are whole numbers, which name themselves. */
typedef struct class_values {
    size_t count;
    int32_t values[BRD_MAX_CLASSES];
} class_values;

static class_values values_of(const class_list *classes)
{
    class_values list = {.count = classes->count};
    memcpy(list.values, classes->values, classes->count * sizeof *list.values);
    return list;
}

static bool add_classes(class_list *classes, const int32_t *values, size_t count, cli_error *err)
{
    bool done = true;
    for (size_t index = 0; done && index < count; index++) {
        done = class_add(classes, values[index], in_digits(values[index]).text, err);
    }
    return done;
}

static bool gather_classes(const rank_share *own, class_list *classes, cli_error *err)
{
    bool done = true;
    for (size_t index = 0; done && index < own->part_count; index++) {
        done = class_list_copy(&own->parts[index].data->classes, classes, err);
    }
    class_values list = values_of(classes);
    if (!is_root()) {
        MPI_Send(&list, sizeof list, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    }
    for (int rank = 1; is_root() && rank < rank_count(); rank++) {
        MPI_Recv(&list, sizeof list, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        done = done && add_classes(classes, list.values, list.count, err);
    }
    list = values_of(classes);
    broadcast(&list, sizeof list);
    return all_done(done && add_classes(classes, list.values, list.count, err), err);
}

/* Each rank sends its warnings to the root one by one, and then an empty one. */
static void gather_warnings(const rank_share *own, run_report *report)
{
    for (size_t index = 0; index < own->part_count; index++) {
        const dataset *data = own->parts[index].data;
        for (size_t warning = 0; warning < data->warning_count; warning++) {
            const char *text = data->warnings[warning];
            if (is_root()) {
                report_warning(report, "%s", text);
            } else {
                MPI_Send(text, (int)strlen(text) + 1, MPI_CHAR, 0, 0, MPI_COMM_WORLD);
            }
        }
    }
    if (!is_root()) {
        MPI_Send("", 1, MPI_CHAR, 0, 0, MPI_COMM_WORLD);
    }
    for (int rank = 1; is_root() && rank < rank_count();) {
        char text[sizeof(cli_error)];
        MPI_Recv(text, sizeof text, MPI_CHAR, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        if (text[0] != '\0') {
            report_warning(report, "%s", text);
        } else {
            rank++;
        }
    }
}

static input_figures sum_figures(const options *settings, const rank_share *own)
{
    enum { POINTS, WITHHELD, WITHOUT_COORDINATES, MARKING_OVERLAP, SUMS };
    uint64_t sums[SUMS] = {0};
    for (size_t index = 0; index < own->part_count; index++) {
        const input_figures figures = input_figures_of(own->parts[index].data);
        sums[POINTS] += figures.points;
        sums[MARKING_OVERLAP] += figures.marks_overlap;
        sums[WITHHELD] += figures.withheld;
        sums[WITHOUT_COORDINATES] += figures.without_coordinates;
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    input_figures all = is_root() ? input_figures_of(own->parts[0].data) : (input_figures){0};
    all.name = settings->input;
    all.points = sums[POINTS];
    all.withheld = sums[WITHHELD];
    all.without_coordinates = sums[WITHOUT_COORDINATES];
    all.marks_overlap = sums[MARKING_OVERLAP] > 0;
    return all;
}

static extent whole_extent(const rank_share *own)
{
    extent range = extent_of(own->coords, own->n, own->dim);
    MPI_Allreduce(MPI_IN_PLACE, range.low, EXTENT_AXES, MPI_DOUBLE, MPI_MIN, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, range.high, EXTENT_AXES, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return range;
}

bool input_totals_gather(job *work, const rank_share *own, input_totals *out, cli_error *err)
{
    const options *settings = work->settings;
    run_report *report = work->report;
    *out = (input_totals){.input = sum_figures(settings, own)};
    if (out->input.points == 0) {
        return FAIL(err, "%s: every point is withheld or has no coordinates", settings->input);
    }
    gather_warnings(own, report);
    if (!gather_classes(own, &out->classes, err) ||
        !all_done(!is_root() || protected_classes_from_options(settings, &out->input, &out->classes,
                                                               &out->rules, err),
                  err)) {
        return false;
    }
    broadcast(&out->rules, sizeof out->rules);
    const extent range = whole_extent(own);
    if (is_root()) {
        job_settle_units(work, &out->input, &range);
        summarize_protection(report, &out->rules, &out->input, &out->classes);
    }
    broadcast(&work->own_settings.read.lonlat, sizeof(bool));
    return true;
}
