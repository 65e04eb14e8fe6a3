/** Contexts, clouds and graphs for C++, and what all handles share. */
#ifndef BRDENOISE_CLOUD_HPP
#define BRDENOISE_CLOUD_HPP

#include "containers.hpp"
#include "graph.h"

#include <functional>
#include <initializer_list>

namespace brd
{

/** Threads, a memory limit and a progress callback; see context.h. Copies are independent.
 *
 *  A context on which nothing was set stands for that of the handle built upon, or else for the
 *  defaults, with one thread. */
class context
{
  public:
    /** Hears a task and the fraction of it that is done. It returns false, or throws, to cancel. */
    using progress_fn = std::function<bool(const char *task, double fraction)>;

    /** Sets the thread count; 0 means one for each core. */
    context &set_threads(size_t threads)
    {
        check(brd_context_set_threads(own(), threads));
        return *this;
    }

    /** Caps the bytes that the library holds at one time; 0 lifts the cap. */
    context &set_memory_limit(size_t bytes)
    {
        check(brd_context_set_memory_limit(own(), bytes));
        return *this;
    }

    /** Sets the progress callback, or removes it if empty. Handles keep it alive. */
    context &set_progress(progress_fn callback)
    {
        auto kept = callback ? std::make_shared<progress_fn>(std::move(callback)) : nullptr;
        check(brd_context_set_progress(own(), kept ? report : nullptr, kept.get()));
        progress = std::move(kept);
        return *this;
    }

    /** The C handle, which is null while nothing is set. */
    const brd_context *get() const noexcept
    {
        return pointer.get();
    }

  private:
    template <class> friend class handle;

    /* A copy that no other context shares. */
    brd_context *own()
    {
        brd_context *copy = nullptr;
        check(brd_context_copy(pointer.get(), &copy));
        pointer.reset(copy, brd_context_free);
        return copy;
    }

    static bool report(void *user, const char *task, double fraction) noexcept
    {
        try {
            return (*static_cast<progress_fn *>(user))(task, fraction);
        } catch (...) {
            detail::pending_exception() = std::current_exception();
            return false;
        }
    }

    std::shared_ptr<brd_context> pointer;
    std::shared_ptr<progress_fn> progress;
};

/** Owns a C handle. Clouds, graphs and models never change, so their copies share one handle. The
 *  others can only be moved. Handles may be destroyed in any order. */
template <class Handle> class handle
{
  public:
    /** The C handle, for the functions that have no wrapper. It is null after a move. */
    Handle *get() noexcept
    {
        return pointer.get();
    }

    /** The same, read-only. */
    const Handle *get() const noexcept
    {
        return pointer.get();
    }

  protected:
    /// @cond
    /* Calls a C function whose first argument is a context and whose last gets the new handle. */
    template <class Create, class... Arguments>
    void create(void (*release)(Handle *), Create function, const context &settings,
                Arguments... arguments)
    {
        Handle *made = nullptr;
        check(function(settings.get(), arguments..., &made));
        pointer.reset(made, release);
        callbacks.push_back(settings.progress);
    }

    /* The C handle may call the progress callback of the one it was built upon. */
    template <class Other> void inherit(const handle<Other> &other)
    {
        callbacks.insert(callbacks.end(), other.callbacks.begin(), other.callbacks.end());
    }

    template <class Value>
    std::vector<Value> read(brd_status (*function)(const Handle *, Value *, size_t), size_t n) const
    {
        std::vector<Value> out(n);
        check(function(get(), out.data(), n));
        return out;
    }

    std::vector<unsigned char> read_saved(brd_status (*save)(const Handle *, void *, size_t),
                                          size_t size) const
    {
        std::vector<unsigned char> out(size);
        check(save(get(), out.data(), size));
        return out;
    }
    /// @endcond

  private:
    template <class> friend class handle;

    std::vector<std::shared_ptr<context::progress_fn>> callbacks;
    std::shared_ptr<Handle> pointer;
};

namespace detail
{

struct move_only {
    move_only() = default;
    move_only(move_only &&) = default;
    move_only &operator=(move_only &&) = default;
};

} // namespace detail

/** The result of cloud::nearest(). Each vector has `k` entries for each place in turn, the nearest
 *  first. */
struct nearest_points {
    std::vector<size_t> points;    /**< their indices in the cloud */
    std::vector<double> distances; /**< in metres for longitudes and latitudes */
};

/** A copy of the caller's points, indexed by a k-d tree; see cloud.h. */
class cloud : public handle<brd_cloud>
{
  public:
    /** Makes a cloud from a matrix with a row for each point, such as Eigen's in either order, or
     *  from a container of points. A point is a struct with members `x`, `y` and perhaps `z`, or a
     *  container of numbers. */
    template <class Points> explicit cloud(const Points &points, const context &settings = {})
    {
        fill(points, settings, detail::priority<1>());
    }

