/* The names and colours of a raster's classes, and the tables of them that a result keeps. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/dbase.h"
#include "cli/formats/gdal/folder_files.h"
#include "cli/formats/gdal/raster_source.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(void *, GDALCreateRasterAttributeTable, (void))                                          \
    ENTRY(void *, GDALRATClone, (void *))                                                          \
    ENTRY(void, GDALDestroyRasterAttributeTable, (void *))                                         \
    ENTRY(int, GDALRATCreateColumn, (void *, const char *, int, int))                              \
    ENTRY(int, GDALRATGetColumnCount, (void *))                                                    \
    ENTRY(int, GDALRATGetRowCount, (void *))                                                       \
    ENTRY(void, GDALRATSetRowCount, (void *, int))                                                 \
    ENTRY(const char *, GDALRATGetNameOfCol, (void *, int))                                        \
    ENTRY(int, GDALRATGetTypeOfCol, (void *, int))                                                 \
    ENTRY(int, GDALRATGetColOfUsage, (void *, int))                                                \
    ENTRY(int, GDALRATGetLinearBinning, (void *, double *, double *))                              \
    ENTRY(double, GDALRATGetValueAsDouble, (void *, int, int))                                     \
    ENTRY(const char *, GDALRATGetValueAsString, (void *, int, int))                               \
    ENTRY(void, GDALRATSetValueAsDouble, (void *, int, int, double))                               \
    ENTRY(void, GDALRATSetValueAsString, (void *, int, int, const char *))                         \
    ENTRY(int, GDALSetDefaultRAT, (void *, void *))                                                \
    ENTRY(int, GDALSetRasterCategoryNames, (void *, gdal_list))                                    \
    ENTRY(void *, GDALDatasetGetLayer, (void *, int))                                              \
    ENTRY(void *, OGR_L_GetLayerDefn, (void *))                                                    \
    ENTRY(void *, OGR_L_GetNextFeature, (void *))                                                  \
    ENTRY(int, OGR_FD_GetFieldCount, (void *))                                                     \
    ENTRY(void *, OGR_FD_GetFieldDefn, (void *, int))                                              \
    ENTRY(const char *, OGR_Fld_GetNameRef, (void *))                                              \
    ENTRY(int, OGR_Fld_GetType, (void *))                                                          \
    ENTRY(long long, OGR_F_GetFID, (void *))                                                       \
    ENTRY(const char *, OGR_F_GetFieldAsString, (void *, int))                                     \
    ENTRY(void, OGR_F_Destroy, (void *))
GDAL_CALLS(calls, CALLS)

enum { GFT_REAL = 1, GFT_STRING = 2 };
enum { GFU_GENERIC, GFU_PIXEL_COUNT, GFU_NAME, GFU_MIN, GFU_MAX, GFU_MIN_MAX, GFU_RED };

/* ArcGIS keeps its attribute table there. */
static const sidecar TABLE_FILE = {".vat.dbf", true, SIDECAR_OPTIONAL};

/* By its stated use, or else by its name; -1 if there is none. */
static int find_column(void *table, int usage, const char *names)
{
    int found = calls.GDALRATGetColOfUsage(table, usage);
    for (int i = 0; found < 0 && i < calls.GDALRATGetColumnCount(table); i++) {
        found = name_is_listed(sv_of(calls.GDALRATGetNameOfCol(table, i)), names) ? i : -1;
    }
    return found;
}

static int name_column(void *table)
{
    int found = find_column(table, GFU_NAME, "name,class name,class names,label,category");
    found = found >= 0 && calls.GDALRATGetTypeOfCol(table, found) == GFT_STRING ? found : -1;
    for (int i = 0; found < 0 && i < calls.GDALRATGetColumnCount(table); i++) {
        found = calls.GDALRATGetTypeOfCol(table, i) == GFT_STRING ? i : -1;
    }
    return found;
}

