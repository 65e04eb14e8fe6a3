#include "cli/mpi/rank_share.h"

#include "cli/formats/las/part.h"
#include "cli/mpi/ranks.h"
#include "cli/util/library_calls.h"

#include <inttypes.h>
#include <string.h>

typedef struct record_range {
    uint64_t first;
    uint64_t end;
} record_range;

static uint64_t clamp(uint64_t value, record_range range)
{
    return value < range.first ? range.first : value > range.end ? range.end : value;
}

static record_range own_range(uint64_t records)
{
    const record_range all = {0, records};
    const uint64_t each = (all.end - 1) / (uint64_t)rank_count() + 1;
    const uint64_t first = each * (uint64_t)own_rank();
    return (record_range){clamp(first, all), clamp(first + each, all)};
}

static bool take_points(rank_share *own, dataset *data, size_t capacity, cli_error *err)
{
    if (own->coords == NULL) {
        own->dim = data->dim;
        own->height_axis = data->height_axis;
        own->coords = allocate(capacity, own->dim * sizeof *own->coords, err);
        own->labels = allocate(capacity, sizeof *own->labels, err);
    }
    if (own->coords == NULL || own->labels == NULL) {
        return false;
    }
    if (data->n > 0) {
        memcpy(own->coords + own->n * own->dim, data->coords, data->n * own->dim * sizeof(double));
        memcpy(own->labels + own->n, data->labels, data->n * sizeof *own->labels);
    }
    own->n += data->n;
    free(data->coords);
    data->coords = NULL;
    return true;
}

/* `starts` has the records in all earlier tiles, for each tile and the end. */
static bool read_parts(const tile_list *list, const uint64_t *starts, const read_options *how,
                       rank_share *own, cli_error *err)
{
    const record_range range = own_range(starts[list->count]);
    if (range.end - range.first > BRD_MAX_POINTS) {
        return FAIL(err, "%" PRIu64 " records a rank pass the limit of %d; use more ranks",
                    range.end - range.first, BRD_MAX_POINTS);
    }
    for (size_t index = 0; index < list->count; index++) {
        const record_range whole = {starts[index], starts[index + 1]};
        const uint64_t first = clamp(range.first, whole);
        const size_t count = (size_t)(clamp(range.end, whole) - first);
        if (count == 0 && !(whole.first == whole.end && is_root())) {
            continue;
        }
        part *piece = &own->parts[own->part_count++];
        *piece = (part){.tile = index, .first_point = own->n};
        file_path path;
        if (!tile_path(list, index, list->input, &path, err) ||
            !dataset_read_part(path.text, how, first - whole.first, count, &piece->data, err) ||
            !check_whole_numbers(piece->data, err) ||
            !take_points(own, piece->data, (size_t)(range.end - range.first), err)) {
            return false;
        }
    }
    return true;
}

/* Each rank reads a run of the headers, so the first rank to fail has the first bad tile. */
static bool count_records(const tile_list *list, uint64_t *starts, cli_error *err)
{
    const uint64_t rank = (uint64_t)own_rank();
    const uint64_t ranks = (uint64_t)rank_count();
    bool done = true;
    for (uint64_t index = list->count * rank / ranks;
         done && index < list->count * (rank + 1) / ranks; index++) {
        file_path path;
        done = tile_path(list, (size_t)index, list->input, &path, err) &&
               las_count_records(path.text, &starts[index + 1], err);
    }
    if (!all_done(done, err)) {
        return false;
    }
    MPI_Allreduce(MPI_IN_PLACE, starts + 1, (int)list->count, MPI_UINT64_T, MPI_SUM,
                  MPI_COMM_WORLD);
    for (size_t index = 0; index < list->count; index++) {
        starts[index + 1] += starts[index];
    }
    return starts[list->count] > 0 || FAIL(err, "%s: there are no points", list->input);
}

bool rank_share_read(const tile_list *list, const read_options *how, rank_share *out,
                     cli_error *err)
{
    *out = (rank_share){.parts = allocate(list->count, sizeof *out->parts, err)};
    uint64_t *starts = allocate(list->count + 1, sizeof *starts, err);
    const bool done = all_done(out->parts != NULL && starts != NULL, err) &&
                      count_records(list, starts, err) &&
                      all_done(read_parts(list, starts, how, out, err), err);
    free(starts);
    if (!done) {
        return false;
    }
    broadcast(&out->dim, sizeof out->dim); /* for the ranks that have read nothing */
    broadcast(&out->height_axis, sizeof out->height_axis);
    return true;
}

void rank_share_free(rank_share *own)
{
    for (size_t index = 0; index < own->part_count; index++) {
        dataset_free(own->parts[index].data);
    }
    free(own->parts);
    free(own->coords);
    free(own->labels);
    free(own->confidence);
}

bool part_write(const rank_share *own, const part *piece, const write_options *how, FILE *stream,
                cli_error *err)
{
    const double *confidence = how->confidence ? own->confidence + piece->first_point : NULL;
    return dataset_write(piece->data, how, own->labels + piece->first_point, confidence, stream,
                         err);
}
