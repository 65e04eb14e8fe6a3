/* Finds the voters that are copies of another, as when a file's rows were written twice.
 *
 * Copies would vouch for each other, and so hide all noise. Independent readings at one position
 * rightly do so. They are told apart by their noise: independent readings now and then leave one
 * alone with its class, and copies never do. */
#ifndef BRDI_COPIES_H
#define BRDI_COPIES_H

#include "adaptive/denoiser.h"
#include "surround/readings.h"

/* `readings` holds the denoiser's codes. It leaves `*originals` NULL if the readings are not
 * copies. Otherwise that holds, for each point, the one that votes for it, and the caller frees it.
 */
brd_status brdi_find_copies(const brd_context *context, const brd_denoiser *denoiser,
                            const brdi_subdomain *subdomain, const brdi_readings *readings,
                            uint32_t **originals);

#endif
