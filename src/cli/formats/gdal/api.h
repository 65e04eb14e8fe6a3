/* GDAL's C API, loaded on demand and cut off from the network.
 *
 * The calls are declared here, with handles as void pointers and enumerations as ints, as in GDAL's
 * binary interface. Its own headers come with some eighty development packages, and a program built
 * without them could never read a raster. */
#ifndef CLI_FORMATS_GDAL_API_H
#define CLI_FORMATS_GDAL_API_H

#include <stdint.h>

#include "cli/formats/contents.h"
#include "cli/util/dynamic_library.h"

enum { GDAL_OF_UPDATE = 1, GDAL_OF_RASTER = 2, GDAL_OF_VECTOR = 4, GDAL_OF_VERBOSE_ERROR = 0x40 };
enum { GF_READ = 0, GF_WRITE = 1 };
enum { GDT_BYTE = 1, GDT_INT32 = 5, GDT_FLOAT64 = 7 };
enum { GMF_ALL_VALID = 1, GCI_ALPHA_BAND = 6 };
enum { OFT_INTEGER = 0, OFT_REAL = 2, OFT_STRING = 4, OFT_INTEGER64 = 12 };
enum { WKB_POINT = 1, WKB_MULTI_POINT = 4, WKB_NONE = 100 };

/* Ends with NULL. */
typedef const char *const *gdal_list;
typedef void (*gdal_error_handler)(int severity, int number, const char *message);
typedef void *(*gdal_fetcher)(const char *url, gdal_list options, void *progress,
                              void *progress_user, void *write, void *write_user, void *user);

#define GDAL_SETUP_FUNCTIONS(ENTRY)                                                                \
    ENTRY(void, GDALRegister_GTiff, (void))                                                        \
    ENTRY(void, GDALRegister_COG, (void))                                                          \
    ENTRY(void, GDALRegister_AAIGrid, (void))                                                      \
    ENTRY(void, GDALRegister_MEM, (void))                                                          \
    ENTRY(void, RegisterOGRGeoPackage, (void))                                                     \
    ENTRY(void, RegisterOGRShape, (void))                                                          \
    ENTRY(void, RegisterOGRGeoJSON, (void))                                                        \
    ENTRY(gdal_error_handler, CPLSetErrorHandler, (gdal_error_handler))                            \
    ENTRY(void, CPLSetConfigOption, (const char *, const char *))                                  \
    ENTRY(void, CPLHTTPSetFetchCallback, (gdal_fetcher, void *))                                   \
    ENTRY(char **, VSIGetFileSystemsPrefixes, (void))                                              \
    ENTRY(void *, VSIAllocFilesystemPluginCallbacksStruct, (void))                                 \
    ENTRY(void, VSIFreeFilesystemPluginCallbacksStruct, (void *))                                  \
    ENTRY(int, VSIInstallPluginHandler, (const char *, const void *))

