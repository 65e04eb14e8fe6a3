/* The reader and the writer of a table of questions, over bytes in memory. */
#ifndef TESTS_SHEETS_H
#define TESTS_SHEETS_H

#include "cli/answers/places.h"
#include "cli/answers/sheet_read.h"
#include "cli/answers/sheet_write.h"
#include "cli/formats/table/question_text.h"

/* Reads the questions into `list`, or else writes the table with `changed` to `stream`. */
static inline bool use_table(const void *bytes, size_t size, const dataset *data,
                             class_list *classes, question_list *list, line_set *remarks,
                             const question_list *changed, FILE *stream, cli_error *err)
{
    map_places places;
    input file = {0};
    question_text text = {0};
    question_fields fields;
    const bool done =
        places_of_dataset(data, &places, err) && input_copy(bytes, size, &file, err) &&
        question_text_read(file, NULL, &places, &text, err) &&
        fields_find(&text.sheet, &places, false, &fields, err) &&
        (list != NULL
             ? sheet_read_questions(&text.sheet, &fields, false, classes, list, remarks, err)
             : sheet_put_questions(&text.sheet, &fields, false, classes, changed, false, err) &&
                   question_text_write(&text, stream, err));
    question_text_clear(&text);
    places_close(&places);
    return done;
}

#endif
