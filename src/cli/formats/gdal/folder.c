#include "cli/formats/gdal/folder.h"

#include <ctype.h>
#include <limits.h>
#include <sys/stat.h>

#include "cli/util/wording.h"

static folder_path path_of_folder(const gdal_folder *folder)
{
    folder_path path;
    (void)snprintf(path.text, sizeof path.text, "/vsimem/brdenoise-%u", folder->serial);
    return path;
}

folder_path gdal_folder_path(const gdal_folder *folder, file_set set, const sidecar *beside)
{
    folder_path path = path_of_folder(folder);
    const char *extension = folder->driver->extension;
    const size_t size = strlen(path.text);
    (void)snprintf(path.text + size, sizeof path.text - size, "/%s%s%s",
                   set == INPUT_FILES ? "input" : "result",
                   beside == NULL || beside->follows_extension ? extension : "",
                   beside != NULL ? beside->suffix : "");
    return path;
}

static bool is_plain_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* Tells whether it exists. Its suffix is in capitals only if it exists so. */
static bool find_sidecar(const char *main, const sidecar *beside, char path[PATH_MAX])
{
    const char *dot = strrchr(basename(main), '.');
    const size_t stem =
        beside->follows_extension || dot == NULL ? strlen(main) : (size_t)(dot - main);
    if (snprintf(path, PATH_MAX, "%.*s%s", (int)stem, main, beside->suffix) >= PATH_MAX) {
        path[0] = '\0';
        return false;
    }
    if (strcmp(path, main) == 0 || is_plain_file(path)) {
        return strcmp(path, main) != 0;
    }
    for (char *letter = path + stem; *letter != '\0'; letter++) {
        *letter = (char)toupper(*letter);
    }
    if (is_plain_file(path)) {
        return true;
    }
    memcpy(path + stem, beside->suffix, strlen(beside->suffix) + 1);
    return false;
}

/* GDAL only reads these bytes, which outlive the folder. */
static bool show(const gdal_folder *folder, const sidecar *beside, const input *file,
                 cli_error *err)
{
    void *handle = gdal.VSIFileFromMemBuffer(gdal_folder_path(folder, INPUT_FILES, beside).text,
                                             (uint8_t *)file->bytes, file->size, false);
    return gdal_check(handle != NULL && gdal.VSIFCloseL(handle) == 0, "out of memory", err);
}

static bool show_sidecar(gdal_folder *folder, size_t index, const dataset *data, cli_error *err)
{
    const sidecar *beside = &folder->driver->sidecars[index];
    input *file = &folder->sidecars[index];
    char path[PATH_MAX];
    if (!data->source->file.is_plain) {
        return beside->use != SIDECAR_REQUIRED ||
               FAIL(err, "a %s is several files, so it cannot be piped or packed; give its path",
                    data->source->format->name);
    }
    if (beside->use == SIDECAR_DERIVED || !find_sidecar(data->name, beside, path)) {
        return beside->use != SIDECAR_REQUIRED ||
               FAIL(err, "%.512s is missing, which is part of this %s", path,
                    data->source->format->name);
    }
    return (input_open(path, file, err) && input_map_rest(file, err) &&
            show(folder, beside, file, err)) ||
           FAIL_AT(err, "%.400s", path);
}

static size_t sidecar_count(const gdal_driver *driver)
{
    size_t count = 0;
    while (count < MAX_SIDECARS && driver->sidecars[count].suffix != NULL) {
        count++;
    }
    return count;
}

bool gdal_folder_open(gdal_folder *folder, const gdal_driver *driver, const dataset *data,
                      cli_error *err)
{
    static unsigned serial;
    if (!gdal_load(err)) {
        return FAIL(err, "this is a %s; %s", data->source->format->name, err->message);
    }
    folder->driver = driver;
    folder->serial = serial++;
    (void)gdal.VSIMkdir(path_of_folder(folder).text, 0700);
    bool done = show(folder, NULL, &data->source->file, err);
    for (size_t i = 0; done && i < sidecar_count(driver); i++) {
        done = show_sidecar(folder, i, data, err);
    }
    return done;
}

void gdal_folder_close(gdal_folder *folder)
{
    if (folder->driver != NULL) {
        (void)gdal.VSIRmdirRecursive(path_of_folder(folder).text);
    }
    for (size_t i = 0; i < MAX_SIDECARS; i++) {
        input_free(&folder->sidecars[i]);
    }
}

