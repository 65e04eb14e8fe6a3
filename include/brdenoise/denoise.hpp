/** The adaptive denoiser for C++. */
#ifndef BRDENOISE_DENOISE_HPP
#define BRDENOISE_DENOISE_HPP

#include "denoise.h"
#include "grid.hpp"

#include <algorithm>

namespace brd
{

/** A point whose reading may be wrong. */
struct suspect {
    size_t point;       /**< its index */
    double probability; /**< that its reading is wrong */
};

class denoiser;

/** What the denoiser learns from some windows of a map, to be applied to each; see denoise.h.
 *  @since 1.2 */
class noise_model : public handle<brd_noise_model>, detail::move_only
{
  public:
    /** `point_count` is about how many labelled points the windows to be added hold. */
    explicit noise_model(uint64_t point_count, const context &settings = {})
    {
        create(brd_noise_model_free, brd_noise_model_create, settings, point_count);
    }

    /** Samples a window, which may be destroyed afterwards. */
    noise_model &add(const denoiser &window);

    /** Fits the model to the sample. */
    noise_model &fit()
    {
        check(brd_noise_model_fit(get()));
        return *this;
    }

    /** The halo that a window needs: cells on each side, or the nearest voters of each point. */
    size_t halo() const noexcept
    {
        return brd_noise_model_halo(get());
    }
};

/** Corrects labels that disagree with their surroundings; see denoise.h. */
class denoiser : public handle<brd_denoiser>, detail::move_only
{
  public:
    /** Takes the readings: a container of integers or enums, one for each point. */
    template <class Labels>
    denoiser(const cloud &points, const Labels &readings, const context &settings = {})
    {
        const std::vector<int32_t> &codes = detail::to_int32_vector(readings);
        create(brd_denoiser_free, brd_denoiser_create, settings, points.get(), codes.data(),
               codes.size());
        inherit(points);
        extent = {1, size()};
    }

    /** Takes the readings of a grid, with its cells without data. @since 1.2 */
    explicit denoiser(const grid &cells, const context &settings = {})
        : denoiser(cloud::from_grid(cells.rows(), cells.columns()), cells.labels(), settings)
    {
        extent = {cells.rows(), cells.columns()};
        no_data = cells.mask();
        detail::flags(no_data).pass(brd_denoiser_set_frozen, get());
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
        detail::flags(frozen).with(no_data).pass(brd_denoiser_set_frozen, get());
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
        return set_table(detail::to_int32_vector(classes), detail::to_table<float>(probabilities));
    }

    /** The same from a container of bands, one for each of `classes`. A band is a 2-D array or a
     *  flat container, with a value for each point. @since 1.2 */
    template <class Labels, class Bands>
    denoiser &set_probability_bands(const Labels &classes, const Bands &bands)
    {
        const size_t count = detail::size_of(bands);
        detail::table<float> rows = {std::vector<float>(size() * count), size(), count};
        for (size_t band = 0; band < count; band++) {
            detail::require_shape("a band", detail::at(bands, band), extent);
            size_t index = band;
            detail::for_each_value(detail::at(bands, band), [&rows, &index](double value) {
                rows.values[index] = static_cast<float>(value);
                index += rows.columns;
            });
        }
        return set_table(detail::to_int32_vector(classes), std::move(rows));
    }

    /** Makes runs apply a fitted model, and fit nothing. @since 1.2 */
    denoiser &set_model(const noise_model &model)
    {
        check(brd_denoiser_set_model(get(), model.get()));
        inherit(model);
        return *this;
    }

    /** Marks the points that belong to other windows; they only vote. @since 1.2 */
    template <class Flags> denoiser &set_halo(const Flags &halo)
    {
        detail::flags(halo).pass(brd_denoiser_set_halo, get());
        return *this;
    }

    /** Says at which row and column of the whole map a window of a grid begins. @since 1.2 */
    denoiser &set_origin(uint64_t row, uint64_t column)
    {
        check(brd_denoiser_set_origin(get(), row, column));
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

    /** Whether it kept many small patches because the map looks finely divided. @since 1.2 */
    bool held_back() const noexcept
    {
        return brd_denoiser_held_back(get());
    }

  private:
    /* A cell without data would vote by its probabilities. */
    denoiser &set_table(const std::vector<int32_t> &classes, detail::table<float> rows)
    {
        detail::require_length("a row of probabilities",
                               rows.rows > 0 ? rows.columns : classes.size(), classes.size());
        for (size_t cell = 0; cell < no_data.size() && cell < rows.rows; cell++) {
            if (no_data[cell] != 0) {
                std::fill_n(rows.values.data() + cell * rows.columns, rows.columns, 0.0F);
            }
        }
        check(brd_denoiser_set_probabilities(get(), classes.data(), classes.size(),
                                             rows.values.data(), rows.rows));
        return *this;
    }

    detail::shape extent = {};
    std::vector<unsigned char> no_data;
};

inline noise_model &noise_model::add(const denoiser &window)
{
    check(brd_noise_model_add(get(), window.get()));
    return *this;
}

} // namespace brd

#endif
