/* Plans each rank's share, and its halo if a radius bounds that.
 *
 * The rank that hands a point in finds both its owner and the halos that it falls in, and tells the
 * owner of those. So each rank knows all that it will hold before any coordinate moves. */
#include "mpi/layout.h"

#include "mpi/cuts.h"

#include <math.h>
#include <string.h>

/* A halo that is found later is seldom more than this part of a large share. */
enum { USUAL_HALO_DIVISOR = 8 };

enum { BATCH = 128 }; /* points that find their owners together */

/* A cut, and the branches below and above it. Branch `rank` is that rank's region, and leads to
 * itself. */
typedef struct branch {
    brdi_mpi_cut cut;
    uint32_t next[2];
} branch;

/* A point that belongs in a halo. */
typedef struct halo_entry {
    uint32_t owner;
    uint32_t place; /* among the writer's points, and later among those that go to the owner */
    uint32_t receiver;
} halo_entry;

typedef struct sorter {
    const brd_context *context;
    const brdi_mpi_communicator *comm;
    double reach;
    brdi_mpi_cut *cuts;
    branch *branches; /* [2 ranks] */
    uint32_t first_branch;
    uint32_t *owners; /* [point] */
    uint32_t *places; /* [rank]: that of its last entry so far */
    halo_entry *entries;
    size_t entry_count;
    size_t entry_capacity;
} sorter;

static brd_status add_entry(sorter *job, halo_entry entry)
{
    BRDI_TRY(brdi_mpi_check_copies(job->entry_count));
    brd_status status = BRD_OK;
    job->entries = brdi_mpi_grow(job->context, job->entries, &job->entry_capacity,
                                 job->entry_count + 1, sizeof entry, &status);
    BRDI_TRY(status);
    job->entries[job->entry_count++] = entry;
    return BRD_OK;
}

/* Lists every region in `range`, but the owner's, that is within reach of the position. Rounding is
 * monotonic, so a plane never seems farther than a neighbour beyond it. */
static brd_status list_halos(sorter *job, const double *position, uint32_t point,
                             brdi_mpi_ranks range)
{
    const uint32_t owner = job->owners[point];
    if (range.high - range.low == 1) {
        return range.low == owner ? BRD_OK : add_entry(job, (halo_entry){owner, point, range.low});
    }
    const brdi_mpi_cut *cut = &job->cuts[brdi_mpi_middle(range)];
    const double height = position[cut->axis] - cut->at;
    if (height <= job->reach) {
        BRDI_TRY(list_halos(job, position, point, brdi_mpi_half(range, false)));
    }
    return height >= -job->reach ? list_halos(job, position, point, brdi_mpi_half(range, true))
                                 : BRD_OK;
}

/* Links the branches of `range`, and returns the first. */
static uint32_t link_branches(const sorter *job, brdi_mpi_ranks range)
{
    if (range.high - range.low == 1) {
        job->branches[range.low] = (branch){{.at = INFINITY}, {range.low, range.low}};
        return range.low;
    }
    const uint32_t own = (uint32_t)job->comm->size + brdi_mpi_middle(range);
    job->branches[own] = (branch){job->cuts[brdi_mpi_middle(range)],
                                  {link_branches(job, brdi_mpi_half(range, false)),
                                   link_branches(job, brdi_mpi_half(range, true))}};
    return own;
}

/* Takes `count` positions down the cuts together, so that none waits for its own last step. */
static void find_owners(const sorter *job, const double *positions, size_t axes,
                        uint64_t first_serial, size_t count, uint32_t *restrict owners,
                        bool *restrict near_a_cut)
{
    for (size_t i = 0; i < count; i++) {
        owners[i] = job->first_branch;
    }
    for (size_t reached = 1; reached < job->comm->size; reached *= 2) {
        for (size_t i = 0; i < count; i++) {
            const branch *at = &job->branches[owners[i]];
            near_a_cut[i] |= fabs(positions[i * axes + at->cut.axis] - at->cut.at) <= job->reach;
            owners[i] =
                at->next[brdi_mpi_is_above(&at->cut, positions + i * axes, first_serial + i)];
        }
    }
}

static brd_status sort_points(sorter *job, const brdi_mpi_points *points)
{
    const brdi_mpi_ranks all = {0, (uint32_t)job->comm->size};
    const size_t axes = brdi_mpi_points_axes(points);
    job->first_branch = link_branches(job, all);
    for (size_t first = 0; first < points->n; first += BATCH) {
        const size_t count = points->n - first < BATCH ? points->n - first : BATCH;
        double sphere[BATCH * BRDI_MPI_SPHERE_AXES];
        for (size_t i = 0; points->lonlat && i < count; i++) {
            brdi_mpi_sphere_position(points->coords + 2 * (first + i), sphere + i * axes);
        }
        const double *positions = points->lonlat ? sphere : points->coords + first * axes;
        bool near_a_cut[BATCH] = {0};
        find_owners(job, positions, axes, points->first_serial + first, count, job->owners + first,
                    near_a_cut);
        for (size_t i = 0; points->has_radius && i < count; i++) {
            if (near_a_cut[i]) {
                BRDI_TRY(list_halos(job, positions + i * axes, (uint32_t)(first + i), all));
            }
        }
    }
    return BRD_OK;
}

