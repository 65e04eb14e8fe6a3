/* Theorems 3 and 5: one sweep across the boundary wipes out a class under the majority rule, and
 * harms no sensor under the conservative rule, nor under the orthant rule. */
#include "world.h"

#include <math.h>
#include <stdlib.h>

static void sweep(world *sensors, brd_rule rule)
{
    const size_t n = sensors->setting.n;
    size_t *order = must_allocate(n, sizeof *order);
    must(brd_sim_adversary_order(NULL, sensors->coords, n, 2, sensors->normal, order));
    brd_dynamics *engine = world_engine(sensors, rule, BRD_SCHEDULE_GIVEN_ORDER);
    must(brd_dynamics_set_order(engine, order, n));
    world_run(sensors, engine, 1);
    brd_dynamics_free(engine);
    free(order);
}

static void report_sweeps(const char *name, brd_rule rule, size_t n)
{
    const setting chosen = {.n = n, .radius = 0.2, .noise = RANDOM_NOISE, .rate = 0.2};
    sample wrong = {0};
    sample harmed = {0};
    sample wrong_far = {0};
    sample wiped_out = {0};
    for (size_t trial = 0; trial < full_or_small(APPENDIX_TRIALS, 2); trial++) {
        world sensors = world_create(chosen, trial);
        sweep(&sensors, rule);
        size_t turned_wrong = 0;
        size_t far = 0;
        size_t positive = 0;
        for (size_t point = 0; point < n; point++) {
            const int32_t truth = sensors.truth[point];
            turned_wrong += sensors.readings[point] == truth && sensors.labels[point] != truth;
            const double *x = sensors.coords + 2 * point;
            const double height = x[0] * sensors.normal[0] + x[1] * sensors.normal[1];
            far += sensors.labels[point] != truth && fabs(height) > chosen.radius;
            positive += sensors.labels[point] == 1;
        }
        sample_add(&wrong, world_noise(&sensors));
        sample_add(&harmed, (double)turned_wrong);
        sample_add(&wrong_far, (double)far);
        sample_add(&wiped_out, positive == 0 ? 100 : 0);
        world_free(&sensors);
    }
    report("noise after the sweep", name, (double)n, &wrong);
    report("right readings made wrong", name, (double)n, &harmed);
    report("sensors wrong beyond r", name, (double)n, &wrong_far);
    report("trials with one class left", name, (double)n, &wiped_out);
}

int main(int argc, char **argv)
{
    static const size_t counts[] = {500, 1000, 2000, 5000, 10000, 25000, 50000};
    experiment_begin(argc, argv);
    for (size_t which = 0; which < full_or_small(COUNT_OF(counts), 4); which++) {
        report_sweeps("majority", BRD_RULE_MAJORITY, counts[which]);
        report_sweeps("conservative", BRD_RULE_CONSERVATIVE, counts[which]);
        report_sweeps("orthant", BRD_RULE_ORTHANT, counts[which]);
    }
    return experiment_end();
}
