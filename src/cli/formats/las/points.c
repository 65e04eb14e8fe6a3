/* A LAS file's records as labelled points, and the file again with only their classes changed. */
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/formats/builder.h"
#include "cli/formats/las/confidence.h"
#include "cli/formats/las/laszip.h"
#include "cli/formats/las/laz_pack.h"
#include "cli/formats/las/laz_unpack.h"
#include "cli/formats/las/part.h"
#include "cli/formats/las/standard_classes.h"
#include "cli/formats/results.h"
#include "cli/formats/rows.h"
#include "cli/util/paths.h"

enum { BATCH_SIZE = 1 << 18 };

/* A LAZ file is unpacked as it is read, so that all else here sees only LAS. */
typedef struct las_state {
    las_header header;
    las_fields fields;
    bool was_packed;
    bool has_uncounted_records;
} las_state;

static uint64_t records_wanted(const dataset_source *source, const las_header *header)
{
    return source->is_part ? source->part_size : header->point_count;
}

static bool check_range(const dataset_source *source, const las_header *header, cli_error *err)
{
    const uint64_t count = records_wanted(source, header);
    if (count > header->point_count || source->first_row > header->point_count - count) {
        return FAIL(err,
                    "the header counts %" PRIu64 " points, too few for %" PRIu64
                    " after the first %" PRIu64,
                    header->point_count, count, source->first_row);
    }
    return check_row_count(count, err);
}

static bool read_records(builder *points, const las_header *header, const las_field *fields,
                         cli_error *err)
{
    const dataset_source *source = points->data->source;
    const column_roles *roles = &source->roles;
    numeric_row values = {0};
    const size_t count = (size_t)records_wanted(source, header);
    const char *record = source->file.bytes + las_record_offset(header, source->first_row);
    if (!builder_reserve(points, count, err)) {
        return false;
    }
    for (size_t i = 0; i < count; i++, record += header->record_size) {
        for (size_t axis = 0; axis < roles->dim; axis++) {
            const size_t column = roles->coords[axis];
            values.coords[axis] = column <= LAS_Z ? las_coordinate(header, record, column)
                                                  : las_field_value(&fields[column], record, NAN);
        }
        if (roles->label != NO_COLUMN) {
            values.label = roles->label == LAS_CLASSIFICATION && fields[roles->label].high_at == 0
                               ? las_class(header, record)
                               : las_field_value(&fields[roles->label], record, NAN);
        }
        for (size_t j = 0; j < roles->attribute_count; j++) {
            if (roles->attributes[j] != NO_COLUMN) {
                values.attributes[j] = las_field_value(&fields[roles->attributes[j]], record,
                                                       j >= ATTRIBUTE_PROBABILITIES ? 0 : NAN);
            }
        }
        values.withheld = las_is_withheld(header, record);
        if (!builder_add_numeric(points, &values, err)) {
            return false;
        }
    }
    return true;
}

/* A writer that was stopped early leaves a count that is too low. Returns whether this one did. */
static bool warn_of_uncounted_records(builder *points, const las_header *header)
{
    if (header->disputed_count != 0) {
        builder_warn(points,
                     "the header counts %" PRIu64 " points in its legacy field, but %" PRIu64
                     " in its 64-bit one; the first is used, as the LAS specification asks, and "
                     "any other records are kept as they are",
                     header->point_count, header->disputed_count);
        return true;
    }
    const uint64_t end = las_record_offset(header, header->point_count);
    uint64_t next = header->evlr_count > 0 ? header->evlr_offset : points->data->source->file.size;
    next = header->waveform_offset >= end && header->waveform_offset < next
               ? header->waveform_offset
               : next;
    if (next - end >= header->record_size) {
        builder_warn(points,
                     "%" PRIu64 " bytes follow the %" PRIu64 " points that the header counts, from "
                     "byte %" PRIu64 "; they are kept, but not read",
                     next - end, header->point_count, end);
    }
    return next - end >= header->record_size;
}

