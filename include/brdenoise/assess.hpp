/** Accuracy assessment for C++. */
#ifndef BRDENOISE_ASSESS_HPP
#define BRDENOISE_ASSESS_HPP

#include "assess.h"
#include "cloud.hpp"

namespace brd
{

/** A share of area, 0 to 1, as a sample estimates it. @since 1.2 */
struct estimate {
    double value;          /**< the estimate; NaN if no answer bears on it */
    double standard_error; /**< its standard error */
    double low;            /**< the lower end of its 95% interval */
    double high;           /**< the upper end */
};

/** Cells that were sampled alike. @since 1.2 */
struct stratum {
    uint64_t cells; /**< their number */
    double area;    /**< their area */
};

/** A cell of the sample. @since 1.2 */
struct sample_check {
    uint64_t cell;  /**< its number in the map */
    size_t stratum; /**< the number of its stratum */
    int32_t label;  /**< the map's class */
    int32_t truth;  /**< the true class; BRD_UNLABELED without an answer */
    double area;    /**< the cell's area */
};

/** A stratified random sample of a map, and what it tells of accuracy and areas; see assess.h.
 *  @since 1.2 */
class assessment : public handle<brd_assessment>, detail::move_only
{
  public:
    /** Makes one that can draw up to `capacity` checks; 0 will do for a sample drawn elsewhere. */
    explicit assessment(size_t capacity = 0, uint64_t seed = 0, const context &settings = {})
    {
        create(brd_assessment_free, brd_assessment_create, settings, capacity, seed);
    }

    /** Shows it the cells that are numbered from `first` on: a container or a 2-D array of labels.
     *  `confidence` and `areas` have a value for each cell, or are empty. */
    template <class Labels>
    assessment &add_cells(const Labels &labels, const std::vector<double> &confidence = {},
                          const std::vector<double> &areas = {}, uint64_t first = 0)
    {
        const std::vector<int32_t> &codes = detail::to_int32_vector(labels);
        check(brd_assessment_add_cells(get(), first, codes.data(),
                                       optional("confidence", confidence, codes.size()),
                                       optional("areas", areas, codes.size()), codes.size()));
        return *this;
    }

    /** Draws checks until there are `size`, or every cell is one. */
    assessment &draw(size_t size)
    {
        check(brd_assessment_draw(get(), size));
        return *this;
    }

    /** Adds a stratum of a sample that was drawn elsewhere. Strata are numbered from 0. */
    assessment &add_stratum(const stratum &cells)
    {
        check(brd_assessment_add_stratum(get(), cells.cells, cells.area));
        return *this;
    }

    /** Adds a check of such a sample. */
    assessment &add_check(const sample_check &cell)
    {
        check(brd_assessment_add_check(get(), cell.cell, cell.stratum, cell.label, cell.truth,
                                       cell.area));
        return *this;
    }

    /** The strata. With the checks they are all that must be stored to keep a sample. */
    std::vector<stratum> strata() const
    {
        std::vector<stratum> out(brd_assessment_stratum_count(get()));
        for (size_t index = 0; index < out.size(); index++) {
            check(brd_assessment_stratum(get(), index, &out[index].cells, &out[index].area));
        }
        return out;
    }

    /** The checks, answered or not. */
    std::vector<sample_check> checks() const
    {
        std::vector<sample_check> out(brd_assessment_check_count(get()));
        for (size_t index = 0; index < out.size(); index++) {
            sample_check &one = out[index];
            check(brd_assessment_check(get(), index, &one.cell, &one.stratum, &one.label,
                                       &one.truth, &one.area));
        }
        return out;
    }

    /** Sets or corrects the true class of `checks()[index]`. BRD_UNLABELED skips it. */
    template <class Label> void tell(size_t index, Label truth)
    {
        check(brd_assessment_tell(get(), index, detail::to_int32(truth)));
    }

    /** Asks `oracle(cell)` for the true class of each check that has none. If it throws, the
     *  answers so far are kept. */
    template <class Oracle> assessment &run(Oracle oracle)
    {
        const std::vector<sample_check> sample = checks();
        for (size_t index = 0; index < sample.size(); index++) {
            if (sample[index].truth == BRD_UNLABELED) {
                tell(index, oracle(sample[index].cell));
            }
        }
        return *this;
    }

    /** Of the map, what has its true class. */
    estimate overall_accuracy() const
    {
        return measure(BRD_MEASURE_OVERALL_ACCURACY, 0, 0);
    }

    /** Of what is mapped as `label`, what truly is. */
    template <class Label> estimate users_accuracy(Label label) const
    {
        return measure(BRD_MEASURE_USERS_ACCURACY, label, label);
    }

    /** Of what truly is `label`, what is mapped so. */
    template <class Label> estimate producers_accuracy(Label label) const
    {
        return measure(BRD_MEASURE_PRODUCERS_ACCURACY, label, label);
    }

    /** Of the map, what truly is `label`. */
    template <class Label> estimate share(Label label) const
    {
        return measure(BRD_MEASURE_SHARE, label, label);
    }

    /** Of the map, what is mapped as `label` and truly is `truth`. */
    template <class Label> estimate matrix(Label label, Label truth) const
    {
        return measure(BRD_MEASURE_MATRIX, label, truth);
    }

    /** About how many answers in all would narrow an interval to plus or minus `margin`. */
    uint64_t checks_needed(double margin, brd_measure kind = BRD_MEASURE_OVERALL_ACCURACY,
                           int32_t label = 0, int32_t truth = 0) const
    {
        uint64_t count = 0;
        check(brd_assessment_checks_needed(get(), kind, label, truth, margin, &count));
        return count;
    }

  private:
    static const double *optional(const char *name, const std::vector<double> &values, size_t n)
    {
        detail::require_length(name, values.empty() ? n : values.size(), n);
        return values.empty() ? nullptr : values.data();
    }

    template <class Label> estimate measure(brd_measure kind, Label label, Label truth) const
    {
        estimate out = {};
        check(brd_assessment_estimate(get(), kind, detail::to_int32(label), detail::to_int32(truth),
                                      &out.value, &out.standard_error, &out.low, &out.high));
        return out;
    }
};

} // namespace brd

#endif