string_view gdal_folder_view(const gdal_folder *folder, file_set set, const sidecar *beside)
{
    unsigned long long size = 0;
    const char *bytes = (const char *)gdal.VSIGetMemFileBuffer(
        gdal_folder_path(folder, set, beside).text, &size, false);
    return bytes != NULL ? (string_view){bytes, bytes + size} : (string_view){0};
}

typedef struct result_file {
    void *handle;
    bool is_whole;
} result_file;

static result_file create_result(const gdal_folder *folder, const sidecar *beside)
{
    void *handle = gdal.VSIFOpenL(gdal_folder_path(folder, RESULT_FILES, beside).text, "wb");
    return (result_file){handle, handle != NULL};
}

static ssize_t append(void *cookie, const char *bytes, size_t size)
{
    result_file *file = cookie;
    file->is_whole = file->is_whole && gdal.VSIFWriteL(bytes, 1, size, file->handle) == size;
    return (ssize_t)size;
}

static bool close_result(const result_file *file)
{
    return file->handle != NULL && gdal.VSIFCloseL(file->handle) == 0 && file->is_whole;
}

bool gdal_folder_copy(const gdal_folder *folder, const sidecar *beside, cli_error *err)
{
    const string_view bytes = gdal_folder_view(folder, INPUT_FILES, beside);
    if (sv_is_empty(bytes)) {
        return true;
    }
    result_file file = create_result(folder, beside);
    (void)append(&file, bytes.start, sv_size(bytes));
    return close_result(&file) || FAIL_MEMORY(err);
}

bool gdal_folder_fill(const gdal_folder *folder, const sidecar *beside, file_writer write,
                      const results *rows, cli_error *err)
{
    result_file file = create_result(folder, beside);
    FILE *stream = fopencookie(&file, "w", (cookie_io_functions_t){.write = append});
    const bool done = stream != NULL ? write(rows, stream, err) : FAIL_MEMORY(err);
    if (stream != NULL) {
        (void)fclose(stream);
    }
    const bool closed = close_result(&file);
    return done && (closed || FAIL_MEMORY(err));
}

void *gdal_folder_dataset(const gdal_folder *folder, file_set set, unsigned flags, cli_error *err)
{
    void *opened =
        gdal.GDALOpenEx(gdal_folder_path(folder, set, NULL).text, flags | GDAL_OF_VERBOSE_ERROR,
                        (const char *const[]){folder->driver->name, NULL},
                        (const char *const[]){folder->driver->open_option, NULL}, NULL);
    if (gdal_check(opened != NULL, set == INPUT_FILES ? UNREADABLE : UNWRITABLE, err)) {
        return opened;
    }
    if (opened != NULL) {
        gdal.GDALClose(opened);
    }
    return NULL;
}

void gdal_folder_pass_warning(builder *points)
{
    if (gdal_warning() != NULL) {
        builder_warn(points, "GDAL warns: %s", gdal_warning());
    }
}

static bool write_sidecar(const gdal_folder *folder, const sidecar *beside, const results *rows,
                          cli_error *err)
{
    const string_view bytes = gdal_folder_view(folder, RESULT_FILES, beside);
    output *main = rows->options->file;
    const char *main_path = main != NULL ? output_plain_path(main) : NULL;
    if (main_path == NULL) {
        if (bytes.start != NULL) {
            results_warn(rows,
                         phrase_format("a stream or a packed file has no %s file beside it, so "
                                       "what that would hold is lost",
                                       beside->suffix)
                             .text);
        }
        return true;
    }
    char path[PATH_MAX];
    const bool exists = find_sidecar(main_path, beside, path);
    if (bytes.start == NULL) {
        if (exists && beside->use != SIDECAR_MERGED) {
            results_warn(rows,
                         phrase_format("%.120s is older than the result, and a GIS may take it "
                                       "for part of that; delete it",
                                       path)
                             .text);
        }
        return true;
    }
    FILE *stream = NULL;
    if (!output_open_beside(main, path, &stream, err)) {
        return false;
    }
    (void)fwrite(bytes.start, 1, sv_size(bytes), stream);
    return true;
}

bool gdal_folder_write(const gdal_folder *folder, const results *rows, FILE *stream, cli_error *err)
{
    for (size_t i = 0; i < sidecar_count(folder->driver); i++) {
        if (!write_sidecar(folder, &folder->driver->sidecars[i], rows, err)) {
            return false;
        }
    }
    const string_view bytes = gdal_folder_view(folder, RESULT_FILES, NULL);
    (void)fwrite(bytes.start, 1, sv_size(bytes), stream);
    return true;
}
