/* The parallel loop, with work stealing.
 *
 * Each worker starts on its own range of the items and then helps with the others'. So from one
 * loop to the next a worker meets the memory that it has in its cache, and two workers seldom write
 * to one cache line or fault in one huge page. */
#include "base/parallel.h"

#include "base/numbers.h"
#include "base/status.h"

#include <omp.h>
#include <stdio.h>

enum { MOST_RANGES = 32 };

typedef struct chunk_range {
    _Alignas(64) atomic_size_t next_chunk;
    size_t end_chunk;
} chunk_range;

typedef struct loop {
    const brd_context *context;
    const char *task;
    double from;
    double to;
    size_t count;
    size_t grain;
    brdi_chunk_fn body;
    void *job;
    size_t range_count;
    chunk_range *ranges;
    atomic_bool failed;
    brd_status status; /* with `message`, written by the first worker to fail */
    char *message;
} loop;

static brd_status report(const loop *shared)
{
    size_t begun = 0;
    size_t chunks = 0;
    for (const chunk_range *at = shared->ranges; at < shared->ranges + shared->range_count; at++) {
        const size_t next = atomic_load_explicit(&at->next_chunk, memory_order_relaxed);
        begun += brdi_min_size(next, at->end_chunk) - chunks;
        chunks = at->end_chunk;
    }
    const double done = (double)(begun - 1) / (double)chunks;
    return brd_context_report(shared->context, shared->task,
                              shared->from + done * (shared->to - shared->from));
}

static void work_on(loop *shared, chunk_range *chunks, size_t worker)
{
    const bool reports = worker == 0 && shared->task != NULL && shared->context->progress != NULL;
    while (!atomic_load_explicit(&shared->failed, memory_order_relaxed)) {
        const size_t chunk = atomic_fetch_add(&chunks->next_chunk, 1);
        if (chunk >= chunks->end_chunk) {
            return;
        }
        const size_t begin = chunk * shared->grain;
        const size_t end = begin + brdi_min_size(shared->grain, shared->count - begin);
        brd_status status = reports ? report(shared) : BRD_OK;
        if (status == BRD_OK) {
            status = shared->body(shared->job, begin, end, worker);
        }
        if (status != BRD_OK && !atomic_exchange(&shared->failed, true)) {
            shared->status = status;
            (void)snprintf(shared->message, BRDI_MESSAGE_SIZE, "%s", brd_last_error());
        }
    }
}

static void work(loop *shared, size_t worker)
{
    for (size_t turn = 0; turn < shared->range_count; turn++) {
        work_on(shared, &shared->ranges[(worker + turn) % shared->range_count], worker);
    }
}

brd_status brdi_parallel_stage(const brd_context *context, const char *task, double from, double to,
                               size_t count, size_t grain, brdi_chunk_fn body, void *job)
{
    const size_t chunks = count / grain + (count % grain != 0);
    const size_t range_count = brdi_min_size(brdi_min_size(context->threads, MOST_RANGES), chunks);
    chunk_range ranges[MOST_RANGES];
    for (size_t index = 0; index < range_count; index++) {
        atomic_init(&ranges[index].next_chunk, (size_t)((uint64_t)chunks * index / range_count));
        ranges[index].end_chunk = (size_t)((uint64_t)chunks * (index + 1) / range_count);
    }
    char message[BRDI_MESSAGE_SIZE];
    loop shared = {context, task,        from,   to,    count,  grain,  body,
                   job,     range_count, ranges, false, BRD_OK, message};
    if (range_count <= 1) {
        work(&shared, 0);
    } else {
#pragma omp parallel num_threads((int)context->threads)
        work(&shared, (size_t)omp_get_thread_num());
    }
    return shared.status == BRD_OK ? BRD_OK : brd_set_last_error(shared.status, message);
}

brd_status brdi_parallel_for(const brd_context *context, const char *task, size_t count,
                             size_t grain, brdi_chunk_fn body, void *job)
{
    return brdi_parallel_stage(context, task, 0, 1, count, grain, body, job);
}
