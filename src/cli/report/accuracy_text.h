/* An accuracy assessment in words: its table for a terminal, its cautions and its method. */
#ifndef CLI_REPORT_ACCURACY_TEXT_H
#define CLI_REPORT_ACCURACY_TEXT_H

#include "cli/report/accuracy.h"

/* A share as a number of percent, without the sign; "-" for NaN. */
phrase in_percent(double share);

/* An area, rounded to suit a class of about `size`. */
phrase in_hectares(double area, double size);

/* "78.4-94.4", with `dash` between: in percent, or in hectares unless `hectares` is 0. */
phrase describe_interval(estimate share, double hectares, const char *dash);

/* "7 strata, from the map's classes" */
phrase describe_design(const accuracy *figures);

bool has_too_few_checks(const class_accuracy *own);

void accuracy_print(const accuracy *figures, FILE *stream);

typedef struct caution {
    bool is_grave; /* the figures may be wrong by more than their intervals say */
    char text[900];
} caution;

enum { MOST_CAUTIONS = 6 };

/* Writes what a reader must know before trusting the figures, as sentences, and gives the count. */
size_t accuracy_cautions(const accuracy *figures, caution out[MOST_CAUTIONS]);

/* The paragraph on the method, to free(); NULL if memory is short. It has no text of the user's. */
char *accuracy_method(const accuracy *figures);

#endif