#define GDAL_FILE_FUNCTIONS(ENTRY)                                                                 \
    ENTRY(void *, CPLCalloc, (size_t, size_t))                                                     \
    ENTRY(char *, CPLRecode, (const char *, const char *, const char *))                           \
    ENTRY(void, VSIFree, (void *))                                                                 \
    ENTRY(void *, VSIFileFromMemBuffer, (const char *, uint8_t *, unsigned long long, int))        \
    ENTRY(uint8_t *, VSIGetMemFileBuffer, (const char *, unsigned long long *, int))               \
    ENTRY(void *, VSIFOpenL, (const char *, const char *))                                         \
    ENTRY(size_t, VSIFWriteL, (const void *, size_t, size_t, void *))                              \
    ENTRY(int, VSIFCloseL, (void *))                                                               \
    ENTRY(int, VSIMkdir, (const char *, long))                                                     \
    ENTRY(int, VSIRmdirRecursive, (const char *))                                                  \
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
    ENTRY(void *, GDALGetDriverByName, (const char *))                                             \
    ENTRY(void *, GDALCreate, (void *, const char *, int, int, int, int, gdal_list))               \
    ENTRY(void *, GDALCreateCopy, (void *, const char *, void *, int, gdal_list, void *, void *))  \
    ENTRY(int, GDALGetRasterXSize, (void *))                                                       \
    ENTRY(int, GDALGetRasterYSize, (void *))                                                       \
    ENTRY(int, GDALGetRasterCount, (void *))                                                       \
    ENTRY(void *, GDALGetRasterBand, (void *, int))                                                \
    ENTRY(int, GDALGetGeoTransform, (void *, double *))                                            \
    ENTRY(int, GDALSetGeoTransform, (void *, double *))                                            \
    ENTRY(void *, GDALGetSpatialRef, (void *))                                                     \
    ENTRY(int, GDALSetSpatialRef, (void *, void *))                                                \
    ENTRY(int, GDALGetGCPCount, (void *))                                                          \
    ENTRY(const void *, GDALGetGCPs, (void *))                                                     \
    ENTRY(void *, GDALGetGCPSpatialRef, (void *))                                                  \
    ENTRY(int, GDALSetGCPs2, (void *, int, const void *, void *))                                  \
    ENTRY(int, GDALGetRasterDataType, (void *))                                                    \
    ENTRY(int, GDALDataTypeIsComplex, (int))                                                       \
    ENTRY(int, GDALGetRasterColorInterpretation, (void *))                                         \
    ENTRY(double, GDALGetRasterNoDataValue, (void *, int *))                                       \
    ENTRY(int, GDALSetRasterNoDataValue, (void *, double))                                         \
    ENTRY(double, GDALGetRasterScale, (void *, int *))                                             \
    ENTRY(double, GDALGetRasterOffset, (void *, int *))                                            \
    ENTRY(void *, GDALGetDefaultRAT, (void *))                                                     \
    ENTRY(int, GDALSetDefaultRAT, (void *, void *))                                                \
    ENTRY(int, GDALGetMaskFlags, (void *))                                                         \
    ENTRY(void *, GDALGetMaskBand, (void *))                                                       \
    ENTRY(void, GDALGetBlockSize, (void *, int *, int *))                                          \
    ENTRY(int, GDALGetOverviewCount, (void *))                                                     \
    ENTRY(void *, GDALGetOverview, (void *, int))                                                  \
    ENTRY(int, GDALGetRasterBandXSize, (void *))                                                   \
    ENTRY(int, GDALBuildOverviews,                                                                 \
          (void *, const char *, int, const int *, int, const int *, void *, void *))              \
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
    GDAL_SETUP_FUNCTIONS(ENTRY)                                                                    \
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
#define GDAL_CALLS(table, LIST)                                                                    \
    static struct table##_calls {                                                                  \
        LIST(FUNCTION_POINTER)                                                                     \
    } table;                                                                                       \
    __attribute__((constructor)) static void enlist_##table(void)                                  \
    {                                                                                              \
        static const char *const NAMES[] = {LIST(FUNCTION_NAME) NULL};                             \
        static gdal_call_list calls = {NAMES, &(table), NULL};                                     \
        gdal_enlist(&calls);                                                                       \
    }

/* The failure names the package. It also forgets GDAL's earlier messages. */
bool gdal_load(cli_error *err);

/* Forgets them too, after calls whose failure does not matter. */
void gdal_forget(void);

/* Many of GDAL's calls go on after a failure, and only report it. So this is false if `succeeded`
 * is, or if GDAL has reported a failure since gdal_load(). The message is `what` and the reason. */
bool gdal_check(bool succeeded, const char *what, cli_error *err);

/* Fails if a coordinate system was not found since gdal_load(), which is otherwise a warning. */
bool gdal_check_look_ups(cli_error *err);

/* The first since gdal_load(), or NULL. */
const char *gdal_warning(void);

/* How a raster or a band is stored, such as its "COMPRESSION"; NULL if that is not said. */
const char *gdal_structure(void *object, const char *name);

/* `system` may be NULL. */
stated_units gdal_units(void *system);

#endif
