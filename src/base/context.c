#include "base/context.h"

#include "base/cores.h"
#include "base/numbers.h"
#include "base/status.h"

#include <stdlib.h>

static const brd_context defaults = {.threads = 1};

const brd_context *brdi_context_choose(const brd_context *given, const brd_context *inherited)
{
    if (given != NULL) {
        return given;
    }
    return inherited != NULL ? inherited : &defaults;
}

brd_status brd_context_create(brd_context **out)
{
    return brd_context_copy(NULL, out);
}

brd_status brd_context_copy(const brd_context *context, brd_context **out)
{
    BRDI_REQUIRE(out);
    brd_context *copy = malloc(sizeof *copy);
    *out = copy;
    if (copy == NULL) {
        return BRDI_FAIL(BRD_ERR_MEMORY, "there is no memory for a context");
    }
    *copy = *brdi_context_choose(context, NULL);
    brdi_ledger_retain(copy->ledger);
    return BRD_OK;
}

void brd_context_free(brd_context *context)
{
    if (context != NULL) {
        brdi_ledger_release(context->ledger);
        free(context);
    }
}

brd_status brd_context_set_threads(brd_context *context, size_t threads)
{
    BRDI_REQUIRE(context);
    if (threads > BRD_MAX_THREADS) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu threads are more than the limit of %d", threads,
                         BRD_MAX_THREADS);
    }
    context->threads = threads > 0 ? threads : brdi_min_size(brdi_core_count(), BRD_MAX_THREADS);
    return BRD_OK;
}

brd_status brd_context_set_allocator(brd_context *context, brd_allocate_fn allocate,
                                     brd_release_fn release, void *user)
{
    BRDI_REQUIRE(context);
    if ((allocate == NULL) != (release == NULL)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is NULL; give both functions or neither",
                         allocate == NULL ? "allocate" : "release");
    }
    context->allocate = allocate;
    context->release = release;
    context->allocator_user = user;
    return BRD_OK;
}

brd_status brd_context_set_memory_limit(brd_context *context, size_t bytes)
{
    BRDI_REQUIRE(context);
    brdi_ledger *ledger = NULL;
    if (bytes > 0) {
        BRDI_TRY(brdi_ledger_create(bytes, &ledger));
    }
    brdi_ledger_release(context->ledger);
    context->ledger = ledger;
    return BRD_OK;
}

brd_status brd_context_set_progress(brd_context *context, brd_progress_fn progress, void *user)
{
    BRDI_REQUIRE(context);
    context->progress = progress;
    context->progress_user = user;
    return BRD_OK;
}

size_t brd_context_threads(const brd_context *context)
{
    return brdi_context_choose(context, NULL)->threads;
}

size_t brd_context_memory_limit(const brd_context *context)
{
    return context != NULL && context->ledger != NULL ? context->ledger->limit : 0;
}

brd_status brd_context_report(const brd_context *context, const char *task, double fraction)
{
    BRDI_REQUIRE(task);
    if (context == NULL || context->progress == NULL ||
        context->progress(context->progress_user, task, fraction)) {
        return BRD_OK;
    }
    return BRDI_FAIL(BRD_ERR_CANCELLED, "cancelled while %s", task);
}
