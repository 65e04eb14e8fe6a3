/* The sieve for grids: each run of equal cells in a row is a member.
 *
 * Rows are sieved a piece at a time, and the labels are all that passes from one piece to the next.
 * A row is final once no waiting patch has a cell in it. Whatever touches a final row is then large
 * or has no neighbour, so such a row shields a piece from all that lies beyond it. */
#include "brdenoise/sieve.h"

#include "base/parallel.h"
#include "base/status.h"
#include "cloud/check.h"
#include "graph/patches.h"

#include <string.h>

enum {
    /* A piece has this many new cells, so that its runs stay in the cache, but enough rows that the
     * waiting ones, which are read again, are a small part of it. */
    CELLS_PER_PIECE = 1 << 17,
    LEAST_ROWS_PER_PIECE = 48,
    NEW_ROWS_PER_WAITING = 3,
    /* In pure noise a thread's whole share waits for the share above, and becomes one piece. */
    MOST_PIECES_PER_SHARE = 16
};

/* The rows that one thread is working on. Cells count from the first of them. */
typedef struct piece {
    _Alignas(64) brdi_patches patches;
    size_t columns;
    size_t corners; /* 1 if cells touch by their corners, else 0 */
    void *storage;  /* of the arrays below and those of `patches` */
    size_t cell_room;
    size_t run_room;
    uint32_t *run_of;  /* [cell] */
    uint32_t *starts;  /* [run + 1]: its first cell */
    int32_t *unfrozen; /* [column]: a row with BRD_UNLABELED for its frozen cells */
} piece;

typedef struct strip {
    size_t rows;
    size_t columns;
    const bool *frozen;
    int32_t *labels;
    bool is_last;
    size_t rows_per_piece;
    bool *waits;   /* [row]: it is not final */
    piece *pieces; /* [worker] */
} strip;

/* The columns [begin, end) of a run, and those [left, right) that it touches in the next rows. */
typedef struct extent {
    size_t begin;
    size_t end;
    size_t left;
    size_t right;
} extent;

BRDI_INLINE extent extent_of(const piece *part, size_t run, size_t row_start)
{
    const size_t begin = part->starts[run] - row_start;
    const size_t end = part->starts[run + 1] - row_start;
    BRDI_ASSERT(begin < end && end <= part->columns);
    return (extent){begin, end, begin - (begin > 0 ? part->corners : 0),
                    brdi_min_size(end + part->corners, part->columns)};
}

/* Adds the contacts of a run with the row that starts at cell `row_start`. */
BRDI_INLINE size_t list_row(const piece *part, extent own, size_t row_start, brdi_contact *contacts)
{
    const size_t last = part->run_of[row_start + own.right - 1];
    size_t count = 0;
    for (size_t run = part->run_of[row_start + own.left]; run <= last; run++) {
        const size_t begin = part->starts[run] - row_start;
        const size_t end = part->starts[run + 1] - row_start;
        size_t pairs = brdi_min_size(own.end, end) - brdi_max_size(own.begin, begin);
        if (part->corners != 0) {
            /* A cell in both runs' columns has three pairs. At either end of those columns one is
             * missing if both runs stop there. Runs that share no column meet at one corner. */
            pairs = 3 * pairs + (pairs == 0) - (begin == own.begin) - (end == own.end);
        }
        contacts[count++] = (brdi_contact){.member = (uint32_t)run, .pairs = (uint32_t)pairs};
    }
    return count;
}

static size_t list_contacts(void *shape, size_t run, brdi_contact *contacts)
{
    const piece *part = shape;
    const size_t columns = part->columns;
    const size_t row_start = part->starts[run] - part->starts[run] % (uint32_t)columns;
    const extent own = extent_of(part, run, row_start);
    size_t count = row_start > 0 ? list_row(part, own, row_start - columns, contacts) : 0;
    if (own.begin > 0) {
        contacts[count++] = (brdi_contact){.member = (uint32_t)run - 1, .pairs = 1};
    }
    if (own.end < columns) {
        contacts[count++] = (brdi_contact){.member = (uint32_t)run + 1, .pairs = 1};
    }
    if (row_start + columns < part->starts[part->patches.count]) {
        count += list_row(part, own, row_start + columns, contacts + count);
    }
    return count;
}

/* Finds the runs of the row that starts at cell `row_start`, and returns the new count of runs. */
static size_t find_runs(const piece *part, const int32_t *labels, size_t row_start)
{
    uint32_t *restrict starts = part->starts;
    uint32_t *restrict run_of = part->run_of + row_start;
    const size_t columns = part->columns;
    size_t run = part->patches.count;
    starts[run] = (uint32_t)row_start;
    run_of[0] = (uint32_t)run;
    for (size_t column = 1; column < columns; column++) {
        starts[run + 1] = (uint32_t)(row_start + column);
        run += labels[column] != labels[column - 1];
        run_of[column] = (uint32_t)run;
    }
    starts[run + 1] = (uint32_t)(row_start + columns);
    return run + 1;
}

