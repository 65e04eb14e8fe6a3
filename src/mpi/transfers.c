/* Carries values along a layout's routes, and keeps the order of its local arrays. */
#include "mpi/layout.h"

#include <limits.h>
#include <string.h>

typedef struct keyed_point {
    uint64_t id;
    uint32_t index;
} keyed_point;

/* A radix sort, since qsort() takes memory outside the context. `points` is followed by as much
 * room again, and an even number of passes ends where it began. */
static void sort_points(keyed_point *points, size_t count)
{
    keyed_point *from = points;
    keyed_point *to = points + count;
    for (size_t shift = 0; shift < 64; shift += CHAR_BIT) {
        size_t starts[UCHAR_MAX + 2] = {0};
        for (size_t index = 0; index < count; index++) {
            starts[(from[index].id >> shift & UCHAR_MAX) + 1]++;
        }
        for (size_t digit = 0; digit <= UCHAR_MAX; digit++) {
            starts[digit + 1] += starts[digit];
        }
        for (size_t index = 0; index < count; index++) {
            to[starts[from[index].id >> shift & UCHAR_MAX]++] = from[index];
        }
        keyed_point *const sorted = to;
        to = from;
        from = sorted;
    }
}

/* The first `in_order` ids rise already, as a whole share's mostly do. The `rest` merge with them.
 */
static void find_places(const uint64_t *ids, size_t in_order, size_t held, keyed_point *rest,
                        uint32_t *places)
{
    const size_t rest_count = held - in_order;
    for (size_t index = in_order; index < held; index++) {
        rest[index - in_order] = (keyed_point){ids[index], (uint32_t)index};
    }
    sort_points(rest, rest_count);
    for (size_t first = 0, second = 0; first + second < held;) {
        const uint32_t place = (uint32_t)(first + second);
        if (second == rest_count || (first < in_order && ids[first] <= rest[second].id)) {
            places[first++] = place;
        } else {
            places[rest[second++].index] = place;
        }
    }
}

brd_status brdi_mpi_layout_sort(const brd_context *context, const uint64_t *ids,
                                brdi_mpi_layout *layout)
{
    size_t in_order = 0;
    while (in_order < layout->held && (in_order == 0 || ids[in_order - 1] <= ids[in_order])) {
        in_order++;
    }
    brd_status status = BRD_OK;
    keyed_point *rest = brdi_mpi_alloc(context, layout->held - in_order, 2 * sizeof *rest, &status);
    layout->places = brdi_mpi_alloc(context, layout->held, sizeof *layout->places, &status);
    status = brdi_mpi_agree(layout->shares.comm, status);
    if (status == BRD_OK) {
        find_places(ids, in_order, layout->held, rest, layout->places);
        for (size_t item = 0; item < layout->halos.sent_count; item++) {
            layout->halos.items[item] = layout->places[layout->halos.items[item]];
        }
    }
    brd_memory_free(rest);
    return status;
}

/* Allocates on all ranks or none. */
static brd_status allocate(const brd_context *context, const brdi_mpi_layout *layout, size_t count,
                           size_t size, char **out)
{
    brd_status status = BRD_OK;
    char *memory = brdi_mpi_alloc(context, count, size, &status);
    status = brdi_mpi_agree(layout->shares.comm, status);
    if (status != BRD_OK) {
        brd_memory_free(memory);
        return status;
    }
    *out = memory;
    return BRD_OK;
}

/* Sends along a route into a new array with `room` values. */
static brd_status receive(const brd_context *context, const brdi_mpi_layout *layout,
                          const brdi_mpi_route *route, const void *values, size_t size, size_t room,
                          void **out)
{
    char *arrivals = NULL;
    BRDI_TRY(allocate(context, layout, room, size, &arrivals));
    const brd_status status = brdi_mpi_route_send(context, route, values, size, arrivals);
    if (status != BRD_OK) {
        brd_memory_free(arrivals);
        return status;
    }
    *out = arrivals;
    return BRD_OK;
}

/* Puts into a local array the values of the points numbered from `first` up to `end`. */
static void put(const brdi_mpi_layout *layout, const char *values, size_t first, size_t end,
                size_t size, char *local)
{
    if (layout->places == NULL) {
        memcpy(local + first * size, values, (end - first) * size);
        return;
    }
    for (size_t index = first; index < end; index++) {
        memcpy(local + layout->places[index] * size, values + (index - first) * size, size);
    }
}

brd_status brdi_mpi_layout_deal(const brd_context *context, const brdi_mpi_layout *layout,
                                const void *values, size_t size, void **share)
{
    return receive(context, layout, &layout->shares, values, size, layout->room, share);
}

brd_status brdi_mpi_layout_deal_marks(const brd_context *context, const brdi_mpi_layout *layout,
                                      const char *name, const bool *marks, size_t n, void **share)
{
    const bool none = marks == NULL && n == 0;
    brd_status status = none ? BRD_OK : brdi_mpi_layout_check(layout, name, marks, n);
    bool *blank = none ? brdi_mpi_alloc(context, layout->n, sizeof *blank, &status) : NULL;
    if (blank != NULL) {
        marks = memset(blank, false, layout->n * sizeof *blank);
    }
    status = brdi_mpi_agree(layout->shares.comm, status);
    if (status == BRD_OK) {
        status = brdi_mpi_layout_deal(context, layout, marks, sizeof *marks, share);
    }
    brd_memory_free(blank);
    return status;
}

brd_status brdi_mpi_layout_fill_halo(const brd_context *context, const brdi_mpi_layout *layout,
                                     size_t size, void *local)
{
    void *halo = NULL;
    BRDI_TRY(
        receive(context, layout, &layout->halos, local, size, layout->held - layout->share, &halo));
    put(layout, halo, layout->share, layout->held, size, local);
    brd_memory_free(halo);
    return BRD_OK;
}

brd_status brdi_mpi_layout_extend(const brd_context *context, const brdi_mpi_layout *layout,
                                  size_t size, void **values)
{
    const bool moves = layout->places != NULL || layout->held > layout->room;
    char *moved = NULL;
    BRDI_TRY(allocate(context, layout, moves ? layout->held : 0, size, &moved));
    if (moves) {
        put(layout, *values, 0, layout->share, size, moved);
    }
    const brd_status status =
        brdi_mpi_layout_fill_halo(context, layout, size, moves ? moved : *values);
    const bool replaces = moves && status == BRD_OK;
    brd_memory_free(replaces ? *values : moved);
    *values = replaces ? moved : *values;
    return status;
}

brd_status brdi_mpi_layout_scatter(const brd_context *context, const brdi_mpi_layout *layout,
                                   const void *values, size_t size, void **local)
{
    void *array = NULL;
    BRDI_TRY(brdi_mpi_layout_deal(context, layout, values, size, &array));
    const brd_status status = brdi_mpi_layout_extend(context, layout, size, &array);
    if (status != BRD_OK) {
        brd_memory_free(array);
        return status;
    }
    *local = array;
    return BRD_OK;
}

brd_status brdi_mpi_layout_gather(const brd_context *context, const brdi_mpi_layout *layout,
                                  const void *local, size_t size, void *out)
{
    if (layout->places == NULL) {
        return brdi_mpi_route_return(context, &layout->shares, local, size, out);
    }
    char *share = NULL;
    BRDI_TRY(allocate(context, layout, layout->share, size, &share));
    for (size_t index = 0; index < layout->share; index++) {
        memcpy(share + index * size, (const char *)local + layout->places[index] * size, size);
    }
    const brd_status status = brdi_mpi_route_return(context, &layout->shares, share, size, out);
    brd_memory_free(share);
    return status;
}
