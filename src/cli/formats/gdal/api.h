/* GDAL's C API, loaded on demand and cut off from the network.
 *
 * The calls are declared here, with handles as void pointers and enumerations as ints, as in GDAL's
 * binary interface. Its own headers come with some eighty development packages, and a program built
 * without them could never read a raster. */
#ifndef CLI_FORMATS_GDAL_API_H
#define CLI_FORMATS_GDAL_API_H

#include <stdint.h>
#include <sys/stat.h>

#include "cli/formats/contents.h"
#include "cli/util/dynamic_library.h"

enum { GDAL_OF_UPDATE = 1, GDAL_OF_RASTER = 2, GDAL_OF_VECTOR = 4, GDAL_OF_VERBOSE_ERROR = 0x40 };
enum { GF_READ = 0, GF_WRITE = 1 };
enum { GDT_BYTE = 1, GDT_UINT16, GDT_INT16, GDT_UINT32, GDT_INT32, GDT_FLOAT32, GDT_FLOAT64 };
enum { GDT_UINT64 = 12, GDT_INT64, GDT_INT8 };
enum { GMF_ALL_VALID = 1, GMF_PER_DATASET = 2, GMF_ALPHA = 4, GMF_NODATA = 8 };
enum {
    GCI_UNDEFINED,
    GCI_PALETTE_INDEX = 2,
    GCI_RED_BAND,
    GCI_GREEN_BAND,
    GCI_BLUE_BAND,
    GCI_ALPHA_BAND
};
enum { OFT_INTEGER = 0, OFT_REAL = 2, OFT_STRING = 4, OFT_INTEGER64 = 12 };
enum { WKB_POINT = 1, WKB_MULTI_POINT = 4, WKB_NONE = 100 };

/* Where GDAL sees the program's files. */
#define GDAL_ROOT "/vsibrdenoise/"
#define GDAL_MEMORY "/vsimem/"

/* Ends with NULL. */
typedef const char *const *gdal_list;

/* The calls that several modules need. */
#define GDAL_FILE_FUNCTIONS(ENTRY)                                                                 \
    ENTRY(char *, CPLRecode, (const char *, const char *, const char *))                           \
    ENTRY(void, VSIFree, (void *))                                                                 \
    ENTRY(void, CSLDestroy, (char **))                                                             \
    ENTRY(void *, GDALGetDriverByName, (const char *))                                             \
    ENTRY(void *, GDALOpenEx, (const char *, unsigned, gdal_list, gdal_list, gdal_list))           \
    ENTRY(void, GDALClose, (void *))                                                               \
    ENTRY(const char *, GDALGetDescription, (void *))                                              \
    ENTRY(gdal_list, GDALGetMetadata, (void *, const char *))                                      \
    ENTRY(const char *, CSLFetchNameValue, (gdal_list, const char *))                              \
    ENTRY(const char *, GDALGetMetadataItem, (void *, const char *, const char *))                 \
    ENTRY(int, GDALSetMetadataItem, (void *, const char *, const char *, const char *))            \
    ENTRY(const char *, OSRGetName, (void *))                                                      \
    ENTRY(int, OSRIsGeographic, (void *))

