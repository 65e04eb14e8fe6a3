#include "cli/formats/gdal/question_layer.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/formats/gdal/crs.h"
#include "cli/util/wording.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(void *, GDALGetDriverByName, (const char *))                                             \
    ENTRY(void *, GDALCreate, (void *, const char *, int, int, int, int, gdal_list))               \
    ENTRY(void *, GDALDatasetCreateLayer, (void *, const char *, void *, unsigned, gdal_list))     \
    ENTRY(void *, GDALDatasetGetLayerByName, (void *, const char *))                               \
    ENTRY(int, GDALDatasetStartTransaction, (void *, int))                                         \
    ENTRY(int, GDALDatasetCommitTransaction, (void *))                                             \
    ENTRY(int, GDALDatasetRollbackTransaction, (void *))                                           \
    ENTRY(int, OGR_L_CreateField, (void *, void *, int))                                           \
    ENTRY(void *, OGR_L_GetFeature, (void *, long long))                                           \
    ENTRY(int, OGR_L_CreateFeature, (void *, void *))                                              \
    ENTRY(int, OGR_L_SetFeature, (void *, void *))                                                 \
    ENTRY(int, OGR_L_DeleteFeature, (void *, long long))                                           \
    ENTRY(int, OGR_FD_GetFieldIndex, (void *, const char *))                                       \
    ENTRY(void *, OGR_Fld_Create, (const char *, int))                                             \
    ENTRY(void, OGR_Fld_Destroy, (void *))                                                         \
    ENTRY(void *, OGR_F_Create, (void *))                                                          \
    ENTRY(void, OGR_F_SetFieldString, (void *, int, const char *))                                 \
    ENTRY(void, OGR_F_SetFieldNull, (void *, int))                                                 \
    ENTRY(int, OGR_F_SetGeometryDirectly, (void *, void *))                                        \
    ENTRY(void *, OGR_G_CreateGeometry, (unsigned))                                                \
    ENTRY(void, OGR_G_SetPoint_2D, (void *, int, double, double))
GDAL_CALLS(ogr, CALLS)

#define LAYER_NAME "questions"
#define DRIVER_NAME "GPKG"

/* GDAL gives names such as "GPKG:x" and "/vsizip/x" a meaning of their own. */
static phrase plain_prefix(const char *path)
{
    return phrase_format("%s", path[0] == '/' ? "/." : "./");
}

static void *open_file(const char *path, unsigned flags, cli_error *err)
{
    char plain[PATH_MAX + sizeof(phrase)];
    (void)snprintf(plain, sizeof plain, "%s%s", plain_prefix(path).text, path);
    void *file = access(path, F_OK) != 0
                     ? ogr.GDALCreate(ogr.GDALGetDriverByName(DRIVER_NAME), plain, 0, 0, 0, 0, NULL)
                     : gdal.GDALOpenEx(plain, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR | flags,
                                       (const char *const[]){DRIVER_NAME, NULL}, NULL, NULL);
    (void)gdal_check(file != NULL, "it cannot be opened as a GeoPackage", err);
    return file;
}

/* A GIS that saves a copy names the layer after the file. */
static void *find_layer(void *file)
{
    return gdal.GDALDatasetGetLayerCount(file) == 1
               ? gdal.GDALDatasetGetLayer(file, 0)
               : ogr.GDALDatasetGetLayerByName(file, LAYER_NAME);
}

static string_view field_value(void *feature, int field)
{
    return sv_trim(sv_of(gdal.OGR_F_GetFieldAsString(feature, field)));
}

static bool read_feature(void *feature, int fields, question_sheet *sheet, cli_error *err)
{
    const long long id = gdal.OGR_F_GetFID(feature);
    sheet_row *row = id > 0 ? sheet_add_row(sheet, (size_t)id, err) : NULL;
    bool done = row != NULL || (id <= 0 && FAIL(err, "a feature's id is below 1"));
    for (int field = 0; done && field < fields; field++) {
        done = columns_add(&row->cells, sv_copy(field_value(feature, field)), err);
    }
    void *point = gdal.OGR_F_GetGeometryRef(feature);
    if (!done || point == NULL || gdal.OGR_G_IsEmpty(point) ||
        gdal.OGR_GT_Flatten(gdal.OGR_G_GetGeometryType(point)) != WKB_POINT) {
        return done;
    }
    double x = 0;
    double y = 0;
    gdal.OGR_G_GetPoint(point, 0, &x, &y, &(double){0});
    return columns_add(&row->cells, strdup(phrase_format("%.15g", x).text), err) &&
           columns_add(&row->cells, strdup(phrase_format("%.15g", y).text), err);
}