/* The entries and each owner's points are both in rising order. */
static void place_entries(const sorter *job, const brdi_mpi_route *shares)
{
    memset(job->places, 0, job->comm->size * sizeof *job->places);
    for (size_t index = 0; index < job->entry_count; index++) {
        halo_entry *entry = &job->entries[index];
        const uint32_t *sent = shares->items + shares->sent[entry->owner];
        uint32_t place = job->places[entry->owner];
        while (sent[place] != entry->place) {
            place++;
        }
        job->places[entry->owner] = place;
        entry->place = place;
    }
}

static brd_status plan_shares(sorter *job, const brdi_mpi_points *points, brdi_mpi_route *shares)
{
    const brdi_mpi_communicator *comm = job->comm;
    brd_status status = brd_context_report(job->context, "sharing out the points", 0);
    job->cuts = brdi_mpi_alloc(job->context, comm->size, sizeof *job->cuts, &status);
    job->branches = brdi_mpi_alloc(job->context, 2 * comm->size, sizeof *job->branches, &status);
    job->places = brdi_mpi_alloc(job->context, comm->size, sizeof *job->places, &status);
    job->owners = brdi_mpi_alloc(job->context, points->n, sizeof *job->owners, &status);
    BRDI_TRY(brdi_mpi_agree(comm, status));
    BRDI_TRY(brdi_mpi_choose_cuts(job->context, comm, points, job->cuts));
    BRDI_TRY(brdi_mpi_agree(comm, sort_points(job, points)));
    BRDI_TRY(brdi_mpi_route_plan(job->context, comm, job->owners, points->n, shares));
    place_entries(job, shares);
    return BRD_OK;
}

/* Plans to send each entry to its owner, or else to its receiver. */
static brd_status plan_by_entries(const sorter *job, const halo_entry *entries, size_t count,
                                  bool to_owners, brdi_mpi_route *route)
{
    brd_status status = BRD_OK;
    uint32_t *ranks = brdi_mpi_alloc(job->context, count, sizeof *ranks, &status);
    status = brdi_mpi_agree(job->comm, status);
    if (status == BRD_OK) {
        for (size_t index = 0; index < count; index++) {
            ranks[index] = to_owners ? entries[index].owner : entries[index].receiver;
        }
        status = brdi_mpi_route_plan(job->context, job->comm, ranks, count, route);
    }
    brd_memory_free(ranks);
    return status;
}

/* Makes the halo route carry the points that the entries name, in place of the entries. */
static void route_points(brdi_mpi_layout *layout, const brdi_mpi_route *to_owner,
                         halo_entry *entries)
{
    for (size_t writer = 0; writer < to_owner->comm->size; writer++) {
        for (uint64_t entry = to_owner->received[writer]; entry < to_owner->received[writer + 1];
             entry++) {
            entries[entry].place += (uint32_t)layout->shares.received[writer];
        }
    }
    uint32_t *items = layout->halos.items;
    for (size_t index = 0; index < layout->halos.sent_count; index++) {
        items[index] = entries[items[index]].place;
    }
}

static brd_status plan_halos(const sorter *job, const brdi_mpi_route *to_owner,
                             brdi_mpi_layout *layout)
{
    brd_status status = BRD_OK;
    halo_entry *entries =
        brdi_mpi_alloc(job->context, to_owner->received_count, sizeof *entries, &status);
    status = brdi_mpi_agree(job->comm, status);
    if (status == BRD_OK) {
        status =
            brdi_mpi_route_send(job->context, to_owner, job->entries, sizeof *entries, entries);
    }
    if (status == BRD_OK) {
        status = plan_by_entries(job, entries, to_owner->received_count, false, &layout->halos);
    }
    if (status == BRD_OK) {
        route_points(layout, to_owner, entries);
    }
    brd_memory_free(entries);
    return status;
}

brd_status brdi_mpi_layout_plan(const brd_context *context, const brdi_mpi_communicator *comm,
                                const brdi_mpi_points *points, brdi_mpi_layout *layout)
{
    sorter job = {.context = context, .comm = comm, .reach = brdi_mpi_points_reach(points)};
    brdi_mpi_route to_owner = {0};
    brd_status status = plan_shares(&job, points, &layout->shares);
    if (status == BRD_OK && points->has_radius) {
        status = plan_by_entries(&job, job.entries, job.entry_count, true, &to_owner);
    }
    if (status == BRD_OK && points->has_radius) {
        status = plan_halos(&job, &to_owner, layout);
    }
    layout->n = points->n;
    layout->share = layout->shares.received_count;
    layout->held = layout->share + layout->halos.received_count;
    layout->room = layout->held + (points->has_radius ? 0 : layout->share / USUAL_HALO_DIVISOR);
    brdi_mpi_route_free(&to_owner);
    brd_memory_free(job.cuts);
    brd_memory_free(job.branches);
    brd_memory_free(job.places);
    brd_memory_free(job.owners);
    brd_memory_free(job.entries);
    return status;
}

brd_status brdi_mpi_layout_check(const brdi_mpi_layout *layout, const char *name, const void *array,
                                 size_t length)
{
    return brdi_check_per_point(name, array, length, layout->n);
}

void brdi_mpi_layout_free(brdi_mpi_layout *layout)
{
    brdi_mpi_route_free(&layout->shares);
    brdi_mpi_route_free(&layout->halos);
    brd_memory_free(layout->places);
}
