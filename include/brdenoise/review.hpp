/** The reviewer for C++. */
#ifndef BRDENOISE_REVIEW_HPP
#define BRDENOISE_REVIEW_HPP

#include "denoise.hpp"
#include "review.h"

namespace brd
{

/** The share of labels that are wrong, as an audit estimates it, with a 95% interval. */
struct error_estimate {
    double share; /**< the estimate, 0 to 1 */
    double low;   /**< the interval's lower end */
    double high;  /**< the interval's upper end */
};

/** Mends a whole map of labels from a few checks that it chooses; see review.h. */
class reviewer : public handle<brd_reviewer>, detail::move_only
{
  public:
    /** Takes the denoiser's points, readings and settings, and will choose at most `budget` checks.
     */
    reviewer(const denoiser &source, size_t budget, const context &settings = {})
    {
        create(brd_reviewer_free, brd_reviewer_create, settings, source.get(), budget);
        inherit(source);
    }

    /** Makes a reviewer that goes on from the bytes of save(), over the same points and readings.
     */
    static reviewer load(const denoiser &source, const std::vector<unsigned char> &bytes,
                         const context &settings = {})
    {
        reviewer out;
        out.create(brd_reviewer_free, brd_reviewer_load, settings, source.get(), bytes.data(),
                   bytes.size());
        out.inherit(source);
        return out;
    }

    /** Seeds the choice of points and the fits. */
    reviewer &set_seed(uint64_t seed)
    {
        check(brd_reviewer_set_seed(get(), seed));
        return *this;
    }

    /** Marks the points that can be checked. */
    template <class Flags> reviewer &set_candidates(const Flags &candidates)
    {
        detail::flags(candidates).pass(brd_reviewer_set_candidates, get());
        return *this;
    }

    /** Changes the budget, so that a finished review can go on. */
    reviewer &set_budget(size_t budget)
    {
        check(brd_reviewer_set_budget(get(), budget));
        return *this;
    }

    /** Asks for `count` random checks besides the budget, to measure the result. Their answers
     *  change no label. */
    reviewer &set_audit_size(size_t count)
    {
        check(brd_reviewer_set_audit_size(get(), count));
        return *this;
    }

    /** Adds truth that is known without asking, at no cost to the budget. */
    template <class Labels>
    reviewer &add_checks(const std::vector<size_t> &points, const Labels &truth)
    {
        const std::vector<int32_t> &codes = detail::to_int32_vector(truth);
        detail::require_length("truth", codes.size(), points.size());
        check(brd_reviewer_add_checks(get(), points.data(), codes.data(), codes.size()));
        return *this;
    }

    /** Up to `count` points whose class is wanted, those still pending first; none when finished.
     */
    std::vector<size_t> ask(size_t count = 1)
    {
        std::vector<size_t> points(count);
        check(brd_reviewer_ask(get(), points.data(), points.size(), &count));
        points.resize(count);
        return points;
    }

    /** Answers for a point that was asked. BRD_UNLABELED skips it. */
    template <class Label> void tell(size_t point, Label label)
    {
        check(brd_reviewer_tell(get(), point, detail::to_int32(label)));
    }

    /** Asks `oracle(point)` for one label after another, until finished. If it throws, the answers
     * so far are kept. */
    template <class Oracle> reviewer &run(Oracle oracle)
    {
        for (auto points = ask(); !points.empty(); points = ask()) {
            tell(points[0], oracle(points[0]));
        }
        return *this;
    }

    /** Each point's best label, given the answers so far. */
    template <class Label = int32_t> std::vector<Label> labels() const
    {
        return detail::from_int32_vector<Label>(read(brd_reviewer_labels, size()));
    }

    /** The probability that each point's label is right. */
    std::vector<double> confidence() const
    {
        return read(brd_reviewer_confidence, size());
    }

    /** The audit's estimate for the readings. */
    error_estimate audit_before() const
    {
        error_estimate out = {};
        check(brd_reviewer_audit_before(get(), &out.share, &out.low, &out.high));
        return out;
    }

    /** The audit's estimate for the reviewed labels. */
    error_estimate audit_after() const
    {
        error_estimate out = {};
        check(brd_reviewer_audit_after(get(), &out.share, &out.low, &out.high));
        return out;
    }

    /** The number of points. */
    size_t size() const noexcept
    {
        return brd_reviewer_point_count(get());
    }

    /** Whether the reviewer has finished, and why. */
    brd_reviewer_stop stop_reason() const noexcept
    {
        return brd_reviewer_stop_reason(get());
    }

    /** The part of the budget that is used. */
    size_t answer_count() const noexcept
    {
        return brd_reviewer_answer_count(get());
    }

    /** Bytes that every machine and every later release can load. */
    std::vector<unsigned char> save() const
    {
        return read_saved(brd_reviewer_save, brd_reviewer_saved_size(get()));
    }

  private:
    reviewer() = default;
};

} // namespace brd

#endif
