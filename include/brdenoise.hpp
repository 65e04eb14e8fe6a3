/** libbrdenoise for C++11 and later: the one header to include. It adds no library to link.
 *
 *  brd::denoise() cleans labels in one call. Each C handle has an owning class of the same name,
 *  such as brd::denoiser for brd_denoiser, and a call that fails throws a brd::error. The C headers
 *  give the rules, limits and costs. What has no other mark is new in release 1.1. */
#ifndef BRDENOISE_HPP
#define BRDENOISE_HPP

#include "brdenoise.h"

#include "brdenoise/assess.hpp"
#include "brdenoise/denoise.hpp"
#include "brdenoise/dynamics.hpp"
#include "brdenoise/learner.hpp"
#include "brdenoise/review.hpp"

#include <algorithm>

namespace brd
{

namespace detail
{

struct one_call;

struct special_label {
    bool is_set;
    unsigned long long value;

    /* The value is cast to the labels' type, so -1 names the largest unsigned label. */
    template <class Label> bool matches(Label label) const
    {
        using integer = typename integer_of<Label>::type;
        return is_set && static_cast<integer>(label) == static_cast<integer>(value);
    }
};

} // namespace detail

/** The settings of brd::denoise(). A brd::denoiser has more. */
class denoise_options
{
  public:
    /** Sets how readily a reading is overruled. */
    denoise_options &set_strength(brd_strength value) noexcept
    {
        strength = value;
        return *this;
    }

    /** Names the axis that is a height, or BRD_HEIGHT_AUTO or BRD_HEIGHT_NONE. */
    denoise_options &set_height_axis(int32_t axis) noexcept
    {
        height_axis = axis;
        return *this;
    }

    /** Names a label that means "no label", besides BRD_UNLABELED. Such points get a class too. */
    template <class Label> denoise_options &set_unlabeled(Label label) noexcept
    {
        unlabeled = {true, static_cast<unsigned long long>(detail::widen(label))};
        return *this;
    }

    /** Names a label that means "no data". Such points neither vote nor change. @since 1.2 */
    template <class Label> denoise_options &set_nodata(Label label) noexcept
    {
        nodata = {true, static_cast<unsigned long long>(detail::widen(label))};
        return *this;
    }

    /** At the end, joins each patch of fewer than `size` points to a neighbour. Cells touch by
     * their edges (4) or by corners too (8), and points touch so many nearest. @since 1.2 */
    denoise_options &set_min_size(size_t size, size_t touching = 8) noexcept
    {
        min_size = size;
        connectivity = touching;
        return *this;
    }

    /** Sets the thread count; 0 means one for each core. */
    denoise_options &set_threads(size_t threads)
    {
        settings.set_threads(threads);
        return *this;
    }

    /** Sets the whole context: threads, memory limit and progress callback. */
    denoise_options &set_context(const context &value)
    {
        settings = value;
        return *this;
    }

  private:
    friend struct detail::one_call;

    brd_strength strength = BRD_STRENGTH_AUTO;
    int32_t height_axis = BRD_HEIGHT_AUTO;
    detail::special_label unlabeled = {};
    detail::special_label nodata = {};
    size_t min_size = 0;
    size_t connectivity = 8;
    context settings;
};

namespace detail
{

struct one_call {
    template <class Points>
    static cloud cloud_of(const Points &points, const denoise_options &options)
    {
        return cloud(points, options.settings);
    }

    static cloud cloud_of(const cloud &points, const denoise_options &)
    {
        return points;
    }

    /* The library's labels: the caller's own or, if one is wider than an int32_t, their ranks. */
    template <class Label> struct coded {
        std::vector<int32_t> codes;
        std::vector<unsigned char> no_data;
        std::vector<Label> ranked;

        Label label_of(int32_t code) const
        {
            return ranked.empty() ? static_cast<Label>(code) : ranked[static_cast<size_t>(code)];
        }
    };

    template <class Label> static bool has_class(Label label, const denoise_options &options)
    {
        return !options.unlabeled.matches(label) && !options.nodata.matches(label) &&
               !(fits_int32(widen(label)) && static_cast<int32_t>(label) == BRD_UNLABELED);
    }

    template <class Labels, class Label = value_of<Labels>>
    static void rank(const Labels &labels, const denoise_options &options, coded<Label> &out)
    {
        std::vector<Label> &classes = out.ranked;
        for_each_value(labels, [&](Label label) {
            const auto place = std::lower_bound(classes.begin(), classes.end(), label);
            if ((place == classes.end() || *place != label) && has_class(label, options)) {
                classes.insert(place, label);
            }
            if (classes.size() > BRD_MAX_CLASSES) {
                throw error(BRD_ERR_LIMIT, "the labels have more classes than the limit of " +
                                               std::to_string(BRD_MAX_CLASSES));
            }
        });
        int32_t *next = out.codes.data();
        for_each_value(labels, [&](Label label) {
            const auto place = std::lower_bound(classes.begin(), classes.end(), label);
            *next++ = has_class(label, options) ? static_cast<int32_t>(place - classes.begin())
                                                : BRD_UNLABELED;
        });
    }

