/* Finds the voters that are copies of another, as when a file's rows were written twice.
 *
 * Copies would vouch for each other, and so hide all noise. Independent readings at one position
 * rightly do so. They are told apart by their noise: independent readings now and then leave one
 * alone with its class, and copies never do. */
#ifndef BRDI_COPIES_H
#define BRDI_COPIES_H

#include "adaptive/denoiser.h"

/* Sets `*originals` to an array that gives each point the voter that it copies, or itself; or to
 * NULL if there are too few copies to matter. Release it with brdi_free(). */
brd_status brdi_find_copies(const brd_denoiser *denoiser, const brdi_code *readings,
                            const bool *votes, uint32_t **originals);

#endif
