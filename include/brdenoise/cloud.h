/** Clouds: a copy of the caller's points, indexed by a k-d tree.
 *
 *  Making one of points takes O(n (dim + log n)) time and keeps about 8 dim + 9 bytes a point. It
 *  returns BRD_ERR_ARGUMENT for a coordinate that is not finite or a `dim` of 0, and BRD_ERR_LIMIT
 *  past BRD_MAX_POINTS, BRD_MAX_DIM or BRD_MAX_COORDINATE. A cloud may be empty. */
#ifndef BRDENOISE_CLOUD_H
#define BRDENOISE_CLOUD_H

#include "context.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The radius, in metres, of the sphere on which longitudes and latitudes lie. */
#define BRD_EARTH_RADIUS 6371008.8

/** Points and their index. A cloud never changes. */
typedef struct brd_cloud brd_cloud;

/** Makes a cloud from `coords`, which is row-major, `n` by `dim`, in any one unit. @since 1.0 */
BRD_API brd_status brd_cloud_create(const brd_context *context, const double *coords, size_t n,
                                    size_t dim, brd_cloud **out);

/** The same from floats, which are widened exactly; distances are still doubles. @since 1.0 */
BRD_API brd_status brd_cloud_create_float(const brd_context *context, const float *coords, size_t n,
                                          size_t dim, brd_cloud **out);

/** Makes a cloud from a field of the caller's structs.
 *
 *  Point `i` is the `dim` adjacent doubles that start `i * stride` bytes after `first`. They need
 *  no alignment.
 *  @return BRD_ERR_ARGUMENT if `stride` is less than the size of one point.
 *  @since 1.0 */
BRD_API brd_status brd_cloud_create_strided(const brd_context *context, const double *first,
                                            size_t n, size_t dim, size_t stride, brd_cloud **out);

/** The same from floats. @since 1.0 */
BRD_API brd_status brd_cloud_create_strided_float(const brd_context *context, const float *first,
                                                  size_t n, size_t dim, size_t stride,
                                                  brd_cloud **out);

/** Makes a cloud from a matrix in any order, with a row for each point.
 *
 *  Coordinate `a` of point `i` lies `i * row_stride + a * axis_stride` bytes after `first`, and
 *  needs no alignment. A stride may be negative. For a column-major matrix, as Eigen, R and Fortran
 *  keep by default, `row_stride` is `sizeof(double)` and `axis_stride` is `n * sizeof(double)`.
 *  @return BRD_ERR_ARGUMENT for a stride that is used and is shorter than one coordinate, as one
 *          counted in elements would be.
 *  @since 1.1 */
BRD_API brd_status brd_cloud_create_matrix(const brd_context *context, const double *first,
                                           size_t n, size_t dim, ptrdiff_t row_stride,
                                           ptrdiff_t axis_stride, brd_cloud **out);

/** The same from floats. @since 1.1 */
BRD_API brd_status brd_cloud_create_matrix_float(const brd_context *context, const float *first,
                                                 size_t n, size_t dim, ptrdiff_t row_stride,
                                                 ptrdiff_t axis_stride, brd_cloud **out);

/** Makes a cloud from `dim` separate arrays of `n` values: coordinate `a` of point `i` is
 *  `columns[a][i]`. For a column-major matrix use brd_cloud_create_matrix(). @since 1.1 */
BRD_API brd_status brd_cloud_create_columns(const brd_context *context,
                                            const double *const *columns, size_t n, size_t dim,
                                            brd_cloud **out);

/** The same from floats. @since 1.1 */
BRD_API brd_status brd_cloud_create_columns_float(const brd_context *context,
                                                  const float *const *columns, size_t n, size_t dim,
                                                  brd_cloud **out);

/** Makes a cloud on the Earth's sphere from `n` pairs of longitude and latitude, in degrees.
 *
 *  A radius on this cloud is in metres along the sphere, and is right across the date line and at
 *  the poles. Longitudes may run from -360 to 360.
 *  @return BRD_ERR_ARGUMENT for a longitude outside that range or a latitude outside -90 to 90.
 *  @since 1.0 */
BRD_API brd_status brd_cloud_create_lonlat(const brd_context *context, const double *lonlat,
                                           size_t n, brd_cloud **out);

/** Makes a cloud from `n` rows of longitude and latitude in degrees and a height in metres.
 *
 *  The cloud is a plain one, in metres east, north and up on the local map that
 *  brd_local_map_project() describes, about the middle of these points.
 *  @return BRD_ERR_ARGUMENT for degrees that brd_cloud_create_lonlat() refuses.
 *  @since 1.2 */
BRD_API brd_status brd_cloud_create_lonlat_height(const brd_context *context, const double *coords,
                                                  size_t n, brd_cloud **out);

/** Adds `n` rows of longitude, latitude and height to the `center` of a local map, which starts as
 *  zeros. The centres of the parts of a survey add up to exactly that of the whole. @since 1.2 */
BRD_API brd_status brd_local_map_add(int64_t center[3], const double *coords, size_t n);

/** Writes such rows as metres east, north and up to `out`, which may be `coords`.
 *
 *  The map is azimuthal and equidistant about `center`. It stretches distances by up to 0.004% at
 *  100 km from there, 0.4% at 1,000 km and 4% at 3,000 km.
 *  @since 1.2 */
BRD_API brd_status brd_local_map_project(const int64_t center[3], const double *coords, size_t n,
                                         double *out);

/** Makes a cloud of the cells of a grid, in row-major order, in O(1) time and memory.
 *
 *  Cell (row, column) is the point (column * column_spacing, row * row_spacing). Graphs and votes
 *  equal those on the same points from brd_cloud_create(), rounding included. Radius graphs need
 *  no coordinates and no tree; other graphs, brd_cloud_nearest() and the learner make both.
 *  @return BRD_ERR_ARGUMENT unless both spacings are finite and more than 0.
 *  @since 1.2 */
BRD_API brd_status brd_cloud_create_grid(const brd_context *context, size_t rows, size_t columns,
                                         double row_spacing, double column_spacing,
                                         brd_cloud **out);

/** Finds the `k` points of a cloud that lie nearest to each of `n` places.
 *
 *  `coords` is row-major, `n` by `dim`, in the terms that the cloud was made in. `points` and
 *  `distances` take `n` rows of `k`, the nearest first; equal distances go to the lower index. For
 *  longitudes and latitudes a distance is in metres along the sphere. In few dimensions a place
 *  takes O(log points + k * k) time. Progress is not reported.
 *  @return BRD_ERR_ARGUMENT unless `dim` is the cloud's and `k` is from 1 to its number of points.
 *  @since 1.1 */
BRD_API brd_status brd_cloud_nearest(const brd_context *context, const brd_cloud *cloud,
                                     const double *coords, size_t n, size_t dim, size_t k,
                                     size_t *points, double *distances);

/** Releases the caller's hold on a cloud. @since 1.0 */
BRD_API void brd_cloud_free(brd_cloud *cloud);

/** The number of points. @since 1.0 */
BRD_API size_t brd_cloud_point_count(const brd_cloud *cloud);

/** The number of coordinates given for each point; 2 for longitude and latitude. @since 1.0 */
BRD_API size_t brd_cloud_dim(const brd_cloud *cloud);

/** Whether brd_cloud_create_lonlat() made the cloud. @since 1.0 */
BRD_API bool brd_cloud_is_lonlat(const brd_cloud *cloud);

#ifdef __cplusplus
}
#endif

#endif
