/** libbrdenoise: clean noisy class labels on points, and learn their boundary from a few queries.
 *
 *  This is the one header to include. These conventions hold for every function; a declaration
 *  states only what it adds to them.
 *
 *  Errors     A call that can fail returns a brd_status, and brd_last_error() gives the cause. A
 *             NULL pointer, a wrong length or a value out of range is BRD_ERR_ARGUMENT. A call that
 *             allocates may return BRD_ERR_MEMORY or BRD_ERR_LIMIT, and a long one
 *             BRD_ERR_CANCELLED. A failed call leaves its handle usable and its outputs untouched,
 *             except that a new handle comes back NULL. The library never prints, exits or aborts.
 *  Ownership  Inputs are copied, and outputs go to the caller's arrays, which may be NULL when
 *             their length is 0. Each handle is released by its own `_free`, in any order: it keeps
 *             alive what it was built upon. Freeing NULL does nothing.
 *  Threads    Any number of threads may use a handle through `const` pointers. A call that takes it
 *             without `const` needs it alone. Clouds, graphs and models never change.
 *  Cost       A function that returns a plain value takes constant time, cannot fail, and gives 0
 *             for a NULL handle. Setters of one value take constant time. `n` is the point count.
 *  Indices    Points are always named by their place in the caller's array, counted from 0.
 */
#ifndef BRDENOISE_H
#define BRDENOISE_H

#include "brdenoise/denoise.h" /* start here: brd_denoise() needs nothing else */

#include "brdenoise/assess.h"
#include "brdenoise/cloud.h"
#include "brdenoise/common.h"
#include "brdenoise/context.h"
#include "brdenoise/dynamics.h"
#include "brdenoise/graph.h"
#include "brdenoise/learner.h"
#include "brdenoise/model.h"
#include "brdenoise/plan.h"
#include "brdenoise/review.h"
#include "brdenoise/sieve.h"
#include "brdenoise/sim.h"

#endif
