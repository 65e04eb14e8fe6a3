#include "cli/report/report.h"

#include "cli/args/option_table.h"
#include "cli/util/wording.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { HEADING_WIDTH = 17, NOTE_WIDTH = 80 - HEADING_WIDTH, LONGEST_LINE = 1024 };

struct run_report {
    const char *program;
    bool quiet;
    bool incomplete;
    json_t *facts;
    FILE *lines; /* writes to `text` */
    char *text;
    size_t size;
    size_t printed;
};

bool report_create(const char *program, const options *settings, run_report **out, cli_error *err)
{
    run_report *report = calloc(1, sizeof *report);
    if (report == NULL) {
        return FAIL_MEMORY(err);
    }
    report->program = program;
    report->quiet = settings->quiet;
    report->facts = json_pack("{s:s, s:s, s:[]}", "command", command_table[settings->command].name,
                              "version", brd_version(), "warnings");
    report->lines = open_memstream(&report->text, &report->size);
    if (report->facts == NULL || report->lines == NULL) {
        report_free(report);
        return FAIL_MEMORY(err);
    }
    *out = report;
    return true;
}

void report_free(run_report *report)
{
    if (report == NULL) {
        return;
    }
    if (report->lines != NULL) {
        (void)fclose(report->lines);
    }
    json_decref(report->facts);
    free(report->text);
    free(report);
}

static void end_line(run_report *report, const char *text)
{
    print_safely(report->lines, text);
    (void)fputc('\n', report->lines);
}

void report_line(run_report *report, const char *heading, const char *format, ...)
{
    if (report->quiet) {
        return;
    }
    char line[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    (void)fprintf(report->lines, "%-*s", HEADING_WIDTH, heading);
    end_line(report, line);
}

/* How much of `text` goes on the next line of a note. */
static size_t wrapped_length(const char *text)
{
    if (strlen(text) <= NOTE_WIDTH) {
        return strlen(text);
    }
    const char *space = memrchr(text, ' ', NOTE_WIDTH + 1);
    return space != NULL ? (size_t)(space - text) : strcspn(text, " ");
}

void report_note(run_report *report, const char *format, ...)
{
    char text[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report_append(report, "notes", report_string(text));
    for (const char *rest = text; *rest != '\0'; rest += strspn(rest, " ")) {
        const size_t length = wrapped_length(rest);
        report_line(report, rest == text ? "note" : "", "%.*s", (int)length, rest);
        rest += length;
    }
}

void report_warning(run_report *report, const char *format, ...)
{
    char sentence[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    json_t *warning = report_string(sentence);
    const json_t *earlier = json_object_get(report->facts, "warnings");
    for (size_t index = 0; index < json_array_size(earlier); index++) {
        if (json_equal(warning, json_array_get(earlier, index))) {
            json_decref(warning);
            return;
        }
    }
    report_append(report, "warnings", warning);
    (void)fprintf(report->lines, "%s: warning: ", report->program);
    end_line(report, sentence);
}

void report_set(run_report *report, const char *key, json_t *value)
{
    report->incomplete |= json_object_set_new(report->facts, key, value) != 0;
}

void report_set_count(run_report *report, const char *key, uint64_t count)
{
    report_set(report, key, json_integer((json_int_t)count));
}

void report_set_text(run_report *report, const char *key, const char *text)
{
    report_set(report, key, text != NULL ? report_string(text) : json_null());
}

void report_append(run_report *report, const char *key, json_t *value)
{
    if (json_object_get(report->facts, key) == NULL) {
        report_set(report, key, json_array());
    }
    report->incomplete |= json_array_append_new(json_object_get(report->facts, key), value) != 0;
}

json_t *report_string(const char *text)
{
    json_t *string = json_string(text);
    char *ascii = string == NULL ? strdup(text) : NULL;
    if (ascii != NULL) {
        for (char *letter = ascii; *letter != '\0'; letter++) {
            if ((unsigned char)*letter > '\x7f') {
                *letter = '?';
            }
        }
        string = json_string(ascii);
        free(ascii);
    }
    return string;
}

FILE *report_stream(const run_report *report)
{
    return report->quiet ? NULL : report->lines;
}

void report_print(run_report *report, FILE *stream)
{
    if (fflush(report->lines) == 0) {
        (void)fwrite(report->text + report->printed, 1, report->size - report->printed, stream);
        report->printed = report->size;
    }
}

void report_drop_unprinted(run_report *report)
{
    report->printed = fflush(report->lines) == 0 ? report->size : report->printed;
}

bool report_write_json(const run_report *report, FILE *stream, cli_error *err)
{
    char *text = report->incomplete ? NULL : json_dumps(report->facts, JSON_INDENT(2));
    if (text == NULL) {
        return FAIL_MEMORY(err);
    }
    (void)fprintf(stream, "%s\n", text);
    free(text);
    return true;
}
