/** The sieve: a minimum size for patches, which maps call the minimum mapping unit.
 *
 *  A patch is a largest set of points that have one class and are connected by touching. Smallest
 *  first, each patch of fewer than `min_size` points takes the class with which it shares the
 *  longest border, and so joins every patch of that class that it touches. This goes on until no
 *  such patch touches another. A border's length is the number of pairs of points that touch across
 *  it. Of two patches of one size, that with the lowest point goes first; of two borders of one
 *  length, that with the lowest point on its far side wins.
 *
 *  Frozen and unlabelled points belong to no patch: they neither join nor are joined. The result is
 *  the same for every thread count, CPU and release. */
#ifndef BRDENOISE_SIEVE_H
#define BRDENOISE_SIEVE_H

#include "graph.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Sieves `labels` in place. Two points touch if either is the other's neighbour in `graph`.
 *
 *  `frozen` has a flag for each point, or is NULL. It takes O(arcs log min_size) time.
 *  @since 1.2 */
BRD_API brd_status brd_sieve(const brd_context *context, const brd_graph *graph, size_t min_size,
                             const bool *frozen, int32_t *labels, size_t n);

/** Sieves `rows` by `columns` cells in place, in row-major order.
 *
 *  Cells touch by their edges if `connectivity` is 4, and by their corners too if it is 8. `frozen`
 *  has a flag for each cell, or is NULL. Time and memory follow the runs of equal cells. A call
 *  that fails may have joined some patches; repeating it gives the right result.
 *  @return BRD_ERR_ARGUMENT for another connectivity; BRD_ERR_LIMIT past BRD_MAX_POINTS cells.
 *  @since 1.2 */
BRD_API brd_status brd_sieve_grid(const brd_context *context, size_t rows, size_t columns,
                                  size_t connectivity, size_t min_size, const bool *frozen,
                                  int32_t *labels);

/** The same for a map of any size, a strip of whole rows at a time from the top. No label depends
 *  on where the strips are cut.
 *
 *  `*final_rows` counts the strip's leading rows that will not change again: 0 for the first strip,
 *  and more on return. Those that follow still wait for what lies below them, and are partly
 *  sieved. The next strip is the last final row (if there is one, and `*final_rows` then says 1),
 *  the waiting rows as they are now, and new rows. Add at least as many as wait, so that the time
 *  stays linear. With `is_last` every row becomes final. Usually fewer than 2 `min_size` rows wait.
 *  @since 1.2 */
BRD_API brd_status brd_sieve_strip(const brd_context *context, size_t rows, size_t columns,
                                   size_t connectivity, size_t min_size, const bool *frozen,
                                   int32_t *labels, bool is_last, size_t *final_rows);

#ifdef __cplusplus
}
#endif

#endif
