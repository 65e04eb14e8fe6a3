#include "cli/report/report.h"

#include "cli/args/option_table.h"
#include "cli/util/wording.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { HEADING_WIDTH = 17, NOTE_WIDTH = 80 - HEADING_WIDTH, LONGEST_LINE = 1024 };

struct report {
    const char *program;
    bool quiet;
    bool incomplete;
    json_t *facts;
    FILE *lines; /* writes to `text` */
    char *text;
    size_t size;
    size_t printed;
};

bool report_create(const char *program, const options *settings, report **out, cli_error *err)
{
    report *notes = calloc(1, sizeof *notes);
    if (notes == NULL) {
        return FAIL_MEMORY(err);
    }
    notes->program = program;
    notes->quiet = settings->quiet;
    notes->facts = json_pack("{s:s, s:s, s:[]}", "command", command_table[settings->command].name,
                             "version", brd_version(), "warnings");
    notes->lines = open_memstream(&notes->text, &notes->size);
    if (notes->facts == NULL || notes->lines == NULL) {
        report_free(notes);
        return FAIL_MEMORY(err);
    }
    *out = notes;
    return true;
}

void report_free(report *notes)
{
    if (notes == NULL) {
        return;
    }
    if (notes->lines != NULL) {
        (void)fclose(notes->lines);
    }
    json_decref(notes->facts);
    free(notes->text);
    free(notes);
}

static void end_line(report *notes, const char *text)
{
    print_safely(notes->lines, text);
    (void)fputc('\n', notes->lines);
}

void report_line(report *notes, const char *heading, const char *format, ...)
{
    if (notes->quiet) {
        return;
    }
    char line[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    (void)fprintf(notes->lines, "%-*s", HEADING_WIDTH, heading);
    end_line(notes, line);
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

void report_note(report *notes, const char *format, ...)
{
    char text[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report_append(notes, "notes", report_string(text));
    for (const char *rest = text; *rest != '\0'; rest += strspn(rest, " ")) {
        const size_t length = wrapped_length(rest);
        report_line(notes, rest == text ? "note" : "", "%.*s", (int)length, rest);
        rest += length;
    }
}

void report_warning(report *notes, const char *format, ...)
{
    char sentence[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    report_append(notes, "warnings", report_string(sentence));
    (void)fprintf(notes->lines, "%s: warning: ", notes->program);
    end_line(notes, sentence);
}

void report_set(report *notes, const char *key, json_t *value)
{
    notes->incomplete |= json_object_set_new(notes->facts, key, value) != 0;
}

void report_set_count(report *notes, const char *key, uint64_t count)
{
    report_set(notes, key, json_integer((json_int_t)count));
}

void report_set_text(report *notes, const char *key, const char *text)
{
    report_set(notes, key, text != NULL ? report_string(text) : json_null());
}

void report_append(report *notes, const char *key, json_t *value)
{
    if (json_object_get(notes->facts, key) == NULL) {
        report_set(notes, key, json_array());
    }
    notes->incomplete |= json_array_append_new(json_object_get(notes->facts, key), value) != 0;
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

void report_print(report *notes, FILE *stream)
{
    if (fflush(notes->lines) == 0) {
        (void)fwrite(notes->text + notes->printed, 1, notes->size - notes->printed, stream);
        notes->printed = notes->size;
    }
}

bool report_write_json(const report *notes, FILE *stream, cli_error *err)
{
    char *text = notes->incomplete ? NULL : json_dumps(notes->facts, JSON_INDENT(2));
    if (text == NULL) {
        return FAIL_MEMORY(err);
    }
    (void)fprintf(stream, "%s\n", text);
    free(text);
    return true;
}
