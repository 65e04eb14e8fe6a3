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

// Three stripes, 1 to 3, with a fifth of the readings wrong.
const Eigen::Index ROWS = 50;
const Eigen::Index COLUMNS = 60;
using raster = Eigen::Array<uint8_t, Eigen::Dynamic, Eigen::Dynamic>;

uint8_t stripe_of(size_t cell)
{
    return static_cast<uint8_t>(1 + cell % COLUMNS / 20);
}

raster noisy_stripes()
{
    std::seed_seq seed = {2};
    std::mt19937 random(seed);
    raster map(ROWS, COLUMNS);
    for (Eigen::Index cell = 0; cell < map.size(); cell++) {
        const uint8_t truth = stripe_of(size_t(cell));
        map(cell / COLUMNS, cell % COLUMNS) =
            random() % 5 == 0 ? static_cast<uint8_t>(1 + (truth + random() % 2) % 3) : truth;
    }
    return map;
}

size_t errors_of(const raster &map)
{
    size_t count = 0;
    for (Eigen::Index cell = 0; cell < map.size(); cell++) {
        count += map(cell / COLUMNS, cell % COLUMNS) != stripe_of(size_t(cell));
    }
    return count;
}

TEST(a_grid_comes_back_in_its_shape_and_type)
{
    const raster map = noisy_stripes();
    const raster clean = brd::denoise(map);
    assert_true(errors_of(clean) < errors_of(map) / 5);
    assert_true(
        (brd::with_labels(map, brd::denoiser(brd::grid(map)).run().labels()) == clean).all());

    const int64_t wide = int64_t(1) << 40;
    using by_rows = Eigen::Array<int64_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    const by_rows shifted = map.cast<int64_t>() + wide;
    assert_true((brd::denoise(shifted) == clean.cast<int64_t>() + wide).all());
    assert_true(
        (brd::denoise(map.block(0, 0, ROWS, COLUMNS).cast<int>()) == clean.cast<int>()).all());

    using nested = std::vector<std::vector<short>>;
    const auto sieve_only = brd::denoise_options().set_strength(BRD_STRENGTH_NONE).set_min_size(2);
    const nested corners = {{1, 1, 1, 1}, {1, 2, 1, 1}, {1, 1, 2, 1}};
    assert_true(brd::denoise(corners, sieve_only) == corners);
    assert_true(brd::denoise(corners, brd::denoise_options(sieve_only).set_min_size(2, 4)) ==
                nested(3, {1, 1, 1, 1}));
    assert_throws(brd::denoise(nested{{1, 2}, {1}}), BRD_ERR_ARGUMENT, "a row has length 1");
    assert_throws(brd::with_labels(map, std::vector<int32_t>(ROWS * COLUMNS, 256)), BRD_ERR_LIMIT,
                  "256");
}

TEST(cells_without_data_neither_vote_nor_change)
{
    raster map = noisy_stripes();
    map.block(10, 10, 8, 8) = 0;
    const raster clean = brd::denoise(map, brd::denoise_options().set_nodata(0));
    assert_true(((clean == 0) == (map == 0)).all());
    brd::denoiser masked(brd::grid(map).set_mask(map == 0));
    masked.set_frozen(std::vector<bool>(ROWS * COLUMNS));
    assert_true((brd::with_labels(map, masked.run().labels()) == clean).all());
    assert_false(masked.held_back());
    assert_throws(brd::grid(map).set_mask(map.transpose() == 0), BRD_ERR_ARGUMENT, "the mask");

    // Only the cells with data have probabilities that make sense.
    std::vector<Eigen::ArrayXXf> bands;
    Eigen::MatrixXf table(ROWS * COLUMNS, 3);
    for (uint8_t label = 1; label <= 3; label++) {
        const Eigen::ArrayXXf band = 0.1F + 0.7F * (map == label).cast<float>();
        bands.emplace_back((map == 0).select(NAN, band));
        table.col(label - 1) = band.reshaped<Eigen::RowMajor>();
    }
    const int classes[] = {1, 2, 3};
    brd::denoiser informed(brd::grid(map, 0));
    assert_true(informed.set_probability_bands(classes, bands).run().confidence() ==
                masked.set_probabilities(classes, table).run().confidence());

    const int line[1][4] = {{7, 9, 9, 8}};
    assert_true(brd::dynamics(brd::grid(line, 9), 1).run(1).labels() ==
                (std::vector<int32_t>{7, BRD_UNLABELED, BRD_UNLABELED, 8}));
}

