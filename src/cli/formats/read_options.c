#include "cli/formats/read_options.h"

#include <math.h>

#include "brdenoise/common.h"
#include "cli/io/encoding.h"
#include "cli/util/number.h"

typedef struct named_sign {
    char sign;
    const char *names[4]; /* ending with NULL */
} named_sign;

static const named_sign SEPARATORS[] = {{',', {"comma", ","}},           {';', {"semicolon", ";"}},
                                        {'\t', {"tab", "\t", "\\t"}},    {'|', {"pipe", "|"}},
                                        {' ', {"space", "spaces", " "}}, {0}};

static const named_sign DECIMAL_MARKS[] = {
    {'.', {"point", "dot", "."}}, {',', {"comma", ","}}, {0}};

static char sign_named(const char *name, const named_sign *known)
{
    while (name != NULL && known->sign != 0 && !sv_is_any_case(sv_of(name), known->names)) {
        known++;
    }
    return (char)(name != NULL ? known->sign : 0);
}

char given_separator(const read_options *options)
{
    return sign_named(options->separator, SEPARATORS);
}

char given_decimal_mark(const read_options *options)
{
    return sign_named(options->decimal, DECIMAL_MARKS);
}

const char *separator_name(char separator)
{
    const named_sign *known = SEPARATORS;
    while (known->sign != separator) {
        known++;
    }
    return known->names[0];
}

size_t given_header_line(const read_options *options)
{
    uint64_t line;
    if (options->header == NULL) {
        return 0;
    }
    if (strcmp(options->header, "none") == 0) {
        return NO_HEADER;
    }
    return count_parse(sv_of(options->header), &line) && line < NO_HEADER ? (size_t)line : 0;
}

const char *given_height_column(const read_options *options)
{
    return options->height != NULL && strcmp(options->height, "none") != 0 ? options->height : NULL;
}

static bool check_coords(const read_options *options, cli_error *err)
{
    string_view items = sv_of(options->coords);
    string_view item;
    size_t count = 0;
    for (; sv_take_item(&items, ',', &item); count++) {
        if (sv_is_empty(item)) {
            return FAIL_USAGE(err, "--coords '%.60s' leaves out a column; write it as A,B or A,B,C",
                              options->coords);
        }
    }
    if (count > BRD_MAX_DIM) {
        return FAIL_USAGE(err, "--coords names %zu columns, more than the limit of %d", count,
                          BRD_MAX_DIM);
    }
    return !options->lonlat || count == 2 || (count == 3 && options->lonlat_may_have_height) ||
           FAIL_USAGE(err, "--lonlat takes two coordinates%s, but --coords names %zu",
                      options->lonlat_may_have_height ? ", or those and a height" : "", count);
}

static bool check_labels(const read_options *options, cli_error *err)
{
    if (options->label != NULL && options->value != NULL) {
        return FAIL_USAGE(err, "give --label or --value, not both");
    }
    if ((options->value != NULL) != (options->threshold != NULL)) {
        return FAIL_USAGE(err, "%s",
                          options->value != NULL ? "--value needs --threshold"
                                                 : "--threshold needs --value");
    }
    if (options->value != NULL && options->probabilities != NULL) {
        return FAIL_USAGE(err, "give --value or --probabilities, not both");
    }
    double threshold;
    if (options->threshold != NULL &&
        !(number_parse(sv_trim(sv_of(options->threshold)), '.', &threshold) &&
          isfinite(threshold))) {
        return FAIL_USAGE(err, "--threshold takes a number such as 2.5, not '%s'",
                          options->threshold);
    }
    return true;
}

bool read_options_check(const read_options *options, cli_error *err)
{
    if (options->separator != NULL && given_separator(options) == 0) {
        return FAIL_USAGE(err, "--separator takes comma, semicolon, tab, space or pipe, not '%s'",
                          options->separator);
    }
    if (options->decimal != NULL && given_decimal_mark(options) == 0) {
        return FAIL_USAGE(err, "--decimal takes point or comma, not '%s'", options->decimal);
    }
    if (options->header != NULL && given_header_line(options) == 0) {
        return FAIL_USAGE(err, "--header takes a line, counted from 1, or none, not '%s'",
                          options->header);
    }
    return (options->encoding == NULL || encoding_check_name(options->encoding, err)) &&
           (options->coords == NULL || check_coords(options, err)) && check_labels(options, err);
}
