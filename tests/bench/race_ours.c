/* This library as a contender of race.py. */
#include "bench/race.h"
#include "brdenoise.h"

static void check(brd_status status)
{
    race_require(status == BRD_OK, brd_last_error());
}

static bool method_is(const race_job *job, const char *name)
{
    return strcmp(job->method, name) == 0;
}

static void run_dynamics(const brd_context *context, const race_job *job)
{
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    const double start = race_clock();
    check(brd_cloud_create(context, job->coords, job->n, job->dim, &cloud));
    const double has_tree = race_clock();
    check(method_is(job, "nearest") ? brd_graph_create_knn(NULL, cloud, (size_t)job->size, &graph)
                                    : brd_graph_create_radius(NULL, cloud, job->size, &graph));
    const double has_graph = race_clock();
    check(brd_dynamics_create(NULL, graph, job->labels, job->n, &dynamics));
    if (method_is(job, "random-order")) {
        check(brd_dynamics_set_schedule(dynamics, BRD_SCHEDULE_RANDOM_ORDER));
    } else if (method_is(job, "conservative")) {
        check(brd_dynamics_set_rule(dynamics, BRD_RULE_CONSERVATIVE));
    } else if (method_is(job, "orthant")) {
        check(brd_dynamics_set_rule(dynamics, BRD_RULE_ORTHANT));
    }
    const double has_labels = race_clock();
    check(brd_dynamics_run(dynamics, job->rounds));
    const double has_voted = race_clock();
    check(brd_dynamics_labels(dynamics, job->result, job->n));
    const double degree = (double)brd_graph_arc_count(graph) / (double)job->n;
    const size_t rounds = brd_dynamics_rounds_done(dynamics);
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    const double end = race_clock();
    printf("seconds %.6f tree %.6f graph %.6f votes %.6f rest %.6f degree %.1f rounds %zu\n",
           end - start, has_tree - start, has_graph - has_tree, has_voted - has_labels,
           end - has_voted + has_labels - has_graph, degree, rounds);
}

static void run_adaptive(const brd_context *context, const race_job *job)
{
    const double start = race_clock();
    check(brd_denoise(context, job->coords, job->n, job->dim, job->labels, job->result));
    printf("seconds %.6f\n", race_clock() - start);
}

int main(int argc, char **argv)
{
    race_job job = race_start(argc, argv);
    brd_context *context = NULL;
    check(brd_context_create(&context));
    check(brd_context_set_threads(context, job.threads));
    for (size_t repeat = 0; repeat < job.repeats; repeat++) {
        (method_is(&job, "adaptive") ? run_adaptive : run_dynamics)(context, &job);
    }
    brd_context_free(context);
    race_finish(&job);
    return 0;
}
