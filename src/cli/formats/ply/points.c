/* A PLY file's vertices as labelled points, and the file again with their results. */
#include <float.h>
#include <math.h>

#include "cli/formats/builder.h"
#include "cli/formats/ply/ply.h"
#include "cli/formats/results.h"
#include "cli/formats/rows.h"
#include "cli/io/sink.h"
#include "cli/util/number.h"

static const ply_element *vertices_of(const ply_header *header)
{
    return &header->elements[header->vertices];
}

static const ply_property *vertex_property(const ply_header *header, size_t column)
{
    return &header->properties[vertices_of(header)->first_property + column];
}

static bool check_not_list(const dataset_source *source, size_t column, cli_error *err)
{
    return column == NO_COLUMN || !ply_is_list(vertex_property(source->state, column)) ||
           FAIL(err, "the property '%.60s' is a list, not a number", source->columns.names[column]);
}

static bool choose_columns(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    const ply_header *header = source->state;
    for (size_t i = 0; i < vertices_of(header)->property_count; i++) {
        const string_view name = ply_view(&source->file, vertex_property(header, i)->name);
        if (!columns_add(&source->columns, sv_copy(name), err)) {
            return false;
        }
    }
    const column_roles *roles = &source->roles;
    bool chosen = builder_choose_columns(points, points->options, err) &&
                  check_not_list(source, roles->label, err);
    for (size_t i = 0; chosen && i < roles->attribute_count; i++) {
        chosen = check_not_list(source, roles->attributes[i], err);
    }
    for (size_t axis = 0; chosen && axis < roles->dim; axis++) {
        chosen = check_not_list(source, roles->coords[axis], err);
    }
    return chosen;
}

static bool read_vertices(builder *points, ply_walk *walk, cli_error *err)
{
    const column_roles *roles = &points->data->source->roles;
    const ply_element *vertices = vertices_of(walk->header);
    numeric_row values = {0};
    bool fine = true;
    for (uint64_t i = 0; fine && i < vertices->count; i++) {
        fine = ply_take_item(walk, vertices, i, err);
        for (size_t axis = 0; fine && axis < roles->dim; axis++) {
            fine = ply_value(walk, vertices, roles->coords[axis], &values.coords[axis], err);
        }
        for (size_t j = 0; fine && j < roles->attribute_count; j++) {
            fine = roles->attributes[j] == NO_COLUMN ||
                   ply_value(walk, vertices, roles->attributes[j], &values.attributes[j], err);
        }
        fine = fine &&
               (roles->label == NO_COLUMN ||
                ply_value(walk, vertices, roles->label, &values.label, err)) &&
               builder_add_numeric(points, &values, err);
    }
    return fine;
}

/* CGAL and others write -1 for a point that has no label. Beside +1 alone it is a class. */
static void warn_of_minus_one(builder *points)
{
    const label_parser *labels = &points->labels;
    for (size_t i = 0; labels->count > 2 && i < labels->count; i++) {
        if (labels->slots[i].value == -1) {
            builder_warn(points, "-1 counts as a class; if it means no label, add --unlabeled -1");
        }
    }
}

static bool ply_read(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    input *file = &source->file;
    ply_header *header = source->state;
    ply_walk walk = {0};
    const bool done =
        ply_header_parse(file, header, err) && check_row_count(vertices_of(header)->count, err) &&
        (file->full_size == 0 || ply_check_size(file, header, file->full_size, err)) &&
        choose_columns(points, err) && input_read_rest(file, header->storage == PLY_ASCII, err) &&
        ply_check_size(file, header, file->size, err) &&
        builder_reserve(points, (size_t)vertices_of(header)->count, err) &&
        ply_walk_start(file, header, &walk, err) &&
        ply_pass_elements(&walk, 0, header->vertices, err) && read_vertices(points, &walk, err) &&
        ply_pass_elements(&walk, header->vertices + 1, header->element_count, err) &&
        ply_check_end(&walk, err);
    ply_walk_free(&walk);
    if (done) {
        warn_of_minus_one(points);
    }
    return done;
}

