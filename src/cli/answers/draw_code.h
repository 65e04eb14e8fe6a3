/* The stratum of an audit's question, as a code that gives no class away and that a spreadsheet
 * leaves alone. It hides the class from a glance; it is no cipher. */
#ifndef CLI_ANSWERS_DRAW_CODE_H
#define CLI_ANSWERS_DRAW_CODE_H

#include "cli/formats/questions.h"
#include "cli/util/wording.h"

/* A code holds for one row, counted from 1, and for the class_name() of the reading there.
 * Tables keep their codes, so the method must not change. */
phrase draw_code(audit_stratum stratum, uint64_t row, const char *reading);
bool draw_code_read(const char *code, uint64_t row, const char *reading, audit_stratum *out);

#endif
