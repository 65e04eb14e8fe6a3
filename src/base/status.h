/* Recording failures, and the argument checks that every module repeats. The MPI library uses them
 * too, so they call only what the core exports. */
#ifndef BRDI_STATUS_H
#define BRDI_STATUS_H

#include "brdenoise/common.h"

#include <stdarg.h>
#include <stdio.h>

enum { BRDI_MESSAGE_SIZE = 512 };

/* Sets the text of brd_last_error(). */
__attribute__((format(printf, 1, 2))) static inline void brdi_record_error(const char *format, ...)
{
    char message[BRDI_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    (void)brd_set_last_error(BRD_ERR_ARGUMENT, message);
}

/* How many errors this thread has recorded, which tells whether a callback left one. Only the
 * core can ask. */
size_t brdi_error_count(void);

/* Records the sentence and yields `status`. A macro, so that analysers see which status it is. */
#define BRDI_FAIL(status, ...) (brdi_record_error(__VA_ARGS__), (status))

/* Returns from the function if `call` fails. For use where nothing is left to release. */
#define BRDI_TRY(call)                                                                             \
    do {                                                                                           \
        const brd_status tried_ = (call);                                                          \
        if (tried_ != BRD_OK) {                                                                    \
            return tried_;                                                                         \
        }                                                                                          \
    } while (0)

/* Returns from the function, naming the argument, if it is NULL. */
#define BRDI_REQUIRE(pointer)                                                                      \
    do {                                                                                           \
        if ((pointer) == NULL) {                                                                   \
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is NULL", #pointer);                            \
        }                                                                                          \
    } while (0)

/* The same for an array, which may be NULL when it is empty. */
#define BRDI_REQUIRE_ARRAY(array, length)                                                          \
    do {                                                                                           \
        if ((array) == NULL && (length) > 0) {                                                     \
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is NULL", #array);                              \
        }                                                                                          \
    } while (0)

/* Checks an array that must hold one entry for each of `points` points. */
static inline brd_status brdi_check_per_point(const char *name, const void *array, size_t length,
                                              size_t points)
{
    if (length != points) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s has length %zu, but there are %zu points", name,
                         length, points);
    }
    if (array == NULL && length > 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is NULL", name);
    }
    return BRD_OK;
}

/* Checks a list of indices into `points` points. */
static inline brd_status brdi_check_points(const char *name, const size_t *list, size_t count,
                                           size_t points)
{
    if (list == NULL && count > 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is NULL", name);
    }
    for (size_t index = 0; index < count; index++) {
        if (list[index] >= points) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s[%zu] is %zu, but there are %zu points", name,
                             index, list[index], points);
        }
    }
    return BRD_OK;
}

#endif
