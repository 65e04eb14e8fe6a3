/* A grid that was resampled to smaller cells repeats its rows and columns, and each wrong cell has
 * become a patch. Such a grid is denoised at its original size. */
#ifndef BRDI_ENLARGEMENT_H
#define BRDI_ENLARGEMENT_H

#include "surround/readings.h"

/* The pattern of repeats must come round within so many lines. That covers whole factors up to it,
 * and others such as 3/2 and 5/2. */
enum { BRDI_LONGEST_PERIOD = 16 };

/* Along one axis. Start from all zeros. */
typedef struct brdi_repeats {
    uint64_t changing_lines; /* those seen to differ from the line before */
    /* [period - 1] a bit for each remainder that such a line's number has left. */
    uint16_t remainders[BRDI_LONGEST_PERIOD];
    /* The verdict: a bit for each line of a period that starts a new cell; none if not enlarged. */
    size_t period;
    uint16_t starts;
} brdi_repeats;

typedef struct brdi_enlargement {
    brdi_repeats rows;
    brdi_repeats columns;
} brdi_enlargement;

/* Adds the evidence of a window of a grid, and judges all that there is. */
brd_status brdi_look_for_enlargement(const brd_context *context, const brdi_readings *readings,
                                     brdi_enlargement *enlargement);

/* The line of the original grid that a line of the whole map repeats. */
uint64_t brdi_original_line(const brdi_repeats *repeats, uint64_t line);

/* The most lines that so many of the original grid's can have become. */
size_t brdi_enlarged_lines(const brdi_repeats *repeats, size_t lines);

#endif