static bool ply_read_column(const dataset *data, size_t column, float *values, cli_error *err)
{
    const ply_header *header = data->source->state;
    ply_walk walk = {0};
    bool fine = check_not_list(data->source, column, err) &&
                ply_walk_start(&data->source->file, header, &walk, err) &&
                ply_pass_elements(&walk, 0, header->vertices, err);
    for (size_t row = 0, point = 0; fine && point < data->n; row++) {
        double value = NAN;
        fine = ply_take_item(&walk, vertices_of(header), row, err) &&
               ply_value(&walk, vertices_of(header), column, &value, err);
        values[point] = (float)value;
        point += dataset_row(data, point) == row + 1;
    }
    ply_walk_free(&walk);
    return fine;
}

/* A property that takes results. */
typedef struct target {
    result_column column;
    scalar_type type;
} target;

typedef struct writer {
    results *rows;
    target targets[MOST_RESULTS];
    bool in_place; /* the labels go back to the property that they came from */
    ply_walk walk;
    sink *out;
    const char *copied;
} writer;

static target target_for(const ply_header *header, result_column column, scalar_type if_new)
{
    const bool is_new = column.index == NO_COLUMN;
    return (target){column, is_new ? if_new : vertex_property(header, column.index)->type};
}

static void find_targets(const dataset *data, const write_options *options, writer *self)
{
    const dataset_source *source = data->source;
    result_column labels = results_label_column(data, options);
    self->in_place = !options->predicted && !source->thresholded && data->label_name != NULL;
    if (self->in_place) {
        labels = (result_column){data->label_name, source->roles.label};
    }
    self->targets[LABEL] = target_for(source->state, labels, (scalar_type){SCALAR_SIGNED, 4});
    self->targets[CONFIDENCE] = target_for(source->state, results_confidence_column(data, options),
                                           (scalar_type){SCALAR_FLOAT, 4});
}

static bool ply_check_write(const dataset *data, const write_options *options, cli_error *err)
{
    writer self;
    find_targets(data, options, &self);
    const target *confidence = &self.targets[CONFIDENCE];
    if (options->confidence && (confidence->type.kind != SCALAR_FLOAT ||
                                (confidence->column.index != NO_COLUMN &&
                                 confidence->column.index == self.targets[LABEL].column.index))) {
        return FAIL(err, "the property '%s' cannot take a confidence; add --labels-only",
                    confidence->column.name);
    }
    return check_not_list(data->source, self.targets[LABEL].column.index, err) &&
           (!options->confidence || check_not_list(data->source, confidence->column.index, err)) &&
           results_check_numeric(data, options, "PLY file", err);
}

static bool check_labels_fit(const writer *self, cli_error *err)
{
    const scalar_type type = self->targets[LABEL].type;
    const int bits = type.kind != SCALAR_FLOAT    ? 8 * type.size - (type.kind == SCALAR_SIGNED)
                     : type.size == sizeof(float) ? FLT_MANT_DIG
                                                  : DBL_MANT_DIG;
    /* Labels that came from a float go back into it exactly. */
    const double limit = self->in_place && type.kind == SCALAR_FLOAT ? INFINITY : ldexp(1, bits);
    return results_check_range(self->rows, type.kind == SCALAR_UNSIGNED ? 0 : -limit, limit - 1,
                               "the labels' property", err);
}

static void put_new_properties(writer *self)
{
    const string_view line_end =
        ply_view(self->walk.file, vertices_of(self->walk.header)->last_line_end);
    sink_copy_around(self->out, &self->copied, (string_view){line_end.end, line_end.end});
    for (size_t i = 0; i < results_count(self->rows); i++) {
        if (self->targets[i].column.index == NO_COLUMN) {
            sink_put_text(self->out, i == LABEL ? "property int " : "property float ");
            sink_put_text(self->out, self->targets[i].column.name);
            sink_put(self->out, line_end);
        }
    }
}

