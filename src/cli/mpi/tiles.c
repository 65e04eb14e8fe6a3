#include "cli/mpi/tiles.h"

#include "cli/formats/las/part.h"
#include "cli/mpi/ranks.h"
#include "cli/util/library_calls.h"
#include "cli/util/paths.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

bool join_path(const char *folder, const char *name, file_path *out, cli_error *err)
{
    const bool needs_slash = name[0] != '\0' && folder[0] != '\0' && strchr(folder, 0)[-1] != '/';
    return snprintf(out->text, PATH_MAX, "%s%s%s", folder, needs_slash ? "/" : "", name) <
               PATH_MAX ||
           FAIL(err, "%.200s...: %s", folder, strerror(ENAMETOOLONG));
}

bool tile_path(const tile_list *list, size_t index, file_path *out, cli_error *err)
{
    return join_path(list->input, list->tiles[index].name, out, err);
}

const char *const tile_extensions[] = {"las", "laz", NULL};

static int names_a_tile(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && has_extension(entry->d_name, tile_extensions);
}

static int compare_names(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool read_folder(tile_list *list, cli_error *err)
{
    struct dirent **entries = NULL;
    const int found = scandir(list->input, &entries, names_a_tile, compare_names);
    if (found < 0) {
        return FAIL(err, "%s: %s", list->input, strerror(errno));
    }
    list->count = (size_t)found;
    list->tiles = allocate(list->count, sizeof *list->tiles, err);
    for (size_t index = 0; index < list->count; index++) {
        if (list->tiles != NULL) {
            (void)snprintf(list->tiles[index].name, sizeof(tile), "%s", entries[index]->d_name);
        }
        free(entries[index]);
    }
    free(entries);
    return list->tiles != NULL &&
           (found > 0 ||
            FAIL(err, "%s: there is no .las or .laz file in this folder", list->input));
}

/* Only the root looks, so that the ranks cannot disagree about a folder that is changing. */
static bool share_names(tile_list *list, cli_error *err)
{
    struct stat status;
    list->is_folder = is_root() && stat(list->input, &status) == 0 && S_ISDIR(status.st_mode);
    if (!all_done(!list->is_folder || read_folder(list, err), err)) {
        return false;
    }
    broadcast(&list->is_folder, sizeof list->is_folder);
    broadcast(&list->count, sizeof list->count);
    if (list->tiles == NULL) {
        list->tiles = allocate(list->count, sizeof *list->tiles, err);
    }
    list->starts = allocate(list->count + 1, sizeof *list->starts, err);
    if (!all_done(list->tiles != NULL && list->starts != NULL, err)) {
        return false;
    }
    broadcast(list->tiles, list->count * sizeof *list->tiles);
    return true;
}

/* Each rank reads a run of the headers, so the first rank to fail has the first bad tile. */
static bool count_own_tiles(const tile_list *list, cli_error *err)
{
    const uint64_t rank = (uint64_t)own_rank();
    const uint64_t ranks = (uint64_t)rank_count();
    for (uint64_t index = list->count * rank / ranks; index < list->count * (rank + 1) / ranks;
         index++) {
        file_path path;
        if (!tile_path(list, (size_t)index, &path, err) ||
            !las_count_records(path.text, &list->starts[index + 1], err)) {
            return false;
        }
    }
    return true;
}

bool tiles_list(const char *input, tile_list *out, cli_error *err)
{
    *out = (tile_list){.input = input, .count = 1};
    if (!share_names(out, err) || !all_done(count_own_tiles(out, err), err)) {
        return false;
    }
    MPI_Allreduce(MPI_IN_PLACE, out->starts + 1, (int)out->count, MPI_UINT64_T, MPI_SUM,
                  MPI_COMM_WORLD);
    for (size_t index = 0; index < out->count; index++) {
        out->starts[index + 1] += out->starts[index];
    }
    return out->starts[out->count] > 0 || FAIL(err, "%s: there are no points", input);
}

void tiles_free(tile_list *list)
{
    free(list->tiles);
    free(list->starts);
}
