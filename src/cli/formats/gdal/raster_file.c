#include "cli/formats/gdal/raster_file.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "cli/formats/gdal/ascii_grid.h"
#include "cli/formats/gdal/crs.h"
#include "cli/formats/gdal/folder_files.h"
#include "cli/util/wording.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(const char *, CPLGetConfigOption, (const char *, const char *))                          \
    ENTRY(void, GDALSetCacheMax64, (long long))                                                    \
    ENTRY(int, GDALGCPsToGeoTransform, (int, const void *, double *, int))                         \
    ENTRY(int, CSLCount, (gdal_list))
GDAL_CALLS(calls, CALLS)

/* A piece is large enough to hide the cost of a call, and small enough for a processor's cache. */
enum { LEAST_PIECE_CELLS = 1 << 16, MOST_PIECE_CELLS = 1 << 20, LEAST_PIECE_COLUMNS = 256 };

/* A block past this size must be mostly the raster's own cells, since it is decoded whole. */
enum { LARGE_BLOCK_MIB = 64, MOST_BLOCK_EXCESS = 4 };

enum { LEAST_CACHE_SIZE = 16 << 20 };

/* Two grids are one if no corner is further off than this share of a cell. */
static const double GRID_TOLERANCE = 0.01;

#define RASTER_SIDECARS                                                                            \
    {".aux.xml", true, SIDECAR_OPTIONAL}, {".vat.dbf", true, SIDECAR_OPTIONAL},                    \
        {".vat.cpg", true, SIDECAR_OPTIONAL}, {".xml", true, SIDECAR_OPTIONAL},                    \
        {".msk", true, SIDECAR_MERGED}, {".ovr", true, SIDECAR_MERGED},                            \
    {                                                                                              \
        ".msk.ovr", true, SIDECAR_DERIVED                                                          \
    }
#define WORLD_FILES(suffix)                                                                        \
    {suffix, false, SIDECAR_OVERRULED}, {"w", true, SIDECAR_OVERRULED},                            \
        {".wld", false, SIDECAR_OVERRULED},                                                        \
    {                                                                                              \
        ".prj", false, SIDECAR_OVERRULED                                                           \
    }

const gdal_driver GEOTIFF_DRIVER = {.name = "GTiff",
                                    .extension = ".tif",
                                    .sidecars = {RASTER_SIDECARS,
                                                 WORLD_FILES(".tfw"),
                                                 {".tab", false, SIDECAR_MERGED},
                                                 {".RPB", false, SIDECAR_OVERRULED},
                                                 {".RPC", false, SIDECAR_OVERRULED},
                                                 {"_RPC.TXT", false, SIDECAR_OVERRULED},
                                                 {".IMD", false, SIDECAR_OVERRULED}}};
const gdal_driver PNG_DRIVER = {
    .name = "PNG", .extension = ".png", .sidecars = {RASTER_SIDECARS, WORLD_FILES(".pgw")}};
const gdal_driver JPEG_DRIVER = {
    .name = "JPEG", .extension = ".jpg", .sidecars = {RASTER_SIDECARS, WORLD_FILES(".jgw")}};
const gdal_driver ASCII_GRID_DRIVER = {.name = "AAIGrid",
                                       .extension = ".asc",
                                       .sidecars = {RASTER_SIDECARS,
                                                    {".prj", false, SIDECAR_OPTIONAL},
                                                    {".clr", false, SIDECAR_OPTIONAL}}};

const gdal_driver *raster_driver(const input *file)
{
    /* TIFF has either byte order, and then 42, or 43 for BigTIFF. */
    static const struct {
        char mark[5];
        size_t size;
        const gdal_driver *driver;
    } MARKS[] = {{"II*\0", 4, &GEOTIFF_DRIVER}, {"MM\0*", 4, &GEOTIFF_DRIVER},
                 {"II+\0", 4, &GEOTIFF_DRIVER}, {"MM\0+", 4, &GEOTIFF_DRIVER},
                 {"\x89PNG", 4, &PNG_DRIVER},   {"\xff\xd8\xff", 3, &JPEG_DRIVER}};
    for (size_t i = 0; i < sizeof MARKS / sizeof *MARKS; i++) {
        if (file->size >= MARKS[i].size && memcmp(file->bytes, MARKS[i].mark, MARKS[i].size) == 0) {
            return MARKS[i].driver;
        }
    }
    return ascii_grid_recognizes(file) ? &ASCII_GRID_DRIVER : NULL;
}

