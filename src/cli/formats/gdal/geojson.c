/* GeoJSON: a result is the same text, with the results among each feature's properties. */
#include <jansson.h>
#include <stdlib.h>

#include "cli/formats/gdal/json_features.h"
#include "cli/formats/gdal/layer.h"

/* Otherwise GDAL would reword a label that looks like a date. */
static const gdal_driver GEOJSON_DRIVER = {
    .name = "GeoJSON", .extension = ".geojson", .open_option = "DATE_AS_STRING=YES"};

/* Unless it meets the features early, GDAL sorts them by id. So it is shown a copy in which they
 * come first. */
static bool put_features_first(dataset_source *source, string_view features, cli_error *err)
{
    enum { EARLY = 1024 };
    const string_view text = input_view(&source->file);
    if (features.start == NULL || features.start - text.start < EARLY) {
        return true;
    }
    const string_view parts[] = {
        sv_of("{\"type\":\"FeatureCollection\",\"features\":"),
        features,
        sv_of(","),
        {(const char *)memchr(text.start, '{', sv_size(text)) + 1, features.start},
        sv_of("[]"),
        {features.end, text.end}};
    size_t size = 0;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        size += sv_size(parts[i]);
    }
    input copy;
    if (!input_map_zeros(size, &copy, err)) {
        return false;
    }
    char *at = copy.bytes;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        at = mempcpy(at, parts[i].start, sv_size(parts[i]));
    }
    ((feature_layer *)source->state)->original = source->file;
    source->file = copy;
    return true;
}

static bool geojson_read(builder *points, cli_error *err)
{
    dataset_source *source = points->data->source;
    feature_layer *layer = source->state;
    size_t count = 0;
    string_view features;
    return input_map_rest(&source->file, err) &&
           json_count_features(input_view(&source->file), &count, &features, err) &&
           put_features_first(source, features, err) &&
           gdal_folder_open(&layer->folder, &GEOJSON_DRIVER, points->data, err) &&
           layer_read(points, NULL, err) &&
           (points->data->row_count == count ||
            FAIL(err, "only %zu of the %zu entries of the collection are features",
                 points->data->row_count, count));
}

typedef struct feature_source {
    results rows;
    write_options options; /* with each class as JSON */
    class_list quoted;
    result_texts result;
} feature_source;

static void next_values(void *user, const char **values)
{
    feature_source *self = user;
    layer_next_results(&self->rows, &self->result);
    for (size_t i = 0; i < MOST_RESULTS; i++) {
        values[i] = self->result.texts[i] != NULL ? self->result.texts[i] : "null";
    }
    if (self->result.is_spelled) {
        self->result.recoded = phrase_format("\"%s\"", values[LABEL]);
        mask_controls(self->result.recoded.text);
        values[LABEL] = self->result.recoded.text;
    }
}

static bool quote_classes(const class_list *classes, class_list *quoted, cli_error *err)
{
    bool done = true;
    for (size_t i = 0; done && i < classes->count; i++) {
        json_t *name = json_string(classes->names[i]);
        char *text = json_dumps(name, JSON_ENCODE_ANY);
        done = text != NULL ? class_add(quoted, classes->values[i], text, err) : FAIL_MEMORY(err);
        free(text);
        json_decref(name);
    }
    return done;
}

static bool geojson_write(results *rows, FILE *stream, cli_error *err)
{
    const dataset_source *source = rows->data->source;
    const input *original = &((const feature_layer *)source->state)->original;
    const result_fields wanted = layer_result_fields(rows);
    feature_source features = {.rows = *rows, .options = *rows->options};
    features.rows.options = &features.options;
    if (wanted.labels_are_text) {
        features.options.classes = &features.quoted;
    }
    const char *names[MOST_RESULTS];
    for (size_t i = 0; i < MOST_RESULTS; i++) {
        const result_column *column = &wanted.columns[i];
        names[i] = column->index != NO_COLUMN ? source->columns.names[column->index] : column->name;
    }
    const bool done =
        quote_classes(results_classes(rows->data, rows->options), &features.quoted, err) &&
        json_set_properties(input_view(original->size > 0 ? original : &source->file), names,
                            wanted.count, next_values, &features, stream, err);
    class_list_clear(&features.quoted);
    return done;
}

/* Other JSON is left to the reader of tables, which says what it is. */
static bool geojson_recognizes(const input *file)
{
    static const char TYPE[] = "\"Feature";
    string_view head = input_view(file);
    (void)sv_skip(&head, UTF8_MARK);
    head = sv_trim(head);
    if (!sv_skip(&head, "{")) {
        return false;
    }
    head = sv_trim(head);
    return sv_skip(&head, "\"") && memmem(head.start, sv_size(head), TYPE, strlen(TYPE)) != NULL;
}

const file_format GEOJSON_FORMAT = {.name = "GeoJSON file",
                                    .extensions = (const char *const[]){"geojson", NULL},
                                    .row_word = "feature",
                                    .rows_word = "features",
                                    .is_text = true,
                                    .recognizes = geojson_recognizes,
                                    .state_size = sizeof(feature_layer),
                                    .read = geojson_read,
                                    .write = geojson_write,
                                    .read_cells = layer_read_cells,
                                    .clear_state = layer_clear};
