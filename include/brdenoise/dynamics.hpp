/** The voting rules for C++. */
#ifndef BRDENOISE_DYNAMICS_HPP
#define BRDENOISE_DYNAMICS_HPP

#include "dynamics.h"
#include "grid.hpp"

namespace brd
{

/** Points take their neighbours' majority, round after round; see dynamics.h. */
class dynamics : public handle<brd_dynamics>, detail::move_only
{
  public:
    /** Takes the readings: a container of integers or enums, one for each point. */
    template <class Labels>
    dynamics(const graph &neighbors, const Labels &readings, const context &settings = {})
    {
        const std::vector<int32_t> &codes = detail::to_int32_vector(readings);
        create(brd_dynamics_free, brd_dynamics_create, settings, neighbors.get(), codes.data(),
               codes.size());
        inherit(neighbors);
    }

    /** Takes a grid, whose cells hear those within `radius` cells. @since 1.2 */
    dynamics(const grid &cells, double radius, const context &settings = {})
        : dynamics(graph::from_radius(
                       cloud::from_grid(cells.rows(), cells.columns(), 1, 1, settings), radius),
                   cells.labels())
    {
        no_data = cells.mask();
        detail::flags(no_data).pass(brd_dynamics_set_frozen, get());
    }

    /** Chooses the rule. */
    dynamics &set_rule(brd_rule rule)
    {
        check(brd_dynamics_set_rule(get(), rule));
        return *this;
    }

    /** Chooses the schedule. */
    dynamics &set_schedule(brd_schedule schedule)
    {
        check(brd_dynamics_set_schedule(get(), schedule));
        return *this;
    }

    /** Selects the schedule that visits these points in turn. */
    dynamics &set_order(const std::vector<size_t> &order)
    {
        check(brd_dynamics_set_order(get(), order.data(), order.size()));
        return *this;
    }

    /** Seeds the random schedules and rules. */
    dynamics &set_seed(uint64_t seed)
    {
        check(brd_dynamics_set_seed(get(), seed));
        return *this;
    }

    /** Sets how strongly the randomized rule favours the majority. */
    dynamics &set_beta(double beta)
    {
        check(brd_dynamics_set_beta(get(), beta));
        return *this;
    }

    /** Marks the points that keep their label; they still vote. */
    template <class Flags> dynamics &set_frozen(const Flags &frozen)
    {
        detail::flags(frozen).with(no_data).pass(brd_dynamics_set_frozen, get());
        return *this;
    }

    /** Marks the points that cast no vote; they may still change. */
    template <class Flags> dynamics &set_muted(const Flags &muted)
    {
        detail::flags(muted).pass(brd_dynamics_set_muted, get());
        return *this;
    }

    /** Replaces every label with a fresh reading. */
    template <class Labels> dynamics &set_labels(const Labels &readings)
    {
        const std::vector<int32_t> &codes = detail::to_int32_vector(readings);
        check(brd_dynamics_set_labels(get(), codes.data(), codes.size()));
        return *this;
    }

    /** Runs `rounds` more rounds. */
    dynamics &run(size_t rounds)
    {
        check(brd_dynamics_run(get(), rounds));
        return *this;
    }

    /** Each point's present label. */
    template <class Label = int32_t> std::vector<Label> labels() const
    {
        return detail::from_int32_vector<Label>(read(brd_dynamics_labels, size()));
    }

    /** The share of each point's votes that go to its own label. */
    std::vector<double> vote_shares() const
    {
        return read(brd_dynamics_vote_shares, size());
    }

    /** The number of points. */
    size_t size() const noexcept
    {
        return brd_dynamics_point_count(get());
    }

    /** Why the last run ended. */
    brd_dynamics_stop stop_reason() const noexcept
    {
        return brd_dynamics_stop_reason(get());
    }

    /** The rounds that the last run worked through. */
    size_t rounds_done() const noexcept
    {
        return brd_dynamics_rounds_done(get());
    }

    /** The number of points whose label differs from their latest reading. */
    size_t changed_count() const noexcept
    {
        return brd_dynamics_changed_count(get());
    }

  private:
    std::vector<unsigned char> no_data;
};

} // namespace brd

#endif