/* Makes members of a row's runs, and unites them with those of their class in the row above. */
static void add_row(piece *part, const int32_t *labels, size_t row_start)
{
    brdi_patches *patches = &part->patches;
    const size_t first = patches->count;
    patches->count = find_runs(part, labels, row_start);
    BRDI_ASSERT(patches->count <= part->run_room);
    for (size_t run = first; run < patches->count; run++) {
        const extent own = extent_of(part, run, row_start);
        const int32_t label = labels[own.begin];
        patches->members[run] = brdi_lone_member(patches, run, own.end - own.begin, label);
        if (row_start == 0 || label == BRD_UNLABELED) {
            continue;
        }
        const uint32_t *above = part->run_of + row_start - part->columns;
        size_t root = run;
        for (size_t other = above[own.left]; other <= above[own.right - 1]; other++) {
            if (patches->members[other].label == label) {
                root = brdi_patches_unite(patches, root, brdi_patch_root(patches, other));
            }
        }
    }
}

static const int32_t *unfrozen_row(const strip *job, const piece *part, size_t row)
{
    const size_t columns = job->columns;
    const int32_t *labels = job->labels + row * columns;
    if (job->frozen == NULL) {
        return labels;
    }
    const uint8_t *frozen = (const uint8_t *)job->frozen + row * columns;
    int32_t *restrict unfrozen = part->unfrozen;
    for (size_t column = 0; column < columns; column++) {
        const int32_t label = labels[column];
        unfrozen[column] = frozen[column] != 0 ? BRD_UNLABELED : label;
    }
    return unfrozen;
}

/* Tells the patches in the top or bottom row of a piece what lies beyond it. */
static void mark_edge(const piece *part, size_t row_start, bool is_final, bool ends_map)
{
    const brdi_patches *patches = &part->patches;
    const uint32_t *run_of = part->run_of + row_start;
    for (size_t run = run_of[0]; run <= run_of[part->columns - 1]; run++) {
        brdi_member *patch = &patches->members[brdi_patch_root(patches, run)];
        if (is_final) {
            patch->size = (uint32_t)patches->min_size;
        } else if (!ends_map) {
            patch->state = BRDI_PATCH_OPEN;
        }
    }
}

/* Writes the labels that have changed in a row, and returns whether it waits. */
static bool write_row(const piece *part, size_t row_start, int32_t *labels)
{
    const brdi_patches *patches = &part->patches;
    const size_t last = part->run_of[row_start + part->columns - 1];
    bool waits = false;
    for (size_t run = part->run_of[row_start]; run <= last; run++) {
        const brdi_member *patch = &patches->members[brdi_patch_root(patches, run)];
        waits |= patch->state == BRDI_PATCH_WAITING;
        if (patch->label != labels[part->starts[run]] && patch->label != BRD_UNLABELED) {
            for (size_t cell = part->starts[run]; cell < part->starts[run + 1]; cell++) {
                labels[cell] = patch->label;
            }
        }
    }
    return waits;
}

/* Some rows have no more runs than this. */
static size_t bound_runs(const strip *job, size_t begin, size_t end)
{
    const size_t cells = (end - begin) * job->columns;
    const int32_t *labels = job->labels + begin * job->columns;
    uint32_t changes = 0;
    for (size_t cell = 1; cell < cells; cell++) {
        changes += labels[cell] != labels[cell - 1];
    }
    if (job->frozen != NULL) {
        const uint8_t *frozen = (const uint8_t *)job->frozen + begin * job->columns;
        for (size_t cell = 1; cell < cells; cell++) {
            changes += frozen[cell] != frozen[cell - 1];
        }
    }
    return brdi_min_size(changes, cells) + (end - begin);
}

/* One block, with a third to spare for the next pieces: fresh pages cost as much as the sieving. */
static brd_status make_room(piece *part, size_t cells, size_t runs)
{
    if (cells <= part->cell_room && runs <= part->run_room) {
        return BRD_OK;
    }
    part->cell_room = brdi_max_size(part->cell_room, cells + cells / 3);
    part->run_room = brdi_max_size(part->run_room, runs + runs / 3);
    const brdi_part parts[] = {
        BRDI_PART(part->run_of, part->cell_room),
        BRDI_PART(part->starts, part->run_room + 1),
        BRDI_PART(part->unfrozen, part->columns),
        BRDI_PART(part->patches.members, part->run_room),
        BRDI_PART(part->patches.small, part->run_room),
    };
    brd_status status = BRD_OK;
    brdi_free(part->storage);
    part->storage = brdi_alloc_parts(part->patches.context, parts, BRDI_COUNT_OF(parts), &status);
    return status;
}