static int value_column(void *table)
{
    const int found = find_column(table, GFU_MIN_MAX, "value");
    return found >= 0 ? found : calls.GDALRATGetColOfUsage(table, GFU_MIN);
}

static int count_column(void *table)
{
    return table != NULL ? find_column(table, GFU_PIXEL_COUNT, "count,histogram") : -1;
}

/* A table without a column of values has a row for each, in steps. */
static double value_of_row(void *table, int column, int row)
{
    double first = 0;
    double step = 1;
    if (column >= 0) {
        return calls.GDALRATGetValueAsDouble(table, row, column);
    }
    (void)calls.GDALRATGetLinearBinning(table, &first, &step);
    return ceil(first + row * step);
}

/* Some tables give red, green and blue from 0 to 1. */
static double color_scale(void *table, const int columns[3])
{
    for (int row = 0; row < calls.GDALRATGetRowCount(table); row++) {
        for (size_t i = 0; i < 3; i++) {
            if (calls.GDALRATGetValueAsDouble(table, row, columns[i]) > 1) {
                return 1;
            }
        }
    }
    return UINT8_MAX;
}

static bool read_table(void *table, class_legend *key, cli_error *err)
{
    const int values = value_column(table);
    const int names = name_column(table);
    const int colors[3] = {find_column(table, GFU_RED, "red,r"),
                           find_column(table, GFU_RED + 1, "green,g"),
                           find_column(table, GFU_RED + 2, "blue,b")};
    const bool has_colors = colors[0] >= 0 && colors[1] >= 0 && colors[2] >= 0;
    const double scale = has_colors ? color_scale(table, colors) : 0;
    bool done = true;
    for (int row = 0; done && row < calls.GDALRATGetRowCount(table); row++) {
        const double value = value_of_row(table, values, row);
        uint32_t color = has_colors ? 0 : NO_COLOR;
        for (size_t i = 0; has_colors && i < 3; i++) {
            const double part = scale * calls.GDALRATGetValueAsDouble(table, row, colors[i]);
            color = color << 8 | (uint32_t)lround(fmin(fmax(part, 0), UINT8_MAX));
        }
        done =
            !number_is_class(value) ||
            class_legend_set(key, (int32_t)value,
                             names >= 0 ? calls.GDALRATGetValueAsString(table, row, names) : NULL,
                             color, err);
    }
    return done;
}

/* Each record becomes the row of its number, and a deleted one a row without a value. */
static void copy_records(void *layer, void *table)
{
    void *fields = calls.OGR_L_GetLayerDefn(layer);
    const int count = calls.OGR_FD_GetFieldCount(fields);
    for (int i = 0; i < count; i++) {
        void *field = calls.OGR_FD_GetFieldDefn(fields, i);
        (void)calls.GDALRATCreateColumn(
            table, calls.OGR_Fld_GetNameRef(field),
            calls.OGR_Fld_GetType(field) == OFT_STRING ? GFT_STRING : GFT_REAL, GFU_GENERIC);
    }
    for (void *record; (record = calls.OGR_L_GetNextFeature(layer)) != NULL;
         calls.OGR_F_Destroy(record)) {
        const int row = (int)calls.OGR_F_GetFID(record);
        for (int gap = calls.GDALRATGetRowCount(table); gap < row && value_column(table) >= 0;
             gap++) {
            calls.GDALRATSetValueAsDouble(table, gap, value_column(table), NAN);
        }
        calls.GDALRATSetRowCount(table, row + 1);
        for (int i = 0; i < count; i++) {
            calls.GDALRATSetValueAsString(table, row, i, calls.OGR_F_GetFieldAsString(record, i));
        }
    }
}

