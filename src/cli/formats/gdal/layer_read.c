/* A layer's features as labelled points. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/delimited.h"
#include "cli/formats/gdal/crs.h"
#include "cli/formats/gdal/layer.h"
#include "cli/util/array.h"
#include "cli/util/wording.h"

enum { MOST_LISTED_LAYERS = 64, NO_FIELD = INT32_MAX };

#define READING_CALLS(ENTRY) ENTRY(int, OGR_L_SetIgnoredFields, (void *, gdal_list))
GDAL_CALLS(reading, READING_CALLS)

typedef struct reader {
    builder *points;
    dataset_source *source;
    feature_layer *state;
    void *layer;
    size_t count;  /* of the features */
    size_t placed; /* those that have a point */
    size_t with_z;
    void *feature; /* the present one */
    double point[3];
    double coords[BRD_MAX_DIM];
} reader;

/* A layer without shapes, such as QGIS's table of styles, is never the one that is meant. */
static bool choose_layer(reader *self, void *opened, cli_error *err)
{
    const char *wanted = self->points->options->layer;
    const char *names[MOST_LISTED_LAYERS];
    size_t count = 0;
    size_t matches = 0;
    for (int i = 0; i < gdal.GDALDatasetGetLayerCount(opened); i++) {
        void *layer = gdal.GDALDatasetGetLayer(opened, i);
        if (layer == NULL || gdal.OGR_L_GetGeomType(layer) == WKB_NONE) {
            continue;
        }
        const char *name = gdal.OGR_L_GetName(layer);
        if (count < MOST_LISTED_LAYERS) {
            names[count++] = name;
        }
        if (wanted == NULL || strcasecmp(name, wanted) == 0) {
            self->layer = layer;
            self->state->index = i;
            matches++;
        }
    }
    if (count == 0) {
        return gdal_check(true, UNREADABLE, err) && FAIL(err, "there is no layer of points");
    }
    if (matches != 1) {
        error_set(err, false, "%s; choose with --layer among ",
                  matches > 1 ? "there are several layers"
                              : phrase_format("there is no layer '%.60s'", wanted).text);
        error_append_list(err, names, count);
    }
    return matches == 1;
}

/* Gives NaNs for a feature without a place. A GIS often wraps each point in a multipoint. */
static bool find_point(reader *self, size_t row, bool *has_z, cli_error *err)
{
    void *shape = gdal.OGR_F_GetGeometryRef(self->feature);
    self->point[0] = self->point[1] = self->point[2] = NAN;
    *has_z = false;
    if (shape == NULL || gdal.OGR_G_IsEmpty(shape)) {
        return true;
    }
    unsigned type = gdal.OGR_GT_Flatten(gdal.OGR_G_GetGeometryType(shape));
    if (type == WKB_MULTI_POINT && gdal.OGR_G_GetGeometryCount(shape) == 1) {
        shape = gdal.OGR_G_GetGeometryRef(shape, 0);
        type = WKB_POINT;
    }
    if (type != WKB_POINT) {
        return FAIL(
            err, "feature %zu is a %s, and only single points are read; make a layer of %s first",
            row + 1, gdal.OGR_G_GetGeometryName(shape),
            type == WKB_MULTI_POINT ? "those" : "centroids");
    }
    gdal.OGR_G_GetPoint(shape, 0, &self->point[0], &self->point[1], &self->point[2]);
    *has_z = gdal.OGR_G_Is3D(shape);
    self->point[2] = *has_z ? self->point[2] : NAN;
    return true;
}

static bool for_each_feature(reader *self, bool (*visit)(reader *, cli_error *), cli_error *err)
{
    bool done = true;
    gdal.OGR_L_ResetReading(self->layer);
    while (done && (self->feature = gdal.OGR_L_GetNextFeature(self->layer)) != NULL) {
        done = gdal_check(true, UNREADABLE, err) && visit(self, err);
        gdal.OGR_F_Destroy(self->feature);
    }
    return done && gdal_check(true, UNREADABLE, err);
}