static brd_status sieve_piece(const strip *job, piece *part, size_t begin, size_t end)
{
    const size_t columns = job->columns;
    BRDI_TRY(make_room(part, (end - begin) * columns, bound_runs(job, begin, end)));
    part->patches.count = 0;
    for (size_t row = begin; row < end; row++) {
        add_row(part, unfrozen_row(job, part, row), (row - begin) * columns);
    }
    mark_edge(part, 0, !job->waits[begin], begin == 0);
    mark_edge(part, (end - 1 - begin) * columns, !job->waits[end - 1],
              end == job->rows && job->is_last);
    BRDI_TRY(brdi_patches_sieve(&part->patches));
    for (size_t row = begin; row < end; row++) {
        job->waits[row] = write_row(part, (row - begin) * columns, job->labels + begin * columns);
    }
    return BRD_OK;
}

/* Does all that can be done within some rows. Each piece starts at the last final row so far. */
static brd_status sieve_rows(void *argument, size_t begin, size_t end, size_t worker)
{
    const strip *job = argument;
    for (size_t reached = begin; reached < end;) {
        const size_t fresh =
            brdi_max_size(job->rows_per_piece, NEW_ROWS_PER_WAITING * (reached - begin));
        reached = brdi_min_size(reached + fresh, end);
        BRDI_TRY(sieve_piece(job, &job->pieces[worker], begin, reached));
        size_t row = reached - 1;
        while (row > begin && job->waits[row]) {
            row--;
        }
        begin = row;
    }
    return BRD_OK;
}

/* Threads take a share each. Then the rows that still wait are sieved between their final ones. */
static brd_status sieve_shares(strip *job, const brd_context *context)
{
    const size_t share = brdi_min_size((job->rows - 1) / context->threads + 1,
                                       MOST_PIECES_PER_SHARE * job->rows_per_piece);
    if (context->threads > 1) {
        BRDI_TRY(brdi_parallel_for(context, NULL, job->rows,
                                   brdi_max_size(share, LEAST_ROWS_PER_PIECE), sieve_rows, job));
    }
    for (size_t begin = 0, end = 0; begin < job->rows; begin = end + 1) {
        for (end = begin; end < job->rows && job->waits[end];) {
            end++;
        }
        if (end > begin) {
            BRDI_TRY(sieve_rows(job, begin - (begin > 0), brdi_min_size(end + 1, job->rows), 0));
        }
    }
    return BRD_OK;
}

static brd_status sieve_with_pieces(strip *job, const brd_context *context, size_t connectivity,
                                    size_t min_size)
{
    for (piece *part = job->pieces; part < job->pieces + context->threads; part++) {
        /* A small run is shorter than `min_size`, and touches two rows and its own. */
        const size_t most_contacts = 2 * (brdi_min_size(min_size, job->columns) + 2) + 2;
        *part = (piece){
            .patches = {context, min_size, list_contacts, part, .most_contacts = most_contacts},
            .columns = job->columns,
            .corners = connectivity == 8};
    }
    const brd_status status = sieve_shares(job, context);
    for (piece *part = job->pieces; part < job->pieces + context->threads; part++) {
        brdi_free(part->storage);
        brdi_free(part->patches.contacts);
    }
    return status;
}

brd_status brd_sieve_strip(const brd_context *context, size_t rows, size_t columns,
                           size_t connectivity, size_t min_size, const bool *frozen,
                           int32_t *labels, bool is_last, size_t *final_rows)
{
    BRDI_REQUIRE(final_rows);
    BRDI_TRY(brdi_check_cells(rows, columns));
    BRDI_REQUIRE_ARRAY(labels, rows * columns);
    if (connectivity != 4 && connectivity != 8) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "connectivity is %zu, but must be 4 or 8", connectivity);
    }
    if (*final_rows > rows) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "final_rows is %zu, but there are %zu rows", *final_rows,
                         rows);
    }
    if (rows == 0 || columns == 0 || min_size < 2) {
        *final_rows = rows;
        return BRD_OK;
    }
    context = brdi_context_choose(context, NULL);
    strip job = {.rows = rows, .columns = columns, .frozen = frozen, .is_last = is_last};
    job.labels = labels;
    job.rows_per_piece = brdi_max_size(CELLS_PER_PIECE / columns, LEAST_ROWS_PER_PIECE);
    const brdi_part parts[] = {BRDI_PART(job.waits, rows), BRDI_PART(job.pieces, context->threads)};
    brd_status status = BRD_OK;
    void *storage = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    if (storage != NULL) {
        memset(job.waits, false, *final_rows);
        memset(job.waits + *final_rows, true, rows - *final_rows);
        /* No patch of a strip is larger, and sizes must fit their 32 bits. */
        status =
            sieve_with_pieces(&job, context, connectivity, brdi_min_size(min_size, UINT32_MAX));
    }
    while (status == BRD_OK && *final_rows < rows && !job.waits[*final_rows]) {
        ++*final_rows;
    }
    brdi_free(storage);
    return status;
}

brd_status brd_sieve_grid(const brd_context *context, size_t rows, size_t columns,
                          size_t connectivity, size_t min_size, const bool *frozen, int32_t *labels)
{
    size_t final_rows = 0;
    return brd_sieve_strip(context, rows, columns, connectivity, min_size, frozen, labels, true,
                           &final_rows);
}