TEST(a_vote_on_a_grid_equals_that_on_its_cells_as_points)
{
    const brd::grid cells(noisy_stripes());
    std::vector<std::array<size_t, 2>> points;
    for (size_t cell = 0; cell < cells.size(); cell++) {
        points.push_back({{cell % cells.columns(), cell / cells.columns()}});
    }
    const auto graph = brd::graph::from_radius(brd::cloud(points), 1.5);
    const auto voted = brd::dynamics(cells, 1.5).run(1).labels();
    assert_true(voted == brd::dynamics(graph, cells.labels()).run(1).labels());
    assert_true(cells.sieve(cells.labels(), 4) == brd::sieve(graph, cells.labels(), 4));
    assert_true(brd::grid::from_rows(voted, ROWS, COLUMNS).labels() == voted);
    assert_throws(brd::grid::from_rows(voted, ROWS, ROWS), BRD_ERR_ARGUMENT, "length 3000");
}

TEST(small_patches_of_points_join_a_neighbor)
{
    const std::vector<double> line = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    const std::vector<char> labels = {1, 1, 1, 1, 2, 1, 1, 1, 1, 1};
    const auto options = brd::denoise_options().set_strength(BRD_STRENGTH_NONE).set_min_size(2, 4);
    assert_true(brd::denoise(brd::cloud::from_rows(line, 1), labels, options) ==
                std::vector<char>(10, 1));
}

TEST(windows_with_one_model_give_the_labels_of_the_whole)
{
    const raster map = noisy_stripes().replicate(8, 1);
    brd::denoiser whole{brd::grid(map)};
    brd::noise_model model(whole.size());
    model.add(whole).fit();
    const raster expected = brd::with_labels(map, whole.set_model(model).run().labels());

    const Eigen::Index own = 30;
    const Eigen::Index rows = std::min(own + Eigen::Index(model.halo()), map.rows());
    raster halo = raster::Ones(rows, COLUMNS);
    halo.bottomRows(own) = 0;
    brd::denoiser window{brd::grid(map.bottomRows(rows))};
    window.set_model(model).set_halo(halo).set_origin(uint64_t(map.rows() - rows), 0).run();
    const raster found = brd::with_labels(map.bottomRows(rows), window.labels());
    assert_true((found.bottomRows(own) == expected.bottomRows(own)).all());
    assert_true((found.topRows(1) == map.bottomRows(rows).topRows(1)).all());
}

TEST(degrees_and_heights_become_metres)
{
    const double points[2][3] = {{179.9995, 0, 0}, {-179.9995, 0, 100}}; // 111.195 m and 100 m
    const auto cloud = brd::cloud::from_lonlat_height(points);
    assert_int_equal(brd::graph::from_radius(cloud, 149).degrees()[0], 0);
    assert_int_equal(brd::graph::from_radius(cloud, 150).degrees()[0], 1);
}

void assert_estimate(const brd::estimate &found, double value, double standard_error)
{
    assert_true(std::fabs(found.value - value) < 1e-4);
    assert_true(std::fabs(found.standard_error - standard_error) < 1e-4);
    assert_true(found.low < found.value && found.value < found.high);
}

