#include "cli/formats/gdal/api.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "cli/util/string_view.h"

enum { CE_WARNING = 2, CE_FAILURE = 3 };

typedef void (*gdal_error_handler)(int severity, int number, const char *message);
typedef void *(*gdal_fetcher)(const char *url, gdal_list options, void *progress,
                              void *progress_user, void *write, void *write_user, void *user);

#define CALLS(ENTRY)                                                                               \
    ENTRY(void, GDALRegister_GTiff, (void))                                                        \
    ENTRY(void, GDALRegister_PNG, (void))                                                          \
    ENTRY(void, GDALRegister_JPEG, (void))                                                         \
    ENTRY(void, GDALRegister_MEM, (void))                                                          \
    ENTRY(void, GDALRegister_AAIGrid, (void))                                                      \
    ENTRY(void, RegisterOGRGeoPackage, (void))                                                     \
    ENTRY(void, RegisterOGRShape, (void))                                                          \
    ENTRY(void, RegisterOGRGeoJSON, (void))                                                        \
    ENTRY(gdal_error_handler, CPLSetErrorHandler, (gdal_error_handler))                            \
    ENTRY(void, CPLSetConfigOption, (const char *, const char *))                                  \
    ENTRY(void, CPLHTTPSetFetchCallback, (gdal_fetcher, void *))                                   \
    ENTRY(char **, VSIGetFileSystemsPrefixes, (void))                                              \
    ENTRY(void *, VSIAllocFilesystemPluginCallbacksStruct, (void))                                 \
    ENTRY(void, VSIFreeFilesystemPluginCallbacksStruct, (void *))                                  \
    ENTRY(int, VSIInstallPluginHandler, (const char *, const void *))                              \
    ENTRY(void *, CPLCalloc, (size_t, size_t))
GDAL_CALLS(setup, CALLS)

gdal_api gdal;

static const char *const COMMON_NAMES[] = {GDAL_FUNCTIONS(FUNCTION_NAME) NULL};
static gdal_call_list common_calls = {COMMON_NAMES, &gdal, NULL};
static gdal_call_list *call_lists = &common_calls;

/* Each thread of the program has its own messages, so that none forgets another's failure. */
enum { MESSAGE_SIZE = 400 };
static _Thread_local bool checks_messages;
static _Thread_local char first_failure[MESSAGE_SIZE];
static _Thread_local char first_warning[MESSAGE_SIZE];
static _Thread_local bool has_failed_look_up;
static _Thread_local bool has_refused_a_url; /* and GDAL has not yet reported that as a failure */

/* A failure on one of GDAL's threads, which compress, is left for the next check on any. */
static pthread_mutex_t stray_lock = PTHREAD_MUTEX_INITIALIZER;
static char stray_failure[MESSAGE_SIZE];

