/* Making a cloud: bringing the caller's points into rows of doubles, for the tree. */
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/sphere.h"
#include "cloud/tree.h"

#include <string.h>

enum {
    ROWS_PER_CHUNK = 1 << 15,
    ROWS_PER_BLOCK = 64 /* few enough to stay in the cache while each axis is copied in turn */
};

typedef enum source_kind { SOURCE_DOUBLE, SOURCE_FLOAT, SOURCE_LONLAT } source_kind;

/* The caller's points, and the rows they are turned into. Strides are in bytes. */
typedef struct source {
    source_kind kind;
    size_t n;
    size_t dim;
    const void *first;
    ptrdiff_t row_stride;
    ptrdiff_t axis_stride;
    /* One of these stands for `first` and `axis_stride` when each axis has its own array. */
    const double *const *double_columns;
    const float *const *float_columns;
    double *rows;
} source;

static size_t value_size(source_kind kind)
{
    return kind == SOURCE_FLOAT ? sizeof(float) : sizeof(double);
}

/* The first point's coordinate on `axis`. */
static const char *column_of(const source *from, size_t axis)
{
    if (from->double_columns != NULL) {
        return (const char *)from->double_columns[axis];
    }
    if (from->float_columns != NULL) {
        return (const char *)from->float_columns[axis];
    }
    return (const char *)from->first + (ptrdiff_t)axis * from->axis_stride;
}

static double value_at(source_kind kind, const char *bytes)
{
    if (kind == SOURCE_FLOAT) {
        float value = 0;
        memcpy(&value, bytes, sizeof value);
        return value;
    }
    double value = 0;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static brd_status project_rows(void *argument, size_t begin, size_t end, size_t worker)
{
    const source *from = argument;
    (void)worker;
    for (size_t point = begin; point < end; point++) {
        brdi_sphere_point((const double *)from->first + 2 * point, from->rows + 3 * point);
    }
    return BRD_OK;
}

static brd_status gather_rows(void *argument, size_t begin, size_t end, size_t worker)
{
    const source from = *(const source *)argument;
    (void)worker;
    for (size_t block = begin; block < end; block += ROWS_PER_BLOCK) {
        const size_t block_end = brdi_min_size(block + ROWS_PER_BLOCK, end);
        for (size_t axis = 0; axis < from.dim; axis++) {
            const char *column = column_of(&from, axis);
            for (size_t point = block; point < block_end; point++) {
                from.rows[point * from.dim + axis] =
                    value_at(from.kind, column + (ptrdiff_t)point * from.row_stride);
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
        BRDI_PART(cloud->lowest_point, 2 * leaves),
        BRDI_PART(cloud->leaf_node, leaves),
    };
    cloud->storage = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    *out = cloud;
    return status;
}

static brd_status build_tree(brd_cloud *cloud, const double *rows)
{
    return cloud->n > 0 ? brdi_tree_build(cloud, rows) : BRD_OK;
}

static bool is_packed_doubles(source from)
{
    return from.kind == SOURCE_DOUBLE && from.first != NULL &&
           from.row_stride == (ptrdiff_t)(from.dim * sizeof(double)) &&
           from.axis_stride == sizeof(double) && (uintptr_t)from.first % _Alignof(double) == 0;
}

static brd_status fill_cloud(brd_cloud *cloud, source from)
{
    if (from.kind == SOURCE_LONLAT) {
        BRDI_TRY(brdi_check_lonlat(from.first, from.n));
        cloud->lonlat = true;
        cloud->degrees_fingerprint = brdi_fingerprint(from.first, 2 * from.n);
    }
    if (is_packed_doubles(from)) {
        return build_tree(cloud, from.first);
    }
    brd_status status = BRD_OK;
    from.rows = brdi_alloc(&cloud->context, from.n, cloud->dim * sizeof(double), &status);
    if (from.rows != NULL) {
        (void)brdi_parallel_for(&cloud->context, NULL, from.n, ROWS_PER_CHUNK,
                                cloud->lonlat ? project_rows : gather_rows, &from);
        status = build_tree(cloud, from.rows);
    }
    brdi_free(from.rows);
    return status;
}

/* `count` items, each an `item` of `size` bytes, lie `stride` bytes apart. */
static brd_status check_stride(const char *name, size_t stride, size_t count, const char *item,
                               size_t size)
{
    if (stride < size) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is %zu bytes, less than the %zu of one %s", name,
                         stride, size, item);
    }
    /* Half, so that the offsets along both directions can be added. */
    if (count > 1 && stride > PTRDIFF_MAX / 2 / count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is %zu bytes, too large for %zu %ss", name, stride,
                         count, item);
    }
    return BRD_OK;
}

