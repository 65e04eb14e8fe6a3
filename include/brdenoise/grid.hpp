/** Grids of labels, and the minimum patch size, for C++. */
#ifndef BRDENOISE_GRID_HPP
#define BRDENOISE_GRID_HPP

#include "cloud.hpp"
#include "sieve.h"

namespace brd
{

/** A copy of a 2-D array of labels, for a denoiser, a vote or an assessment. Cells are numbered in
 *  row-major order. One without data neither votes nor changes. @since 1.2 */
class grid
{
  public:
    /** Takes a matrix of integers or enums, such as Eigen's in either order, or a container of
     *  rows. */
    template <class Array> explicit grid(const Array &array) : grid(detail::shape_of(array))
    {
        codes = detail::to_int32_vector(array);
    }

    /** The same, where the label `nodata` marks the cells without data. */
    template <class Array, class Label>
    grid(const Array &array, Label nodata) : grid(detail::shape_of(array))
    {
        using item = detail::value_of<Array>;
        codes.reserve(size());
        blanks.reserve(size());
        detail::for_each_value(array, [this, nodata](item label) {
            const bool is_blank = label == static_cast<item>(nodata);
            blanks.push_back(is_blank);
            codes.push_back(is_blank ? BRD_UNLABELED : detail::to_int32(label));
        });
    }

    /** Takes `rows` by `columns` labels from one flat container, row after row. */
    template <class Labels> static grid from_rows(const Labels &labels, size_t rows, size_t columns)
    {
        grid out(detail::shape{rows, columns});
        out.codes = detail::to_int32_vector(labels);
        detail::require_length("labels", out.codes.size(), out.size());
        return out;
    }

    /** Marks more cells as without data, by a 2-D array of this shape or by a flat container. */
    template <class Flags> grid &set_mask(const Flags &mask)
    {
        detail::require_shape("the mask", mask, extent);
        blanks.resize(size());
        size_t cell = 0;
        detail::for_each_value(mask, [this, &cell](bool is_blank) {
            if (is_blank) {
                blanks[cell] = 1;
                codes[cell] = BRD_UNLABELED;
            }
            cell++;
        });
        return *this;
    }

    /** The number of rows. */
    size_t rows() const noexcept
    {
        return extent.rows;
    }

    /** The number of columns. */
    size_t columns() const noexcept
    {
        return extent.columns;
    }

    /** The number of cells. */
    size_t size() const noexcept
    {
        return extent.rows * extent.columns;
    }

    /** Each cell's label; BRD_UNLABELED where there is no data. */
    const std::vector<int32_t> &labels() const noexcept
    {
        return codes;
    }

    /** A flag for each cell that tells whether it is without data; empty if none was marked. */
    const std::vector<unsigned char> &mask() const noexcept
    {
        return blanks;
    }

    /** Returns `labels`, one for each cell, after each patch of fewer than `min_size` cells has
     *  joined a neighbour; see sieve.h. */
    std::vector<int32_t> sieve(std::vector<int32_t> labels, size_t min_size,
                               size_t connectivity = 8, const context &settings = {}) const
    {
        detail::require_length("labels", labels.size(), size());
        check(brd_sieve_grid(settings.get(), rows(), columns(), connectivity, min_size, nullptr,
                             labels.data()));
        return labels;
    }

  private:
    explicit grid(detail::shape sides) : extent(sides)
    {
    }

    detail::shape extent;
    std::vector<int32_t> codes;
    std::vector<unsigned char> blanks;
};

/** Returns a copy of `array` with `labels`, one for each cell, in place of its own. Where a label
 *  is BRD_UNLABELED the cell keeps its value, so no-data stays. @since 1.2 */
template <class Array>
detail::plain<Array> with_labels(const Array &array, const std::vector<int32_t> &labels)
{
    detail::plain<Array> out = array;
    const detail::shape sides = detail::shape_of(out);
    detail::require_length("labels", labels.size(), sides.rows * sides.columns);
    for (size_t row = 0, cell = 0; row < sides.rows; row++) {
        for (size_t column = 0; column < sides.columns; column++, cell++) {
            if (labels[cell] != BRD_UNLABELED) {
                detail::cell_of(out, row, column, detail::priority<1>()) =
                    detail::from_int32<detail::value_of<Array>>(labels[cell], cell);
            }
        }
    }
    return out;
}

/** Returns `labels` after each patch of fewer than `min_size` points has joined a neighbour. Points
 *  touch if they are neighbours in the graph; see sieve.h. @since 1.2 */
template <class Labels>
std::vector<detail::value_of<Labels>> sieve(const graph &neighbors, const Labels &labels,
                                            size_t min_size, const context &settings = {})
{
    std::vector<int32_t> codes = detail::to_int32_vector(labels);
    check(
        brd_sieve(settings.get(), neighbors.get(), min_size, nullptr, codes.data(), codes.size()));
    return detail::from_int32_vector<detail::value_of<Labels>>(std::move(codes));
}

} // namespace brd

#endif