/* The names under which GDAL sees the files mean nothing to the user. */
static void keep_message(char *kept, size_t room, const char *message)
{
    size_t size = 0;
    while (*message != '\0' && size + 1 < room) {
        string_view rest = sv_of(message);
        if (sv_skip(&rest, GDAL_ROOT) || sv_skip(&rest, GDAL_MEMORY)) {
            message = rest.start + strspn(rest.start, "0123456789/");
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
    char *kept = !is_failure ? first_warning : checks_messages ? first_failure : stray_failure;
    (void)pthread_mutex_lock(&stray_lock);
    if (severity >= CE_WARNING && kept[0] == '\0') {
        keep_message(kept, MESSAGE_SIZE, message);
    }
    (void)pthread_mutex_unlock(&stray_lock);
}

/* Gives a CPLHTTPResult that starts with a status other than 0, and is otherwise empty. */
static void *refuse_to_fetch(const char *url, gdal_list options, void *progress,
                             void *progress_user, void *write, void *write_user, void *user)
{
    enum { AMPLE_SIZE = 256 };
    (void)url, (void)options, (void)progress, (void)progress_user;
    (void)write, (void)write_user, (void)user;
    int *status = setup.CPLCalloc(1, AMPLE_SIZE);
    *status = 1;
    has_refused_a_url = true;
    return status;
}

static void *refuse_to_open(void *user, const char *path, const char *mode)
{
    (void)user, (void)path, (void)mode;
    return NULL;
}

bool gdal_mount(const char *prefix, const gdal_file_system *calls)
{
    void *all_calls = setup.VSIAllocFilesystemPluginCallbacksStruct();
    memcpy(all_calls, calls, sizeof *calls);
    const bool done = setup.VSIInstallPluginHandler(prefix, all_calls) == 0;
    setup.VSIFreeFilesystemPluginCallbacksStruct(all_calls);
    return done;
}

/* GDAL never sees the user's names, but a file's content may name a URL: GeoJSON for its coordinate
 * system, a GeoTIFF for its overviews. There are two ways out, and both are closed: HTTP requests,
 * and the virtual file systems, of which only the one in memory is left. */
static bool cut_off_network(void)
{
    static char **prefixes; /* GDAL keeps pointers to these */
    setup.CPLHTTPSetFetchCallback(refuse_to_fetch, NULL);
    prefixes = setup.VSIGetFileSystemsPrefixes();
    const gdal_file_system empty = {.open = refuse_to_open};
    bool done = prefixes != NULL && gdal_mount("/vsicurl?", &empty);
    for (char **prefix = prefixes; done && *prefix != NULL; prefix++) {
        done = strcmp(*prefix, GDAL_MEMORY) == 0 || gdal_mount(*prefix, &empty);
    }
    return done;
}

/* No other driver and no plug-in is registered. */
static bool set_up(cli_error *err)
{
    (void)setup.CPLSetErrorHandler(take_message);
    /* Only compression uses threads: some releases decode wrongly on several. */
    setup.CPLSetConfigOption("GDAL_NUM_THREADS", "1");
    /* The environment must not hide a part of a file, which its result would then lack. */
    setup.CPLSetConfigOption("GDAL_DISABLE_READDIR_ON_OPEN", "NO");
    setup.CPLSetConfigOption("GDAL_PAM_ENABLED", "YES");
    setup.CPLSetConfigOption("GDAL_GEOREF_SOURCES", "PAM,INTERNAL,TABFILE,WORLDFILE");
    setup.CPLSetConfigOption("GTIFF_REPORT_COMPD_CS", "YES");
    setup.CPLSetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES");
    /* Single precision would round a grid's values. */
    setup.CPLSetConfigOption("AAIGRID_DATATYPE", "Float64");
    setup.GDALRegister_GTiff();
    setup.GDALRegister_PNG();
    setup.GDALRegister_JPEG();
    setup.GDALRegister_AAIGrid();
    setup.GDALRegister_MEM();
    setup.RegisterOGRGeoPackage();
    setup.RegisterOGRShape();
    setup.RegisterOGRGeoJSON();
    return cut_off_network() || FAIL(err, "GDAL cannot be kept from the network");
}

void gdal_enlist(gdal_call_list *calls)
{
    calls->next = call_lists;
    call_lists = calls;
}

static bool bind_calls(const char *const *names, void *pointers, cli_error *err)
{
    /* Each minor release has its own number: 28 is GDAL 3.2, and 39 is 3.13. */
    const dynamic_library library = {
        .variable = "BRD_GDAL",
        .stem = "libgdal",
        .newest_version = 60,
        .oldest_version = 28,
        .advice = "rasters and GIS layers need GDAL 3.2 or later: install the package gdal-bin or "
                  "libgdal-dev (on Fedora, gdal-libs), or set BRD_GDAL to a libgdal.so",
        .functions = names};
    return dynamic_library_load(&library, pointers, err);
}

static bool bind_all_calls(cli_error *err)
{
    const gdal_call_list *calls = call_lists;
    while (calls != NULL && bind_calls(calls->names, calls->pointers, err)) {
        calls = calls->next;
    }
    return calls == NULL;
}

void gdal_find_call(const char *name, void *pointer)
{
    cli_error ignored;
    (void)bind_calls((const char *const[]){name, NULL}, pointer, &ignored);
}

bool gdal_load(cli_error *err)
{
    static bool loaded;
    loaded = loaded || (bind_all_calls(err) && set_up(err));
    gdal_forget();
    return loaded;
}

void gdal_forget(void)
{
    checks_messages = true;
    first_failure[0] = first_warning[0] = '\0';
    has_refused_a_url = has_failed_look_up = false;
}

bool gdal_check(bool succeeded, const char *what, cli_error *err)
{
    (void)pthread_mutex_lock(&stray_lock);
    if (first_failure[0] == '\0' && stray_failure[0] != '\0') {
        memcpy(first_failure, stray_failure, MESSAGE_SIZE);
    }
    stray_failure[0] = '\0';
    (void)pthread_mutex_unlock(&stray_lock);
    checks_messages = true;
    const bool done = first_failure[0] != '\0' ? FAIL(err, "%s (GDAL: %s)", what, first_failure)
                                               : succeeded || FAIL(err, "%s", what);
    first_failure[0] = '\0';
    return done;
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
