/* The classes of a file, each with the name that the user knows it by. */
#ifndef CLI_FORMATS_CLASSES_H
#define CLI_FORMATS_CLASSES_H

#include <stddef.h>
#include <stdint.h>

#include "brdenoise/common.h"
#include "cli/util/error.h"

/* A whole number is its own class, and is named in plain digits however the file spells it. Words
 * take the lowest values from 0 that no number has, in alphabetical order. Zeroed, it is empty. */
typedef struct class_list {
    size_t count;
    int32_t values[BRD_MAX_CLASSES]; /* ascending */
    char *names[BRD_MAX_CLASSES];    /* UTF-8 */
} class_list;

/* Room for any class in digits. */
typedef struct class_digits {
    char text[12];
} class_digits;

/* The name of `value`: "NA" for BRD_UNLABELED, and its digits, in `spare`, if it is not listed. */
const char *class_name(const class_list *classes, int32_t value, class_digits *spare);

/* The class that the user means by `text`: a listed name (whose case matters only between names
 * that differ in nothing else), or any whole number that does not stand for a word. The failure
 * lists the classes. */
bool class_find(const class_list *classes, const char *text, int32_t *value, cli_error *err);

/* The class that class_find() gives, which is listed if it was not. Where there is none, `name`
 * becomes a new class with the lowest free value. */
bool class_find_or_add(class_list *classes, const char *name, int32_t *value, cli_error *err);

/* The one listed word that differs from `text` only in case, accents, spaces and punctuation, as
 * "Open water" does from "open_water"; otherwise `text`. Signs count, as in A+ and A-. */
const char *class_spelled_as_listed(const class_list *classes, const char *text);

/* Lists `name` under the lowest free value from 0. */
bool class_add_word(class_list *classes, const char *name, int32_t *value, cli_error *err);

bool class_is_listed(const class_list *classes, int32_t value);

/* Adds all of `from` to `to`. */
bool class_list_copy(const class_list *from, class_list *to, cli_error *err);

/* Lists `value` under a copy of `name`, in place of any name that it had. */
bool class_add(class_list *classes, int32_t value, const char *name, cli_error *err);

/* Frees the names and leaves the list empty. */
void class_list_clear(class_list *classes);

#endif
