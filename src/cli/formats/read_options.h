/* The options that say how a file is to be read. */
#ifndef CLI_FORMATS_READ_OPTIONS_H
#define CLI_FORMATS_READ_OPTIONS_H

#include <stdint.h>

#include "cli/util/error.h"

typedef enum label_need {
    LABELS_REQUIRED,
    LABELS_EXPECTED, /* looked for as if required, but the file may lack them */
    LABELS_OPTIONAL, /* read if there is such a column */
    LABELS_UNUSED    /* read only if an option names the column */
} label_need;

/* The text of each option as the user gave it, or NULL. Zeroed, everything is detected. A
 * column is a name or a number from 1. */
typedef struct read_options {
    const char *coords;        /* --coords A,B[,C...] */
    const char *label;         /* --label COLUMN */
    const char *value;         /* --value COLUMN */
    const char *threshold;     /* --threshold T */
    const char *unlabeled;     /* --unlabeled VALUE[,VALUE...] */
    const char *truth;         /* --truth COLUMN */
    const char *answers;       /* --answers COLUMN */
    const char *checked;       /* --checked COLUMN */
    const char *group;         /* --group COLUMN */
    const char *height;        /* --height COLUMN|none */
    const char *probabilities; /* --probabilities PREFIX|A[,B...] */
    /* Files beside the input, in place of its own columns. */
    const char *probabilities_file;
    const char *truth_file;
    const char *answers_file;
    const char *mask_file;
    const char *layer;     /* --layer NAME */
    const char *separator; /* --separator comma|semicolon|tab|space|pipe */
    const char *decimal;   /* --decimal point|comma */
    const char *encoding;  /* --encoding utf-8|utf-16le|utf-16be|windows-1252|any name of iconv's */
    const char *header;    /* --header LINE|none */
    const char *usual_label; /* the label column to try after the two below, or NULL */
    label_need need;
    bool is_beside; /* it adds to the rows of another file, and needs no coordinates of its own */
    bool holds_answers;          /* so see to `passed_line` of the dataset */
    bool lonlat;                 /* --lonlat: two coordinates, and the longitude first */
    bool lonlat_may_have_height; /* as a third coordinate, which only some commands can use */
    bool prefer_denoised;  /* unless an option names the labels, take a `denoised` column first */
    bool prefer_predicted; /* and then one called `predicted` */
} read_options;

/* Refuses options that are wrong whatever the input holds. Reading checks this too. */
bool read_options_check(const read_options *options, cli_error *err);

#define NO_HEADER SIZE_MAX

/* Each is 0 where the option is not given, or is wrong. */
char given_separator(const read_options *options);
char given_decimal_mark(const read_options *options);
size_t given_header_line(const read_options *options); /* NO_HEADER for "none" */

/* The column that --height names; NULL if the option is not given, or is "none". */
const char *given_height_column(const read_options *options);

/* What --separator calls it. */
const char *separator_name(char separator);

#endif