#define GDAL_RASTER_FUNCTIONS(ENTRY)                                                               \
    ENTRY(void *, GDALCreate, (void *, const char *, int, int, int, int, gdal_list))               \
    ENTRY(int, GDALGetRasterXSize, (void *))                                                       \
    ENTRY(int, GDALGetRasterYSize, (void *))                                                       \
    ENTRY(int, GDALGetRasterCount, (void *))                                                       \
    ENTRY(void *, GDALGetRasterBand, (void *, int))                                                \
    ENTRY(int, GDALGetGeoTransform, (void *, double *))                                            \
    ENTRY(void *, GDALGetSpatialRef, (void *))                                                     \
    ENTRY(int, GDALGetGCPCount, (void *))                                                          \
    ENTRY(const void *, GDALGetGCPs, (void *))                                                     \
    ENTRY(void *, GDALGetGCPSpatialRef, (void *))                                                  \
    ENTRY(int, GDALGetRasterDataType, (void *))                                                    \
    ENTRY(int, GDALGetDataTypeSizeBytes, (int))                                                    \
    ENTRY(int, GDALGetRasterColorInterpretation, (void *))                                         \
    ENTRY(void *, GDALGetRasterColorTable, (void *))                                               \
    ENTRY(int, GDALGetColorEntryCount, (void *))                                                   \
    ENTRY(const short *, GDALGetColorEntry, (void *, int))                                         \
    ENTRY(gdal_list, GDALGetRasterCategoryNames, (void *))                                         \
    ENTRY(void *, GDALGetDefaultRAT, (void *))                                                     \
    ENTRY(double, GDALGetRasterNoDataValue, (void *, int *))                                       \
    ENTRY(int, GDALSetRasterNoDataValue, (void *, double))                                         \
    ENTRY(double, GDALGetRasterScale, (void *, int *))                                             \
    ENTRY(double, GDALGetRasterOffset, (void *, int *))                                            \
    ENTRY(int, GDALGetMaskFlags, (void *))                                                         \
    ENTRY(void *, GDALGetMaskBand, (void *))                                                       \
    ENTRY(void, GDALGetBlockSize, (void *, int *, int *))                                          \
    ENTRY(int, GDALRasterIO, (void *, int, int, int, int, int, void *, int, int, int, int, int))

#define GDAL_LAYER_FUNCTIONS(ENTRY)                                                                \
    ENTRY(int, GDALDatasetGetLayerCount, (void *))                                                 \
    ENTRY(void *, GDALDatasetGetLayer, (void *, int))                                              \
    ENTRY(int, GDALDatasetStartTransaction, (void *, int))                                         \
    ENTRY(int, GDALDatasetCommitTransaction, (void *))                                             \
    ENTRY(const char *, OGR_L_GetName, (void *))                                                   \
    ENTRY(unsigned, OGR_L_GetGeomType, (void *))                                                   \
    ENTRY(void *, OGR_L_GetSpatialRef, (void *))                                                   \
    ENTRY(void *, OGR_L_GetLayerDefn, (void *))                                                    \
    ENTRY(void, OGR_L_ResetReading, (void *))                                                      \
    ENTRY(void *, OGR_L_GetNextFeature, (void *))                                                  \
    ENTRY(void *, OGR_L_GetFeature, (void *, long long))                                           \
    ENTRY(int, OGR_L_SetFeature, (void *, void *))                                                 \
    ENTRY(int, OGR_L_CreateField, (void *, void *, int))                                           \
    ENTRY(int, OGR_L_DeleteField, (void *, int))                                                   \
    ENTRY(int, OGR_FD_GetFieldCount, (void *))                                                     \
    ENTRY(void *, OGR_FD_GetFieldDefn, (void *, int))                                              \
    ENTRY(int, OGR_FD_GetFieldIndex, (void *, const char *))                                       \
    ENTRY(void *, OGR_Fld_Create, (const char *, int))                                             \
    ENTRY(void, OGR_Fld_Destroy, (void *))                                                         \
    ENTRY(const char *, OGR_Fld_GetNameRef, (void *))                                              \
    ENTRY(int, OGR_Fld_GetType, (void *))                                                          \
    ENTRY(void, OGR_F_Destroy, (void *))                                                           \
    ENTRY(long long, OGR_F_GetFID, (void *))                                                       \
    ENTRY(void *, OGR_F_GetGeometryRef, (void *))                                                  \
    ENTRY(int, OGR_F_IsFieldSetAndNotNull, (void *, int))                                          \
    ENTRY(double, OGR_F_GetFieldAsDouble, (void *, int))                                           \
    ENTRY(const char *, OGR_F_GetFieldAsString, (void *, int))                                     \
    ENTRY(void, OGR_F_SetFieldString, (void *, int, const char *))                                 \
    ENTRY(void, OGR_F_SetFieldNull, (void *, int))                                                 \
    ENTRY(unsigned, OGR_GT_Flatten, (unsigned))                                                    \
    ENTRY(unsigned, OGR_G_GetGeometryType, (void *))                                               \
    ENTRY(const char *, OGR_G_GetGeometryName, (void *))                                           \
    ENTRY(int, OGR_G_GetGeometryCount, (void *))                                                   \
    ENTRY(void *, OGR_G_GetGeometryRef, (void *, int))                                             \
    ENTRY(int, OGR_G_IsEmpty, (void *))                                                            \
    ENTRY(int, OGR_G_Is3D, (void *))                                                               \
    ENTRY(void, OGR_G_GetPoint, (void *, int, double *, double *, double *))