    /** Makes a cloud from the numbers in one container, `dim` for each point in turn. */
    template <class Values>
    static cloud from_rows(const Values &values, size_t dim, const context &settings = {})
    {
        const size_t count = detail::size_of(values);
        if (dim > 0 && count % dim != 0) {
            throw error(BRD_ERR_ARGUMENT, std::to_string(count) + " values do not make points of " +
                                              std::to_string(dim) + " coordinates");
        }
        std::vector<double> rows;
        rows.reserve(count);
        detail::append(rows, values, detail::priority<0>());
        return cloud(brd_cloud_create, settings, rows.data(), dim > 0 ? count / dim : 0, dim);
    }

    /** Makes a cloud from a container for each axis: `from_columns({&east, &north})`. */
    template <class Column>
    static cloud from_columns(std::initializer_list<Column *> columns, const context &settings = {})
    {
        const size_t n = columns.size() > 0 ? detail::size_of(**columns.begin()) : 0;
        for (const Column *column : columns) {
            detail::require_length("a column", detail::size_of(*column), n);
        }
        return gather(n, columns, settings, [](const Column *column, size_t point) {
            return detail::at(*column, point);
        });
    }

    /** Makes a cloud from members of structs: `from_members(wells, {&well::east, &well::north})`.
     */
    template <class Points, class Member>
    static cloud from_members(const Points &points, std::initializer_list<Member> members,
                              const context &settings = {})
    {
        return gather(
            detail::size_of(points), members, settings,
            [&points](Member member, size_t point) { return detail::at(points, point).*member; });
    }

    /** Makes a cloud on the Earth's sphere from points of longitude and latitude, in degrees. */
    template <class Points>
    static cloud from_lonlat(const Points &points, const context &settings = {})
    {
        return from_degrees(brd_cloud_create_lonlat, points, 2, settings);
    }

    /** Makes a cloud from points of longitude, latitude and height. It is a plain one, in metres
     *  on a local map; see brd_cloud_create_lonlat_height(). @since 1.2 */
    template <class Points>
    static cloud from_lonlat_height(const Points &points, const context &settings = {})
    {
        return from_degrees(brd_cloud_create_lonlat_height, points, 3, settings);
    }

    /** Makes a cloud of the cells of a grid, in row-major order. @since 1.2 */
    static cloud from_grid(size_t rows, size_t columns, double row_spacing = 1,
                           double column_spacing = 1, const context &settings = {})
    {
        return cloud(brd_cloud_create_grid, settings, rows, columns, row_spacing, column_spacing);
    }

    /** The number of points. */
    size_t size() const noexcept
    {
        return brd_cloud_point_count(get());
    }

    /** The number of coordinates of a point. */
    size_t dim() const noexcept
    {
        return brd_cloud_dim(get());
    }

    /** Finds the `k` points that lie nearest to each place. The places are a matrix or a container,
     *  as for the constructor. Equal distances go to the lower index. */
    template <class Places>
    nearest_points nearest(const Places &places, size_t k = 1, const context &settings = {}) const
    {
        const auto rows = detail::to_table<double>(places);
        /* A `k` that will be refused must not size the result. */
        const size_t count = rows.rows * (k > 0 && k <= size() ? k : 1);
        nearest_points out = {std::vector<size_t>(count), std::vector<double>(count)};
        check(brd_cloud_nearest(settings.get(), get(), rows.values.data(), rows.rows,
                                rows.rows > 0 ? rows.columns : dim(), k, out.points.data(),
                                out.distances.data()));
        return out;
    }

