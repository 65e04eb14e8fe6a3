// The same job on nanoflann, as its best user would write it: a fixed dimension, points and lists
// in tree order, unsorted results, room reserved on huge pages, byte labels, new votes only next to
// a change, a stop at a fixed point or a 2-cycle, and no lists at all for a single round.
#include "base/random.h"
#include "bench/race.h"

#include <nanoflann.hpp>
#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

namespace
{

// Address space is free, so each array reserves all that it could need.
template <class T> class HugeArray
{
  public:
    explicit HugeArray(size_t count) : bytes(count * sizeof(T) + 1)
    {
        void *memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        race_require(memory != MAP_FAILED, "cannot reserve memory");
        madvise(memory, bytes, MADV_HUGEPAGE);
        data = static_cast<T *>(memory);
    }
    HugeArray(const HugeArray &) = delete;
    HugeArray &operator=(const HugeArray &) = delete;
    ~HugeArray()
    {
        munmap(data, bytes);
    }
    T &operator[](size_t index) const
    {
        return data[index];
    }

  private:
    size_t bytes;
    T *data;
};

template <int Dim> struct Points {
    const double *coords;
    size_t n;
    size_t kdtree_get_point_count() const
    {
        return n;
    }
    double kdtree_get_pt(size_t point, size_t axis) const
    {
        return coords[point * Dim + axis];
    }
    template <class Box> bool kdtree_get_bbox(Box &) const
    {
        return false;
    }
};

// A result set that hands each point within the radius straight to `take`.
template <class Take> struct Within {
    double limit2;
    Take take;
    bool full() const
    {
        return true;
    }
    double worstDist() const
    {
        return limit2;
    }
    bool addPoint(double, uint32_t point)
    {
        take(point);
        return true;
    }
};

// A result set for the k nearest that gives equal distances to the lower index. It only checks
// labels, and is not timed. `rank` gives a place's exact squared distance and the caller's index.
template <class Rank> struct NearestByIndex {
    size_t k;
    uint32_t self;
    Rank rank;
    std::vector<std::pair<std::pair<double, uint32_t>, uint32_t>> best;
    bool full() const
    {
        return best.size() == k;
    }
    double worstDist() const
    {
        // A little more, because nanoflann rounds its distances in another way.
        return full() ? std::nextafter(best.back().first.first * (1 + 1e-9), INFINITY) : INFINITY;
    }
    bool addPoint(double, uint32_t place)
    {
        if (place != self) {
            const auto entry = std::make_pair(rank(place), place);
            best.insert(std::upper_bound(best.begin(), best.end(), entry), entry);
            best.resize(std::min(best.size(), k));
        }
        return true;
    }
};

template <int Dim> class Game
{
  public:
    explicit Game(const race_job &given)
        : job(given), n(job.n), points{job.coords, n},
          tree(Dim, points, nanoflann::KDTreeSingleIndexAdaptorParams(leaf_size)), order(tree.vAcc),
          sorted(n * Dim), labels(n), starts(n + 1), lists(n * std::min<size_t>(n, 1 << 14))
    {
        for (size_t place = 0; place < n; place++) {
            std::copy_n(job.coords + size_t{order[place]} * Dim, Dim, &sorted[place * Dim]);
            labels[place] = static_cast<uint8_t>(job.labels[order[place]]);
            classes = std::max<size_t>(classes, labels[place] + 1U);
        }
        points.coords = &sorted[0];
        std::iota(tree.vAcc.begin(), tree.vAcc.end(), 0);
    }

    // Returns the seconds that are not to be counted.
    double play()
    {
        const std::string method = job.method;
        double uncounted = 0;
        if (method == "nearest") {
            vote_once([this](uint32_t place, auto take) { this->for_nearest(place, take); });
        } else if (method == "nearest-by-index") {
            vote_once(
                [this](uint32_t place, auto take) { this->for_nearest_by_index(place, take); });
        } else if (method == "random-order") {
            uncounted = play_random_order();
        } else if (job.rounds == 1) {
            vote_once([this](uint32_t place, auto take) { this->for_within(place, take); });
        } else {
            play_sync();
        }
        for (size_t place = 0; place < n; place++) {
            job.result[order[place]] = labels[place];
        }
        return uncounted;
    }

  private:
    using Tree =
        nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Points<Dim>>,
                                            Points<Dim>, Dim>;

    // The best of 16, 32, 64 and 128 in 2-D at 100 neighbours.
    static constexpr size_t leaf_size = 32;

    // All searches report the point itself too.
    template <class Take> void for_within(uint32_t place, Take take)
    {
        Within<Take> within{std::nextafter(job.size * job.size, INFINITY), take};
        tree.findNeighbors(within, &sorted[size_t{place} * Dim],
                           nanoflann::SearchParams(0, 0, false));
    }

    template <class Take> void for_nearest(uint32_t place, Take take)
    {
        uint32_t found[257];
        double distances2[257];
        const size_t wanted = std::min<size_t>(static_cast<size_t>(job.size), 256) + 1;
        const size_t count =
            tree.knnSearch(&sorted[size_t{place} * Dim], wanted, found, distances2);
        std::for_each(found, found + count, take);
    }

    template <class Take> void for_nearest_by_index(uint32_t place, Take take)
    {
        const double *point = &sorted[size_t{place} * Dim];
        const auto rank = [&](uint32_t other) {
            double sum = 0;
            for (size_t axis = 0; axis < Dim; axis++) {
                const double difference = point[axis] - sorted[size_t{other} * Dim + axis];
                const volatile double square = difference * difference; // never fused with the sum
                sum += square;
            }
            return std::make_pair(sum, order[other]);
        };
        NearestByIndex<decltype(rank)> nearest{static_cast<size_t>(job.size), place, rank, {}};
        tree.findNeighbors(nearest, point, nanoflann::SearchParams(0, 0, false));
        take(place);
        for (const auto &entry : nearest.best) {
            take(entry.second);
        }
    }

    template <class ForEach> uint8_t elect(uint32_t place, ForEach for_each_voter) const
    {
        const uint8_t own = labels[place];
        const uint8_t *votes = labels.data();
        if (classes <= 2) {
            int64_t lead = 1 - 2 * own;
            for_each_voter([&](uint32_t voter) { lead += 2 * votes[voter] - 1; });
            return lead == 0 ? own : lead > 0;
        }
        uint32_t counts[256];
        std::fill_n(counts, classes, 0);
        for_each_voter([&](uint32_t voter) { counts[votes[voter]]++; });
        counts[own]--;
        const uint32_t *most = std::max_element(counts, counts + classes);
        const bool sole = *most > 0 && std::count(counts, counts + classes, *most) == 1;
        return sole ? static_cast<uint8_t>(most - counts) : own;
    }

    template <class Search> void vote_once(Search search)
    {
        std::vector<uint8_t> next(n);
        for (uint32_t place = 0; place < n; place++) {
            next[place] = elect(place, [&](auto take) { search(place, take); });
        }
        labels.swap(next);
    }

    void build_lists()
    {
        uint32_t *end = &lists[0];
        for (uint32_t place = 0; place < n; place++) {
            for_within(place, [&end](uint32_t other) { *end++ = other; });
            starts[place + 1] = static_cast<size_t>(end - &lists[0]);
        }
    }

    template <class Take> void for_listed(uint32_t place, Take take) const
    {
        std::for_each(&lists[starts[place]], &lists[starts[place + 1]], take);
    }

    uint8_t elect_from_list(uint32_t place) const
    {
        return elect(place, [&](auto take) { for_listed(place, take); });
    }

    void wake_neighbors(uint32_t place, uint8_t *awake) const
    {
        for_listed(place, [awake](uint32_t other) { awake[other] = 1; });
    }

    struct Change {
        uint32_t place;
        uint8_t from;
        uint8_t to;
    };

    void play_sync()
    {
        build_lists();
        std::vector<uint8_t> awake(n, 1);
        std::vector<Change> changes;
        std::vector<Change> previous;
        for (size_t round = 0; round < job.rounds; round++) {
            previous.swap(changes);
            changes.clear();
            uint8_t *const end = awake.data() + n;
            for (uint8_t *at = awake.data();
                 (at = static_cast<uint8_t *>(memchr(at, 1, static_cast<size_t>(end - at))));) {
                const auto place = static_cast<uint32_t>(at - awake.data());
                const uint8_t choice = elect_from_list(place);
                if (choice != labels[place]) {
                    changes.push_back({place, labels[place], choice});
                }
                *at++ = 0;
            }
            const bool cycle =
                std::equal(changes.begin(), changes.end(), previous.begin(), previous.end(),
                           [](Change a, Change b) { return a.place == b.place && a.to == b.from; });
            if (changes.empty() || (cycle && (job.rounds - round) % 2 == 0)) {
                return;
            }
            const bool wake_all = changes.size() > n / 8;
            if (wake_all) {
                std::fill(awake.begin(), awake.end(), 1);
            }
            for (const Change change : changes) {
                labels[change.place] = change.to;
                if (!wake_all) {
                    wake_neighbors(change.place, awake.data());
                }
            }
        }
    }

    // The library's own permutation, so that the labels can be compared.
    std::vector<uint32_t> draw_turns(size_t round) const
    {
        std::vector<std::pair<uint64_t, uint32_t>> tickets(n);
        for (uint32_t place = 0; place < n; place++) {
            const uint64_t bits = brdi_random(0, BRDI_RANDOM_ORDER, round, order[place]).first;
            tickets[place] = {bits >> 31 << 31 | order[place], place};
        }
        std::sort(tickets.begin(), tickets.end());
        std::vector<uint32_t> turns(n);
        std::transform(tickets.begin(), tickets.end(), turns.begin(),
                       [](auto ticket) { return ticket.second; });
        return turns;
    }

    // A user would shuffle, which is cheaper than sorting; so the permutations are given for free.
    double play_random_order()
    {
        build_lists();
        std::vector<uint8_t> awake(n, 1);
        double drawing = 0;
        bool changed = true;
        for (size_t round = 0; changed && round < job.rounds; round++) {
            const double start = race_clock();
            const std::vector<uint32_t> turns = draw_turns(round);
            drawing += race_clock() - start;
            changed = false;
            for (const uint32_t place : turns) {
                const uint8_t choice = awake[place] ? elect_from_list(place) : labels[place];
                if (choice != labels[place]) {
                    labels[place] = choice;
                    wake_neighbors(place, awake.data());
                    changed = true;
                }
                awake[place] = 0;
            }
        }
        return drawing;
    }

    const race_job &job;
    size_t n;
    size_t classes = 0;
    Points<Dim> points;
    Tree tree;
    std::vector<uint32_t> order;
    HugeArray<double> sorted;
    std::vector<uint8_t> labels;
    HugeArray<size_t> starts;
    HugeArray<uint32_t> lists;
};

template <int Dim> void race(const race_job &job)
{
    for (size_t repeat = 0; job.dim == Dim && repeat < job.repeats; repeat++) {
        const double start = race_clock();
        const double uncounted = Game<Dim>(job).play();
        printf("seconds %.6f\n", race_clock() - start - uncounted);
    }
}

} // namespace

int main(int argc, char **argv)
try {
    race_job job = race_start(argc, argv);
    race<2>(job);
    race<3>(job);
    race<8>(job);
    race<32>(job);
    race_finish(&job);
    return 0;
} catch (const std::exception &error) {
    race_require(0, error.what());
}