/* GDAL would open whatever path this item holds, as soon as it looks for a mask or overviews. */
static bool names_overview_file(void *opened)
{
    return gdal.GDALGetMetadataItem(opened, "OVERVIEW_FILE", "OVERVIEWS") != NULL;
}

/* GDAL opens overviews and masks by itself and with any driver, so they are looked at first. */
static bool check_inner_rasters(const gdal_folder *folder, cli_error *err)
{
    static const sidecar INNER[] = {{".ovr", true, SIDECAR_MERGED}, {".msk", true, SIDECAR_MERGED}};
    for (size_t i = 0; i < sizeof INNER / sizeof *INNER; i++) {
        const folder_path path = gdal_folder_path(folder, INPUT_FILES, &INNER[i]);
        if (!gdal_files_exist(path.text)) {
            continue;
        }
        void *opened = gdal.GDALOpenEx(path.text, GDAL_OF_RASTER,
                                       (const char *const[]){"GTiff", NULL}, NULL, NULL);
        const bool is_sound = opened != NULL && !names_overview_file(opened);
        if (opened != NULL) {
            gdal.GDALClose(opened);
        }
        gdal_forget();
        if (!is_sound && i > 0) {
            return FAIL(err, "its .msk file is damaged, or names another file");
        }
        if (!is_sound) {
            gdal_files_remove(path.text);
        }
    }
    return true;
}

static bool check_block(void *band, size_t cell_size, double cells, cli_error *err)
{
    int columns = 0;
    int rows = 0;
    gdal.GDALGetBlockSize(band, &columns, &rows);
    const double block_cells = (double)columns * rows;
    return block_cells * (double)cell_size <= LARGE_BLOCK_MIB * 0x1p20 ||
           block_cells <= MOST_BLOCK_EXCESS * cells ||
           FAIL(err,
                "its tiles of %d by %d cells are far larger than the raster, and past the limit of "
                "%d MiB for such a tile; gdal_translate can copy it with smaller ones",
                columns, rows, LARGE_BLOCK_MIB);
}

static size_t cell_size_of(void *opened)
{
    return (size_t)gdal.GDALGetRasterCount(opened) *
           (size_t)gdal.GDALGetDataTypeSizeBytes(
               gdal.GDALGetRasterDataType(gdal.GDALGetRasterBand(opened, 1)));
}

/* What every dataset must pass before anything is read from it. */
static bool confine(void *opened, cli_error *err)
{
    if (names_overview_file(opened)) {
        (void)gdal.GDALSetMetadataItem(opened, "OVERVIEW_FILE", NULL, "OVERVIEWS");
    }
    if (names_overview_file(opened)) {
        return FAIL(err, "it names another file for its overviews, which is not allowed");
    }
    if (gdal.GDALGetRasterCount(opened) < 1) {
        return FAIL(err, "there is no band");
    }
    void *band = gdal.GDALGetRasterBand(opened, 1);
    const double cells = (double)gdal.GDALGetRasterXSize(opened) * gdal.GDALGetRasterYSize(opened);
    return check_block(band, cell_size_of(opened), cells, err) &&
           check_block(gdal.GDALGetMaskBand(band), 1, cells, err) &&
           gdal_check(true, UNREADABLE, err);
}

static void read_georeferencing(raster_file *file)
{
    double *transform = file->grid.transform;
    void *system = gdal.GDALGetSpatialRef(file->opened);
    const int point_count = gdal.GDALGetGCPCount(file->opened);
    file->is_georeferenced = gdal.GDALGetGeoTransform(file->opened, transform) == 0;
    if (!file->is_georeferenced && point_count > 0) {
        file->is_georeferenced = calls.GDALGCPsToGeoTransform(
            point_count, gdal.GDALGetGCPs(file->opened), transform, true);
        file->is_bent = file->is_georeferenced &&
                        !calls.GDALGCPsToGeoTransform(point_count, gdal.GDALGetGCPs(file->opened),
                                                      (double[6]){0}, false);
        system = gdal.GDALGetGCPSpatialRef(file->opened);
    }
    const double area = transform[1] * transform[5] - transform[2] * transform[4];
    if (!file->is_georeferenced || !isnormal(area) || !isfinite(transform[0] + transform[3])) {
        file->is_georeferenced = false;
        memcpy(transform, (double[]){0, 1, 0, 0, 0, -1}, sizeof file->grid.transform);
        system = NULL;
    }
    file->units = gdal_units(system);
    file->crs = crs_text(system);
}