static bool read_table_file(raster *map, cli_error *err)
{
    const folder_path path = gdal_folder_path(&map->file.folder, INPUT_FILES, &TABLE_FILE);
    if (!gdal_files_exist(path.text)) {
        return true;
    }
    void *opened = gdal.GDALOpenEx(path.text, GDAL_OF_VECTOR,
                                   (const char *const[]){"ESRI Shapefile", NULL}, NULL, NULL);
    if (opened != NULL) {
        map->source->class_table = calls.GDALCreateRasterAttributeTable();
        copy_records(calls.GDALDatasetGetLayer(opened, 0), map->source->class_table);
        gdal.GDALClose(opened);
    }
    return gdal_check(opened != NULL, "its .vat.dbf file is damaged", err) &&
           read_table(map->source->class_table, &map->classes.legend, err);
}

bool raster_read_legend(raster *map, cli_error *err)
{
    if (map->source->origin != LABELS_IN_BAND) {
        return true;
    }
    class_legend *key = &map->classes.legend;
    void *band = raster_file_band(&map->file, map->source->roles.label);
    void *palette = gdal.GDALGetRasterColorTable(band);
    void *table = gdal.GDALGetDefaultRAT(band);
    gdal_list names = gdal.GDALGetRasterCategoryNames(band);
    bool done = true;
    for (int i = 0; done && palette != NULL && i < gdal.GDALGetColorEntryCount(palette); i++) {
        const short *parts = gdal.GDALGetColorEntry(palette, i);
        const uint32_t color = (uint32_t)(uint8_t)parts[0] << 16 |
                               (uint32_t)(uint8_t)parts[1] << 8 | (uint8_t)parts[2];
        done = class_legend_set(key, i, NULL, color, err);
    }
    for (int i = 0; done && names != NULL && names[i] != NULL; i++) {
        done = class_legend_set(key, i, names[i], NO_COLOR, err);
    }
    return done && (map->source->roles.label > 0 || read_table_file(map, err)) &&
           (table == NULL || read_table(table, key, err));
}

/* The cells of each class in a result. */
typedef struct cell_counts {
    label_parser classes;
    uint64_t cells[BRD_MAX_CLASSES];
    double no_data;
} cell_counts;

static bool count_cells(const raster *map, const raster_file *saved, cell_counts *counts,
                        cli_error *err)
{
    const raster_source *source = map->source;
    const raster_band band = band_of(raster_file_band(saved, source->roles.label));
    int32_t slot = BRD_UNLABELED;
    counts->no_data = band.no_data;
    bool done = true;
    for (raster_window piece = {0};
         done && raster_next_piece(saved, raster_whole(saved), &piece);) {
        done = gdal_check(band_read(&band, piece, source->values, source->spare), UNWRITABLE, err);
        for (size_t i = 0; done && i < piece.rows * piece.columns; i++) {
            const double value = source->values[i];
            done = (i > 0 && value == source->values[i - 1]) ||
                   label_parser_take_number(&counts->classes, number_is_class(value) ? value : NAN,
                                            &slot, err);
            if (slot != BRD_UNLABELED) {
                counts->cells[slot]++;
            }
        }
    }
    return done;
}

/* A class that the table lacks gains a row, if `may_grow`. The cells without data are as many as
 * they were. */
static void set_counts(void *table, const cell_counts *counts, bool may_grow)
{
    const int values = value_column(table);
    const int column = count_column(table);
    bool has_row[BRD_MAX_CLASSES] = {0};
    for (int row = 0; row < calls.GDALRATGetRowCount(table); row++) {
        const double value = value_of_row(table, values, row);
        uint64_t cells = 0;
        for (size_t slot = 0; slot < counts->classes.count; slot++) {
            has_row[slot] |= counts->classes.slots[slot].value == value;
            cells += counts->classes.slots[slot].value == value ? counts->cells[slot] : 0;
        }
        if (value != counts->no_data) {
            calls.GDALRATSetValueAsDouble(table, row, column, (double)cells);
        }
    }
    for (size_t slot = 0; may_grow && values >= 0 && slot < counts->classes.count; slot++) {
        const int row = calls.GDALRATGetRowCount(table);
        if (!has_row[slot]) {
            calls.GDALRATSetValueAsDouble(table, row, values, counts->classes.slots[slot].value);
            calls.GDALRATSetValueAsDouble(table, row, column, (double)counts->cells[slot]);
        }
    }
}

