/* The commands and options as tables, from which both the parser and --help work. */
#ifndef CLI_ARGS_OPTION_TABLE_H
#define CLI_ARGS_OPTION_TABLE_H

#include "cli/args/options.h"

typedef struct command_syntax {
    const char *name;
    const char *usage;
    const char *purpose;     /* in one line */
    const char *description; /* in whole lines */
    const char *examples;    /* in whole lines */
} command_syntax;

extern const command_syntax command_table[COMMAND_NONE];

typedef enum value_kind {
    VALUE_NONE,   /* sets a bool */
    VALUE_TEXT,   /* a const char * */
    VALUE_WHOLE,  /* a uint64_t from `least` to `most` */
    VALUE_NUMBER, /* a finite double from 0 to `most`, if that is not 0 */
    VALUE_CHOICE  /* an int: the place of the word in `choices` */
} value_kind;

/* An option has a row for each meaning that it has. */
typedef struct option_syntax {
    option_id id;
    value_kind kind;
    unsigned commands; /* bit c is set if command c takes it */
    const char *group; /* its heading in the help */
    const char *name;
    const char *placeholder;
    size_t offset; /* of its field in `options` */
    const char *help;
    const char *letter;
    const char *const *choices; /* ends with NULL */
    uint64_t least;
    uint64_t most;
} option_syntax;

/* Ends with a row that has no name. */
extern const option_syntax option_table[];

/* The words of the options that have a choice, by the value of the enumerator. */
extern const char *const strength_names[];
extern const char *const connectivity_names[];
extern const char *const design_names[];
extern const char *const rule_names[];
extern const char *const schedule_names[];
extern const char *const strategy_names[];
extern const char *const kernel_names[];
extern const char *const boundary_names[];
extern const char *const noise_names[];

static inline bool command_takes(command which, const option_syntax *option)
{
    return (option->commands >> which & 1) != 0;
}

#endif