static void put_value(writer *self, size_t which, double value)
{
    const ply_storage storage = self->walk.header->storage;
    const scalar_type type = self->targets[which].type;
    if (storage != PLY_ASCII) {
        char bytes[sizeof(double)];
        scalar_store(bytes, type, storage == PLY_BIG_ENDIAN, value);
        sink_put(self->out, (string_view){bytes, bytes + type.size});
    } else if (which == CONFIDENCE) {
        const share_digits share = share_format(value, '.');
        sink_put_text(self->out, share.text);
    } else {
        char digits[24];
        (void)snprintf(digits, sizeof digits, "%ld", (long)value);
        sink_put_text(self->out, digits);
    }
}

/* A label that stays as it was keeps its spelling. The lowest int stands for no label, and is read
 * back as none, but only in a property of results that has room for it. */
static bool keeps_label(const writer *self, row_result result)
{
    double old;
    cli_error ignored;
    const target *labels = &self->targets[LABEL];
    if (result.label == BRD_UNLABELED) {
        return self->in_place || labels->type.kind == SCALAR_UNSIGNED || labels->type.size < 4;
    }
    return ply_value(&self->walk, vertices_of(self->walk.header), labels->column.index, &old,
                     &ignored) &&
           old == result.label;
}

static void put_vertex(writer *self)
{
    const row_result result = results_next(self->rows);
    const double values[] = {result.label, isnan(result.confidence) ? 0 : result.confidence};
    const string_view *old = self->walk.values;
    const size_t count = vertices_of(self->walk.header)->property_count;
    for (size_t column = 0; column < count; column++) {
        for (size_t i = 0; i < results_count(self->rows); i++) {
            if (self->targets[i].column.index == column &&
                !(i == LABEL && keeps_label(self, result))) {
                sink_copy_around(self->out, &self->copied, old[column]);
                put_value(self, i, values[i]);
            }
        }
    }
    const string_view end = {old[count - 1].end, old[count - 1].end};
    for (size_t i = 0; i < results_count(self->rows); i++) {
        if (self->targets[i].column.index == NO_COLUMN) {
            sink_copy_around(self->out, &self->copied, end);
            sink_put_text(self->out, self->walk.header->storage == PLY_ASCII ? " " : "");
            put_value(self, i, values[i]);
        }
    }
}

static bool ply_write(results *rows, FILE *stream, cli_error *err)
{
    const dataset_source *source = rows->data->source;
    const ply_header *header = source->state;
    writer self = {.rows = rows, .copied = source->file.bytes};
    find_targets(rows->data, rows->options, &self);
    const bool ready = check_labels_fit(&self, err) &&
                       ply_walk_start(&source->file, header, &self.walk, err) &&
                       ply_pass_elements(&self.walk, 0, header->vertices, err) &&
                       sink_open(stream, NULL, &self.out, err);
    if (ready) {
        put_new_properties(&self);
        while (rows->row < rows->data->row_count &&
               ply_take_item(&self.walk, vertices_of(header), rows->row, err)) {
            put_vertex(&self);
        }
        sink_put(self.out, (string_view){self.copied, self.walk.place.end});
        sink_close(self.out);
    }
    ply_walk_free(&self.walk);
    return ready;
}

static void clear_header(void *state)
{
    ply_header_free(state);
}

static bool ply_recognizes(const input *file)
{
    cursor place = cursor_start(file);
    return sv_is(sv_trim(cursor_take_line(&place)), "ply");
}

const file_format PLY_FORMAT = {.name = "PLY",
                                .extensions = (const char *const[]){"ply", NULL},
                                .row_word = "vertex",
                                .rows_word = "points",
                                .recognizes = ply_recognizes,
                                .state_size = sizeof(ply_header),
                                .read = ply_read,
                                .check_write = ply_check_write,
                                .write = ply_write,
                                .read_column = ply_read_column,
                                .clear_state = clear_header};
