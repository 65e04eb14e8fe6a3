/* The classes of a file, each with the name that the user knows it by. */
#ifndef CLI_FORMATS_CLASSES_H
#define CLI_FORMATS_CLASSES_H

#include <stddef.h>
#include <stdint.h>

#include "brdenoise/common.h"
#include "cli/formats/class_legend.h"

/* A whole number is its own class, and is named in plain digits however the file spells it. Words
 * take the lowest values from 0 that no number has, in alphabetical order. Zeroed, it is empty. */
typedef struct class_list {
    size_t count;
    int32_t values[BRD_MAX_CLASSES]; /* ascending */
    char *names[BRD_MAX_CLASSES];    /* UTF-8; what is written to a file */
    class_legend legend;
} class_list;

/* Room for any class in digits. */
typedef struct class_digits {
    char text[12];
} class_digits;

/* The name of `value`: "NA" for BRD_UNLABELED, and its digits, in `spare`, if it is not listed. */
const char *class_name(const class_list *classes, int32_t value, class_digits *spare);

/* What a person is shown, and class_find() takes back: the legend's name if that is this class's
 * alone, and otherwise class_name(). */
const char *class_title(const class_list *classes, int32_t value, class_digits *spare);

/* 0xRRGGBB: the legend's colour, or else the palette's by the class's place in the list. */
uint32_t class_color(const class_list *classes, int32_t value);

/* The class that the user means by `text`: a listed name (whose case matters only between names
 * that differ in nothing else), any whole number that does not stand for a word, or a name in the
 * legend, whatever its case and punctuation. The failure lists the classes. */
bool class_find(const class_list *classes, const char *text, int32_t *value, cli_error *err);

/* The title that `text` is most likely a slip for, or NULL if none is close. */
const char *class_nearest(const class_list *classes, const char *text);

/* The class that class_find() gives, which is listed if it was not. Where there is none, `name`
 * becomes a new class with the lowest free value. */
bool class_find_or_add(class_list *classes, const char *name, int32_t *value, cli_error *err);

/* Whether two words differ only in case, accents, spaces and punctuation, as "Open water" does from
 * "open_water". Signs count, as in A+ and A-. */
bool class_names_look_alike(const char *a, const char *b);

/* Whether they look alike, and are too long and plain for the difference to mean anything: Co and
 * CO are two classes, and so are "sand" and "sand*", but not "Crop" and "crop." */
bool class_names_are_same_word(const char *a, const char *b);

/* The one listed word that looks like `text`; otherwise `text`. */
const char *class_spelled_as_listed(const class_list *classes, const char *text);

/* Lists `name` under the lowest free value from 0. */
bool class_add_word(class_list *classes, const char *name, int32_t *value, cli_error *err);

bool class_is_listed(const class_list *classes, int32_t value);

/* Adds all of `from`, with its legend, to `to`. */
bool class_list_copy(const class_list *from, class_list *to, cli_error *err);

/* Lists `value` under a copy of `name`, in place of any name that it had. */
bool class_add(class_list *classes, int32_t value, const char *name, cli_error *err);

/* Frees the names and the legend, and leaves the list empty. */
void class_list_clear(class_list *classes);

#endif
