/** What every topic shares: the version, the limits, labels and errors. */
#ifndef BRDENOISE_COMMON_H
#define BRDENOISE_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define BRD_API __attribute__((visibility("default")))
#else
/** Marks a function that the shared library exports. */
#define BRD_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** The first number of the headers' version. */
#define BRD_VERSION_MAJOR 1
/** The second number, which grows when functions are added. */
#define BRD_VERSION_MINOR 2
/** The third number, which grows when faults are mended. */
#define BRD_VERSION_PATCH 0
/** The version as text. */
#define BRD_VERSION_STRING "1.2.0"
/** The version as one number that grows with each release: 1.2.3 is 10203. */
#define BRD_VERSION_NUMBER (BRD_VERSION_MAJOR * 10000 + BRD_VERSION_MINOR * 100 + BRD_VERSION_PATCH)

/* Past one of these limits a call returns BRD_ERR_LIMIT. A later release may raise them. */

/** The most points in a cloud. */
#define BRD_MAX_POINTS 2147483647
/** The most coordinates of a point. */
#define BRD_MAX_DIM 1024
/** The most classes, besides BRD_UNLABELED. */
#define BRD_MAX_CLASSES 256
/** The largest magnitude of a coordinate. */
#define BRD_MAX_COORDINATE 1e150

/** The label of a point that has none. Every other int32_t is a class. */
#define BRD_UNLABELED INT32_MIN

/** How a call ended. */
typedef enum brd_status {
    BRD_OK = 0,            /**< it succeeded */
    BRD_ERR_ARGUMENT = 1,  /**< an argument is NULL, out of range or of the wrong length */
    BRD_ERR_MEMORY = 2,    /**< the allocator refused */
    BRD_ERR_LIMIT = 3,     /**< past a limit of the library or the context's memory limit */
    BRD_ERR_STATE = 4,     /**< the handle is not ready for this call */
    BRD_ERR_CANCELLED = 5, /**< the progress callback asked to stop */
    BRD_ERR_SOLVER = 6,    /**< a numerical step failed or could not be certified */
    BRD_ERR_FORMAT = 7     /**< saved bytes are cut, altered or from a newer release */
} brd_status;

/** This thread's last failure, as a sentence that names the value; "" if there was none.
 *
 *  The text belongs to the library and lasts until this thread's next failure.
 *  @since 1.0 */
BRD_API const char *brd_last_error(void);

/** Records a failure for brd_last_error() and returns `status`.
 *
 *  It lets a library built on this one report errors the same way. The first 511 bytes of
 *  `message` are kept; NULL stands for the status's name.
 *  @since 1.0 */
BRD_API brd_status brd_set_last_error(brd_status status, const char *message);

/** The enumerator's name, such as "BRD_ERR_LIMIT", in static storage. @since 1.0 */
BRD_API const char *brd_status_name(brd_status status);

/** BRD_VERSION_STRING of the library that is running, in static storage. @since 1.0 */
BRD_API const char *brd_version(void);

/** BRD_VERSION_NUMBER of the library that is running. @since 1.0 */
BRD_API uint32_t brd_version_number(void);

/** The kernels that a graph built now would use: "portable", "avx2", "avx512" or "neon".
 *
 *  It is the best that the CPU can run, unless the environment variable BRD_CPU names a lower
 *  level. Every level gives the same results. The text is in static storage.
 *  @since 1.0 */
BRD_API const char *brd_cpu_level(void);

#ifdef __cplusplus
}
#endif

#endif
