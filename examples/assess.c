/* A map misses a third of a lake. 300 checks estimate its accuracy, and the lake's true area. */
#include <brdenoise.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 1000, CHECKS = 300, LAND = 0, WATER = 1 };

static void check(brd_status status)
{
    if (status != BRD_OK) {
        (void)fprintf(stderr, "assess: %s\n", brd_last_error());
        exit(EXIT_FAILURE);
    }
}

/* The class of a cell, if the lake has that radius. Each cell is a hectare. */
static int32_t class_at(uint64_t cell, double radius)
{
    const uint64_t line = cell / SIDE;
    return hypot((double)line - 400, (double)(cell % SIDE) - 500) < radius ? WATER : LAND;
}

static void print(const brd_assessment *assessment, const char *name, brd_measure measure,
                  double scale)
{
    double estimate = 0;
    double low = 0;
    double high = 0;
    check(brd_assessment_estimate(assessment, measure, WATER, 0, &estimate, NULL, &low, &high));
    printf("%s: %.0f (%.0f to %.0f)\n", name, scale * estimate, scale * low, scale * high);
}

int main(void)
{
    const double mapped_radius = 200;
    const double true_radius = 245;
    brd_assessment *assessment = NULL;
    check(brd_assessment_create(NULL, CHECKS, 1, &assessment));

    /* The map need never be in memory as a whole. */
    for (uint64_t first = 0; first < (uint64_t)SIDE * SIDE; first += SIDE) {
        int32_t line[SIDE];
        for (size_t column = 0; column < SIDE; column++) {
            line[column] = class_at(first + column, mapped_radius);
        }
        check(brd_assessment_add_cells(assessment, first, line, NULL, NULL, SIDE));
    }
    check(brd_assessment_draw(assessment, CHECKS));
    for (size_t i = 0; i < CHECKS; i++) {
        uint64_t cell = 0;
        check(brd_assessment_check(assessment, i, &cell, NULL, NULL, NULL, NULL));
        check(brd_assessment_tell(assessment, i, class_at(cell, true_radius)));
    }

    print(assessment, "overall accuracy, %", BRD_MEASURE_OVERALL_ACCURACY, 100);
    print(assessment, "water found, %", BRD_MEASURE_PRODUCERS_ACCURACY, 100);
    print(assessment, "water, hectares", BRD_MEASURE_SHARE, SIDE * SIDE);
    uint64_t needed = 0;
    check(brd_assessment_checks_needed(assessment, BRD_MEASURE_SHARE, WATER, 0, 0.01, &needed));
    printf("%.0f checks would give that to within 10,000 hectares\n", (double)needed);
    brd_assessment_free(assessment);
    return 0;
}
