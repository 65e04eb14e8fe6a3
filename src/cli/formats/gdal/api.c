#include "cli/formats/gdal/api.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { CE_WARNING = 2, CE_FAILURE = 3 };

gdal_api gdal;

static const char *const COMMON_NAMES[] = {GDAL_FUNCTIONS(FUNCTION_NAME) NULL};
static gdal_call_list common_calls = {COMMON_NAMES, &gdal, NULL};
static gdal_call_list *call_lists = &common_calls;

static char first_failure[400];
static char first_warning[400];
static bool has_failed_look_up;
static bool has_refused_a_url; /* and GDAL has not yet reported that as a failure */

/* The folders in memory mean nothing to the user. */
static void keep_message(char *kept, size_t room, const char *message)
{
    static const char FOLDER[] = "/vsimem/brdenoise-";
    size_t size = 0;
    while (*message != '\0' && size + 1 < room) {
        if (strncmp(message, FOLDER, strlen(FOLDER)) == 0) {
            message += strlen(FOLDER);
            message += strspn(message, "0123456789/");
        } else {
            kept[size++] = (char)(*message == '\n' ? ' ' : *message);
            message++;
        }
    }
    while (size > 0 && strchr(" .", kept[size - 1]) != NULL) {
        size--;
    }
    kept[size] = '\0';
}

/* libtiff only warns when the end of a file has cost it a tag, such as the georeferencing. */
static void take_message(int severity, int number, const char *message)
{
    (void)number;
    if (has_refused_a_url && severity >= CE_FAILURE) {
        has_refused_a_url = false;
        severity = CE_WARNING;
        message = "the file names a URL, which is not fetched";
    }
    /* An unknown coordinate system does not keep the points from being read. */
    if (severity >= CE_FAILURE && strncmp(message, "PROJ:", strlen("PROJ:")) == 0) {
        has_failed_look_up = true;
        severity = CE_WARNING;
    }
    const bool is_failure =
        severity >= CE_FAILURE || (severity == CE_WARNING && strstr(message, "IO error") != NULL);
    char *kept = is_failure ? first_failure : first_warning;
    if (severity >= CE_WARNING && kept[0] == '\0') {
        keep_message(kept, sizeof first_failure, message);
    }
}

/* Gives a CPLHTTPResult that starts with a status other than 0, and is otherwise empty. */
static void *refuse_to_fetch(const char *url, gdal_list options, void *progress,
                             void *progress_user, void *write, void *write_user, void *user)
{
    enum { AMPLE_SIZE = 256 };
    (void)url, (void)options, (void)progress, (void)progress_user;
    (void)write, (void)write_user, (void)user;
    int *status = gdal.CPLCalloc(1, AMPLE_SIZE);
    *status = 1;
    has_refused_a_url = true;
    return status;
}

static void *refuse_to_open(void *user, const char *path, const char *mode)
{
    (void)user, (void)path, (void)mode;
    return NULL;
}

/* The start of a VSIFilesystemPluginCallbacksStruct. */
typedef struct file_system {
    void *user;
    void (*stat_to_read_dir[6])(void);
    void *(*open)(void *user, const char *path, const char *mode);
} file_system;

/* GDAL never sees the user's names, but a file's content may name a URL: GeoJSON for its coordinate
 * system, a GeoTIFF for its overviews. There are two ways out, and both are closed: HTTP requests,
 * and the virtual file systems, of which only the one in memory is left. */
static bool cut_off_network(void)
{
    static char **prefixes; /* GDAL keeps pointers to these */
    gdal.CPLHTTPSetFetchCallback(refuse_to_fetch, NULL);
    prefixes = gdal.VSIGetFileSystemsPrefixes();
    file_system *empty = gdal.VSIAllocFilesystemPluginCallbacksStruct();
    empty->open = refuse_to_open;
    bool done = prefixes != NULL && gdal.VSIInstallPluginHandler("/vsicurl?", empty) == 0;
    for (char **prefix = prefixes; done && *prefix != NULL; prefix++) {
        done =
            strcmp(*prefix, "/vsimem/") == 0 || gdal.VSIInstallPluginHandler(*prefix, empty) == 0;
    }
    gdal.VSIFreeFilesystemPluginCallbacksStruct(empty);
    return done;
}