/* Extra bytes may carry any name, but the standard fields are the defaults. */
static bool choose_columns(builder *points, cli_error *err)
{
    read_options options = *points->options;
    if (options.coords == NULL) {
        options.coords = options.lonlat ? "1,2" : "1,2,3";
    }
    if (options.label == NULL && options.value == NULL && options.need != LABELS_UNUSED) {
        const column_list *columns = &points->data->source->columns;
        const char *usual = options.usual_label;
        options.label = usual != NULL && columns_named(columns, usual) != NO_COLUMN ? usual : "4";
    }
    return builder_choose_columns(points, &options, err);
}

/* What the file says of x, y and the classification holds only where those columns are used. */
static bool describe_columns(dataset *data, const las_header *header, const las_fields *fields,
                             cli_error *err)
{
    const column_roles *roles = &data->source->roles;
    const las_crs *system = &fields->system;
    if (roles->dim >= 2 && roles->coords[0] <= LAS_Y && roles->coords[1] <= LAS_Y) {
        data->units = system->units;
    }
    const bool legacy = header->point_format < LAS_FIRST_EXTENDED_FORMAT &&
                        fields->items[LAS_CLASSIFICATION].high_at == 0;
    data->has_las_classes = roles->label == LAS_CLASSIFICATION && !data->source->thresholded;
    data->marks_overlap = legacy && data->has_las_classes;
    return (roles->dim < 2 || roles->coords[0] != LAS_X || roles->coords[1] != LAS_Y ||
            las_crs_text(system, &data->crs, err)) &&
           (!data->has_las_classes || las_describe_classes(&data->classes.legend, legacy, err));
}

static bool unpack(builder *points, las_state *state, cli_error *err)
{
    dataset_source *source = points->data->source;
    laz_findings found;
    state->was_packed = true;
    if (!laz_unpack(&source->file, &state->header,
                    source->file.is_plain ? points->data->name : NULL, source->first_row,
                    (size_t)records_wanted(source, &state->header), &found, err)) {
        return false;
    }
    if (found.outside_count > 0) {
        builder_warn(points,
                     "the header's bounds leave out %zu of the points; they are out of date, or "
                     "the file is damaged",
                     found.outside_count);
    }
    if (found.was_copc) {
        builder_warn(points, "this is COPC; a result keeps its points in their order, but not its "
                             "index, so it is plain LAZ or LAS");
    }
    return true;
}

static bool las_read(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    input *file = &source->file;
    las_state *state = source->state;
    las_header *header = &state->header;
    las_fields *fields = &state->fields;
    fields->columns = &source->columns;
    const bool done = las_header_parse(file->bytes, file->size, header, err) &&
                      check_range(source, header, err) &&
                      (file->full_size == 0 || las_check_size(header, file->full_size, err)) &&
                      input_map_rest(file, err) && las_check_size(header, file->size, err) &&
                      (!header->is_packed || unpack(points, state, err)) &&
                      las_list_fields(header, input_view(file), fields, err) &&
                      choose_columns(points, err) &&
                      read_records(points, header, fields->items, err);
    if (done) {
        source->our_confidence = fields->confidence != 0 ? fields->confidence : NO_COLUMN;
        state->has_uncounted_records = warn_of_uncounted_records(points, header);
    }
    return done && describe_columns(points->data, header, fields, err);
}

static bool las_read_column(const dataset *data, size_t column, float *values, cli_error *err)
{
    (void)err;
    const dataset_source *source = data->source;
    const las_state *state = source->state;
    for (size_t point = 0; point < data->n; point++) {
        const uint64_t record = source->first_row + dataset_row(data, point) - 1;
        values[point] = (float)las_field_value(
            &state->fields.items[column],
            source->file.bytes + las_record_offset(&state->header, record), NAN);
    }
    return true;
}

bool las_result_is_packed(const dataset *data, const char *path)
{
    const las_state *state = data->source->state;
    return has_extension(path, (const char *const[]){"laz", NULL}) ||
           (state->was_packed && !has_extension(path, (const char *const[]){"las", NULL}));
}