TEST(an_assessment_gives_table_8_of_olofsson_2014)
{
    const uint64_t cells[] = {200000, 150000, 3200000, 6450000};
    const int counts[4][4] = {{66, 0, 5, 4}, {0, 55, 8, 12}, {1, 0, 153, 11}, {2, 1, 9, 313}};
    const double figures[4][6] = {{0.8800, 0.0378, 0.7487, 0.1088, 21158, 3142},
                                  {0.7333, 0.0514, 0.8472, 0.1298, 11686, 1916},
                                  {0.9273, 0.0203, 0.9345, 0.0175, 285770, 7913},
                                  {0.9631, 0.0105, 0.9616, 0.0094, 581386, 8307}};
    brd::assessment sample;
    for (int32_t label = 0; label < 4; label++) {
        sample.add_stratum({cells[label], 0.09 * double(cells[label])});
        for (int32_t truth = 0; truth < 4; truth++) {
            for (int check = 0; check < counts[label][truth]; check++) {
                sample.add_check({0, size_t(label), label, truth, 0.09});
            }
        }
    }
    assert_estimate(sample.overall_accuracy(), 0.9465, 0.0094);
    for (int label = 0; label < 4; label++) {
        const double *row = figures[label];
        assert_estimate(sample.users_accuracy(label), row[0], row[1]);
        assert_estimate(sample.producers_accuracy(label), row[2], row[3]);
        assert_estimate(sample.share(label), row[4] / 900000, row[5] / 900000);
    }
    assert_true(std::fabs(sample.matrix(1, 3).value - 0.015 * 12 / 75) < 1e-12);
}

TEST(an_assessment_gives_the_example_of_stehman_2014)
{
    const char *mapped = "AAAAAAABBBABBBBBBBBBBBCCCCCCBBDDDDDDDDDD";
    const char *truth = "AAAAACBABCABBBBBAABBCCCCCDDBBADDDDDDDCCB";
    const double figures[4][6] = {{0.7419, 0.1645, 0.6571, 0.1477, 0.35, 0.0822},
                                  {0.5745, 0.1248, 0.7941, 0.1165, 0.34, 0.0759},
                                  {0.5000, 0.2151, 0.3000, 0.1504, 0.20, 0.0643},
                                  {0.7000, 0.1527, 0.6364, 0.1623, 0.11, 0.0307}};
    brd::assessment sample;
    for (uint64_t cells = 40000; cells > 0; cells -= 10000) {
        sample.add_stratum({cells, double(cells)});
    }
    for (size_t check = 0; check < 40; check++) {
        sample.add_check({check, check / 10, mapped[check], truth[check], 1});
    }
    assert_estimate(sample.overall_accuracy(), 0.63, 0.0846);
    for (char label = 'A'; label <= 'D'; label++) {
        const double *row = figures[label - 'A'];
        assert_estimate(sample.users_accuracy(label), row[0], row[1]);
        assert_estimate(sample.producers_accuracy(label), row[2], row[3]);
        assert_estimate(sample.share(label), row[4], row[5]);
    }
}

TEST(a_reviewed_grid_is_assessed_exactly_by_a_census)
{
    const raster map = noisy_stripes();
    brd::reviewer reviewer(brd::denoiser(brd::grid(map)), 3);
    const raster mended = brd::with_labels(map, reviewer.run(stripe_of).labels());
    brd::assessment sample(ROWS * COLUMNS);
    assert_throws(sample.add_cells(mended, {0.5}), BRD_ERR_ARGUMENT, "confidence has length 1");
    sample.add_cells(mended, reviewer.confidence()).draw(100).run(stripe_of);
    assert_int_equal(sample.checks().size(), 100);
    assert_true(sample.checks_needed(0.005) > 100 && sample.strata().size() >= 3);
    sample.draw(ROWS * COLUMNS).run(stripe_of);
    const double wrong = double(errors_of(mended)) / double(map.size());
    assert_true(std::fabs(sample.overall_accuracy().value + wrong - 1) < 1e-12);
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
        cmocka_unit_test(a_grid_comes_back_in_its_shape_and_type),
        cmocka_unit_test(cells_without_data_neither_vote_nor_change),
        cmocka_unit_test(a_vote_on_a_grid_equals_that_on_its_cells_as_points),
        cmocka_unit_test(small_patches_of_points_join_a_neighbor),
        cmocka_unit_test(windows_with_one_model_give_the_labels_of_the_whole),
        cmocka_unit_test(degrees_and_heights_become_metres),
        cmocka_unit_test(an_assessment_gives_table_8_of_olofsson_2014),
        cmocka_unit_test(an_assessment_gives_the_example_of_stehman_2014),
        cmocka_unit_test(a_reviewed_grid_is_assessed_exactly_by_a_census),
    };
    return cmocka_run_group_tests_name("wrapper", tests, nullptr, nullptr);
}
