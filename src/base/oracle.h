/* Calling the user's oracle. */
#ifndef BRDI_ORACLE_H
#define BRDI_ORACLE_H

#include "brdenoise/learner.h"

/* A failure's message names the point, and keeps any message that the oracle left. */
brd_status brdi_call_oracle(brd_oracle oracle, void *user, size_t point, int32_t *label);

#endif