static bool read_bytes(const gdal_driver *driver, input *bytes, cli_error *err)
{
    if (driver == &ASCII_GRID_DRIVER) {
        return ascii_grid_read(bytes, err);
    }
    return bytes->is_plain || input_map_rest(bytes, err);
}

bool raster_file_adopt(const char *name, input *head, raster_file *file, cli_error *err)
{
    *file = (raster_file){.name = strdup(name), .bytes = *head};
    *head = (input){.is_plain = head->is_plain};
    const gdal_driver *driver = raster_driver(&file->bytes);
    if (file->name == NULL) {
        return FAIL_MEMORY(err);
    }
    if (driver == NULL) {
        return FAIL(err, "this is not a GeoTIFF, a PNG or JPEG image, or an ASCII grid");
    }
    if (!read_bytes(driver, &file->bytes, err) ||
        !gdal_folder_show(&file->folder, driver, name, "raster", &file->bytes, err) ||
        !check_inner_rasters(&file->folder, err) ||
        (file->opened = gdal_folder_dataset(&file->folder, INPUT_FILES, GDAL_OF_RASTER, err)) ==
            NULL ||
        !confine(file->opened, err)) {
        return false;
    }
    int columns = 0;
    int rows = 0;
    gdal.GDALGetBlockSize(raster_file_band(file, 0), &columns, &rows);
    file->block_columns = (size_t)columns;
    file->block_rows = (size_t)rows;
    file->grid.columns = (size_t)gdal.GDALGetRasterXSize(file->opened);
    file->grid.rows = (size_t)gdal.GDALGetRasterYSize(file->opened);
    file->band_count = (size_t)gdal.GDALGetRasterCount(file->opened);
    file->cell_size = cell_size_of(file->opened);
    read_georeferencing(file);
    raster_file_cache_rows(file, 0);
    return gdal_check(true, UNREADABLE, err);
}

bool raster_file_open(const char *path, raster_file *file, cli_error *err)
{
    input head;
    *file = (raster_file){0};
    const bool done = input_open_unpacking(path, &head, err) &&
                      raster_file_adopt(input_name(path), &head, file, err);
    input_free(&head);
    return done || FAIL_AT(err, "%s", input_name(path));
}

/* GDAL's own default, a twentieth of the machine's memory, would fill with blocks that are done. */
static void resize_cache(raster_file *file, uint64_t size)
{
    static atomic_ullong total = LEAST_CACHE_SIZE;
    total += size - file->cache_size;
    file->cache_size = size;
    if (calls.CPLGetConfigOption("GDAL_CACHEMAX", NULL) == NULL) {
        calls.GDALSetCacheMax64((long long)total);
    }
}

void raster_file_cache_rows(raster_file *file, size_t rows)
{
    /* The further byte is a mask's, and the bound keeps a damaged header from overflowing. */
    const double size = (double)(rows + 2 * file->block_rows) *
                        (double)(file->grid.columns + file->block_columns) *
                        (double)(file->cell_size + 1);
    if (size > (double)file->cache_size) {
        resize_cache(file, (uint64_t)fmin(size, 0x1p40));
    }
}

void raster_file_close(raster_file *file)
{
    if (file->opened != NULL) {
        gdal.GDALClose(file->opened);
        resize_cache(file, 0);
    }
    gdal_folder_close(&file->folder);
    input_free(&file->bytes);
    free(file->name);
    free(file->crs);
    *file = (raster_file){0};
}

void *raster_file_band(const raster_file *file, size_t band)
{
    return gdal.GDALGetRasterBand(file->opened, (int)band + 1);
}

size_t raster_file_page_count(const raster_file *file)
{
    /* Each has a name and a description. */
    const int count = calls.CSLCount(gdal.GDALGetMetadata(file->opened, "SUBDATASETS")) / 2;
    return count > 0 ? (size_t)count : 1;
}

void *raster_file_page(const raster_file *file, size_t page, cli_error *err)
{
    const char *name = gdal.GDALGetMetadataItem(
        file->opened, phrase_format("SUBDATASET_%zu_NAME", page).text, "SUBDATASETS");
    /* The name is the file's to state, so it must be one of its own directories. */
    const char *path = name != NULL ? strchr(name, '/') : NULL;
    void *opened =
        path != NULL && strcmp(path, gdal_folder_path(&file->folder, INPUT_FILES, NULL).text) == 0
            ? gdal.GDALOpenEx(name, GDAL_OF_RASTER, (const char *const[]){"GTiff", NULL}, NULL,
                              NULL)
            : NULL;
    if (gdal_check(opened != NULL, UNREADABLE, err) && confine(opened, err)) {
        return opened;
    }
    if (opened != NULL) {
        gdal.GDALClose(opened);
    }
    error_locate(err, "page %zu", page);
    return NULL;
}

