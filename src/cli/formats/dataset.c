#include "cli/formats/dataset.h"

#include <stdlib.h>

#include "cli/formats/beside.h"
#include "cli/formats/builder.h"
#include "cli/formats/gdal/raster.h"
#include "cli/formats/las/part.h"
#include "cli/formats/registry.h"
#include "cli/formats/results.h"
#include "cli/util/paths.h"

/* Leaves a raster, which is read only where the points are. */
static bool read_beside(const char *path, const read_options *options, const char *probabilities,
                        dataset **other, cli_error *err)
{
    dataset_free(*other);
    *other = NULL;
    const read_options plain = {.is_beside = true,
                                .unlabeled = path != options->mask_file ? options->unlabeled : NULL,
                                .encoding = options->encoding,
                                .probabilities = probabilities,
                                .usual_label = path != options->mask_file ? "truth" : "mask",
                                .need = probabilities != NULL ? LABELS_UNUSED : LABELS_REQUIRED};
    return is_raster_file(path) || dataset_read(path, &plain, other, err);
}

static bool add_files_beside(dataset *data, const read_options *options, cli_error *err)
{
    const char *const paths[] = {options->truth_file, options->answers_file};
    int32_t **const arrays[] = {&data->truth, &data->answers};
    dataset *other = NULL;
    bool done = options->probabilities_file == NULL ||
                (read_beside(options->probabilities_file, options, "", &other, err) &&
                 beside_take_probabilities(data, other, err));
    for (size_t i = 0; done && i < sizeof paths / sizeof *paths; i++) {
        done = paths[i] == NULL || (read_beside(paths[i], options, NULL, &other, err) &&
                                    beside_take_classes(data, paths[i], other, arrays[i], err));
    }
    done = done && (options->mask_file == NULL ||
                    (read_beside(options->mask_file, options, NULL, &other, err) &&
                     beside_take_mask(data, options->mask_file, other, err)));
    dataset_free(other);
    return done;
}

static bool read_points(dataset *data, const read_options *options, cli_error *err)
{
    dataset_source *source = data->source;
    data->kind = source->is_part ? FILE_LAS : recognize_kind(&source->file);
    source->format = format_of_kind(data->kind);
    if (options->layer != NULL && !source->format->has_layers) {
        return FAIL(err, "--layer is for a GeoPackage, and this is not one");
    }
    source->state = calloc(1, source->format->state_size);
    if (source->state == NULL) {
        return FAIL_MEMORY(err);
    }
    source->our_confidence = NO_COLUMN;
    builder points = {.data = data, .options = options};
    const bool done = label_parser_init(&points.labels, options, err) &&
                      source->format->read(&points, err) && builder_finish(&points, err) &&
                      results_survey_columns(data, err);
    label_parser_free(&points.labels);
    return done && (data->is_raster || add_files_beside(data, options, err));
}

static bool create(const char *name, const read_options *options, dataset **out, cli_error *err)
{
    *out = NULL;
    if (!read_options_check(options, err)) {
        return false;
    }
    dataset *data = calloc(1, sizeof *data);
    if (data == NULL || (data->source = calloc(1, sizeof *data->source)) == NULL ||
        (data->name = strdup(name)) == NULL) {
        dataset_free(data);
        return FAIL_MEMORY(err);
    }
    *out = data;
    return true;
}

static bool abandon(dataset **data, cli_error *err)
{
    error_locate(err, "%s", (*data)->name);
    dataset_free(*data);
    *data = NULL;
    return false;
}

bool dataset_read(const char *path, const read_options *options, dataset **out, cli_error *err)
{
    if (!create(input_name(path), options, out, err)) {
        return false;
    }
    return (input_open_unpacking(path, &(*out)->source->file, err) &&
            read_points(*out, options, err)) ||
           abandon(out, err);
}

bool dataset_read_memory(const char *name, const void *bytes, size_t size,
                         const read_options *options, dataset **out, cli_error *err)
{
    if (!create(name, options, out, err)) {
        return false;
    }
    return (input_copy(bytes, size, &(*out)->source->file, err) &&
            read_points(*out, options, err)) ||
           abandon(out, err);
}

