/** The adaptive denoiser for C++. */
#ifndef BRDENOISE_DENOISE_HPP
#define BRDENOISE_DENOISE_HPP

#include "cloud.hpp"
#include "denoise.h"

namespace brd
{

/** A point whose reading may be wrong. */
struct suspect {
    size_t point;       /**< its index */
    double probability; /**< that its reading is wrong */
};

/** Corrects labels that disagree with their surroundings; see denoise.h. */
class denoiser : public handle<brd_denoiser>, detail::move_only
{
  public:
    /** Takes the readings: a container of integers or enums, one for each point. */
    template <class Labels>
    denoiser(const cloud &points, const Labels &readings, const context &settings = {})
    {
        const std::vector<int32_t> codes = detail::to_int32_vector(readings);
        create(brd_denoiser_free, brd_denoiser_create, settings, points.get(), codes.data(),
               codes.size());
        inherit(points);
    }

    /** Sets how readily a reading is overruled. */
    denoiser &set_strength(brd_strength strength)
    {
        check(brd_denoiser_set_strength(get(), strength));
        return *this;
    }

    /** Names the axis that is a height, or BRD_HEIGHT_AUTO or BRD_HEIGHT_NONE. */
    denoiser &set_height_axis(int32_t axis)
    {
        check(brd_denoiser_set_height_axis(get(), axis));
        return *this;
    }

    /** Marks the points that keep their label; they still vote. */
    template <class Flags> denoiser &set_frozen(const Flags &frozen)
    {
        detail::flags(frozen).pass(brd_denoiser_set_frozen, get());
        return *this;
    }

    /** Marks the points that cast no vote; they may still change. */
    template <class Flags> denoiser &set_muted(const Flags &muted)
    {
        detail::flags(muted).pass(brd_denoiser_set_muted, get());
        return *this;
    }

    /** Gives a classifier's probabilities: a matrix, or a container of rows, with a row for each
     * point and a column for each of `classes`. */
    template <class Labels, class Rows>
    denoiser &set_probabilities(const Labels &classes, const Rows &probabilities)
    {
        const std::vector<int32_t> codes = detail::to_int32_vector(classes);
        const auto rows = detail::to_table<float>(probabilities);
        detail::require_length("a row of probabilities",
                               rows.rows > 0 ? rows.columns : codes.size(), codes.size());
        check(brd_denoiser_set_probabilities(get(), codes.data(), codes.size(), rows.values.data(),
                                             rows.rows));
        return *this;
    }

    /** Estimates the noise and chooses each point's class. */
    denoiser &run()
    {
        check(brd_denoiser_run(get()));
        return *this;
    }

    /** Each point's label after the run. */
    template <class Label = int32_t> std::vector<Label> labels() const
    {
        return detail::from_int32_vector<Label>(read(brd_denoiser_labels, size()));
    }

    /** The probability that each point's label is right, if the regions are right. */
    std::vector<double> confidence() const
    {
        return read(brd_denoiser_confidence, size());
    }

    /** The `count` points whose reading is most likely wrong, the likeliest first. */
    std::vector<suspect> suspects(size_t count) const
    {
        std::vector<size_t> points(count < size() ? count : size());
        std::vector<double> probabilities(points.size());
        check(brd_denoiser_suspects(get(), points.data(), probabilities.data(), points.size(),
                                    &count));
        std::vector<suspect> out(count);
        for (size_t index = 0; index < count; index++) {
            out[index] = {points[index], probabilities[index]};
        }
        return out;
    }

    /** The number of points. */
    size_t size() const noexcept
    {
        return brd_denoiser_point_count(get());
    }

    /** How the last run ended. */
    brd_denoiser_stop stop_reason() const noexcept
    {
        return brd_denoiser_stop_reason(get());
    }

    /** The estimated share of the readings that are wrong. */
    double noise_rate() const noexcept
    {
        return brd_denoiser_noise_rate(get());
    }

    /** The number of points whose label differs from their reading. */
    size_t changed_count() const noexcept
    {
        return brd_denoiser_changed_count(get());
    }

    /** The number of points that read another class than most around them do. */
    size_t disagreeing_count() const noexcept
    {
        return brd_denoiser_disagreeing_count(get());
    }
};

} // namespace brd

#endif