  private:
    template <class Create, class First, class... Others>
    cloud(Create function, const context &settings, First first, Others... others)
    {
        create(brd_cloud_free, function, settings, first, others...);
    }

    template <class Create, class Points>
    static cloud from_degrees(Create function, const Points &points, size_t dim,
                              const context &settings)
    {
        const auto rows = detail::to_table<double>(points);
        detail::require_length("a point in degrees", rows.rows > 0 ? rows.columns : dim, dim);
        return cloud(function, settings, rows.values.data(), rows.rows);
    }

    template <class Axes, class Read>
    static cloud gather(size_t n, const Axes &axes, const context &settings, Read coordinate)
    {
        std::vector<double> rows;
        rows.reserve(n * axes.size());
        for (size_t point = 0; point < n; point++) {
            for (const auto &axis : axes) {
                rows.push_back(static_cast<double>(coordinate(axis, point)));
            }
        }
        return cloud(brd_cloud_create, settings, rows.data(), n, axes.size());
    }

    static decltype(&brd_cloud_create_matrix) matrix_function(const double *)
    {
        return brd_cloud_create_matrix;
    }

    static decltype(&brd_cloud_create_matrix_float) matrix_function(const float *)
    {
        return brd_cloud_create_matrix_float;
    }

    /* A matrix of doubles or floats that lies in memory is read where it is. */
    template <class Matrix>
    auto fill(const Matrix &matrix, const context &settings, detail::priority<1>)
        -> decltype(void(matrix_function(matrix.data())), void(matrix.rowStride()))
    {
        const ptrdiff_t bytes = sizeof *matrix.data();
        create(brd_cloud_free, matrix_function(matrix.data()), settings, matrix.data(),
               static_cast<size_t>(matrix.rows()), static_cast<size_t>(matrix.cols()),
               matrix.rowStride() * bytes, matrix.colStride() * bytes);
    }

    template <class Points>
    void fill(const Points &points, const context &settings, detail::priority<0>)
    {
        const auto rows = detail::to_table<double>(points);
        create(brd_cloud_free, brd_cloud_create, settings, rows.values.data(), rows.rows,
               rows.columns);
    }
};

/** Which points of a cloud hear which; see graph.h. */
class graph : public handle<brd_graph>
{
  public:
    /** Joins every two points that lie at most `radius` apart. */
    static graph from_radius(const cloud &points, double radius, const context &settings = {})
    {
        return graph(brd_graph_create_radius, points, settings, radius);
    }

    /** The same, with the smallest radius that gives a median of `degree` neighbours. */
    static graph from_degree(const cloud &points, size_t degree, const context &settings = {})
    {
        double radius = 0;
        check(brd_graph_radius_for_degree(settings.get(), points.get(), degree, &radius));
        return from_radius(points, radius, settings);
    }

    /** Lets each point hear its `k` nearest others. */
    static graph from_knn(const cloud &points, size_t k, const context &settings = {})
    {
        return graph(brd_graph_create_knn, points, settings, k);
    }

    /** Joins each pair of points, both ways. */
    static graph from_edges(const cloud &points,
                            const std::vector<std::pair<size_t, size_t>> &edges,
                            const context &settings = {})
    {
        std::vector<size_t> ends;
        ends.reserve(2 * edges.size());
        for (const auto &edge : edges) {
            ends.push_back(edge.first);
            ends.push_back(edge.second);
        }
        return graph(brd_graph_create_edges, points, settings, ends.data(), edges.size());
    }

    /** The number of points. */
    size_t size() const noexcept
    {
        return brd_graph_point_count(get());
    }

    /** Each point's number of neighbours. */
    std::vector<size_t> degrees() const
    {
        return read(brd_graph_degrees, size());
    }

    /** The neighbours of `point`, in rising order. */
    std::vector<size_t> neighbors(size_t point) const
    {
        size_t count = 0;
        check(brd_graph_neighbors(get(), point, nullptr, 0, &count));
        std::vector<size_t> out(count);
        check(brd_graph_neighbors(get(), point, out.data(), count, &count));
        return out;
    }

  private:
    template <class Create, class... Arguments>
    graph(Create function, const cloud &points, const context &settings, Arguments... arguments)
    {
        create(brd_graph_free, function, settings, points.get(), arguments...);
        inherit(points);
    }
};

} // namespace brd

#endif
