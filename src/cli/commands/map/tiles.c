#include "cli/commands/map/tiles.h"

#include "cli/formats/gdal/crs.h"
#include "cli/util/library_calls.h"
#include "cli/util/paths.h"
#include "cli/util/wording.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* By precedence: a folder of point clouds may hold a terrain model too, and one of maps previews.
 */
static const char *const TILE_ENDINGS[][3] = {{"las", "laz"}, {"tif", "tiff"}, {"asc"}, {"png"}};
enum { TILE_KINDS = sizeof TILE_ENDINGS / sizeof *TILE_ENDINGS };

bool join_path(const char *folder, const char *name, file_path *out, cli_error *err)
{
    const bool needs_slash = name[0] != '\0' && folder[0] != '\0' && strchr(folder, 0)[-1] != '/';
    return snprintf(out->text, PATH_MAX, "%s%s%s", folder, needs_slash ? "/" : "", name) <
               PATH_MAX ||
           FAIL(err, "%.200s...: %s", folder, strerror(ENAMETOOLONG));
}

bool tile_path(const tile_list *list, size_t index, const char *folder, file_path *out,
               cli_error *err)
{
    return join_path(folder, list->names[index].text, out, err);
}

static int is_visible_file(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && entry->d_type != DT_DIR;
}

