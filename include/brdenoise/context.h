/** Contexts: the threads, memory and progress reports that calls may use.
 *
 *  Each `_create` copies the context it is given, so the context may be changed or freed at once.
 *  NULL stands for the context of the handle built upon, or else the defaults: one thread, malloc,
 *  no memory limit and no progress callback. */
#ifndef BRDENOISE_CONTEXT_H
#define BRDENOISE_CONTEXT_H

#include "common.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The largest thread count. */
#define BRD_MAX_THREADS 1024

/** A thread count, an allocator, a memory limit and a progress callback. */
typedef struct brd_context brd_context;

/** Returns `size` bytes of any alignment, or NULL. `size` is never 0. */
typedef void *(*brd_allocate_fn)(void *user, size_t size);

/** Takes back what the matching brd_allocate_fn gave. `memory` is never NULL. */
typedef void (*brd_release_fn)(void *user, void *memory);

/** Hears that `fraction` (0 to 1) of `task` is done. Returns true to go on and false to cancel.
 *
 *  `task` is a few words for people, which may change between releases. One call of the library
 *  may go through several tasks. The callback runs on the thread that called the library, and must
 *  not use the handle being worked on. */
typedef bool (*brd_progress_fn)(void *user, const char *task, double fraction);

/** Makes a context that holds the defaults. @since 1.0 */
BRD_API brd_status brd_context_create(brd_context **out);

/** Makes a context with the settings of `context`, sharing its memory limit. @since 1.0 */
BRD_API brd_status brd_context_copy(const brd_context *context, brd_context **out);

/** Releases a context; handles made with it keep their copies. @since 1.0 */
BRD_API void brd_context_free(brd_context *context);

/** Sets how many threads a call may use; 0 means one for each core.
 *
 *  The cores are those that the process may run on, or fewer if its container has a CPU quota.
 *  OMP_NUM_THREADS, if it is set, takes their place.
 *
 *  Results never depend on the count. With one thread no OpenMP team is started, so the process
 *  may fork and the child may use the library. The learner also calls OpenBLAS, whose threads are
 *  its own: see brdenoise/learner.h for what they do to results and to forking.
 *  @return BRD_ERR_LIMIT above BRD_MAX_THREADS.
 *  @since 1.0 */
BRD_API brd_status brd_context_set_threads(brd_context *context, size_t threads);

/** Takes memory from the caller's functions; two NULLs go back to malloc and free.
 *
 *  `user` must outlive every handle made with the context. With several threads the functions may
 *  be called from any of them at once. Contexts themselves, and the work space that NLopt, OpenBLAS
 *  and OpenMP take for themselves, still come from malloc.
 *  @since 1.0 */
BRD_API brd_status brd_context_set_allocator(brd_context *context, brd_allocate_fn allocate,
                                             brd_release_fn release, void *user);

/** Caps the bytes held at one time by all handles made with the context from now on, their work
 *  space included; 0 lifts the cap. A call that would pass it returns BRD_ERR_LIMIT.
 *  @since 1.0 */
BRD_API brd_status brd_context_set_memory_limit(brd_context *context, size_t bytes);

/** Sets the progress callback, or removes it if NULL. `user` must outlive every handle made with
 *  the context. @since 1.0 */
BRD_API brd_status brd_context_set_progress(brd_context *context, brd_progress_fn progress,
                                            void *user);

/** The thread count, with 0 resolved to the number of cores; 1 for NULL. @since 1.0 */
BRD_API size_t brd_context_threads(const brd_context *context);

/** The memory limit in bytes, or 0 if there is none. @since 1.0 */
BRD_API size_t brd_context_memory_limit(const brd_context *context);

/* The last three let code built on this library, such as libbrdenoise-mpi, honour a context. */

/** Allocates `count` items of `size` bytes, aligned to 64 bytes and not cleared, from the context's
 *  allocator and under its limit. Release them with brd_memory_free(). @since 1.0 */
BRD_API brd_status brd_memory_create(const brd_context *context, size_t count, size_t size,
                                     void **out);

/** Releases what brd_memory_create() gave; the context need not exist any more. @since 1.0 */
BRD_API void brd_memory_free(void *memory);

/** Calls the context's progress callback, if it has one.
 *  @return BRD_ERR_CANCELLED if the callback asks to stop.
 *  @since 1.0 */
BRD_API brd_status brd_context_report(const brd_context *context, const char *task,
                                      double fraction);

#ifdef __cplusplus
}
#endif

#endif
