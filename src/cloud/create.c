/* Making a cloud: bringing the caller's points into checked rows of doubles, for the tree. */
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/sphere.h"
#include "cloud/tree.h"

#include <string.h>

enum { ROWS_PER_CHUNK = 1 << 15 };

typedef enum source_kind { SOURCE_DOUBLE, SOURCE_FLOAT, SOURCE_LONLAT } source_kind;

/* The caller's points, and the rows they are turned into. */
typedef struct source {
    source_kind kind;
    const void *first;
    size_t n;
    size_t dim;
    size_t stride;
    double *rows;
} source;

static brd_status check_rows(void *argument, size_t begin, size_t end, size_t worker)
{
    const source *from = argument;
    (void)worker;
    return brdi_check_rows(from->first, begin, end, from->dim);
}

static brd_status convert_rows(void *argument, size_t begin, size_t end, size_t worker)
{
    const source *from = argument;
    (void)worker;
    for (size_t point = begin; point < end; point++) {
        const char *bytes = (const char *)from->first + point * from->stride;
        if (from->kind == SOURCE_LONLAT) {
            brdi_sphere_point((const double *)from->first + 2 * point, from->rows + 3 * point);
        } else if (from->kind == SOURCE_DOUBLE) {
            memcpy(from->rows + point * from->dim, bytes, from->dim * sizeof(double));
        } else {
            for (size_t axis = 0; axis < from->dim; axis++) {
                float value = 0;
                memcpy(&value, bytes + axis * sizeof value, sizeof value);
                from->rows[point * from->dim + axis] = value;
            }
        }
    }
    return BRD_OK;
}

static brd_status allocate_cloud(const brd_context *context, size_t n, size_t dim, brd_cloud **out)
{
    brd_status status = BRD_OK;
    brd_cloud *cloud = brdi_alloc(context, 1, sizeof *cloud, &status);
    if (cloud == NULL) {
        return status;
    }
    const size_t leaves = brdi_words(n);
    *cloud = (brd_cloud){.context = *context, .n = n, .dim = dim, .leaf_count = leaves};
    brdi_refcount_init(&cloud->references);
    const brdi_part parts[] = {
        {&cloud->coords, leaves, dim * BRDI_LEAF * sizeof(double)},
        BRDI_PART(cloud->point_at, leaves * BRDI_LEAF),
        BRDI_PART(cloud->slot_of, n),
        BRDI_PART(cloud->nodes, 2 * leaves),
        {&cloud->boxes, 2 * leaves, 2 * dim * sizeof(double)},
        BRDI_PART(cloud->leaf_node, leaves),
    };
    cloud->storage = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    *out = cloud;
    return status;
}

static brd_status check_and_build(brd_cloud *cloud, const double *rows)
{
    source packed = {.first = rows, .dim = cloud->dim};
    BRDI_TRY(
        brdi_parallel_for(&cloud->context, NULL, cloud->n, ROWS_PER_CHUNK, check_rows, &packed));
    return cloud->n > 0 ? brdi_tree_build(cloud, rows) : BRD_OK;
}

static brd_status fill_cloud(brd_cloud *cloud, source from)
{
    if (from.kind == SOURCE_LONLAT) {
        BRDI_TRY(brdi_check_lonlat(from.first, from.n));
        cloud->lonlat = true;
        cloud->degrees_fingerprint = brdi_fingerprint(from.first, 2 * from.n);
    }
    if (from.kind == SOURCE_DOUBLE && from.stride == from.dim * sizeof(double) &&
        (uintptr_t)from.first % _Alignof(double) == 0) {
        return check_and_build(cloud, from.first);
    }
    brd_status status = BRD_OK;
    from.rows = brdi_alloc(&cloud->context, from.n, cloud->dim * sizeof(double), &status);
    if (from.rows != NULL) {
        (void)brdi_parallel_for(&cloud->context, NULL, from.n, ROWS_PER_CHUNK, convert_rows, &from);
        status = check_and_build(cloud, from.rows);
    }
    brdi_free(from.rows);
    return status;
}

static brd_status check_source(source from)
{
    BRDI_TRY(brdi_check_shape(from.n, from.dim));
    if (from.first == NULL && from.n > 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the array of coordinates is NULL");
    }
    const size_t size = from.dim * (from.kind == SOURCE_FLOAT ? sizeof(float) : sizeof(double));
    if (from.stride < size) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "stride is %zu bytes, less than the %zu of one point",
                         from.stride, size);
    }
    if (from.n > 1 && from.stride > PTRDIFF_MAX / from.n) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "stride is %zu bytes, too large for %zu points",
                         from.stride, from.n);
    }
    return BRD_OK;
}

static brd_status create(const brd_context *context, source from, brd_cloud **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_TRY(check_source(from));
    const size_t dim = from.kind == SOURCE_LONLAT ? 3 : from.dim;
    brd_cloud *cloud = NULL;
    brd_status status = allocate_cloud(brdi_context_choose(context, NULL), from.n, dim, &cloud);
    if (cloud != NULL && status == BRD_OK) {
        status = fill_cloud(cloud, from);
    }
    if (status != BRD_OK) {
        brd_cloud_free(cloud);
        return status;
    }
    *out = cloud;
    return BRD_OK;
}

brd_status brd_cloud_create(const brd_context *context, const double *coords, size_t n, size_t dim,
                            brd_cloud **out)
{
    return brd_cloud_create_strided(context, coords, n, dim, dim * sizeof *coords, out);
}

brd_status brd_cloud_create_float(const brd_context *context, const float *coords, size_t n,
                                  size_t dim, brd_cloud **out)
{
    return brd_cloud_create_strided_float(context, coords, n, dim, dim * sizeof *coords, out);
}

brd_status brd_cloud_create_strided(const brd_context *context, const double *first, size_t n,
                                    size_t dim, size_t stride, brd_cloud **out)
{
    return create(context, (source){SOURCE_DOUBLE, first, n, dim, stride, NULL}, out);
}

brd_status brd_cloud_create_strided_float(const brd_context *context, const float *first, size_t n,
                                          size_t dim, size_t stride, brd_cloud **out)
{
    return create(context, (source){SOURCE_FLOAT, first, n, dim, stride, NULL}, out);
}

brd_status brd_cloud_create_lonlat(const brd_context *context, const double *lonlat, size_t n,
                                   brd_cloud **out)
{
    return create(context, (source){SOURCE_LONLAT, lonlat, n, 2, 2 * sizeof *lonlat, NULL}, out);
}
