/* Noise by round: synchronous against asynchronous updates, and the five rules side by side. */
#include "world.h"

typedef struct variant {
    const char *name;
    brd_rule rule;
    brd_schedule schedule;
} variant;

static const variant variants[] = {
    {"synchronous", BRD_RULE_MAJORITY, BRD_SCHEDULE_SYNC},
    {"asynchronous", BRD_RULE_MAJORITY, BRD_SCHEDULE_RANDOM_PICK},
    {"weighted", BRD_RULE_WEIGHTED, BRD_SCHEDULE_SYNC},
    {"randomized", BRD_RULE_RANDOMIZED, BRD_SCHEDULE_SYNC},
    {"conservative", BRD_RULE_CONSERVATIVE, BRD_SCHEDULE_SYNC},
    {"orthant", BRD_RULE_ORTHANT, BRD_SCHEDULE_SYNC},
};
static const size_t stops[] = {0, 1, 2, 3, 5, 7, 10, 20, 50, 100};

static void report_variant(noise_kind noise, variant way)
{
    const size_t stop_count = full_or_small(COUNT_OF(stops), 4);
    sample left[COUNT_OF(stops)] = {0};
    for (size_t trial = 0; trial < full_or_small(MAIN_TRIALS, 2); trial++) {
        world sensors = world_create(paper_setting(noise), trial);
        brd_dynamics *engine = world_engine(&sensors, way.rule, way.schedule);
        for (size_t stop = 0; stop < stop_count; stop++) {
            world_run(&sensors, engine, stops[stop] - (size_t)brd_dynamics_rounds_total(engine));
            sample_add(&left[stop], world_noise(&sensors));
        }
        brd_dynamics_free(engine);
        world_free(&sensors);
    }
    for (size_t stop = 0; stop < stop_count; stop++) {
        report(noise_name(noise), way.name, (double)stops[stop], &left[stop]);
    }
}

int main(int argc, char **argv)
{
    experiment_begin(argc, argv);
    for (noise_kind noise = 0; noise < NOISE_KINDS; noise++) {
        for (size_t which = 0; which < COUNT_OF(variants); which++) {
            report_variant(noise, variants[which]);
        }
    }
    return experiment_end();
}
