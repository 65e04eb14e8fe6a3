// The jobs of interfaces.py, written against the C API and against the C++ wrapper.
#include <brdenoise.hpp>

#include <algorithm>
#include <string>

namespace
{
constexpr size_t neighbors = 16;
constexpr size_t min_size = 10;
constexpr size_t checks = 100;
constexpr size_t sample = 400;

// A scan if `coords` is set, and otherwise a square grid.
struct input {
    const double *coords;
    const int32_t *labels;
    int32_t *truth;
    int32_t *out;
    size_t n;
    size_t side;
};

brd_status look_up(void *truth, size_t point, int32_t *label)
{
    *label = static_cast<const int32_t *>(truth)[point];
    return BRD_OK;
}

void vote_in_c(const brd_context *context, const brd_cloud *cloud, const input &in)
{
    brd_graph *graph = nullptr;
    brd_dynamics *votes = nullptr;
    brd::check(in.coords != nullptr ? brd_graph_create_knn(context, cloud, neighbors, &graph)
                                    : brd_graph_create_radius(context, cloud, 2.5, &graph));
    brd::check(brd_dynamics_create(context, graph, in.labels, in.n, &votes));
    brd::check(brd_dynamics_run(votes, 1));
    brd::check(brd_dynamics_labels(votes, in.out, in.n));
    brd_dynamics_free(votes);
    brd_graph_free(graph);
}

void denoise_in_c(const brd_context *context, const brd_cloud *cloud, bool review, const input &in)
{
    brd_denoiser *denoiser = nullptr;
    brd_reviewer *reviewer = nullptr;
    brd::check(brd_denoiser_create(context, cloud, in.labels, in.n, &denoiser));
    if (review) {
        brd::check(brd_reviewer_create(context, denoiser, checks, &reviewer));
        brd::check(brd_reviewer_run(reviewer, look_up, in.truth));
        brd::check(brd_reviewer_results(reviewer, in.out, nullptr, in.n));
    } else {
        brd::check(brd_denoiser_run(denoiser));
        brd::check(brd_denoiser_labels(denoiser, in.out, in.n));
    }
    brd_reviewer_free(reviewer);
    brd_denoiser_free(denoiser);
}

void assess_in_c(const brd_context *context, const input &in)
{
    brd_assessment *assessment = nullptr;
    brd::check(brd_assessment_create(context, sample, 0, &assessment));
    brd::check(brd_assessment_add_cells(assessment, 0, in.labels, nullptr, nullptr, in.n));
    brd::check(brd_assessment_draw(assessment, sample));
    for (size_t i = 0; i < sample; i++) {
        uint64_t cell = 0;
        brd::check(brd_assessment_check(assessment, i, &cell, nullptr, nullptr, nullptr, nullptr));
        brd::check(brd_assessment_tell(assessment, i, in.truth[cell]));
    }
    brd_assessment_free(assessment);
}

// The caller's array, as a container that the wrapper takes.
template <class Value> struct array_view {
    const Value *values;
    size_t count;

    [[nodiscard]] size_t size() const
    {
        return count;
    }

    Value operator[](size_t index) const
    {
        return values[index];
    }
};

std::vector<int32_t> denoise_in_cpp(brd::denoiser denoiser, bool review, const input &in,
                                    const brd::context &settings)
{
    const auto truth = [&in](size_t point) { return in.truth[point]; };
    return review ? brd::reviewer(denoiser, checks, settings).run(truth).labels()
                  : denoiser.run().labels();
}

std::vector<int32_t> labels_in_cpp(const std::string &job, const input &in,
                                   const brd::context &settings)
{
    const array_view<int32_t> labels{in.labels, in.n};
    if (in.coords != nullptr) {
        const auto cloud =
            brd::cloud::from_rows(array_view<double>{in.coords, 3 * in.n}, 3, settings);
        if (job == "vote") {
            const auto graph = brd::graph::from_knn(cloud, neighbors, settings);
            return brd::dynamics(graph, labels, settings).run(1).labels();
        }
        return denoise_in_cpp({cloud, labels, settings}, job == "review", in, settings);
    }
    const auto grid = brd::grid::from_rows(labels, in.side, in.side);
    if (job == "vote") {
        return brd::dynamics(grid, 2.5, settings).run(1).labels();
    }
    if (job == "sieve") {
        return grid.sieve(grid.labels(), min_size, 8, settings);
    }
    if (job == "assess") {
        brd::assessment assessment(sample, 0, settings);
        assessment.add_cells(grid.labels()).draw(sample);
        assessment.run([&in](uint64_t cell) { return in.truth[cell]; });
        return {};
    }
    return denoise_in_cpp(brd::denoiser(grid, settings), job == "review", in, settings);
}
} // namespace

extern "C" void run_in_c(const char *name, const input *in)
{
    const std::string job = name;
    brd_context *context = nullptr;
    brd_cloud *cloud = nullptr;
    brd::check(brd_context_create(&context));
    brd::check(brd_context_set_threads(context, 0));
    brd::check(in->coords != nullptr
                   ? brd_cloud_create(context, in->coords, in->n, 3, &cloud)
                   : brd_cloud_create_grid(context, in->side, in->side, 1, 1, &cloud));
    if (job == "vote") {
        vote_in_c(context, cloud, *in);
    } else if (job == "sieve") {
        std::copy_n(in->labels, in->n, in->out);
        brd::check(brd_sieve_grid(context, in->side, in->side, 8, min_size, nullptr, in->out));
    } else if (job == "assess") {
        assess_in_c(context, *in);
    } else {
        denoise_in_c(context, cloud, job == "review", *in);
    }
    brd_cloud_free(cloud);
    brd_context_free(context);
}

extern "C" void run_in_cpp(const char *name, const input *in)
{
    const std::vector<int32_t> labels = labels_in_cpp(name, *in, brd::context().set_threads(0));
    std::copy(labels.begin(), labels.end(), in->out);
}