/* Labels go back to the field that they came from. */
static size_t result_column_of(const dataset *data, const write_options *options)
{
    const size_t label = data->source->roles.label;
    return options->predicted || label == NO_COLUMN ? LAS_CLASSIFICATION : label;
}

static bool las_check_write(const dataset *data, const write_options *options, cli_error *err)
{
    const las_state *state = data->source->state;
    if (options->confidence && state->fields.confidence == 0 &&
        (data->source->is_part || state->has_uncounted_records ||
         !las_can_add_confidence(&state->header, &state->fields))) {
        return FAIL(err, "the records of this LAS file cannot be made longer for a confidence; add "
                         "--labels-only");
    }
    if (!options->predicted &&
        (data->source->thresholded || result_column_of(data, options) <= LAS_Z)) {
        return FAIL(err,
                    "labels go back to the LAS field that held them, and these come from a %s; "
                    "add --labels-only",
                    data->source->thresholded ? "threshold" : "coordinate");
    }
    const bool packs = las_result_is_packed(data, options->name);
    if (packs && state->has_uncounted_records) {
        return FAIL(err, "LAZ has no place for the records that the header does not count; name "
                         "the output .las");
    }
    return (!packs || laszip_load(err)) && results_check_numeric(data, options, "LAS file", err);
}

static bool check_labels_fit(const results *rows, size_t column, cli_error *err)
{
    const dataset_source *source = rows->data->source;
    const las_state *state = source->state;
    if (column == LAS_CLASSIFICATION) {
        const las_field *field = &state->fields.items[column];
        return results_check_range(rows, 0, field->high_at != 0 ? UINT8_MAX : field->mask,
                                   "this file's classification", err);
    }
    for (size_t i = 0; i < rows->data->n; i++) {
        const int32_t label = rows->labels[i];
        if (label != BRD_UNLABELED && !las_field_holds(&state->fields.items[column], label)) {
            return FAIL(err,
                        "class %" PRId32 " does not fit in the field %.60s; --labels-only prints "
                        "the classes",
                        label, source->columns.names[column]);
        }
    }
    return true;
}

static bool write_records(results *rows, const las_field *field, FILE *stream, cli_error *err)
{
    const input *file = &rows->data->source->file;
    const uint64_t first = rows->data->source->first_row;
    const las_state *state = rows->data->source->state;
    const las_header *header = &state->header;
    const bool grows = rows->options->confidence && state->fields.confidence == 0;
    const size_t size = header->record_size + (grows ? LAS_CONFIDENCE_SIZE : 0);
    const size_t confidence_at =
        grows ? header->record_size : state->fields.items[state->fields.confidence].at;
    const size_t most = BATCH_SIZE / size;
    char *batch = malloc(BATCH_SIZE);
    if (batch == NULL) {
        return FAIL_MEMORY(err);
    }
    if (grows) {
        las_put_head_with_confidence(header, &state->fields, file->bytes,
                                     results_confidence_column(rows->data, rows->options).name,
                                     stream);
    } else if (first == 0) {
        (void)fwrite(file->bytes, 1, (size_t)header->points_offset, stream);
    }
    while (rows->row < rows->data->row_count) {
        const size_t left = rows->data->row_count - rows->row;
        const size_t count = left < most ? left : most;
        const char *old = file->bytes + las_record_offset(header, first + rows->row);
        if (!grows) {
            memcpy(batch, old, count * size);
        }
        for (size_t i = 0; i < count; i++) {
            const row_result result = results_next(rows);
            char *record = batch + i * size;
            if (grows) {
                memcpy(record, old + i * header->record_size, header->record_size);
            }
            if (grows || state->fields.confidence != 0) {
                las_store_confidence(record + confidence_at, result.confidence);
            }
            if (result.is_point && result.label != BRD_UNLABELED &&
                result.label != las_field_value(field, record, NAN)) {
                las_field_store(field, record, result.label);
            }
        }
        (void)fwrite(batch, size, count, stream);
    }
    if (first + rows->row == header->point_count) {
        const size_t end = (size_t)las_record_offset(header, header->point_count);
        (void)fwrite(file->bytes + end, 1, file->size - end, stream);
    }
    free(batch);
    return true;
}

