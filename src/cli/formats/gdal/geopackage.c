/* GeoPackage: a result is a copy of the whole database, in which SQL sets the fields of the results
 * and nothing else. */
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>

#include "cli/formats/gdal/layer.h"

#define SQL_CALLS(ENTRY)                                                                           \
    ENTRY(void *, GDALDatasetExecuteSQL, (void *, const char *, void *, const char *))             \
    ENTRY(void, GDALDatasetReleaseResultSet, (void *, void *))                                     \
    ENTRY(const char *, OGR_L_GetFIDColumn, (void *))
GDAL_CALLS(sql, SQL_CALLS)

/* Places in SQLite's header. */
enum { AT_WRITE_VERSION = 18, AT_READ_VERSION = 19, AT_APPLICATION = 68, SQLITE_HEADER_SIZE = 100 };

static const gdal_driver GEOPACKAGE_DRIVER = {.name = "GPKG", .extension = ".gpkg"};

/* While a GIS edits a GeoPackage, or after it has crashed, a log beside the file holds changes to
 * make or to undo. SQLite looks for it beside the target of a link, and marks a journal that it has
 * done with by a header of zeros. */
static bool check_not_in_use(const char *path, cli_error *err)
{
    static const char *const SUFFIXES[] = {"-wal", "-journal"};
    char target[PATH_MAX];
    path = realpath(path, target) != NULL ? target : path;
    for (size_t i = 0; i < sizeof SUFFIXES / sizeof *SUFFIXES; i++) {
        char log[PATH_MAX + sizeof "-journal"];
        (void)snprintf(log, sizeof log, "%s%s", path, SUFFIXES[i]);
        FILE *stream = fopen(log, "rbe");
        const bool is_live = stream != NULL && fgetc(stream) > 0;
        if (stream != NULL) {
            (void)fclose(stream);
        }
        if (is_live) {
            return FAIL(
                err,
                "%.512s holds changes that are not in the file yet, or are to be undone; close "
                "the file in the program that has it open, or open and close it in a GIS",
                log);
        }
    }
    return true;
}

/* Writes `format` with an argument for each $, as a string or NULL, and for each @, as a name. */
static void put_sql(FILE *stream, const char *format, va_list arguments)
{
    for (; *format != '\0'; format++) {
        const char quote = (char)(*format == '$' ? '\'' : *format == '@' ? '"' : '\0');
        const char *text = quote != '\0' ? va_arg(arguments, const char *) : NULL;
        if (text == NULL) {
            (void)(quote != '\0' ? fputs("NULL", stream) : fputc(*format, stream));
            continue;
        }
        (void)fputc(quote, stream);
        for (; *text != '\0'; text++) {
            (void)fwrite((char[]){*text, quote}, 1, *text == quote ? 2 : 1, stream);
        }
        (void)fputc(quote, stream);
    }
}

/* Runs such a statement. Unless `found` is NULL, it gains the cells of all rows that come back. */
static bool run_sql(void *database, column_list *found, cli_error *err, const char *format, ...)
{
    char *statement = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&statement, &size);
    if (stream == NULL) {
        return FAIL_MEMORY(err);
    }
    va_list arguments;
    va_start(arguments, format);
    put_sql(stream, format, arguments);
    va_end(arguments);
    bool done = fclose(stream) == 0 || FAIL_MEMORY(err);
    void *rows = done ? sql.GDALDatasetExecuteSQL(database, statement, NULL, NULL) : NULL;
    free(statement);
    if (rows != NULL) {
        const int count = gdal.OGR_FD_GetFieldCount(gdal.OGR_L_GetLayerDefn(rows));
        for (void *row; done && found != NULL && (row = gdal.OGR_L_GetNextFeature(rows)) != NULL;) {
            for (int i = 0; done && i < count; i++) {
                done = columns_add(found, strdup(gdal.OGR_F_GetFieldAsString(row, i)), err);
            }
            gdal.OGR_F_Destroy(row);
        }
        sql.GDALDatasetReleaseResultSet(database, rows);
    }
    return done && gdal_check(true, found != NULL ? UNREADABLE : UNWRITABLE, err);
}