/* What a file says of its count and its shapes may be wrong, so a first pass finds out. */
static bool survey_feature(reader *self, cli_error *err)
{
    bool has_z = false;
    if (!find_point(self, self->count++, &has_z, err)) {
        return false;
    }
    self->placed += isnan(self->point[0]) ? 0U : 1U;
    self->with_z += has_z;
    return check_row_count(self->count, err);
}

static void *field_at(const reader *self, size_t column)
{
    return gdal.OGR_FD_GetFieldDefn(gdal.OGR_L_GetLayerDefn(self->layer), (int)column);
}

static bool choose_columns(const reader *self, cli_error *err)
{
    column_list *columns = &self->source->columns;
    const size_t count = (size_t)gdal.OGR_FD_GetFieldCount(gdal.OGR_L_GetLayerDefn(self->layer));
    self->state->field_count = count;
    for (size_t i = 0; i < count; i++) {
        if (!columns_add(columns, sv_copy(sv_of(gdal.OGR_Fld_GetNameRef(field_at(self, i)))),
                         err)) {
            return false;
        }
    }
    read_options options = *self->points->options;
    const bool takes_z = self->with_z > 0 && self->with_z == self->placed && !options.lonlat;
    const phrase axes = takes_z ? phrase_format("%zu,%zu,%zu", count + 1, count + 2, count + 3)
                                : phrase_format("%zu,%zu", count + 1, count + 2);
    if (options.coords == NULL && self->with_z > 0 && self->with_z < self->placed) {
        builder_warn(self->points, "only %zu of the %zu points have a z, so it is left out",
                     self->with_z, self->placed);
    }
    options.coords = options.coords != NULL ? options.coords : axes.text;
    for (size_t axis = 0; axis < (self->with_z > 0 ? 3U : 2U); axis++) {
        /* A field may have the name already, as after an import from a table. */
        const char name[] = {(char)('x' + axis), '\0'};
        const bool taken = columns_named(columns, name) != NO_COLUMN;
        if (!columns_add(columns,
                         strdup(phrase_format("%s%s", taken ? "geometry_" : "", name).text), err)) {
            return false;
        }
    }
    return builder_choose_columns(self->points, &options, err);
}

static bool is_text(const reader *self, size_t column)
{
    if (column >= self->state->field_count) {
        return false;
    }
    const int type = gdal.OGR_Fld_GetType(field_at(self, column));
    return type != OFT_INTEGER && type != OFT_INTEGER64 && type != OFT_REAL;
}

/* It lasts until the next one. A null is empty. */
static const char *text_in(const reader *self, size_t column)
{
    return gdal.OGR_F_GetFieldAsString(self->feature, (int)column);
}

static bool fail_in(const reader *self, size_t column, cli_error *err)
{
    return FAIL_AT(err, "feature %zu, %.60s", self->points->data->row_count + 1,
                   self->source->columns.names[column]);
}

/* Gives NaN for none. */
static bool read_number(const reader *self, size_t column, double *value, cli_error *err)
{
    *value = NAN;
    if (column >= self->state->field_count) {
        *value = self->point[column - self->state->field_count];
    } else if (is_text(self, column)) {
        const string_view text = sv_trim(sv_of(text_in(self, column)));
        return is_missing_number(text) || label_parser_omits_text(&self->points->labels, text) ||
               number_parse(text, '.', value) || FAIL(err, "'%.*s' is not a number", SHOWN(text));
    } else if (gdal.OGR_F_IsFieldSetAndNotNull(self->feature, (int)column)) {
        *value = gdal.OGR_F_GetFieldAsDouble(self->feature, (int)column);
    }
    return true;
}

/* A shapefile that names no encoding, and is not UTF-8, is read as Latin-1. */
static void note_encoding(const reader *self, string_view text)
{
    if (!sv_is_utf8(text) && self->state->encoding[0] == '\0') {
        (void)snprintf(self->state->encoding, sizeof self->state->encoding, "ISO-8859-1");
    }
}