bool dataset_read_part(const char *path, const read_options *options, uint64_t first, size_t count,
                       dataset **out, cli_error *err)
{
    if (!create(input_name(path), options, out, err)) {
        return false;
    }
    dataset_source *source = (*out)->source;
    source->is_part = true;
    source->first_row = first;
    source->part_size = count;
    return (input_map(path, &source->file, err) && read_points(*out, options, err)) ||
           abandon(out, err);
}

static void free_source(dataset_source *source)
{
    if (source == NULL) {
        return;
    }
    if (source->state != NULL && source->format->clear_state != NULL) {
        source->format->clear_state(source->state);
    }
    free(source->state);
    input_free(&source->file);
    columns_clear(&source->columns);
    for (size_t i = 0; i < RESULT_NAME_COUNT; i++) {
        class_list_clear(&source->older[i].classes);
    }
    group_list_clear(&source->spellings);
    class_list_clear(&source->first_spellings);
    free(source->row_spellings);
    free(source->unlabeled_name);
    free(source->non_points);
    free(source->lines);
    free(source);
}

void dataset_free(dataset *data)
{
    if (data == NULL) {
        return;
    }
    free_source(data->source);
    for (size_t i = 0; i < data->warning_count; i++) {
        free(data->warnings[i]);
    }
    class_list_clear(&data->classes);
    free(data->coord_names); /* the names themselves are the source's */
    free(data->coords);
    free(data->labels);
    free(data->truth);
    free(data->answers);
    free(data->checked);
    free(data->group_of);
    group_list_clear(&data->groups);
    free(data->probabilities);
    free(data->crs);
    free(data->name);
    free(data);
}

bool dataset_merge_classes(dataset *data, dataset *other, cli_error *err)
{
    const class_list *classes = &other->classes;
    int32_t merged[BRD_MAX_CLASSES];
    for (size_t i = 0; i < classes->count; i++) {
        if (!class_find_or_add(&data->classes, classes->names[i], &merged[i], err)) {
            return false;
        }
    }
    for (size_t point = 0; point < other->n; point++) {
        for (size_t i = 0; i < classes->count; i++) {
            if (other->labels[point] == classes->values[i]) {
                other->labels[point] = merged[i];
                break;
            }
        }
    }
    return true;
}

bool dataset_check_write(const dataset *data, const write_options *options, cli_error *err)
{
    const file_format *format = data->source->format;
    if (!options->labels_only && results_label_column(data, options).name == NULL) {
        return FAIL(err,
                    "%s: both columns that could take the labels hold something else; rename one, "
                    "or add --labels-only",
                    data->name);
    }
    const bool in_place = !options->labels_only && options->file != NULL &&
                          is_same_file(output_name(options->file), data->name);
    return (in_place || output_check_spares_inputs(options->file, err)) &&
           (options->labels_only || format->check_write == NULL ||
            format->check_write(data, options, err) || FAIL_AT(err, "%s", data->name));
}

const char *dataset_stale_confidence(const dataset *data, const write_options *options)
{
    const result_column older = results_confidence_column(data, options);
    const bool is_stale = !options->confidence && !options->labels_only &&
                          older.index != NO_COLUMN &&
                          !column_has_role(&data->source->roles, older.index) &&
                          (data->kind != FILE_LAS || older.index == data->source->our_confidence);
    return is_stale ? older.name : NULL;
}

bool dataset_write(const dataset *data, const write_options *options, const int32_t *labels,
                   const double *confidence, FILE *stream, cli_error *err)
{
    results rows = {.data = data, .options = options, .labels = labels, .confidence = confidence};
    rows.empties_confidence = dataset_stale_confidence(data, options) != NULL;
    if (options->labels_only) {
        return results_write_labels_only(&rows, stream, err);
    }
    const result_column older = results_label_column(data, options);
    if (data->source->format->read_cells != NULL && older.name != NULL &&
        older.index == NO_COLUMN && strchr(older.name, '_') != NULL) {
        results_warn(&rows, phrase_format("the column '%s' holds something else than these "
                                          "classes, so it is kept, and they go to '%s'",
                                          options->predicted ? "predicted" : "denoised", older.name)
                                .text);
    }
    return dataset_check_write(data, options, err) &&
           (data->source->format->write(&rows, stream, err) || FAIL_AT(err, "%s", data->name));
}
