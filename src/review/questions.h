/* Adding chosen points to the log: which tile to look in, and which candidates to look at. */
#ifndef BRDI_QUESTIONS_H
#define BRDI_QUESTIONS_H

#include "review/reviewer.h"

/* Adds `count` pending checks. The pool has that many free points, and the log has room for them.
 * After a failure some may have been added. */
brd_status brdi_add_chosen_questions(brd_reviewer *reviewer, size_t count);

#endif
