/** The active learner and its models for C++. */
#ifndef BRDENOISE_LEARNER_HPP
#define BRDENOISE_LEARNER_HPP

#include "cloud.hpp"
#include "learner.h"

namespace brd
{

/** The boundary between two classes that a learner found; see model.h. */
class model : public handle<brd_model>
{
  public:
    /** Makes a model from the bytes of save(). */
    static model load(const std::vector<unsigned char> &bytes, const context &settings = {})
    {
        model out;
        out.create(brd_model_free, brd_model_load, settings, bytes.data(), bytes.size());
        return out;
    }

    /** The class of each point. The points are a matrix or a container, as for a brd::cloud. */
    template <class Label = int32_t, class Points>
    std::vector<Label> predict(const Points &points) const
    {
        return detail::from_int32_vector<Label>(evaluate(brd_model_predict, points));
    }

    /** The score of each point: at least 0 for the positive class. */
    template <class Points> std::vector<double> scores(const Points &points) const
    {
        return evaluate(brd_model_scores, points);
    }

    /** A linear model's unit normal. */
    std::vector<double> weights() const
    {
        return read(brd_model_weights, brd_model_weight_count(get()));
    }

    /** The constant term of the score. */
    double intercept() const noexcept
    {
        return brd_model_intercept(get());
    }

    /** Bytes that every machine and every later release can load. */
    std::vector<unsigned char> save() const
    {
        return read_saved(brd_model_save, brd_model_saved_size(get()));
    }

  private:
    friend class learner;

    model() = default;

    explicit model(const handle<brd_learner> &source)
    {
        const auto fit = [](const brd_context *, const brd_learner *from, brd_model **out) {
            return brd_learner_model(from, out);
        };
        create(brd_model_free, fit, {}, source.get());
        inherit(source);
    }

    template <class Value, class Points>
    std::vector<Value> evaluate(brd_status (*function)(const brd_model *, const double *, size_t,
                                                       size_t, Value *),
                                const Points &points) const
    {
        const auto rows = detail::to_table<double>(points);
        std::vector<Value> out(rows.rows);
        check(function(get(), rows.values.data(), rows.rows,
                       rows.rows > 0 ? rows.columns : brd_model_dim(get()), out.data()));
        return out;
    }
};

/** Finds the boundary between two classes by asking for a few labels; see learner.h. */
class learner : public handle<brd_learner>, detail::move_only
{
  public:
    /** Makes a learner that will use at most `budget` answers. */
    learner(const cloud &points, size_t budget, const context &settings = {})
    {
        create(brd_learner_free, brd_learner_create, settings, points.get(), budget);
        inherit(points);
    }

    /** Makes a learner that goes on from the bytes of save(), over the same points. */
    static learner load(const cloud &points, const std::vector<unsigned char> &bytes,
                        const context &settings = {})
    {
        learner out;
        out.create(brd_learner_free, brd_learner_load, settings, points.get(), bytes.data(),
                   bytes.size());
        out.inherit(points);
        return out;
    }

    /** Sets the two labels that answers may have; they are -1 and +1 at first. */
    template <class Label> learner &set_classes(Label negative, Label positive)
    {
        check(
            brd_learner_set_classes(get(), detail::to_int32(negative), detail::to_int32(positive)));
        return *this;
    }

    /** Chooses the strategy. */
    learner &set_strategy(brd_strategy strategy)
    {
        check(brd_learner_set_strategy(get(), strategy));
        return *this;
    }

    /** With false, a linear boundary passes through the origin. */
    learner &set_intercept(bool intercept)
    {
        check(brd_learner_set_intercept(get(), intercept));
        return *this;
    }

    /** Learns a curved boundary. A bandwidth of 0 is picked from the data. */
    learner &set_gaussian_kernel(double bandwidth = 0)
    {
        check(brd_learner_set_gaussian_kernel(get(), bandwidth));
        return *this;
    }

    /** Seeds the choice of points. */
    learner &set_seed(uint64_t seed)
    {
        check(brd_learner_set_seed(get(), seed));
        return *this;
    }

    /** Up to `count` points whose class is wanted, those still pending first; none when finished.
     */
    std::vector<size_t> ask(size_t count = 1)
    {
        std::vector<size_t> points(count);
        check(brd_learner_ask(get(), points.data(), points.size(), &count));
        points.resize(count);
        return points;
    }

    /** Answers for a point that was asked. BRD_UNLABELED skips it. */
    template <class Label> void tell(size_t point, Label label)
    {
        check(brd_learner_tell(get(), point, detail::to_int32(label)));
    }

    /** Asks `oracle(point)` for one label after another, until finished. If it throws, the answers
     * so far are kept. */
    template <class Oracle> learner &run(Oracle oracle)
    {
        for (auto points = ask(); !points.empty(); points = ask()) {
            tell(points[0], oracle(points[0]));
        }
        return *this;
    }

    /** Fits a model to the answers so far. */
    brd::model model() const
    {
        return brd::model(*this);
    }

    /** Whether the learner has finished, and why. */
    brd_learner_stop stop_reason() const noexcept
    {
        return brd_learner_stop_reason(get());
    }

    /** The part of the budget that is used. */
    size_t answer_count() const noexcept
    {
        return brd_learner_answer_count(get());
    }

    /** Bytes that every machine and every later release can load. */
    std::vector<unsigned char> save() const
    {
        return read_saved(brd_learner_save, brd_learner_saved_size(get()));
    }

  private:
    learner() = default;
};

} // namespace brd

#endif
