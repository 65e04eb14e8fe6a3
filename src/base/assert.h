/* Invariants, checked only in the test builds, which define BRDI_ASSERTIONS. */
#ifndef BRDI_ASSERT_H
#define BRDI_ASSERT_H

#ifdef BRDI_ASSERTIONS
#include <assert.h>
#define BRDI_ASSERT(condition) assert(condition)
#else
/* Compiled but never evaluated, so that a condition cannot go stale or leave a name unused. */
#define BRDI_ASSERT(condition) ((void)sizeof(!(condition)))
#endif

#endif