static size_t magnitude(ptrdiff_t stride)
{
    return stride < 0 ? -(size_t)stride : (size_t)stride;
}

static brd_status check_source(source from)
{
    BRDI_TRY(brdi_check_shape(from.n, from.dim));
    if (from.n == 0) {
        return BRD_OK;
    }
    if (from.double_columns != NULL || from.float_columns != NULL) {
        for (size_t axis = 0; axis < from.dim; axis++) {
            if (column_of(&from, axis) == NULL) {
                return BRDI_FAIL(BRD_ERR_ARGUMENT, "column %zu is NULL", axis);
            }
        }
        return BRD_OK;
    }
    if (from.first == NULL) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the array of coordinates is NULL");
    }
    const size_t size = value_size(from.kind);
    if (from.n > 1) {
        BRDI_TRY(
            check_stride("row_stride", magnitude(from.row_stride), from.n, "coordinate", size));
    }
    if (from.dim > 1) {
        BRDI_TRY(
            check_stride("axis_stride", magnitude(from.axis_stride), from.dim, "coordinate", size));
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

static source matrix(source_kind kind, const void *first, size_t n, size_t dim,
                     ptrdiff_t row_stride, ptrdiff_t axis_stride)
{
    return (source){.kind = kind,
                    .n = n,
                    .dim = dim,
                    .first = first,
                    .row_stride = row_stride,
                    .axis_stride = axis_stride};
}

static brd_status create_strided(const brd_context *context, source_kind kind, const void *first,
                                 size_t n, size_t dim, size_t stride, brd_cloud **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_TRY(brdi_check_shape(n, dim));
    const size_t size = value_size(kind);
    BRDI_TRY(check_stride("stride", stride, n, "point", dim * size));
    return create(context, matrix(kind, first, n, dim, (ptrdiff_t)stride, (ptrdiff_t)size), out);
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
    return create_strided(context, SOURCE_DOUBLE, first, n, dim, stride, out);
}

brd_status brd_cloud_create_strided_float(const brd_context *context, const float *first, size_t n,
                                          size_t dim, size_t stride, brd_cloud **out)
{
    return create_strided(context, SOURCE_FLOAT, first, n, dim, stride, out);
}

brd_status brd_cloud_create_matrix(const brd_context *context, const double *first, size_t n,
                                   size_t dim, ptrdiff_t row_stride, ptrdiff_t axis_stride,
                                   brd_cloud **out)
{
    return create(context, matrix(SOURCE_DOUBLE, first, n, dim, row_stride, axis_stride), out);
}

brd_status brd_cloud_create_matrix_float(const brd_context *context, const float *first, size_t n,
                                         size_t dim, ptrdiff_t row_stride, ptrdiff_t axis_stride,
                                         brd_cloud **out)
{
    return create(context, matrix(SOURCE_FLOAT, first, n, dim, row_stride, axis_stride), out);
}

brd_status brd_cloud_create_columns(const brd_context *context, const double *const *columns,
                                    size_t n, size_t dim, brd_cloud **out)
{
    source from = matrix(SOURCE_DOUBLE, NULL, n, dim, sizeof **columns, 0);
    from.double_columns = columns;
    return create(context, from, out);
}

brd_status brd_cloud_create_columns_float(const brd_context *context, const float *const *columns,
                                          size_t n, size_t dim, brd_cloud **out)
{
    source from = matrix(SOURCE_FLOAT, NULL, n, dim, sizeof **columns, 0);
    from.float_columns = columns;
    return create(context, from, out);
}

brd_status brd_cloud_create_lonlat(const brd_context *context, const double *lonlat, size_t n,
                                   brd_cloud **out)
{
    return create_strided(context, SOURCE_LONLAT, lonlat, n, 2, 2 * sizeof *lonlat, out);
}
