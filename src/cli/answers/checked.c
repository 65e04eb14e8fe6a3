#include "cli/answers/checked.h"

#include <math.h>
#include <sys/stat.h>

#include "cli/answers/answer_words.h"
#include "cli/formats/format.h"
#include "cli/formats/gdal/crs.h"
#include "cli/formats/read_options.h"
#include "cli/io/input.h"
#include "cli/util/library_calls.h"
#include "cli/util/wording.h"

/* The file may be read several times, to find its columns. A pipe gives its bytes once, so they
 * are held. */
typedef struct plot_file {
    const char *path;
    bool is_held;
    input held;
} plot_file;

static bool hold_if_piped(plot_file *file, cli_error *err)
{
    struct stat facts;
    file->is_held = stat(file->path, &facts) == 0 && !S_ISREG(facts.st_mode);
    return !file->is_held ||
           (input_open_unpacking(file->path, &file->held, err) &&
            input_read_rest(&file->held, true, err)) ||
           FAIL_AT(err, "%s", file->path);
}

static bool read_file(const plot_file *file, const read_options *how, dataset **out, cli_error *err)
{
    return file->is_held
               ? dataset_read_memory(file->path, file->held.bytes, file->held.size, how, out, err)
               : dataset_read(file->path, how, out, err);
}

/* A table of questions keeps its classes in `answer`. Other files have them under a usual name, or
 * else under the map's, or as `reference` or `truth`. */
static bool read_classes(const plot_file *file, const options *settings, const char *coords,
                         dataset **out, cli_error *err)
{
    read_options how = {.coords = coords,
                        .usual_label = "answer",
                        .need = LABELS_EXPECTED,
                        .encoding = settings->read.encoding,
                        .holds_answers = true};
    if (!read_file(file, &how, out, err)) {
        return false;
    }
    if ((*out)->label_name != NULL) {
        return true;
    }
    const char *own = settings->read.label;
    how.label =
        own != NULL && columns_named(&(*out)->source->columns, own) != NO_COLUMN ? own : NULL;
    how.usual_label = "reference,truth";
    how.need = LABELS_REQUIRED;
    dataset_free(*out);
    return read_file(file, &how, out, err);
}

/* The coordinates have the map's names, or the usual ones. */
static bool read_plots(const char *path, const options *settings, dataset **out, cli_error *err)
{
    const char *coords = settings->read.coords;
    cli_error first;
    plot_file file = {.path = path};
    const bool done = hold_if_piped(&file, err) &&
                      ((coords != NULL && read_classes(&file, settings, coords, out, &first)) ||
                       read_classes(&file, settings, NULL, out, err) ||
                       (coords != NULL && FAIL(err, "%.400s; and with the map's --coords, %.400s",
                                               err->message, first.message)));
    input_free(&file.held);
    return done;
}

/* A table states no system, but its columns' names may say that it has degrees. */
static bool has_degrees(const dataset *plots)
{
    return plots->units == UNITS_DEGREES ||
           (name_is_listed(sv_of(plots->coord_names[0]), "lon,long,lng,longitude") &&
            plots->dim > 1);
}

static bool move_to_map(dataset *plots, const char *to, cli_error *err)
{
    const char *from = plots->crs != NULL ? plots->crs : has_degrees(plots) ? CRS_LONLAT : NULL;
    crs_transform *transform = NULL;
    if (from == NULL || to == NULL || plots->dim < 2) {
        return true;
    }
    if (!crs_transform_create(from, to, &transform, err)) {
        return false;
    }
    for (size_t i = 0; i < plots->n; i++) {
        double *xy = plots->coords + i * plots->dim;
        crs_transform_apply(transform, 1, &xy[0], &xy[1]);
    }
    crs_transform_free(transform);
    return true;
}

/* `*row` is NO_ROW off the map. */
static bool find_row(const map_places *places, const double *coords, size_t dim, uint64_t *row,
                     cli_error *err)
{
    map_place there = {.exists = false};
    *row = NO_ROW;
    const bool done =
        isnan(coords[0]) || (places->nearest(places->self, coords, dim, NO_ROW, row, err) &&
                             (*row == NO_ROW || places->at_row(places->self, *row, &there, err)));
    *row = there.exists ? *row : NO_ROW;
    return done;
}

static bool match_plots(const dataset *plots, const map_places *places, class_list *classes,
                        run_report *report, question_list *out, cli_error *err)
{
    const size_t dim = plots->dim < places->dim ? plots->dim : places->dim;
    size_t off_map = 0;
    size_t without_class = 0;
    for (size_t i = 0; i < plots->n; i++) {
        const bool has_lines = dataset_line(plots, i) > 0;
        question item = {.kind = QUESTION_FREE,
                         .suggested = BRD_UNLABELED,
                         .line = has_lines ? dataset_line(plots, i) : dataset_row(plots, i)};
        class_digits digits;
        if (!find_row(places, plots->coords + i * plots->dim, dim, &item.row, err)) {
            return false;
        }
        if (item.row == NO_ROW) {
            off_map++;
        } else if (!answer_understand(class_name(&plots->classes, plots->labels[i], &digits),
                                      places, classes, &item, err)) {
            return FAIL_AT(err, "%s %zu", has_lines ? "line" : "feature", item.line);
        } else if (item.answer == BRD_UNLABELED) {
            without_class++;
        } else {
            out->items[out->count++] = item;
        }
    }
    if (off_map == plots->n) {
        return FAIL(err, "no plot lies on %.200s; %s", places->name,
                    places->crs == NULL
                        ? "that states no coordinate system, so give the plots in its own"
                        : "a table needs the map's x and y, or the columns lon and lat");
    }
    if (off_map > 0) {
        report_warning(report, "%s: %s of %s %s off the map, or where it has no data", plots->name,
                       with_commas(off_map).text, counted(plots->n, "plot").text,
                       off_map == 1 ? "lies" : "lie");
    }
    if (without_class > 0) {
        report_warning(report, "%s: no class is given for %s", plots->name,
                       counted(without_class, "plot").text);
    }
    return true;
}

bool checked_read(const char *path, const options *settings, const map_places *places,
                  class_list *classes, run_report *report, question_list *out, cli_error *err)
{
    dataset *plots = NULL;
    *out = (question_list){0};
    if (!read_plots(path, settings, &plots, err)) {
        return false;
    }
    if (plots->passed_line != 0) {
        const size_t line = plots->passed_line;
        dataset_free(plots);
        return FAIL(err,
                    "%.400s: line %zu looks like a plot, but starts as a comment or stands outside "
                    "the rows; make it a row, or delete it",
                    path, line);
    }
    for (size_t i = 0; i < plots->warning_count; i++) {
        report_warning(report, "%s", plots->warnings[i]);
    }
    out->items = allocate(plots->n, sizeof *out->items, err);
    const bool done =
        out->items != NULL && answer_add_classes(settings->new_class, places, classes, err) &&
        move_to_map(plots, places->crs == NULL && settings->read.lonlat ? CRS_LONLAT : places->crs,
                    err) &&
        match_plots(plots, places, classes, report, out, err);
    dataset_free(plots);
    return done || FAIL_AT(err, "%s", path);
}
