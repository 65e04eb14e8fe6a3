/* The audit: a random sample of the pool, and what it says of the share of wrong labels. */
#ifndef BRDI_REVIEW_AUDIT_H
#define BRDI_REVIEW_AUDIT_H

#include "review/reviewer.h"

/* Adds `count` pending checks. The pool has that many free points, and the log has room for them.
 */
void brdi_add_audit_questions(brd_reviewer *reviewer, size_t count);

#endif