static bool read_layer(void *layer, const char *const axes[2], question_sheet *sheet,
                       cli_error *err)
{
    void *definition = gdal.OGR_L_GetLayerDefn(layer);
    const int fields = gdal.OGR_FD_GetFieldCount(definition);
    bool done = true;
    for (int i = 0; done && i < fields + 2; i++) {
        const char *name = i < fields
                               ? gdal.OGR_Fld_GetNameRef(gdal.OGR_FD_GetFieldDefn(definition, i))
                               : axes[i - fields];
        done = columns_add(&sheet->columns, sv_copy(sv_of(name)), err);
    }
    sheet->filed_columns = sheet->columns.count;
    for (void *feature; done && (feature = gdal.OGR_L_GetNextFeature(layer)) != NULL;) {
        done = read_feature(feature, fields, sheet, err);
        gdal.OGR_F_Destroy(feature);
    }
    return done && gdal_check(true, "the file is cut or damaged", err);
}

bool question_layer_read(const char *path, const map_places *places, const char *x_name,
                         const char *y_name, question_sheet *out, cli_error *err)
{
    *out = (question_sheet){.line_word = "feature", .decimal_mark = '.'};
    if (places->dim < 2) {
        return FAIL(err, "a layer needs two coordinates; keep the questions in a table");
    }
    if (!gdal_load(err) || access(path, F_OK) != 0) {
        return gdal_load(err);
    }
    /* For update, so that SQLite can undo a write that a crash cut short. */
    void *file = open_file(path, GDAL_OF_UPDATE, err);
    if (file == NULL) {
        return false;
    }
    void *layer = find_layer(file);
    const bool done = layer != NULL
                          ? read_layer(layer, (const char *const[]){x_name, y_name}, out, err)
                          : FAIL(err, "there is no layer '" LAYER_NAME "'");
    gdal.GDALClose(file);
    return done;
}

static bool write_row(void *layer, const question_sheet *sheet, const sheet_row *row,
                      layer_columns special)
{
    void *definition = gdal.OGR_L_GetLayerDefn(layer);
    const bool is_new = row->line == 0;
    void *feature =
        is_new ? ogr.OGR_F_Create(definition) : ogr.OGR_L_GetFeature(layer, (long long)row->line);
    if (feature == NULL) {
        return false;
    }
    for (size_t column = 0; column < sheet->columns.count; column++) {
        const int field = ogr.OGR_FD_GetFieldIndex(definition, sheet->columns.names[column]);
        const char *text = sheet_cell(row, column);
        if (field < 0 || sv_is(field_value(feature, field), text)) {
            continue;
        }
        if (text[0] != '\0') {
            ogr.OGR_F_SetFieldString(feature, field, text);
        } else {
            ogr.OGR_F_SetFieldNull(feature, field);
        }
    }
    if (is_new) {
        void *point = ogr.OGR_G_CreateGeometry(WKB_POINT);
        ogr.OGR_G_SetPoint_2D(point, 0, strtod(sheet_cell(row, special.x), NULL),
                              strtod(sheet_cell(row, special.y), NULL));
        (void)ogr.OGR_F_SetGeometryDirectly(feature, point);
    }
    const int status =
        is_new ? ogr.OGR_L_CreateFeature(layer, feature) : ogr.OGR_L_SetFeature(layer, feature);
    gdal.OGR_F_Destroy(feature);
    return status == 0;
}

static bool write_layer(void *layer, const question_sheet *sheet, layer_columns special)
{
    bool done = layer != NULL;
    for (size_t column = sheet->filed_columns; done && column < sheet->columns.count; column++) {
        if (column != special.x && column != special.y) {
            const bool is_count = column == special.query || column == special.row;
            void *field = ogr.OGR_Fld_Create(sheet->columns.names[column],
                                             is_count ? OFT_INTEGER64 : OFT_STRING);
            done = ogr.OGR_L_CreateField(layer, field, false) == 0;
            ogr.OGR_Fld_Destroy(field);
        }
    }
    for (size_t i = 0; done && i < sheet->count; i++) {
        const sheet_row *row = &sheet->rows[i];
        done = row->is_dropped ? ogr.OGR_L_DeleteFeature(layer, (long long)row->line) == 0
                               : !row->is_changed || write_row(layer, sheet, row, special);
    }
    return done;
}

bool question_layer_write(const char *path, const map_places *places, const question_sheet *sheet,
                          layer_columns special, cli_error *err)
{
    const bool is_new = sheet->filed_columns == 0;
    void *system = is_new && places->crs != NULL ? crs_object(places->crs, err) : NULL;
    const bool has_system = system != NULL || !is_new || places->crs == NULL;
    void *file = has_system && gdal_load(err) ? open_file(path, GDAL_OF_UPDATE, err) : NULL;
    if (file == NULL) {
        crs_release(system);
        return false;
    }
    bool done =
        ogr.GDALDatasetStartTransaction(file, false) == 0 &&
        write_layer(is_new ? ogr.GDALDatasetCreateLayer(file, LAYER_NAME, system, WKB_POINT, NULL)
                           : find_layer(file),
                    sheet, special) &&
        ogr.GDALDatasetCommitTransaction(file) == 0;
    if (!done) {
        (void)ogr.GDALDatasetRollbackTransaction(file);
    }
    gdal.GDALClose(file);
    crs_release(system);
    done = gdal_check(done, "the questions cannot be written", err);
    if (!done && is_new) {
        (void)unlink(path);
    }
    return done;
}
