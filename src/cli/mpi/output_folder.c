#include "cli/mpi/output_folder.h"

#include "cli/formats/las/laz_pack.h"
#include "cli/formats/las/part.h"
#include "cli/io/input.h"
#include "cli/io/output.h"
#include "cli/mpi/ranks.h"
#include "cli/util/paths.h"
#include "cli/util/wording.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_to_write(const char *path, const char *name, cli_error *err)
{
    const char *reason = strerror(errno);
    file_path file;
    return join_path(path, name, &file, err) &&
           FAIL(err, "cannot write %.512s: %s", file.text, reason);
}

/* A draft has a number for a name, so that none can be taken for a tile. */
static bool draft_path(const tile_folder *folder, size_t index, file_path *out, cli_error *err)
{
    return join_path(folder->drafts.text, phrase_format("%zu", index).text, out, err);
}

static bool make_hidden_folder(tile_folder *folder, cli_error *err)
{
    file_path drafts;
    if (!join_path(folder->path, ".brdenoise-XXXXXX", &drafts, err)) {
        return false;
    }
    if (mkdtemp(drafts.text) == NULL) {
        return fail_to_write(folder->path, "", err);
    }
    folder->drafts = drafts;
    return true;
}

static bool start_drafts(tile_folder *folder, cli_error *err)
{
    if (!all_done(!is_root() || make_hidden_folder(folder, err), err)) {
        return false;
    }
    broadcast(&folder->drafts, sizeof folder->drafts);
    return all_done(access(folder->drafts.text, W_OK) == 0 ||
                        FAIL(err, "rank %d cannot write in %s, which all ranks must share: %s",
                             own_rank(), folder->path, strerror(errno)),
                    err);
}

/* Only once the ranks have agreed that none is writing. */
static void remove_drafts(tile_folder *folder)
{
    if (is_root() && folder->drafts.text[0] != '\0') {
        for (size_t index = 0; index < folder->list->count; index++) {
            file_path draft;
            cli_error ignored;
            if (draft_path(folder, index, &draft, &ignored)) {
                (void)unlink(draft.text);
            }
        }
        (void)rmdir(folder->drafts.text);
    }
    folder->drafts.text[0] = '\0';
}

bool folder_open(const char *path, const tile_list *list, tile_folder *folder, cli_error *err)
{
    *folder = (tile_folder){.path = path, .list = list};
    const bool done = start_drafts(folder, err);
    remove_drafts(folder);
    return done;
}

/* NFS clients write back whole pages, so two that write one file at once can wipe out each other's
 * ends. The lock, which closing lifts, makes them take turns and look at the file afresh. Parallel
 * file systems may refuse it, and have no need of it. */
static void wait_for_turn(int descriptor)
{
    struct flock whole_file = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    while (fcntl(descriptor, F_SETLKW, &whole_file) != 0 && errno == EINTR) {
    }
}

/* Other ranks may write other parts of the file, so it is never truncated. */
static FILE *open_draft(const file_path *draft, uint64_t offset)
{
    const int descriptor = open(draft->text, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return NULL;
    }
    wait_for_turn(descriptor);
    FILE *stream = lseek(descriptor, (off_t)offset, SEEK_SET) >= 0 ? fdopen(descriptor, "w") : NULL;
    if (stream == NULL) {
        (void)close(descriptor);
    }
    return stream;
}

/* Waits for the disk only where a crash could otherwise cost an old tile. */
static bool write_draft(const tile_folder *folder, const rank_share *own, const part *piece,
                        cli_error *err)
{
    const char *name = folder->list->names[piece->tile].text;
    file_path draft;
    file_path target;
    if (!draft_path(folder, piece->tile, &draft, err) ||
        !join_path(folder->path, name, &target, err)) {
        return false;
    }
    struct stat old;
    const bool replaces = stat(target.text, &old) == 0;
    FILE *stream = open_draft(&draft, dataset_part_offset(piece->data));
    if (stream == NULL) {
        return fail_to_write(folder->path, name, err);
    }
    const bool done = part_write(own, piece, &(write_options){0}, stream, err) &&
                      ((fflush(stream) == 0 && !ferror(stream) &&
                        (!replaces || fsync(fileno(stream)) == 0 || errno == EINVAL)) ||
                       fail_to_write(folder->path, name, err));
    const bool closed = fclose(stream) == 0;
    return done && (closed || fail_to_write(folder->path, name, err));
}

static bool write_drafts(const tile_folder *folder, const rank_share *own, cli_error *err)
{
    /* Past a limit on file sizes, a write should fail as it does on a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
    bool done = true;
    for (size_t index = 0; done && index < own->part_count; index++) {
        done = write_draft(folder, own, &own->parts[index], err);
    }
    return done;
}

static bool pack_draft(const file_path *draft, cli_error *err)
{
    input plain;
    output *packed = NULL;
    laz_packer *packer = NULL;
    bool done = input_map(draft->text, &plain, err) && output_open(draft->text, &packed, err) &&
                laz_packer_open(output_stream(packed), &packer, err);
    if (done) {
        (void)fwrite(plain.bytes, 1, plain.size, laz_packer_stream(packer));
        done = laz_packer_close(packer, true, err);
    }
    input_free(&plain);
    if (!done) {
        output_discard(packed);
    }
    return done && output_commit(packed, err);
}

/* Packed records have no fixed places, so a LAZ tile is drafted as LAS, and one rank packs it. */
static bool pack_drafts(const tile_folder *folder, cli_error *err)
{
    for (size_t index = (size_t)own_rank(); index < folder->list->count;
         index += (size_t)rank_count()) {
        const char *name = folder->list->names[index].text;
        file_path draft;
        if (has_extension(name, (const char *const[]){"laz", NULL}) &&
            !(draft_path(folder, index, &draft, err) && pack_draft(&draft, err))) {
            return FAIL_AT(err, "%s", name);
        }
    }
    return true;
}

/* Only once all ranks have written, since the old mode may not let them. */
static void take_over_permissions(const file_path *draft, const file_path *target)
{
    struct stat old;
    const int descriptor =
        stat(target->text, &old) == 0 ? open(draft->text, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor >= 0) {
        keep_permissions(descriptor, &old);
        (void)close(descriptor);
    }
}

static bool name_drafts(const tile_folder *folder, cli_error *err)
{
    for (size_t index = 0; index < folder->list->count; index++) {
        const char *name = folder->list->names[index].text;
        file_path draft;
        file_path target;
        if (!draft_path(folder, index, &draft, err) ||
            !join_path(folder->path, name, &target, err)) {
            return false;
        }
        take_over_permissions(&draft, &target);
        if (rename(draft.text, target.text) != 0) {
            return fail_to_write(folder->path, name, err);
        }
    }
    return true;
}

bool folder_write(tile_folder *folder, const rank_share *own, cli_error *err)
{
    const bool done = start_drafts(folder, err) && all_done(write_drafts(folder, own, err), err) &&
                      all_done(pack_drafts(folder, err), err) &&
                      all_done(!is_root() || name_drafts(folder, err), err);
    remove_drafts(folder);
    return done;
}