#define GDAL_FUNCTIONS(ENTRY)                                                                      \
    GDAL_FILE_FUNCTIONS(ENTRY)                                                                     \
    GDAL_RASTER_FUNCTIONS(ENTRY)                                                                   \
    GDAL_LAYER_FUNCTIONS(ENTRY)

typedef struct gdal_api {
    GDAL_FUNCTIONS(FUNCTION_POINTER)
} gdal_api;

/* Filled by gdal_load(). */
extern gdal_api gdal;

typedef struct gdal_call_list {
    const char *const *names;
    void *pointers;
    struct gdal_call_list *next;
} gdal_call_list;

void gdal_enlist(gdal_call_list *calls);

/* Gives a source file further calls of its own: `table` becomes a static struct like `gdal`, with a
 * member for each ENTRY(result, name, parameters) of LIST, and gdal_load() fills it too. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `table` is a name that is being declared */
#define GDAL_CALLS(table, LIST)                                                                    \
    static struct table##_calls {                                                                  \
        LIST(FUNCTION_POINTER)                                                                     \
    } table;                                                                                       \
    __attribute__((constructor)) static void enlist_##table(void)                                  \
    {                                                                                              \
        static const char *const NAMES[] = {LIST(FUNCTION_NAME) NULL};                             \
        static gdal_call_list entry = {NAMES, &(table), NULL};                                     \
        gdal_enlist(&entry);                                                                       \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

/* The failure names the package. It also forgets GDAL's earlier messages. */
bool gdal_load(cli_error *err);

/* Sets a function pointer to a call that only newer releases have, or else leaves it. */
void gdal_find_call(const char *name, void *pointer);

/* Forgets GDAL's messages, after calls whose failure does not matter. */
void gdal_forget(void);

/* Many of GDAL's calls go on after a failure, and only report it. So this is false if `succeeded`
 * is, or if GDAL has reported a failure since gdal_load() or the last check. The message is `what`
 * and the reason. */
bool gdal_check(bool succeeded, const char *what, cli_error *err);

/* Fails if a coordinate system was not found since gdal_load(), which is otherwise a warning. */
bool gdal_check_look_ups(cli_error *err);

/* The first since gdal_load(), or NULL. */
const char *gdal_warning(void);

/* How a raster or a band is stored, such as its "COMPRESSION"; NULL if that is not said. */
const char *gdal_structure(void *object, const char *name);

/* The start of a VSIFilesystemPluginCallbacksStruct. Any call may be NULL but `open`. */
typedef struct gdal_file_system {
    void *user;
    int (*stat)(void *user, const char *path, struct stat *facts, int flags);
    void (*unlink_to_rmdir[4])(void);
    char **(*read_dir)(void *user, const char *path, int most);
    void *(*open)(void *user, const char *path, const char *mode);
    unsigned long long (*tell)(void *file);
    int (*seek)(void *file, unsigned long long offset, int whence);
    size_t (*read)(void *file, void *bytes, size_t size, size_t count);
    void (*ranges[2])(void);
    int (*eof)(void *file);
    size_t (*write)(void *file, const void *bytes, size_t size, size_t count);
    int (*flush)(void *file);
    int (*truncate)(void *file, unsigned long long size);
    int (*close)(void *file);
} gdal_file_system;

/* Serves the paths that start with `prefix`, which GDAL keeps a pointer to. */
bool gdal_mount(const char *prefix, const gdal_file_system *calls);

/* `system` may be NULL. */
stated_units gdal_units(void *system);

#endif