static int compare_names(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

bool tiles_list(const char *path, bool as_folder, tile_list *out, cli_error *err)
{
    *out = (tile_list){.input = path, .is_folder = as_folder, .count = as_folder ? 0 : 1};
    struct dirent **entries = NULL;
    const int found = as_folder ? scandir(path, &entries, is_visible_file, compare_names) : 0;
    if (found < 0) {
        return FAIL(err, "%s: %s", path, strerror(errno));
    }
    out->names = allocate((size_t)found, sizeof *out->names, err);
    for (size_t kind = 0; out->names != NULL && out->count == 0 && kind < TILE_KINDS; kind++) {
        out->holds_rasters = kind > 0;
        for (int index = 0; index < found; index++) {
            const char *name = entries[index]->d_name;
            if (has_extension(name, TILE_ENDINGS[kind])) {
                (void)snprintf(out->names[out->count++].text, sizeof(tile_name), "%s", name);
            }
        }
    }
    for (int index = 0; index < found; index++) {
        free(entries[index]);
    }
    free(entries);
    return out->names != NULL &&
           (out->count > 0 ||
            FAIL(err, "%s: there is no .las or .laz file in this folder, and no raster", path));
}

/* Refuses a `path` that is a tile of `folder`. Either may be NULL. */
static bool check_spares_tiles(const tile_list *list, const char *folder, const char *option,
                               const char *path, cli_error *err)
{
    for (size_t index = 0; folder != NULL && path != NULL && index < list->count; index++) {
        file_path tile;
        if (!tile_path(list, index, folder, &tile, err)) {
            return false;
        }
        if (is_same_file(path, tile.text)) {
            return FAIL_USAGE(err, "%s would overwrite a tile, %s", option, path);
        }
    }
    return true;
}

/* `path` may be NULL. */
static bool check_folder(const tile_list *list, const char *path, cli_error *err)
{
    struct stat old;
    for (size_t index = 0; path != NULL && index < list->count; index++) {
        file_path target;
        if (!tile_path(list, index, path, &target, err)) {
            return false;
        }
        if (stat(target.text, &old) == 0 && !S_ISREG(old.st_mode)) {
            return FAIL(err, "cannot write %.512s: it is not a plain file", target.text);
        }
        if (access(target.text, W_OK) != 0 && errno != ENOENT && errno != ENOTDIR) {
            return FAIL(err, "cannot write %.512s: %s", target.text, strerror(errno));
        }
    }
    return true;
}

bool tiles_check_outputs(const tile_list *list, const options *settings, cli_error *err)
{
    if (!list->is_folder) {
        return true;
    }
    const bool writes_tiles = settings->command != COMMAND_ASSESS && !settings->labels_only;
    const char *const folders[] = {list->input, writes_tiles ? settings->output : NULL};
    bool done =
        check_folder(list, folders[1], err) && check_folder(list, settings->confidence_to, err);
    for (size_t index = 0; done && index < 2; index++) {
        done = check_spares_tiles(list, folders[index], "the output", settings->output, err) &&
               check_spares_tiles(list, folders[index], "--report", settings->report, err) &&
               check_spares_tiles(list, folders[index], "--plot", settings->plot, err);
    }
    return done;
}

bool tile_options_for(const tile_list *list, size_t index, const read_options *how,
                      tile_options *out, cli_error *err)
{
    out->how = *how;
    const char **const files[] = {&out->how.probabilities_file, &out->how.truth_file,
                                  &out->how.answers_file, &out->how.mask_file};
    for (size_t file = 0; file < sizeof files / sizeof *files; file++) {
        if (is_folder(*files[file])) {
            if (!tile_path(list, index, *files[file], &out->beside[file], err)) {
                return false;
            }
            *files[file] = out->beside[file].text;
        }
    }
    return tile_path(list, index, list->input, &out->path, err);
}

/* All of them lie in one block of memory, which dataset_free() frees with `coord_names`. */
static bool copy_column_names(const dataset *tile, dataset *whole, cli_error *err)
{
    const char *label = tile->label_name != NULL ? tile->label_name : "";
    size_t size = strlen(label) + 1;
    for (size_t axis = 0; axis < tile->dim; axis++) {
        size += sizeof(char *) + strlen(tile->coord_names[axis]) + 1;
    }
    whole->coord_names = allocate(size, 1, err);
    if (whole->coord_names == NULL) {
        return false;
    }
    char *text = (char *)(whole->coord_names + tile->dim);
    for (size_t axis = 0; axis < tile->dim; axis++) {
        whole->coord_names[axis] = text;
        text = stpcpy(text, tile->coord_names[axis]) + 1;
    }
    (void)stpcpy(text, label);
    whole->label_name = tile->label_name != NULL ? text : NULL;
    return true;
}

static bool start_description(job *work, const tile_list *list, const dataset *tile, cli_error *err)
{
    dataset *whole = work->data = allocate(1, sizeof *whole, err);
    if (whole == NULL) {
        return false;
    }
    *whole = (dataset){.kind = tile->kind,
                       .name = strdup(list->is_folder ? list->input : tile->name),
                       .dim = tile->dim,
                       .height_axis = tile->height_axis,
                       .probability_count = tile->probability_count,
                       .units = tile->units,
                       .crs = tile->crs != NULL ? strdup(tile->crs) : NULL,
                       .is_raster = tile->is_raster,
                       .has_las_classes = tile->has_las_classes};
    memcpy(whole->probability_classes, tile->probability_classes, sizeof tile->probability_classes);
    return ((whole->name != NULL && (whole->crs != NULL || tile->crs == NULL)) ||
            FAIL_MEMORY(err)) &&
           copy_column_names(tile, whole, err);
}

/* Programs spell one system in different ways, so two are the same if a place stays where it is. */
static bool is_other_system(const char *crs, const char *other, double x, double y)
{
    crs_transform *transform = NULL;
    cli_error unknown;
    double moved[] = {x, y};
    if (crs != NULL && other != NULL && strcmp(crs, other) != 0 &&
        crs_transform_create(other, crs, &transform, &unknown)) {
        crs_transform_apply(transform, 1, &moved[0], &moved[1]);
        crs_transform_free(transform);
    }
    return !(hypot(moved[0] - x, moved[1] - y) <= 1e-6 * hypot(x, y));
}

bool tiles_describe(job *work, const tile_list *list, const dataset *tile, double x, double y,
                    cli_error *err)
{
    if (work->data == NULL && !start_description(work, list, tile, err)) {
        return false;
    }
    dataset *whole = work->data;
    if (is_other_system(whole->crs, tile->crs, x, y)) {
        return FAIL(err, "%s has another coordinate system than %s, so they are not one map",
                    tile->name, list->names[0].text);
    }
    if (tile->probability_count != whole->probability_count ||
        memcmp(tile->probability_classes, whole->probability_classes,
               tile->probability_count * sizeof *tile->probability_classes) != 0) {
        return FAIL(err, "%s has probabilities of other classes than %s", tile->name,
                    list->names[0].text);
    }
    for (size_t i = 0; i < tile->warning_count; i++) {
        report_warning(work->report, "%s", tile->warnings[i]);
    }
    whole->marks_overlap |= tile->marks_overlap;
    return class_list_copy(&tile->classes, &whole->classes, err);
}

bool check_whole_numbers(const dataset *data, cli_error *err)
{
    for (size_t index = 0; index < data->classes.count; index++) {
        const char *name = data->classes.names[index];
        if (strcmp(name, in_digits(data->classes.values[index]).text) != 0) {
            return FAIL(err,
                        "%s: across tiles or ranks a class must be a 32-bit whole number, and "
                        "%.60s is not; for measurements, use --value and --threshold",
                        data->name, name);
        }
    }
    return true;
}
