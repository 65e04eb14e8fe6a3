#include "support/shell.h"

#include <ftw.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static char home[PATH_MAX];
static char scratch[PATH_MAX];
static char *last_out;
static char *last_err;
static json_t *last_report;

int shell_enter(void **state)
{
    (void)state;
    const char *given = getenv("BRDENOISE");
    const char *temporary = getenv("TMPDIR");
    char program[PATH_MAX];
    (void)snprintf(scratch, sizeof scratch, "%s/brdenoise-test-XXXXXX",
                   temporary != NULL ? temporary : "/tmp");
    /* The library's tests use the folder without the program, which may not be built. */
    const bool is_built = realpath(given != NULL ? given : "build/brdenoise", program) != NULL;
    /* What a command prints is kept a level above where it runs, so tests can list their files. */
    const bool ready = (!is_built || setenv("BRDENOISE", program, 1) == 0) &&
                       getcwd(home, sizeof home) != NULL && setenv("REPOSITORY", home, 1) == 0 &&
                       mkdtemp(scratch) != NULL && chdir(scratch) == 0 &&
                       mkdir("work", S_IRWXU) == 0 && chdir("work") == 0;
    return ready ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

int shell_leave(void **state)
{
    (void)state;
    free(last_out);
    free(last_err);
    json_decref(last_report);
    last_out = NULL;
    last_err = NULL;
    last_report = NULL;
    return chdir(home) == 0 ? nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS) : -1;
}

static char *read_text(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    char *text = must_calloc((size_t)status.st_size + 1, 1);
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    assert_int_equal(fread(text, 1, (size_t)status.st_size, stream), status.st_size);
    assert_int_equal(fclose(stream), 0);
    return text;
}

transcript shell(const char *format, ...)
{
    char command[2048];
    va_list arguments;
    va_start(arguments, format);
    assert_in_range(vsnprintf(command, sizeof command, format, arguments), 1, sizeof command - 1);
    va_end(arguments);
    char script[] = "brdenoise() { \"$BRDENOISE\" \"$@\"; }; "
                    "exec </dev/null >../stdout 2>../stderr; eval \"$0\"";
    char *const words[] = {"sh", "-c", script, command, NULL};
    pid_t child = 0;
    int status = 0;
    assert_int_equal(posix_spawnp(&child, words[0], NULL, NULL, words, environ), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    free(last_out);
    free(last_err);
    last_out = read_text("../stdout");
    last_err = read_text("../stderr");
    return (transcript){WIFEXITED(status) ? WEXITSTATUS(status) : -1, last_out, last_err};
}

void check_prints(const char *command, const char *text, const char *file, int line)
{
    const transcript run = shell("%s", command);
    if (run.status != 0 || strcmp(run.out, text) != 0) {
        print_error("%s\nshould print\n%s\nbut gave status %d and\n%s%s", command, text, run.status,
                    run.out, run.err);
        _fail(file, line);
    }
}

void check_says(const char *command, int status, const char *words, const char *file, int line)
{
    const transcript run = shell("%s", command);
    if (run.status != status || strstr(run.err, words) == NULL) {
        print_error("%s\nshould give status %d and \"%s\", but gave %d and\n%s", command, status,
                    words, run.status, run.err);
        _fail(file, line);
    }
}

void check_contains(const char *text, const char *words, const char *file, int line)
{
    if (text == NULL || strstr(text, words) == NULL) {
        print_error("\"%s\" is not in\n%s\n", words, text != NULL ? text : "(nothing)");
        _fail(file, line);
    }
}

void shell_write(const char *path, const char *text)
{
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    assert_true(fputs(text, stream) >= 0);
    assert_int_equal(fclose(stream), 0);
}

const json_t *shell_report(const char *command)
{
    const transcript run = shell("%s --report ../report.json", command);
    if (run.status != 0) {
        fail_msg("%s\ngave status %d and\n%s", command, run.status, run.err);
    }
    json_decref(last_report);
    last_report = json_load_file("../report.json", 0, NULL);
    assert_non_null(last_report);
    return last_report;
}

double report_number(const json_t *facts, const char *key)
{
    if (!json_is_number(json_object_get(facts, key))) {
        fail_msg("the report has no number %s", key);
    }
    return json_number_value(json_object_get(facts, key));
}

const char *report_word(const json_t *facts, const char *key)
{
    if (!json_is_string(json_object_get(facts, key))) {
        fail_msg("the report has no text %s", key);
    }
    return json_string_value(json_object_get(facts, key));
}
