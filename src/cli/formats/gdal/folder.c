#include "cli/formats/gdal/folder.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <unistd.h>

#include "cli/formats/gdal/folder_files.h"
#include "cli/util/paths.h"
#include "cli/util/wording.h"

static atomic_uint next_serial;

/* A layer's result is small, and SQLite must be able to delete its journal. */
static folder_path path_of_set(const gdal_folder *folder, file_set set)
{
    const bool is_in_memory = set == RESULT_FILES && !folder->is_branch;
    folder_path path;
    (void)snprintf(path.text, sizeof path.text, "%s%u/", is_in_memory ? GDAL_MEMORY : GDAL_ROOT,
                   folder->serials[set]);
    return path;
}

folder_path gdal_folder_path(const gdal_folder *folder, file_set set, const sidecar *beside)
{
    folder_path path = path_of_set(folder, set);
    const char *extension = folder->driver->extension;
    const size_t size = strlen(path.text);
    (void)snprintf(path.text + size, sizeof path.text - size, "%s%s%s",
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

/* Tells whether it exists. Its suffix is in another case only if it exists so. */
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
    for (int upper = 0; upper < 2; upper++) {
        for (char *letter = path + stem; *letter != '\0'; letter++) {
            *letter = (char)(upper ? toupper(*letter) : tolower(*letter));
        }
        if (is_plain_file(path)) {
            return true;
        }
    }
    memcpy(path + stem, beside->suffix, strlen(beside->suffix) + 1);
    return false;
}

static bool show_sidecar(const gdal_folder *folder, const sidecar *beside, const char *path,
                         cli_error *err)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const bool done =
        (descriptor >= 0 && gdal_files_add_descriptor(
                                gdal_folder_path(folder, INPUT_FILES, beside).text, descriptor)) ||
        FAIL(err, "%.400s: cannot open: %s", path, strerror(errno));
    if (descriptor >= 0) {
        input_remember(descriptor);
        (void)close(descriptor);
    }
    return done;
}

bool gdal_folder_show(gdal_folder *folder, const gdal_driver *driver, const char *name,
                      const char *kind, const input *file, cli_error *err)
{
    if (!gdal_load(err)) {
        return FAIL(err, "this is a %s; %s", kind, err->message);
    }
    folder->driver = driver;
    folder->serials[INPUT_FILES] = next_serial++;
    folder->serials[RESULT_FILES] = next_serial++;
    const folder_path main = gdal_folder_path(folder, INPUT_FILES, NULL);
    if (!gdal_files_mount() ||
        !(file->is_open ? gdal_files_add_descriptor(main.text, file->descriptor)
                        : gdal_files_add_bytes(main.text, input_view(file)))) {
        return FAIL(err, "cannot open: %s", strerror(errno));
    }
    for (const sidecar *beside = driver->sidecars; beside->suffix != NULL; beside++) {
        char path[PATH_MAX];
        if (file->is_plain && beside->use != SIDECAR_DERIVED && find_sidecar(name, beside, path)) {
            if (!show_sidecar(folder, beside, path, err)) {
                return false;
            }
        } else if (beside->use == SIDECAR_REQUIRED) {
            return file->is_plain
                       ? FAIL(err, "%.512s is missing, which is part of this %s", path, kind)
                       : FAIL(err,
                              "a %s is several files, so it cannot be piped or packed; give its "
                              "path",
                              kind);
        }
    }
    return true;
}

bool gdal_folder_open(gdal_folder *folder, const gdal_driver *driver, const dataset *data,
                      cli_error *err)
{
    const dataset_source *source = data->source;
    return gdal_folder_show(folder, driver, data->name, source->format->name, &source->file, err);
}

gdal_folder gdal_folder_branch(const gdal_folder *folder, const gdal_driver *driver)
{
    return (gdal_folder){driver, {folder->serials[INPUT_FILES], next_serial++}, true};
}

void gdal_folder_close(gdal_folder *folder)
{
    if (folder->driver != NULL) {
        gdal_files_remove(path_of_set(folder, RESULT_FILES).text);
    }
    if (folder->driver != NULL && !folder->is_branch) {
        gdal_files_remove(path_of_set(folder, INPUT_FILES).text);
    }
}

string_view gdal_folder_view(const gdal_folder *folder, file_set set, const sidecar *beside)
{
    return gdal_files_view(gdal_folder_path(folder, set, beside).text);
}

FILE *gdal_folder_create(const gdal_folder *folder, const sidecar *beside, cli_error *err)
{
    FILE *stream = gdal_files_create(gdal_folder_path(folder, RESULT_FILES, beside).text);
    if (stream == NULL) {
        error_set(err, false, UNWRITABLE ": %s", strerror(errno));
    }
    return stream;
}

