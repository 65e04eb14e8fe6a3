/* What a person may write as an answer. */
#ifndef CLI_ANSWERS_ANSWER_WORDS_H
#define CLI_ANSWERS_ANSWER_WORDS_H

#include "cli/formats/questions.h"

/* Before a class that the map lacks, it says that this is meant. */
#define NEW_CLASS_MARK "new:"

/* Whether `text` is a class of the list or of its legend, as people and spreadsheets write it. */
bool answer_find_class(const class_list *classes, const char *text, int32_t *label);

/* Whether a cell is empty, as R and GIS programs write that too. */
bool answer_is_blank(const char *text);

/* Sets the answer or the skip of `item` from what a person wrote. Any other word is refused, unless
 * it has the mark of a new class or the map has no classes; `classes` then gains it. */
bool answer_understand(const char *text, const map_places *places, class_list *classes,
                       question *item, cli_error *err);

/* Gives the class called `name`, which is added if there is none. */
bool answer_add_class(string_view name, const map_places *places, class_list *classes,
                      int32_t *label, cli_error *err);

/* The same for the list of --new-class, which may be NULL. */
bool answer_add_classes(const char *names, const map_places *places, class_list *classes,
                        cli_error *err);

#endif