/* Text means what it would in a table's cell. */
static bool read_class(const reader *self, size_t column, bool is_value, int32_t *slot,
                       cli_error *err)
{
    label_parser *labels = &self->points->labels;
    if (is_value || !is_text(self, column)) {
        double value;
        return read_number(self, column, &value, err) &&
               (is_value ? label_parser_take_value : label_parser_take_number)(labels, value, slot,
                                                                               err);
    }
    const char *text = text_in(self, column);
    note_encoding(self, sv_of(text));
    return label_parser_take_text(labels, text, slot, err) &&
           (column != self->source->roles.label ||
            builder_note_spelling(self->points, *slot, sv_trim(sv_of(text)), err));
}

static bool read_attribute(const reader *self, size_t attribute, size_t column, cli_error *err)
{
    double value;
    int32_t slot;
    if (attribute >= ATTRIBUTE_PROBABILITIES) {
        return read_number(self, column, &value, err) &&
               builder_set_probability(self->points, attribute, isnan(value) ? 0 : value, err);
    }
    if (attribute == ATTRIBUTE_GROUP) {
        return column < self->state->field_count
                   ? builder_set_group(self->points, sv_trim(sv_of(text_in(self, column))), err)
                   : FAIL(err, "--group takes a field");
    }
    if (!read_class(self, column, false, &slot, err)) {
        return false;
    }
    builder_set_class(self->points, attribute, slot);
    return true;
}

static bool read_feature(reader *self, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    const size_t row = self->points->data->row_count;
    bool has_z = false;
    int32_t label = BRD_UNLABELED;
    if (!gdal_check(row < self->count, UNREADABLE, err) || !find_point(self, row, &has_z, err)) {
        return false;
    }
    self->state->ids[row] = gdal.OGR_F_GetFID(self->feature);
    if (roles->label != NO_COLUMN &&
        !read_class(self, roles->label, self->source->thresholded, &label, err)) {
        return fail_in(self, roles->label, err);
    }
    for (size_t axis = 0; axis < roles->dim; axis++) {
        double *value = &self->coords[axis];
        if (!read_number(self, roles->coords[axis], value, err) ||
            (!isnan(*value) && !builder_check_coordinate(self->points, axis, *value, err))) {
            return fail_in(self, roles->coords[axis], err);
        }
        if (isnan(*value)) {
            return builder_add_unplaced(self->points, label, err);
        }
    }
    for (size_t i = 0; i < roles->attribute_count; i++) {
        if (roles->attributes[i] != NO_COLUMN &&
            !read_attribute(self, i, roles->attributes[i], err)) {
            return fail_in(self, roles->attributes[i], err);
        }
    }
    return builder_add_point(self->points, self->coords, label, err);
}

bool layer_read_only(const dataset_source *source, void *layer, size_t column, cli_error *err)
{
    void *fields = gdal.OGR_L_GetLayerDefn(layer);
    const int count = gdal.OGR_FD_GetFieldCount(fields);
    const char **ignored = calloc((size_t)count + 1, sizeof *ignored);
    if (ignored == NULL) {
        return FAIL_MEMORY(err);
    }
    size_t size = 0;
    for (size_t i = 0; i < (size_t)count; i++) {
        const char *name = gdal.OGR_Fld_GetNameRef(gdal.OGR_FD_GetFieldDefn(fields, (int)i));
        const bool wanted = column == EVERY ? column_has_role(&source->roles, i) : column == i;
        /* GDAL finds a name whatever its case, so it could take another field for this one. */
        if (!wanted && gdal.OGR_FD_GetFieldIndex(fields, name) == (int)i) {
            ignored[size++] = name;
        }
    }
    (void)reading.OGR_L_SetIgnoredFields(layer, ignored);
    free(ignored);
    return true;
}