/* Whether `main` has such a file beside it. */
static bool find_beside(const char *main, const char *extension, char path[PATH_MAX])
{
    return snprintf(path, PATH_MAX, "%.*s.%s", (int)stem_size(main), main, extension) < PATH_MAX &&
           access(path, F_OK) == 0;
}

/* Waveforms that are not in the file are in one of the same name. An index beside an older output
 * is of other points. */
static bool write_side_files(const results *rows, cli_error *err)
{
    static const char *const WAVEFORMS[] = {"wdp", "wdz", "WDP", "WDZ", NULL};
    const char *name = rows->data->name;
    const las_state *state = rows->data->source->state;
    output *file = rows->options->file;
    const char *target = file != NULL ? output_plain_path(file) : NULL;
    char from[PATH_MAX];
    char to[PATH_MAX];
    if (target != NULL && access(target, F_OK) == 0 && find_beside(target, "lax", to) &&
        !(find_beside(name, "lax", from) && is_same_file(from, to)) &&
        !output_remove_beside(file, to, err)) {
        return false;
    }
    if (!state->header.has_external_waveforms || rows->data->source->first_row > 0) {
        return true;
    }
    for (const char *const *kind = WAVEFORMS; target != NULL && *kind != NULL; kind++) {
        if (find_beside(name, *kind, from)) {
            return (find_beside(target, *kind, to) && is_same_file(from, to)) ||
                   output_copy_beside(file, from, to, err);
        }
    }
    results_warn(rows, "the points refer to waveforms in a .wdp file of the same name, which could "
                       "not be copied beside the result");
    return true;
}

static bool las_write(results *rows, FILE *stream, cli_error *err)
{
    const dataset *data = rows->data;
    const size_t column = result_column_of(data, rows->options);
    const las_field *field = &((const las_state *)data->source->state)->fields.items[column];
    if (!check_labels_fit(rows, column, err) || !write_side_files(rows, err)) {
        return false;
    }
    if (data->source->is_part || !las_result_is_packed(data, rows->options->name)) {
        return write_records(rows, field, stream, err);
    }
    laz_packer *packer = NULL;
    return laz_packer_open(stream, &packer, err) &&
           laz_packer_close(packer, write_records(rows, field, laz_packer_stream(packer), err),
                            err);
}

static void clear_state(void *state)
{
    free(((las_state *)state)->fields.items);
}

static bool las_recognizes(const input *file)
{
    string_view head = input_view(file);
    return sv_skip(&head, "LASF");
}

const file_format LAS_FORMAT = {.name = "LAS",
                                .extensions = (const char *const[]){"las", "laz", NULL},
                                .row_word = "point",
                                .rows_word = "points",
                                .recognizes = las_recognizes,
                                .state_size = sizeof(las_state),
                                .read = las_read,
                                .check_write = las_check_write,
                                .write = las_write,
                                .read_column = las_read_column,
                                .clear_state = clear_state};

bool las_read_extent(const char *path, las_extent *out, cli_error *err)
{
    input file;
    las_header header = {0};
    const bool done = input_map(path, &file, err) &&
                      las_header_parse(file.bytes, file.size, &header, err) &&
                      las_check_size(&header, file.size, err);
    input_free(&file);
    out->count = done ? header.point_count : 0;
    for (size_t axis = 0; axis < 3; axis++) {
        out->most[axis] = header.bounds[axis][0];
        out->least[axis] = header.bounds[axis][1];
    }
    return done || FAIL_AT(err, "%s", input_name(path));
}

bool las_count_records(const char *path, uint64_t *count, cli_error *err)
{
    las_extent extent;
    const bool done = las_read_extent(path, &extent, err);
    *count = extent.count;
    return done;
}

uint64_t dataset_part_offset(const dataset *data)
{
    const dataset_source *source = data->source;
    const las_state *state = source->state;
    return source->first_row > 0 ? las_record_offset(&state->header, source->first_row) : 0;
}