/* No other driver and no plug-in is registered. */
static bool set_up(cli_error *err)
{
    (void)gdal.CPLSetErrorHandler(take_message);
    /* Each block is read once. The default is a twentieth of the machine's memory. */
    gdal.CPLSetConfigOption("GDAL_CACHEMAX", "256");
    /* take_message() is for one thread. */
    gdal.CPLSetConfigOption("GDAL_NUM_THREADS", "1");
    gdal.CPLSetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES");
    /* Single precision would round a grid's values. */
    gdal.CPLSetConfigOption("AAIGRID_DATATYPE", "Float64");
    gdal.GDALRegister_GTiff();
    gdal.GDALRegister_COG();
    gdal.GDALRegister_AAIGrid();
    gdal.GDALRegister_MEM();
    gdal.RegisterOGRGeoPackage();
    gdal.RegisterOGRShape();
    gdal.RegisterOGRGeoJSON();
    return cut_off_network() || FAIL(err, "GDAL cannot be kept from the network");
}

void gdal_enlist(gdal_call_list *calls)
{
    calls->next = call_lists;
    call_lists = calls;
}

static bool bind_calls(cli_error *err)
{
    /* Each minor release has its own number: 28 is GDAL 3.2, and 39 is 3.13. */
    dynamic_library library = {
        .variable = "BRD_GDAL",
        .stem = "libgdal",
        .newest_version = 60,
        .oldest_version = 28,
        .advice = "rasters and GIS layers need GDAL 3.2 or later: install the package gdal-bin or "
                  "libgdal-dev (on Fedora, gdal-libs), or set BRD_GDAL to a libgdal.so"};
    for (const gdal_call_list *calls = call_lists; calls != NULL; calls = calls->next) {
        library.functions = calls->names;
        if (!dynamic_library_load(&library, calls->pointers, err)) {
            return false;
        }
    }
    return true;
}

bool gdal_load(cli_error *err)
{
    static bool loaded;
    loaded = loaded || (bind_calls(err) && set_up(err));
    gdal_forget();
    return loaded;
}

void gdal_forget(void)
{
    first_failure[0] = first_warning[0] = '\0';
    has_refused_a_url = has_failed_look_up = false;
}

bool gdal_check(bool succeeded, const char *what, cli_error *err)
{
    if (first_failure[0] != '\0') {
        return FAIL(err, "%s (GDAL: %s)", what, first_failure);
    }
    return succeeded || FAIL(err, "%s", what);
}

bool gdal_check_look_ups(cli_error *err)
{
    return !has_failed_look_up ||
           FAIL(err, "the coordinate system could not be kept: GDAL does not know it, or PROJ_DATA "
                     "names the data of another GDAL");
}

const char *gdal_warning(void)
{
    return first_warning[0] != '\0' ? first_warning : NULL;
}

/* Asking for the one item "PIXELTYPE" would make GDAL 3.7 and later warn. */
const char *gdal_structure(void *object, const char *name)
{
    return gdal.CSLFetchNameValue(gdal.GDALGetMetadata(object, "IMAGE_STRUCTURE"), name);
}

stated_units gdal_units(void *system)
{
    /* A GeoPackage without one refers to its "Undefined geographic SRS". */
    const char *name = system != NULL ? gdal.OSRGetName(system) : NULL;
    if (name == NULL || strncasecmp(name, "Undefined", strlen("Undefined")) == 0) {
        return UNITS_UNSTATED;
    }
    return gdal.OSRIsGeographic(system) ? UNITS_DEGREES : UNITS_LENGTH;
}