/* SQLite lets a field of numbers hold anything, and GDAL would read '<0.5' as 0 and 2.5 as 2. */
static bool check_numbers(void *database, void *layer, size_t column, cli_error *err)
{
    void *field = gdal.OGR_FD_GetFieldDefn(gdal.OGR_L_GetLayerDefn(layer), (int)column);
    const char *name = gdal.OGR_Fld_GetNameRef(field);
    const int type = gdal.OGR_Fld_GetType(field);
    if (type != OFT_INTEGER && type != OFT_INTEGER64 && type != OFT_REAL) {
        return true;
    }
    column_list odd = {0};
    const bool done =
        run_sql(database, &odd, err,
                "SELECT quote(@) FROM @ WHERE @ <> CAST(@ AS REAL) OR (typeof(@) = $ AND @ <> "
                "round(@)) LIMIT 1",
                name, gdal.OGR_L_GetName(layer), name, name, name, type == OFT_REAL ? "" : "real",
                name, name) &&
        (odd.count == 0 || FAIL(err,
                                "the field %.60s is for %snumbers, but holds %.60s; correct that, "
                                "or make it a field of text",
                                name, type == OFT_REAL ? "" : "whole ", odd.names[0]));
    columns_clear(&odd);
    return done;
}

static bool inspect_table(const dataset *data, void *database, void *layer, cli_error *err)
{
    feature_layer *state = data->source->state;
    column_list views = {0};
    bool done =
        run_sql(database, &views, err,
                "SELECT type FROM sqlite_master WHERE type = 'view' AND name = $ COLLATE NOCASE",
                gdal.OGR_L_GetName(layer));
    state->is_view = views.count > 0 || sql.OGR_L_GetFIDColumn(layer)[0] == '\0';
    columns_clear(&views);
    for (size_t i = 0; done && i < state->field_count; i++) {
        done = !column_has_role(&data->source->roles, i) || check_numbers(database, layer, i, err);
    }
    return done;
}

/* A database in memory cannot have that log, so its header must not ask for one. */
static void forgo_log(input *file)
{
    if (file->bytes[AT_READ_VERSION] == 2) {
        file->bytes[AT_WRITE_VERSION] = file->bytes[AT_READ_VERSION] = 1;
    }
}

static bool geopackage_read(builder *points, cli_error *err)
{
    input *file = &points->data->source->file;
    feature_layer *layer = points->data->source->state;
    if (!input_read_rest(file, false, err)) {
        return false;
    }
    forgo_log(file);
    return (!file->is_plain || check_not_in_use(points->data->name, err)) &&
           gdal_folder_open(&layer->folder, &GEOPACKAGE_DRIVER, points->data, err) &&
           layer_read(points, inspect_table, err);
}

static int find_field(void *layer, const char *name)
{
    return gdal.OGR_FD_GetFieldIndex(gdal.OGR_L_GetLayerDefn(layer), name);
}

/* Whether there is an older field of that name, and not of that type. */
static bool is_unfit(void *layer, const char *name, int type)
{
    const int older = find_field(layer, name);
    return older >= 0 &&
           gdal.OGR_Fld_GetType(gdal.OGR_FD_GetFieldDefn(gdal.OGR_L_GetLayerDefn(layer), older)) !=
               type;
}

/* Older fields stay in their places if they can hold the results. Otherwise they go together, since
 * a confidence is known by following its labels. */
static bool provide_fields(void *layer, const result_fields *wanted, size_t count)
{
    const int label_type = wanted->labels_are_text ? OFT_STRING : OFT_INTEGER;
    const bool replaces =
        (wanted->has_words && is_unfit(layer, wanted->columns[LABEL].name, OFT_STRING)) ||
        (count > CONFIDENCE && is_unfit(layer, wanted->columns[CONFIDENCE].name, OFT_REAL));
    bool done = true;
    for (size_t i = 0; replaces && i < count; i++) {
        const int older = find_field(layer, wanted->columns[i].name);
        done = done && (older < 0 || gdal.OGR_L_DeleteField(layer, older) == 0);
    }
    for (size_t i = 0; done && i < count; i++) {
        const char *name = wanted->columns[i].name;
        if (find_field(layer, name) < 0) {
            void *field = gdal.OGR_Fld_Create(name, i == LABEL ? label_type : OFT_REAL);
            (void)gdal.OGR_L_CreateField(layer, field, false);
            gdal.OGR_Fld_Destroy(field);
        }
        done = find_field(layer, name) >= 0;
    }
    return done;
}