typedef struct count_giver {
    void *table;
    phrase text;
} count_giver;

static void give_count(void *user, size_t record, const char **texts)
{
    count_giver *giver = user;
    if (record < (size_t)calls.GDALRATGetRowCount(giver->table)) {
        giver->text =
            phrase_format("%.0f", calls.GDALRATGetValueAsDouble(giver->table, (int)record,
                                                                count_column(giver->table)));
        texts[0] = giver->text.text;
    }
}

static bool write_table_file(void *table, const gdal_folder *folder, cli_error *err)
{
    enum { COUNT_WIDTH = 19 }; /* as ArcGIS has it */
    const dbase_field field = {calls.GDALRATGetNameOfCol(table, count_column(table)), false,
                               COUNT_WIDTH, 0};
    dbase_table old;
    FILE *stream = dbase_parse(gdal_folder_view(folder, INPUT_FILES, &TABLE_FILE), &old, err)
                       ? gdal_folder_create(folder, &TABLE_FILE, err)
                       : NULL;
    return stream != NULL &&
           gdal_folder_finish(stream,
                              dbase_write(&old, &field, 1, give_count,
                                          &(count_giver){.table = table}, stream, err),
                              err);
}

static bool write_counts(raster *map, const raster_file *saved, cli_error *err)
{
    void *own = gdal.GDALGetDefaultRAT(raster_file_band(&map->file, map->source->roles.label));
    void *of_file = map->source->class_table;
    cell_counts counts = {0};
    if (count_column(own) < 0 && count_column(of_file) < 0) {
        return true;
    }
    if (!count_cells(map, saved, &counts, err)) {
        return false;
    }
    if (count_column(own) >= 0) {
        void *table = calls.GDALRATClone(own);
        set_counts(table, &counts, true);
        (void)calls.GDALSetDefaultRAT(raster_file_band(saved, map->source->roles.label), table);
        calls.GDALDestroyRasterAttributeTable(table);
    }
    if (count_column(of_file) >= 0) {
        set_counts(of_file, &counts, false);
    }
    return count_column(of_file) < 0 || write_table_file(of_file, &saved->folder, err);
}

/* GDAL's names of categories run from 0 without a gap. */
static void name_categories(const class_legend *key, void *band)
{
    const char *names[UINT8_MAX + 1] = {NULL};
    for (int32_t value = UINT8_MAX - 1; value >= 0; value--) {
        const char *name = class_legend_get(key, value).name;
        names[value] = name == NULL && names[value + 1] != NULL ? "" : name;
    }
    if (names[0] != NULL) {
        (void)calls.GDALSetRasterCategoryNames(band, names);
    }
}

bool raster_write_legend(raster *map, const class_list *classes, const raster_file *saved,
                         cli_error *err)
{
    if (classes != NULL) {
        name_categories(&classes->legend, raster_file_band(saved, 0));
        return true;
    }
    for (size_t i = 0; i < map->file.band_count; i++) {
        void *band = raster_file_band(&map->file, i);
        if (gdal.GDALGetRasterCategoryNames(band) != NULL) {
            (void)calls.GDALSetRasterCategoryNames(raster_file_band(saved, i),
                                                   gdal.GDALGetRasterCategoryNames(band));
        }
        if (gdal.GDALGetDefaultRAT(band) != NULL) {
            (void)calls.GDALSetDefaultRAT(raster_file_band(saved, i), gdal.GDALGetDefaultRAT(band));
        }
    }
    return map->source->origin != LABELS_IN_BAND || write_counts(map, saved, err);
}
