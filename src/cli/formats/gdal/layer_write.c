/* What the writers of layers share: the fields for the results, and a check of what was written. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/layer.h"

result_fields layer_result_fields(const results *rows)
{
    const dataset_source *source = rows->data->source;
    const feature_layer *layer = source->state;
    cli_error ignored;
    const bool has_words = !results_check_numeric(rows->data, rows->options, "", &ignored);
    return (result_fields){.count = results_count(rows),
                           .columns = {results_label_column(rows->data, rows->options),
                                       results_confidence_column(rows->data, rows->options)},
                           .has_words = has_words,
                           .labels_are_text =
                               has_words || (layer->has_text_labels && !rows->options->predicted)};
}

void layer_next_results(results *rows, result_texts *out)
{
    const row_result result = results_next(rows);
    out->texts[LABEL] = results_spelling(rows, result);
    out->texts[CONFIDENCE] = NULL;
    out->is_spelled = out->texts[LABEL] != NULL;
    if (!out->is_spelled && result.label != BRD_UNLABELED) {
        out->texts[LABEL] =
            class_name(results_classes(rows->data, rows->options), result.label, &out->label);
    }
    if (!isnan(result.confidence)) {
        out->confidence = share_format(result.confidence, '.');
        out->texts[CONFIDENCE] = out->confidence.text;
    }
}

static bool holds_label(void *feature, int field, const char *label)
{
    if (label == NULL || !gdal.OGR_F_IsFieldSetAndNotNull(feature, field)) {
        return label == NULL && gdal.OGR_F_GetFieldAsString(feature, field)[0] == '\0';
    }
    char *text = sv_copy(sv_of(gdal.OGR_F_GetFieldAsString(feature, field)));
    double numbers[2];
    const bool same = text != NULL &&
                      (strcmp(text, label) == 0 ||
                       (number_parse(sv_of(text), '.', &numbers[0]) &&
                        number_parse(sv_of(label), '.', &numbers[1]) && numbers[0] == numbers[1]));
    free(text);
    return same;
}

/* A field's type, width or encoding may not hold a label, and GDAL then writes something else. */
static bool check_features(results rows, void *layer, cli_error *err)
{
    const char *name = layer_result_fields(&rows).columns[LABEL].name;
    const int field =
        layer != NULL ? gdal.OGR_FD_GetFieldIndex(gdal.OGR_L_GetLayerDefn(layer), name) : -1;
    bool done = gdal_check(field >= 0, UNWRITABLE, err) &&
                layer_read_only(rows.data->source, layer, (size_t)field, err);
    while (done && rows.row < rows.data->row_count) {
        void *feature = gdal.OGR_L_GetNextFeature(layer);
        result_texts result;
        layer_next_results(&rows, &result);
        const char *label = result.texts[LABEL];
        done = gdal_check(feature != NULL, UNWRITABLE, err) &&
               (holds_label(feature, field, label) ||
                FAIL(err,
                     "the field %s of feature %zu does not keep the class '%.60s'; "
                     "--labels-only prints the classes",
                     name, rows.row, label != NULL ? label : "NA"));
        if (feature != NULL) {
            gdal.OGR_F_Destroy(feature);
        }
    }
    return done;
}

bool layer_check_and_write(const results *rows, FILE *stream, cli_error *err)
{
    const feature_layer *layer = rows->data->source->state;
    void *saved = gdal_folder_dataset(&layer->folder, RESULT_FILES, GDAL_OF_VECTOR, err);
    if (saved == NULL) {
        return false;
    }
    const bool done = check_features(*rows, gdal.GDALDatasetGetLayer(saved, layer->index), err);
    gdal.GDALClose(saved);
    return done && gdal_folder_write(&layer->folder, rows, stream, err);
}
