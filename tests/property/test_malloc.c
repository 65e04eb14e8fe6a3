/* Each call of malloc itself fails in turn. That reaches what no context's allocator sees: the
 * contexts, and the work space of NLopt and the C library. */
#include <stdlib.h>

#include "support/operations.h"

#include <cblas.h>

#if defined(__has_feature)
#define HAS_FEATURE(name) __has_feature(name)
#else
#define HAS_FEATURE(name) 0
#endif

/* A sanitizer replaces malloc too. */
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !HAS_FEATURE(address_sanitizer)

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-*)
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);

/* The call that fails, counted from 1; 0 once it has. Volatile, since a compiler takes it that
 * malloc reads nothing of ours. */
static _Thread_local volatile size_t countdown;

static bool refuses(void)
{
    return countdown > 0 && --countdown == 0;
}

BRD_API void *malloc(size_t size)
{
    return refuses() ? NULL : __libc_malloc(size);
}

BRD_API void *calloc(size_t count, size_t size)
{
    return refuses() ? NULL : __libc_calloc(count, size);
}

BRD_API void *realloc(void *memory, size_t size)
{
    return refuses() ? NULL : __libc_realloc(memory, size);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-*)

TEST(a_context_without_memory_says_so)
{
    brd_context *context = context_with_threads(1);
    brd_context *copy = context;
    assert_ok(brd_context_set_memory_limit(context, 1000));
    countdown = 1;
    assert_fails(brd_context_copy(context, &copy), BRD_ERR_MEMORY, "context");
    assert_null(copy);
    countdown = 1;
    assert_fails(brd_context_set_memory_limit(context, 2000), BRD_ERR_MEMORY, "memory limit");
    assert_int_equal(brd_context_memory_limit(context), 1000);
    brd_context_free(context);
}

/* A call may do without the memory. NLopt then keeps a shorter history, and ends on an optimum
 * that is certified as ever but has other last bits. */
static void survives_each_failed_malloc(void **state)
{
    const operation *op = *state;
    scene_data data = scene_data_make(op->n, op->dim);
    const uint64_t expected = operation_perform(op, NULL, &data);
    bool fired = true;
    for (size_t call = 1; fired; call++) {
        scene s = operation_prepare(op, NULL, &data);
        countdown = call;
        const brd_status status = op->call(&s);
        fired = countdown == 0;
        countdown = 0;
        if (status != BRD_OK) {
            assert_int_equal(status, BRD_ERR_MEMORY);
            assert_true(fired);
            assert_ok(op->call(&s));
        }
        assert_true(operation_outcome(op, &s) == expected || (fired && status == BRD_OK));
        scene_free(&s);
    }
    scene_data_free(&data);
}

int main(void)
{
    /* With more, OpenBLAS calls malloc too, and ends the process when that fails. */
    openblas_set_num_threads(1);
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_context_without_memory_says_so)};
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    return failed + FOR_EACH_OPERATION(survives_each_failed_malloc, false);
}

#else

TEST(malloc_cannot_be_replaced_here)
{
    skip();
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(malloc_cannot_be_replaced_here)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#endif