bool gdal_folder_finish(FILE *stream, bool done, cli_error *err)
{
    const bool was_written = !ferror(stream);
    const bool was_closed = fclose(stream) == 0;
    return done && ((was_written && was_closed) || FAIL(err, UNWRITABLE ": %s", strerror(errno)));
}

bool gdal_folder_copy(const gdal_folder *folder, const sidecar *beside, cli_error *err)
{
    const folder_path source = gdal_folder_path(folder, INPUT_FILES, beside);
    if (!gdal_files_exist(source.text)) {
        return true;
    }
    FILE *stream = gdal_folder_create(folder, beside, err);
    return stream != NULL &&
           gdal_folder_finish(stream, gdal_files_send(source.text, stream) || FAIL(err, UNREADABLE),
                              err);
}

bool gdal_folder_fill(const gdal_folder *folder, const sidecar *beside, file_writer write,
                      const results *rows, cli_error *err)
{
    FILE *stream = gdal_folder_create(folder, beside, err);
    return stream != NULL && gdal_folder_finish(stream, write(rows, stream, err), err);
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

/* Finds another dataset that has the same name but for its extension, and so shares map.prj. */
static bool find_namesake(const char *main, char path[PATH_MAX])
{
    static const char *const EXTENSIONS[] = {".shp", ".asc", ".tif", ".tiff", ".png",
                                             ".jpg", ".bil", ".flt", ".las",  ".laz"};
    for (size_t i = 0; i < sizeof EXTENSIONS / sizeof *EXTENSIONS; i++) {
        if (find_sidecar(main, &(sidecar){.suffix = EXTENSIONS[i]}, path) &&
            !is_same_file(path, main)) {
            return true;
        }
    }
    return false;
}

static bool holds_bytes(const char *path, string_view bytes)
{
    input file;
    cli_error ignored;
    const bool same = input_map(path, &file, &ignored) && sv_equals(input_view(&file), bytes);
    input_free(&file);
    return same;
}

static bool deliver_sidecar(const gdal_folder *folder, const sidecar *beside, output *main,
                            cli_error *err)
{
    const folder_path made = gdal_folder_path(folder, RESULT_FILES, beside);
    const bool is_made = gdal_files_exist(made.text);
    char path[PATH_MAX];
    char namesake[PATH_MAX];
    const bool has_old = find_sidecar(output_plain_path(main), beside, path);
    if (has_old && !beside->follows_extension) {
        /* A .tab file may be a table of the user's, and a .prj file that of some other data. */
        const bool is_stray = beside->use == SIDECAR_OVERRULED &&
                              strcmp(beside->suffix, ".prj") == 0 && !is_made &&
                              !is_plain_file(output_plain_path(main));
        if (beside->use == SIDECAR_MERGED || is_stray) {
            return true;
        }
        if (find_namesake(output_plain_path(main), namesake)) {
            return beside->use == SIDECAR_OVERRULED ||
                   (is_made && holds_bytes(path, gdal_files_view(made.text))) ||
                   FAIL(err,
                        "%.300s does not fit the result, and may belong to %.300s; give the result "
                        "another name",
                        path, namesake);
        }
    }
    if (!is_made) {
        return !has_old || output_remove_beside(main, path, err);
    }
    FILE *stream = NULL;
    return output_open_beside(main, path, &stream, err) &&
           (gdal_files_send(made.text, stream) || FAIL(err, UNWRITABLE));
}

bool gdal_folder_deliver(const gdal_folder *folder, const write_options *options, FILE *stream,
                         cli_error *err)
{
    const bool has_path = options->file != NULL && output_plain_path(options->file) != NULL;
    for (const sidecar *beside = folder->driver->sidecars; beside->suffix != NULL; beside++) {
        if (has_path && !deliver_sidecar(folder, beside, options->file, err)) {
            return false;
        }
        if (!has_path && options->warn != NULL && beside->use != SIDECAR_OVERRULED &&
            gdal_files_exist(gdal_folder_path(folder, RESULT_FILES, beside).text)) {
            options->warn(options->user,
                          phrase_format("a stream or a packed file has no %s file beside it, so "
                                        "what that would hold is lost",
                                        beside->suffix)
                              .text);
        }
    }
    return stream == NULL ||
           gdal_files_send(gdal_folder_path(folder, RESULT_FILES, NULL).text, stream) ||
           FAIL(err, UNWRITABLE);
}

bool gdal_folder_write(const gdal_folder *folder, const results *rows, FILE *stream, cli_error *err)
{
    return gdal_folder_deliver(folder, rows->options, stream, err);
}