/* How far apart two grids put a corner, in cells. */
static double corner_gap(const grid_shape *a, const grid_shape *b, double column, double row)
{
    const double *s = a->transform;
    const double *t = b->transform;
    return hypot(s[0] - t[0] + column * (s[1] - t[1]) + row * (s[2] - t[2]),
                 s[3] - t[3] + column * (s[4] - t[4]) + row * (s[5] - t[5])) /
           fmin(hypot(s[1], s[4]), hypot(s[2], s[5]));
}

/* Two spellings of one system differ in many ways, so the test is whether a point moves. */
static bool have_one_system(const raster_file *file, const raster_file *other)
{
    if (file->crs == NULL || other->crs == NULL || strcmp(file->crs, other->crs) == 0) {
        return true;
    }
    crs_transform *transform = NULL;
    cli_error ignored;
    grid_shape moved = file->grid;
    if (!crs_transform_create(other->crs, file->crs, &transform, &ignored)) {
        return false;
    }
    crs_transform_apply(transform, 1, &moved.transform[0], &moved.transform[3]);
    crs_transform_free(transform);
    return corner_gap(&file->grid, &moved, 0, 0) <= GRID_TOLERANCE;
}

bool raster_file_check_grid(const raster_file *file, const raster_file *other, cli_error *err)
{
    const grid_shape *a = &file->grid;
    const grid_shape *b = &other->grid;
    const bool are_placed = file->is_georeferenced && other->is_georeferenced;
    if (a->rows != b->rows || a->columns != b->columns) {
        error_set(err, false, "it has %zu by %zu cells, not %zu by %zu", b->columns, b->rows,
                  a->columns, a->rows);
    } else if (!have_one_system(file, other)) {
        /* Well-known text starts with the name, in quotes. */
        const char *own = strchr(other->crs, '"') + 1;
        const char *wanted = strchr(file->crs, '"') + 1;
        error_set(err, false, "its coordinate system is '%.*s', not '%.*s'",
                  (int)strcspn(own, "\""), own, (int)strcspn(wanted, "\""), wanted);
    } else if (are_placed && corner_gap(a, b, 0, 0) > GRID_TOLERANCE) {
        error_set(err, false, "its corner is at %.12g, %.12g, not %.12g, %.12g", b->transform[0],
                  b->transform[3], a->transform[0], a->transform[3]);
    } else if (are_placed && fmax(corner_gap(a, b, (double)a->columns, 0),
                                  corner_gap(a, b, 0, (double)a->rows)) > GRID_TOLERANCE) {
        const bool is_turned =
            a->transform[2] != b->transform[2] || a->transform[4] != b->transform[4];
        error_set(err, false, "its cells are %.12g by %.12g%s, not %.12g by %.12g", b->transform[1],
                  b->transform[5], is_turned ? " and turned" : "", a->transform[1],
                  a->transform[5]);
    } else {
        return true;
    }
    return FAIL(err, "%.250s is not on the map's grid: %.400s; gdalwarp can put it there",
                other->name, err->message);
}

static size_t round_up(size_t size, size_t step)
{
    return (size + step - 1) / step * step;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

raster_window raster_largest_piece(const raster_file *file)
{
    const size_t columns =
        smaller(round_up(LEAST_PIECE_COLUMNS, file->block_columns), file->grid.columns);
    const size_t rows =
        smaller(round_up(round_up(LEAST_PIECE_CELLS, columns) / columns, file->block_rows),
                round_up(MOST_PIECE_CELLS, columns) / columns);
    return (raster_window){0, 0, smaller(rows, file->grid.rows), columns};
}

bool raster_next_piece(const raster_file *file, raster_window window, raster_window *piece)
{
    const raster_window largest = raster_largest_piece(file);
    const size_t right = window.column + window.columns;
    piece->column += piece->columns;
    if (piece->rows == 0 || piece->column == right) {
        piece->row = piece->rows == 0 ? window.row : piece->row + piece->rows;
        piece->column = window.column;
    }
    piece->rows =
        smaller(round_up(piece->row + 1, largest.rows), window.row + window.rows) - piece->row;
    piece->columns = smaller(round_up(piece->column + 1, largest.columns), right) - piece->column;
    return piece->rows > 0 && piece->columns > 0;
}