static bool read_layer(reader *self, cli_error *err)
{
    feature_layer *state = self->state;
    const column_roles *roles = &self->source->roles;
    const char *stated = gdal.GDALGetMetadataItem(self->layer, "SOURCE_ENCODING", "SHAPEFILE");
    (void)snprintf(state->encoding, sizeof state->encoding, "%s", stated != NULL ? stated : "");
    if (!layer_read_only(self->source, self->layer, NO_FIELD, err) ||
        !for_each_feature(self, survey_feature, err)) {
        return false;
    }
    if (self->count == 0) {
        return FAIL(err, "there are no features");
    }
    if (!choose_columns(self, err) || !builder_reserve(self->points, self->count, err)) {
        return false;
    }
    if (!array_resize(&state->ids, self->count, sizeof *state->ids)) {
        return FAIL_MEMORY(err);
    }
    state->has_text_labels = !self->source->thresholded && is_text(self, roles->label);
    void *system = gdal.OGR_L_GetSpatialRef(self->layer);
    if (roles->dim >= 2 && roles->coords[0] - state->field_count < 2 &&
        roles->coords[1] - state->field_count < 2) {
        self->points->data->units = gdal_units(system);
        self->points->data->crs = roles->coords[0] < roles->coords[1] ? crs_text(system) : NULL;
    }
    return layer_read_only(self->source, self->layer, EVERY, err) &&
           for_each_feature(self, read_feature, err);
}

bool layer_read(builder *points, layer_inspector inspect, cli_error *err)
{
    dataset_source *source = points->data->source;
    reader self = {.points = points, .source = source, .state = source->state};
    void *opened = gdal_folder_dataset(&self.state->folder, INPUT_FILES, GDAL_OF_VECTOR, err);
    if (opened == NULL) {
        return false;
    }
    const bool done = choose_layer(&self, opened, err) && read_layer(&self, err) &&
                      (inspect == NULL || inspect(points->data, opened, self.layer, err));
    gdal.GDALClose(opened);
    gdal_folder_pass_warning(points);
    return done;
}

static bool visit_feature(void *feature, size_t first, size_t end, cell_visitor visit, void *user)
{
    bool done = feature != NULL;
    for (size_t i = first; done && i < end; i++) {
        char *text = sv_copy(sv_of(gdal.OGR_F_GetFieldAsString(feature, (int)i)));
        done = text != NULL;
        visit(user, i, done ? text : "");
        free(text);
    }
    if (feature != NULL) {
        gdal.OGR_F_Destroy(feature);
    }
    return done;
}

bool layer_read_cells(const dataset *data, size_t row, size_t column, cell_visitor visit,
                      void *user, cli_error *err)
{
    const feature_layer *state = data->source->state;
    void *opened = gdal_load(err)
                       ? gdal_folder_dataset(&state->folder, INPUT_FILES, GDAL_OF_VECTOR, err)
                       : NULL;
    if (opened == NULL) {
        return false;
    }
    void *layer = gdal.GDALDatasetGetLayer(opened, state->index);
    const size_t first = column == EVERY ? 0 : column;
    const size_t end = column == EVERY ? state->field_count : column + 1;
    bool done =
        layer != NULL && (column == EVERY || layer_read_only(data->source, layer, column, err));
    /* The ids of GeoJSON and of a view need not differ. */
    if (row != EVERY && data->kind != FILE_GEOJSON && !state->is_view) {
        done = done && visit_feature(gdal.OGR_L_GetFeature(layer, state->ids[row]), first, end,
                                     visit, user);
    } else {
        for (size_t i = 0; done && i < data->row_count && i <= row; i++) {
            done = visit_feature(gdal.OGR_L_GetNextFeature(layer), first,
                                 row == EVERY || i == row ? end : first, visit, user);
        }
    }
    gdal.GDALClose(opened);
    gdal_forget();
    return gdal_check(done, UNREADABLE, err);
}

void layer_clear(void *state)
{
    feature_layer *layer = state;
    gdal_folder_close(&layer->folder);
    input_free(&layer->original);
    free(layer->ids);
}
