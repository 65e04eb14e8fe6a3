/** libbrdenoise for C++11 and later: the one header to include. It adds no library to link.
 *
 *  brd::denoise() cleans labels in one call. Each C handle has an owning class of the same name,
 *  such as brd::denoiser for brd_denoiser, and a call that fails throws a brd::error. The C headers
 *  give the rules, limits and costs. Everything here is new in release 1.1. */
#ifndef BRDENOISE_HPP
#define BRDENOISE_HPP

#include "brdenoise.h"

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
}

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
        has_unlabeled = true;
        unlabeled = static_cast<unsigned long long>(detail::widen(label));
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
    bool has_unlabeled = false;
    unsigned long long unlabeled = 0;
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

    /* The value is cast to the labels' type, so -1 names the largest unsigned label. */
    template <class Label> static bool is_unlabeled(Label label, const denoise_options &options)
    {
        using integer = typename integer_of<Label>::type;
        return (options.has_unlabeled &&
                static_cast<integer>(label) == static_cast<integer>(options.unlabeled)) ||
               (fits_int32(widen(label)) && static_cast<int32_t>(label) == BRD_UNLABELED);
    }

    /* The library gets each class's rank, so that a label may be wider than an int32_t. */
    template <class Label>
    static void run(const cloud &points, std::vector<Label> &labels, const denoise_options &options)
    {
        std::vector<Label> classes;
        for (const Label label : labels) {
            const auto place = std::lower_bound(classes.begin(), classes.end(), label);
            if ((place == classes.end() || *place != label) && !is_unlabeled(label, options)) {
                classes.insert(place, label);
            }
            if (classes.size() > BRD_MAX_CLASSES) {
                throw error(BRD_ERR_LIMIT, "the labels have more classes than the limit of " +
                                               std::to_string(BRD_MAX_CLASSES));
            }
        }
        std::vector<int32_t> ranks(labels.size(), BRD_UNLABELED);
        for (size_t point = 0; point < labels.size(); point++) {
            const Label label = labels[point];
            if (!is_unlabeled(label, options)) {
                ranks[point] = static_cast<int32_t>(
                    std::lower_bound(classes.begin(), classes.end(), label) - classes.begin());
            }
        }
        denoiser cleaner(points, ranks, options.settings);
        ranks = cleaner.set_strength(options.strength)
                    .set_height_axis(options.height_axis)
                    .run()
                    .labels();
        for (size_t point = 0; point < labels.size(); point++) {
            if (ranks[point] != BRD_UNLABELED) {
                labels[point] = classes[static_cast<size_t>(ranks[point])];
            }
        }
    }
};

} // namespace detail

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
