/* Labelled points whose truth is known, and what the adaptive denoiser makes of them. */
#ifndef TESTS_SITES_H
#define TESTS_SITES_H

#include "brdenoise.h"
#include "support/rng.h"

typedef struct site {
    size_t n;
    size_t dim;
    size_t columns; /* of a grid, whose cells the points are; else 0 */
    double *coords;
    int32_t *truth;
    int32_t *readings;
    rng random;
    /* Filled by denoise_site() and take_results(). */
    int32_t *labels;
    double *confidence;
    double noise_rate;
    brd_denoiser_stop stop;
} site;

/* Uniform points in the unit cube, in `classes` equal bands across axis 0, read without noise. */
site banded_site(size_t n, size_t dim, int32_t classes, uint64_t seed);

/* A grid of three classes with winding boundaries, read without noise. Set `columns` to 0 to have
 * its cells taken as points. */
site grid_site(size_t rows, size_t columns, uint64_t seed);

void site_free(site *s);

/* Reads each point anew: with probability `rate`, as another of the classes below `classes`. */
void flip_readings(site *s, int32_t classes, double rate);

/* A denoiser of the site's readings that has not run. */
brd_denoiser *site_denoiser(const brd_context *context, const site *s);

void take_results(const brd_denoiser *denoiser, site *s);
void denoise_site(const brd_context *context, site *s);

/* Denoises with portable code on one thread, and expects the same from every CPU level on more. */
void assert_same_bits_everywhere(site *s);

/* The share of `labels` that differ from the truth. */
double error_rate(const site *s, const int32_t *labels);

/* Denoises the site at a strength, and gives the error rate of its labels. */
double error_at(site *s, brd_strength strength);

#endif
