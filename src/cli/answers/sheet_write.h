/* Puts questions and their answers in a sheet. */
#ifndef CLI_ANSWERS_SHEET_WRITE_H
#define CLI_ANSWERS_SHEET_WRITE_H

#include "cli/answers/fields.h"

/* Sets the answer in each row of these questions, and adds a row for one that has none. A free
 * check without an answer is dropped, and with `drops` so is any question. */
bool sheet_put_questions(question_sheet *sheet, question_fields *fields, bool audit_only,
                         const class_list *classes, const question_list *changed, bool drops,
                         cli_error *err);

#endif