static bool update_features(results rows, void *copy, void *layer, const result_fields *wanted,
                            cli_error *err)
{
    const long long *ids = ((const feature_layer *)rows.data->source->state)->ids;
    const char *table = gdal.OGR_L_GetName(layer);
    const char *key = sql.OGR_L_GetFIDColumn(layer);
    const char *labels = wanted->columns[LABEL].name;
    bool done = true;
    while (done && rows.row < rows.data->row_count) {
        const phrase id = phrase_format("%lld", ids[rows.row]);
        result_texts result;
        layer_next_results(&rows, &result);
        done = wanted->count == MOST_RESULTS
                   ? run_sql(copy, NULL, err, "UPDATE @ SET @ = $, @ = $ WHERE @ = $", table,
                             labels, result.texts[LABEL], wanted->columns[CONFIDENCE].name,
                             result.texts[CONFIDENCE], key, id.text)
                   : run_sql(copy, NULL, err, "UPDATE @ SET @ = $ WHERE @ = $", table, labels,
                             result.texts[LABEL], key, id.text);
    }
    return done;
}

/* The table's triggers are taken away meanwhile, since one may stamp or log each row that is set.
 */
static bool update_layer(const results *rows, void *copy, void *layer, cli_error *err)
{
    const result_fields wanted = layer_result_fields(rows);
    column_list triggers = {0}; /* a name and a statement each */
    bool done = gdal_check(provide_fields(layer, &wanted, wanted.count) &&
                               gdal.GDALDatasetStartTransaction(copy, false) == 0,
                           UNWRITABLE, err) &&
                run_sql(copy, &triggers, err,
                        "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = "
                        "$ COLLATE NOCASE",
                        gdal.OGR_L_GetName(layer));
    for (size_t i = 0; done && i + 1 < triggers.count; i += 2) {
        done = run_sql(copy, NULL, err, "DROP TRIGGER @", triggers.names[i]);
    }
    done = done && update_features(*rows, copy, layer, &wanted, err);
    for (size_t i = 1; done && i < triggers.count; i += 2) {
        (void)sql.GDALDatasetExecuteSQL(copy, triggers.names[i], NULL, NULL);
    }
    columns_clear(&triggers);
    return done && gdal_check(gdal.GDALDatasetCommitTransaction(copy) == 0, UNWRITABLE, err);
}

static bool geopackage_write(results *rows, FILE *stream, cli_error *err)
{
    const feature_layer *state = rows->data->source->state;
    if (!gdal_load(err) || !gdal_folder_copy(&state->folder, NULL, err)) {
        return false;
    }
    void *copy =
        gdal_folder_dataset(&state->folder, RESULT_FILES, GDAL_OF_VECTOR | GDAL_OF_UPDATE, err);
    if (copy == NULL) {
        return false;
    }
    void *layer = gdal.GDALDatasetGetLayer(copy, state->index);
    const bool updated =
        gdal_check(layer != NULL, UNWRITABLE, err) && update_layer(rows, copy, layer, err);
    gdal.GDALClose(copy);
    return updated && gdal_check(true, UNWRITABLE, err) && layer_check_and_write(rows, stream, err);
}

/* SQLite would apply the old file's log to the new one. */
static bool geopackage_check_write(const dataset *data, const write_options *options,
                                   cli_error *err)
{
    if (((const feature_layer *)data->source->state)->is_view) {
        return FAIL(err, "this layer is a view or has no key, so it cannot gain a field; choose "
                         "its table with --layer, or add --labels-only");
    }
    const char *path = options->file != NULL ? output_plain_path(options->file) : NULL;
    return path == NULL || check_not_in_use(path, err);
}

static bool geopackage_recognizes(const input *file)
{
    string_view head = input_view(file);
    return sv_skip(&head, "SQLite format 3") && file->size >= SQLITE_HEADER_SIZE &&
           memcmp(file->bytes + AT_APPLICATION, "GP", 2) == 0;
}

const file_format GEOPACKAGE_FORMAT = {.name = "GeoPackage",
                                       .extensions = (const char *const[]){"gpkg", NULL},
                                       .row_word = "feature",
                                       .rows_word = "features",
                                       .has_layers = true,
                                       .recognizes = geopackage_recognizes,
                                       .state_size = sizeof(feature_layer),
                                       .read = geopackage_read,
                                       .check_write = geopackage_check_write,
                                       .write = geopackage_write,
                                       .read_cells = layer_read_cells,
                                       .clear_state = layer_clear};
