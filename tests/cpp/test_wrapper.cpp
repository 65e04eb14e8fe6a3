// The C++ wrapper gives what the C API gives, from every kind of container.
#include <brdenoise.hpp>

#include <Eigen/Core>

#include <array>
#include <cmath>
#include <csetjmp>
#include <cstdarg>
#include <cstring>
#include <deque>
#include <numeric>
#include <random>

extern "C" {
#include <cmocka.h>
}

#define TEST(name) void name(void **)

// The statement throws a brd::error with that status, whose message contains `words`.
#define assert_throws(statement, expected, words)                                                  \
    do {                                                                                           \
        try {                                                                                      \
            statement;                                                                             \
            fail_msg("nothing was thrown");                                                        \
        } catch (const brd::error &thrown) {                                                       \
            assert_int_equal(thrown.status(), expected);                                           \
            assert_non_null(std::strstr(thrown.what(), words));                                    \
        }                                                                                          \
    } while (false)

namespace
{

const size_t N = 1500;

// A thin slab of two classes, with a fifth of the readings wrong. Floats hold every coordinate.
struct world {
    std::vector<std::array<double, 3>> rows;
    std::vector<int32_t> truth, readings, denoised;
};

world make_world()
{
    world made;
    std::seed_seq seed = {1};
    std::mt19937 random(seed);
    const auto draw = [&random](unsigned range) { return static_cast<double>(random() % range); };
    for (size_t point = 0; point < N; point++) {
        made.rows.push_back({{draw(1000), draw(1000), draw(20)}});
        made.truth.push_back(made.rows[point][0] + made.rows[point][1] > 1000);
        made.readings.push_back(made.truth[point] != (draw(5) == 0));
    }
    made.denoised.resize(N);
    brd::check(brd_denoise(nullptr, made.rows[0].data(), N, 3, made.readings.data(),
                           made.denoised.data()));
    return made;
}

const world &slab()
{
    static const world shared = make_world();
    return shared;
}

size_t differences(const std::vector<int32_t> &a, const std::vector<int32_t> &b)
{
    size_t count = 0;
    for (size_t point = 0; point < N; point++) {
        count += a.at(point) != b.at(point);
    }
    return count;
}

template <class Matrix> Matrix slab_matrix()
{
    Matrix matrix(N, 3);
    for (size_t value = 0; value < 3 * N; value++) {
        matrix(Eigen::Index(value / 3), Eigen::Index(value % 3)) =
            static_cast<typename Matrix::Scalar>(slab().rows[value / 3][value % 3]);
    }
    return matrix;
}

// The cloud has the neighbours that brute force finds among the slab's rows.
void assert_is_slab(const brd::cloud &points)
{
    static const brd::graph expected = [] {
        const brd::cloud rows(slab().rows);
        std::vector<std::pair<size_t, size_t>> edges;
        for (size_t a = 0; a < N; a++) {
            for (size_t b = 0; b < a; b++) {
                const auto &p = slab().rows[a];
                const auto &q = slab().rows[b];
                if ((p[0] - q[0]) * (p[0] - q[0]) + (p[1] - q[1]) * (p[1] - q[1]) +
                        (p[2] - q[2]) * (p[2] - q[2]) <=
                    40 * 40) {
                    edges.emplace_back(a, b);
                }
            }
        }
        return brd::graph::from_edges(rows, edges);
    }();
    const auto found = brd::graph::from_radius(points, 40);
    assert_int_equal(points.dim(), 3);
    assert_true(found.degrees() == expected.degrees());
    assert_true(found.neighbors(7) == expected.neighbors(7));
}

// Laid out as PCL does: the members sit in a base, the coordinates in an anonymous struct.
struct point_base {
    __extension__ union {
        float data[4];
        __extension__ struct {
            float x, y, z;
        };
    };
    uint32_t label;
};
struct point_xyzl : point_base {
};

std::vector<point_xyzl> slab_structs(uint32_t zero, uint32_t one)
{
    std::vector<point_xyzl> points(N);
    for (size_t point = 0; point < N; point++) {
        for (size_t axis = 0; axis < 3; axis++) {
            points[point].data[axis] = static_cast<float>(slab().rows[point][axis]);
        }
        points[point].label = slab().readings[point] != 0 ? one : zero;
    }
    return points;
}

TEST(eigen_matrices_are_read_in_any_order)
{
    const auto columns = slab_matrix<Eigen::MatrixXd>();
    assert_is_slab(brd::cloud(columns));
    assert_is_slab(brd::cloud(slab_matrix<Eigen::MatrixX3f>()));
    assert_is_slab(brd::cloud(slab_matrix<Eigen::Matrix<double, -1, 3, Eigen::RowMajor>>()));
    assert_is_slab(brd::cloud(slab_matrix<Eigen::MatrixXi>()));
    Eigen::MatrixXd padded = Eigen::MatrixXd::Zero(5, N);
    padded.middleRows(1, 3) = columns.transpose();
    assert_is_slab(brd::cloud(padded.middleRows(1, 3).transpose()));
    assert_is_slab(brd::cloud(columns * Eigen::Matrix3d::Identity()));

    const Eigen::Map<const Eigen::VectorXi> labels(slab().readings.data(), N);
    assert_true(brd::denoise(columns, labels) == slab().denoised);
    assert_throws(brd::denoise(columns.transpose(), labels), BRD_ERR_LIMIT, "1500 dimensions");
}

TEST(containers_of_points_numbers_and_columns_are_read)
{
    struct well {
        double depth, north, east;
    };
    std::vector<double> flat;
    std::vector<float> x, y, z;
    std::deque<well> wells;
    std::vector<Eigen::Vector3d> vectors;
    for (const auto &row : slab().rows) {
        flat.insert(flat.end(), row.begin(), row.end());
        x.push_back(static_cast<float>(row[0]));
        y.push_back(static_cast<float>(row[1]));
        z.push_back(static_cast<float>(row[2]));
        wells.push_back({row[2], row[1], row[0]});
        vectors.emplace_back(row[0], row[1], row[2]);
    }
    assert_is_slab(brd::cloud(slab().rows));
    assert_is_slab(brd::cloud(vectors));
    assert_is_slab(brd::cloud(slab_structs(0, 1)));
    assert_is_slab(brd::cloud::from_rows(flat, 3));
    assert_is_slab(brd::cloud::from_columns({&x, &y, &z}));
    assert_is_slab(brd::cloud::from_members(wells, {&well::east, &well::north, &well::depth}));

    const struct {
        double x, y;
    } date_line[] = {{179.9995, 0}, {-179.9995, 0}}; // 111.195 m apart
    assert_int_equal(brd::graph::from_radius(brd::cloud::from_lonlat(date_line), 112).degrees()[0],
                     1);
    assert_true(brd::denoise(std::vector<point_xyzl>(), std::vector<char>()).empty());
}

TEST(misshapen_input_is_refused)
{
    const std::vector<double> three = {1, 2, 3}, two = {1, NAN};
    const std::vector<std::vector<double>> ragged = {three, two};
    assert_throws(brd::cloud{ragged}, BRD_ERR_ARGUMENT, "row 1 has length 2");
    assert_throws(brd::cloud::from_rows(three, 2), BRD_ERR_ARGUMENT, "3 values");
    assert_throws(brd::cloud::from_rows(three, 0), BRD_ERR_ARGUMENT, "dim is 0");
    assert_throws(brd::cloud::from_rows(two, 1), BRD_ERR_ARGUMENT, "point 1 is NaN");
    assert_throws(brd::cloud::from_columns({&three, &two}), BRD_ERR_ARGUMENT, "length 2");
    assert_throws(brd::cloud::from_lonlat(slab().rows), BRD_ERR_ARGUMENT, "length 3");
    assert_throws(brd::denoise(slab().rows, std::vector<int>(2)), BRD_ERR_ARGUMENT, "length 2");
    std::vector<long> distinct(N);
    std::iota(distinct.begin(), distinct.end(), 0);
    assert_throws(brd::denoise(slab().rows, distinct), BRD_ERR_LIMIT, "256");
}

TEST(structs_are_cleaned_in_place)
{
    auto points = slab_structs(7, UINT32_MAX);
    const size_t changed =
        brd::denoise(points, &point_xyzl::label, brd::denoise_options().set_threads(2));
    assert_int_equal(changed, differences(slab().readings, slab().denoised));
    assert_true(changed > N / 10);
    for (size_t point = 0; point < N; point++) {
        assert_int_equal(points[point].label, slab().denoised[point] != 0 ? UINT32_MAX : 7);
    }
}

template <class Label> void assert_labels_survive(Label zero, Label one)
{
    std::vector<Label> readings, expected;
    for (size_t point = 0; point < N; point++) {
        readings.push_back(slab().readings[point] != 0 ? one : zero);
        expected.push_back(slab().denoised[point] != 0 ? one : zero);
    }
    assert_true(brd::denoise(brd::cloud(slab().rows), readings) == expected);
}

TEST(labels_may_be_of_any_integer_type)
{
    enum class cover : uint8_t { ground = 2, water = 200 };
    assert_labels_survive(false, true);
    assert_labels_survive(cover::ground, cover::water);
    assert_labels_survive<int8_t>(-128, 127);
    assert_labels_survive<int64_t>(INT64_MIN, INT64_MAX);
    assert_labels_survive<uint64_t>(uint64_t(1) << 32, uint64_t(1) << 63);
    assert_labels_survive<uint32_t>(0, uint32_t(1) << 31); // the bits of BRD_UNLABELED
}

TEST(options_reach_the_denoiser)
{
    auto points = slab_structs(1, 2);
    std::vector<int32_t> readings = slab().readings;
    for (size_t point = 0; point < N; point += 3) {
        points[point].label = UINT32_MAX;
        readings[point] = BRD_UNLABELED;
    }
    brd::denoiser cleaner(brd::cloud(points), readings);
    const auto expected = cleaner.set_strength(BRD_STRENGTH_SMOOTH).run().labels<uint32_t>();
    brd::denoise(points, &point_xyzl::label,
                 brd::denoise_options().set_unlabeled(-1).set_strength(BRD_STRENGTH_SMOOTH));
    for (size_t point = 0; point < N; point++) {
        assert_int_equal(points[point].label, expected[point] + 1);
    }
    assert_throws(
        brd::denoise(points, &point_xyzl::label, brd::denoise_options().set_height_axis(3)),
        BRD_ERR_ARGUMENT, "axis");
}

TEST(a_denoiser_reports_and_keeps_frozen_points)
{
    const brd::cloud points(slab().rows);
    brd::denoiser cleaner(points, slab().readings);
    assert_throws(cleaner.labels(), BRD_ERR_STATE, "");
    assert_true(cleaner.run().labels() == slab().denoised);
    assert_int_equal(cleaner.stop_reason(), BRD_DENOISER_FITTED);
    assert_true(std::fabs(cleaner.noise_rate() - 0.2) < 0.05);
    assert_int_equal(cleaner.confidence().size(), N);
    const brd::suspect worst = cleaner.suspects(SIZE_MAX).at(0);
    assert_true(worst.probability > 0.5 &&
                slab().readings[worst.point] != slab().truth[worst.point]);
    assert_int_equal(cleaner.set_frozen(std::vector<bool>(N, true)).run().changed_count(), 0);

    Eigen::MatrixXd probabilities = Eigen::MatrixXd::Ones(N, 2);
    probabilities(9, 1) = -1;
    const int classes[] = {0, 1};
    assert_throws(cleaner.set_probabilities(classes, probabilities), BRD_ERR_ARGUMENT, "point 9");
    assert_throws(cleaner.set_probabilities(classes, slab().rows), BRD_ERR_ARGUMENT, "length 3");
}

TEST(a_label_that_does_not_fit_is_refused_by_a_handle)
{
    const auto line = brd::graph::from_knn(brd::cloud::from_rows(std::vector<int>{0, 1}, 1), 1);
    assert_throws(brd::dynamics(line, std::vector<uint32_t>{0, UINT32_MAX}), BRD_ERR_LIMIT,
                  "4294967295");
    const brd::dynamics votes(line, std::vector<int>{-1, 300});
    assert_throws(votes.labels<uint32_t>(), BRD_ERR_LIMIT, "-1 of point 0");
    assert_throws(votes.labels<int8_t>(), BRD_ERR_LIMIT, "300 of point 1");
}

TEST(votes_follow_the_majority)
{
    const double positions[] = {0, 1, 2, 3, 4, 10, 11, 12, 13, 14};
    const short readings[] = {1, 1, 2, 1, 1, 2, 2, 1, 2, 2};
    brd::dynamics votes(brd::graph::from_radius(brd::cloud::from_rows(positions, 1), 4), readings);
    assert_true(votes.vote_shares()[0] == 0.75);
    brd::dynamics moved = std::move(votes);
    assert_true((moved.run(5).labels<short>() == std::vector<short>{1, 1, 1, 1, 1, 2, 2, 2, 2, 2}));
    assert_int_equal(moved.stop_reason(), BRD_DYNAMICS_FIXED_POINT);
    assert_int_equal(moved.set_labels(readings).set_order({2}).run(1).changed_count(), 1);
    static_assert(!std::is_copy_constructible<brd::dynamics>::value, "it has one owner");
}

TEST(a_learner_survives_its_oracle_and_being_saved)
{
    const brd::cloud points(slab().rows);
    brd::learner first(points, 30);
    const auto tiring = [&first](size_t point) {
        return first.answer_count() < 10 ? slab().truth[point] : throw std::length_error("enough");
    };
    try {
        first.set_classes(0, 1).run(tiring);
    } catch (const std::length_error &) {
        assert_int_equal(first.answer_count(), 10);
    }
    auto second = brd::learner::load(points, first.save());
    const brd::model found = second.run([](size_t point) { return slab().truth[point]; }).model();
    assert_int_equal(second.stop_reason(), BRD_LEARNER_BUDGET_SPENT);
    assert_true(differences(found.predict(slab().rows), slab().truth) < N / 20);
    assert_true(std::fabs(found.weights()[0] - std::sqrt(0.5)) < 0.3);
    assert_true(brd::model::load(found.save()).scores(slab_matrix<Eigen::MatrixXd>()) ==
                found.scores(slab().rows));
    assert_throws(brd::model::load(first.save()), BRD_ERR_FORMAT, "");
}

TEST(a_reviewer_mends_a_patch_across_a_save)
{
    std::vector<int32_t> readings = slab().truth;
    for (size_t point = 0; point < N; point++) {
        readings[point] |= slab().rows[point][0] < 400 && slab().rows[point][1] < 400;
    }
    const brd::denoiser source(brd::cloud(slab().rows), readings);
    brd::reviewer first(source, 40);
    first.set_audit_size(20).add_checks({3}, std::vector<int>{slab().truth[3]});
    for (const size_t point : first.ask(5)) {
        first.tell(point, slab().truth[point]);
    }
    auto second = brd::reviewer::load(source, first.save());
    assert_int_equal(second.answer_count(), 5);
    second.run([](size_t point) { return slab().truth[point]; });
    assert_int_equal(second.stop_reason(), BRD_REVIEWER_BUDGET_SPENT);
    assert_true(2 * differences(second.labels(), slab().truth) <
                differences(readings, slab().truth));
    assert_true(second.confidence()[3] == 1);
    assert_true(second.audit_before().high > 0.16 && second.audit_after().low < 0.08);
    assert_throws(second.add_checks({1, 2}, readings), BRD_ERR_ARGUMENT, "length 1500");
}

// The context and the cloud are gone by the time that the denoiser runs.
brd::denoiser denoiser_that_calls(const brd::context::progress_fn &callback)
{
    return {brd::cloud(slab().rows, brd::context().set_progress(callback)), slab().readings};
}

TEST(a_progress_callback_outlives_its_context_and_may_throw)
{
    enum { GO_ON, STOP, THROW } wish = GO_ON;
    auto cleaner = denoiser_that_calls([&wish](const char *, double) {
        return wish == THROW ? throw brd::error(BRD_ERR_SOLVER, "my own") : wish == GO_ON;
    });
    wish = THROW;
    assert_throws(cleaner.run(), BRD_ERR_SOLVER, "my own");
    wish = STOP;
    assert_throws(cleaner.run(), BRD_ERR_CANCELLED, "cancelled");
    wish = GO_ON;
    assert_true(cleaner.run().labels() == slab().denoised);
}

TEST(a_cloud_finds_the_points_nearest_to_places)
{
    using rows = std::vector<std::array<double, 2>>;
    const brd::cloud points(rows{{{0, 0}}, {{3, 4}}, {{6, 8}}});
    const brd::nearest_points found = points.nearest(rows{{{3, 4}}, {{9, 12}}}, 2);
    assert_true((found.points == std::vector<size_t>{1, 0, 2, 1}));
    assert_true((found.distances == std::vector<double>{0, 5, 5, 10}));
    assert_true(points.nearest(Eigen::RowVector2f(7, 7)).points == std::vector<size_t>{2});
    assert_true(points.nearest(rows{}).points.empty());
    assert_throws(points.nearest(rows(2), 0), BRD_ERR_ARGUMENT, "k is 0");
    assert_throws(points.nearest(rows(2), SIZE_MAX), BRD_ERR_ARGUMENT, "the 3 points");
    assert_throws(points.nearest(slab().rows), BRD_ERR_ARGUMENT, "dim is 3");
}

TEST(copies_of_a_context_are_independent)
{
    brd::context first;
    brd::context second = first.set_threads(3);
    second.set_threads(2).set_memory_limit(100);
    assert_int_equal(brd_context_threads(first.get()), 3);
    assert_throws(brd::cloud(slab().rows, second), BRD_ERR_LIMIT, "limit");
}

} // namespace

int main()
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(eigen_matrices_are_read_in_any_order),
        cmocka_unit_test(containers_of_points_numbers_and_columns_are_read),
        cmocka_unit_test(misshapen_input_is_refused),
        cmocka_unit_test(structs_are_cleaned_in_place),
        cmocka_unit_test(labels_may_be_of_any_integer_type),
        cmocka_unit_test(options_reach_the_denoiser),
        cmocka_unit_test(a_denoiser_reports_and_keeps_frozen_points),
        cmocka_unit_test(a_label_that_does_not_fit_is_refused_by_a_handle),
        cmocka_unit_test(votes_follow_the_majority),
        cmocka_unit_test(a_learner_survives_its_oracle_and_being_saved),
        cmocka_unit_test(a_reviewer_mends_a_patch_across_a_save),
        cmocka_unit_test(a_progress_callback_outlives_its_context_and_may_throw),
        cmocka_unit_test(a_cloud_finds_the_points_nearest_to_places),
        cmocka_unit_test(copies_of_a_context_are_independent),
    };
    return cmocka_run_group_tests_name("wrapper", tests, nullptr, nullptr);
}