    template <class Labels, class Label = value_of<Labels>>
    static coded<Label> encode(const Labels &labels, const denoise_options &options)
    {
        coded<Label> out;
        out.codes.resize(count_of(labels));
        int32_t *next = out.codes.data();
        bool fit = true;
        for_each_value(labels, [&](Label label) {
            const bool is_class = has_class(label, options);
            fit = fit && (!is_class || fits_int32(widen(label)));
            *next++ = is_class ? static_cast<int32_t>(label) : BRD_UNLABELED;
        });
        if (!fit) {
            rank(labels, options, out);
        }
        if (options.nodata.is_set) {
            out.no_data.resize(out.codes.size());
            unsigned char *flag = out.no_data.data();
            for_each_value(labels, [&](Label label) { *flag++ = options.nodata.matches(label); });
        }
        return out;
    }

    /* The estimates of BRD_STRENGTH_NONE would not be read, so they are not made. */
    template <class Label>
    static void clean(const cloud &points, coded<Label> &labels, const denoise_options &options)
    {
        require_length("labels", labels.codes.size(), points.size());
        if (options.strength != BRD_STRENGTH_NONE) {
            denoiser cleaner(points, labels.codes, options.settings);
            cleaner.set_strength(options.strength).set_height_axis(options.height_axis);
            check(brd_denoiser_labels(cleaner.set_frozen(labels.no_data).run().get(),
                                      labels.codes.data(), labels.codes.size()));
        }
    }

    /* Calls `write` with the row, the column and the label of each cell that has one. */
    template <class Label, class Write>
    static void decode(const coded<Label> &labels, shape sides, Write write)
    {
        const int32_t *next = labels.codes.data();
        for (size_t row = 0; row < sides.rows; row++) {
            for (size_t column = 0; column < sides.columns; column++, next++) {
                if (*next != BRD_UNLABELED) {
                    write(row, column, labels.label_of(*next));
                }
            }
        }
    }

    template <class Label>
    static void run(const cloud &points, std::vector<Label> &labels, const denoise_options &options)
    {
        coded<Label> work = encode(labels, options);
        clean(points, work, options);
        if (options.min_size > 1) {
            work.codes = sieve(graph::from_knn(points, options.connectivity, options.settings),
                               work.codes, options.min_size);
        }
        decode(work, {1, labels.size()},
               [&labels](size_t, size_t point, Label label) { labels[point] = label; });
    }

    template <class Array> static void run_on_grid(Array &array, const denoise_options &options)
    {
        const shape sides = shape_of(array);
        auto work = encode(array, options);
        clean(cloud::from_grid(sides.rows, sides.columns), work, options);
        if (options.min_size > 1) {
            check(brd_sieve_grid(options.settings.get(), sides.rows, sides.columns,
                                 options.connectivity, options.min_size, nullptr,
                                 work.codes.data()));
        }
        decode(work, sides, [&array](size_t row, size_t column, value_of<Array> label) {
            cell_of(array, row, column, priority<1>()) = label;
        });
    }
};

} // namespace detail

/** Returns a cleaned copy of a 2-D array of labels: a matrix, such as Eigen's in either order, or a
 *  container of rows. For probabilities or a mask, give a brd::grid to a brd::denoiser.
 *  @since 1.2 */
template <class Array>
detail::plain<Array> denoise(const Array &labels, const denoise_options &options = {})
{
    detail::plain<Array> out = labels;
    detail::one_call::run_on_grid(out, options);
    return out;
}

/** Returns the most probable class of each point, in the type of `labels`.
 *
 *  `points` is a brd::cloud, or what its constructor takes: a matrix with a row for each point, or
 *  a container of points. `labels` is a container of integers or enums, of any width. Where nothing
 *  can be estimated the labels come back as they were; brd::denoiser::stop_reason() tells why. */
template <class Points, class Labels>
std::vector<detail::item_of<Labels>> denoise(const Points &points, const Labels &labels,
                                             const denoise_options &options = {})
{
    std::vector<detail::item_of<Labels>> out(detail::size_of(labels));
    for (size_t point = 0; point < out.size(); point++) {
        out[point] = detail::at(labels, point);
    }
    detail::one_call::run(detail::one_call::cloud_of(points, options), out, options);
    return out;
}

/** Cleans the member `label` of each struct in place, and returns how many changed. The structs
 *  have members `x`, `y` and perhaps `z`, as PCL's do. If it throws, no label has changed. */
template <class Points, class Label, class Point>
size_t denoise(Points &points, Label Point::*label, const denoise_options &options = {})
{
    std::vector<Label> labels(detail::size_of(points));
    for (size_t point = 0; point < labels.size(); point++) {
        labels[point] = detail::at(points, point).*label;
    }
    detail::one_call::run(detail::one_call::cloud_of(points, options), labels, options);
    size_t changed = 0;
    for (size_t point = 0; point < labels.size(); point++) {
        changed += detail::at(points, point).*label != labels[point];
        detail::at(points, point).*label = labels[point];
    }
    return changed;
}

} // namespace brd

#endif
