/* Real files: input from paths and pipes, and output that appears whole or not at all. */
#include <dirent.h>
#include <fcntl.h>
#include <grp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/io/input.h"
#include "cli/io/output.h"
#include "support/datasets.h"

typedef bool opener(const char *path, output **out, cli_error *err);

static opener *const OPENERS[] = {output_open, output_open_named};

/* Each test runs in a folder of its own, which holds the file "old". */
static int enter_folder(void **state)
{
    *state = strdup("/tmp/brdenoise-files-XXXXXX");
    FILE *old = mkdtemp(*state) != NULL && chdir(*state) == 0 ? fopen("old", "w") : NULL;
    return old == NULL || (fputs("before", old) < 0) + (fclose(old) != 0);
}

static size_t count_files(bool remove_them)
{
    size_t count = 0;
    DIR *folder = opendir(".");
    for (const struct dirent *entry; folder != NULL && (entry = readdir(folder)) != NULL;) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            count += !remove_them || remove(entry->d_name) == 0;
        }
    }
    assert_true(folder != NULL && closedir(folder) == 0);
    return count;
}

static int leave_folder(void **state)
{
    (void)count_files(true);
    const int status = chdir("/") | rmdir(*state);
    free(*state);
    return status;
}

static void assert_holds(const char *path, const char *expected)
{
    char text[64] = "";
    const int descriptor = open(path, O_RDONLY);
    assert_true(read(descriptor, text, sizeof text - 1) >= 0 && close(descriptor) == 0);
    assert_string_equal(text, expected);
}

static output *start(opener *open_with, const char *path, const char *text)
{
    output *file;
    cli_error err;
    assert_true(open_with(path, &file, &err));
    assert_true(fputs(text, output_stream(file)) >= 0 && fflush(output_stream(file)) == 0);
    return file;
}

static void finish(output *file)
{
    cli_error err;
    assert_true(output_commit(file, &err));
}

TEST(a_file_appears_only_on_commit)
{
    for (size_t i = 0; i < COUNT_OF(OPENERS); i++) {
        output *kept = start(OPENERS[i], "new", "after");
        output *dropped = start(OPENERS[i], "old", "after");
        assert_int_not_equal(access("new", F_OK), 0);
        finish(kept);
        output_discard(dropped);
        assert_holds("new", "after");
        assert_holds("old", "before");
        assert_int_equal(count_files(false), 2);
        assert_int_equal(unlink("new"), 0);
    }
    output_discard(NULL);
}

TEST(links_and_permissions_are_kept)
{
    assert_int_equal(chmod("old", 0640) | symlink("old", "link") | symlink("later", "dangling"), 0);
    finish(start(output_open, "link", "after"));
    finish(start(output_open, "./dangling", "born"));
    assert_holds("old", "after");
    assert_holds("later", "born");
    struct stat facts;
    assert_true(stat("old", &facts) == 0 && (facts.st_mode & 0777) == 0640);
    assert_true(lstat("link", &facts) == 0 && S_ISLNK(facts.st_mode));
}

TEST(a_colleagues_file_keeps_its_group)
{
    enum { COLLEAGUE = 1001, USER = 1002, TEAM = 1003 };
    if (geteuid() != 0 || chown("old", COLLEAGUE, TEAM) != 0) {
        skip(); /* only root can play two users */
    }
    assert_int_equal(chmod("old", 0660) | chmod(".", 0777), 0);
    const pid_t child = fork();
    if (child == 0) {
        output *file;
        cli_error err;
        _exit(setgroups(1, &(gid_t){TEAM}) != 0 || setgid(USER) != 0 || setuid(USER) != 0 ||
              !output_open("old", &file, &err) || !output_commit(file, &err));
    }
    int status;
    struct stat facts;
    assert_true(waitpid(child, &status, 0) == child && status == 0);
    assert_true(stat("old", &facts) == 0 && facts.st_size == 0 && facts.st_gid == TEAM);
}

TEST(a_descriptor_is_written_directly)
{
    const int descriptor = open("old", O_WRONLY | O_APPEND);
    char path[32];
    (void)snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    finish(start(output_open, path, " and after"));
    assert_holds("old", "before and after");
    assert_int_equal(close(descriptor), 0);
    output *standard = start(output_open, "-", "");
    assert_ptr_equal(output_stream(standard), stdout);
    finish(standard);
}

TEST(a_path_that_cannot_be_written_fails_at_once)
{
    static const char *const CASES[][2] = {
        {"nowhere/new", "cannot write nowhere/new: No such file"},
        {".", "Is a directory"},
        {"new/", "No such file"},
        {"", "No such file"},
        {"old/new", "Not a directory"},
        {"loop", "Too many levels"}};
    assert_int_equal(symlink("loop", "loop"), 0);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        output *file;
        cli_error err;
        assert_false(output_open(CASES[i][0], &file, &err));
        assert_null(file);
        assert_contains(err.message, CASES[i][1]);
    }
}

TEST(a_full_disk_leaves_the_old_file)
{
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    for (size_t i = 0; i < COUNT_OF(OPENERS); i++) {
        output *file = start(OPENERS[i], "old", "after");
        cli_error err;
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max}), 0);
        (void)fprintf(output_stream(file), "%100000s", "");
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
        clearerr(output_stream(file)); /* as musl leaves it */
        assert_false(output_commit(file, &err));
        assert_string_equal(err.message, "cannot write old: File too large");
        assert_holds("old", "before");
        assert_int_equal(count_files(false), 1);
    }
}

TEST(a_failed_rename_leaves_nothing_behind)
{
    output *file = start(output_open, "new", "after");
    cli_error err;
    assert_int_equal(mkdir("new", 0700), 0);
    assert_false(output_commit(file, &err));
    assert_contains(err.message, "Is a directory");
    assert_int_equal(count_files(false), 2);
}

TEST(an_interrupt_leaves_the_old_file)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(OPENERS) * COUNT_OF(SIGNALS); i++) {
        const int number = SIGNALS[i / 2];
        const pid_t child = fork();
        if (child == 0) {
            (void)signal(number, SIG_DFL);
            (void)start(OPENERS[i % 2], "old", "after");
            (void)start(OPENERS[i % 2], "new", "after");
            _exit(raise(number));
        }
        int status;
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_true(WIFSIGNALED(status) && WTERMSIG(status) == number);
        assert_holds("old", "before");
        assert_int_equal(count_files(false), 1);
    }
}

TEST(input_and_output_may_be_one_path)
{
    finish(start(output_open, "old", "x,label\n1,a\n"));
    dataset *data;
    cli_error err;
    output *file = start(output_open, "old", "");
    assert_true(dataset_read("old", &(read_options){0}, &data, &err));
    assert_true(
        dataset_write(data, &(write_options){0}, data->labels, NULL, output_stream(file), &err));
    finish(file);
    assert_holds("old", "x,label,denoised\n1,a,a\n");
    dataset_free(data);
}

TEST(an_input_is_still_known_after_another_program_writes_to_it)
{
    const int descriptor = open("old", O_RDWR);
    input_remember(descriptor);
    assert_int_equal(futimens(descriptor, (struct timespec[]){{1, 0}, {1, 0}}), 0);
    assert_int_equal(close(descriptor), 0);
    assert_true(input_was_read("old"));
}

TEST(a_path_that_cannot_be_read_is_named)
{
    dataset *data;
    cli_error err;
    assert_false(dataset_read("absent", &(read_options){0}, &data, &err));
    assert_string_equal(err.message, "absent: cannot open: No such file or directory");
    assert_false(dataset_read(".", &(read_options){0}, &data, &err));
    assert_string_equal(err.message, ".: cannot read: Is a directory");
    assert_false(err.usage);
}

/* Reads standard input from a child that writes `head`, and then `piece` so many times. */
static bool read_piped(const char *head, const char *piece, size_t repeats, dataset **data,
                       cli_error *err)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    const pid_t child = fork();
    if (child == 0) {
        (void)close(ends[0]);
        FILE *stream = fdopen(ends[1], "w");
        bool open = fputs(head, stream) >= 0;
        for (size_t i = 0; open && i < repeats; i++) {
            open = fputs(piece, stream) >= 0;
        }
        _exit(fclose(stream));
    }
    const int usual = dup(STDIN_FILENO);
    assert_true(dup2(ends[0], STDIN_FILENO) == 0 && close(ends[0]) == 0 && close(ends[1]) == 0);
    const bool done = dataset_read("-", &(read_options){0}, data, err);
    assert_true(dup2(usual, STDIN_FILENO) == 0 && close(usual) == 0);
    assert_int_equal(waitpid(child, NULL, 0), child);
    return done;
}

TEST(a_pipe_is_read_to_its_end)
{
    dataset *data;
    cli_error err;
    assert_true(read_piped("x,y,label\n", "1.25,2.5,forest\n", 500000, &data, &err));
    assert_int_equal(data->n, 500000);
    assert_string_equal(data->name, "standard input");
    dataset_free(data);
}

TEST(a_line_without_end_is_refused)
{
    dataset *data;
    cli_error err;
    assert_false(
        read_piped("x,y,label\r\n1,2,a\r\n", "12345678901234567890", SIZE_MAX, &data, &err));
    assert_string_equal(err.message, "standard input: line 3 is longer than the limit of 16 MiB");
}

TEST(a_header_that_claims_billions_is_refused_before_the_body_is_read)
{
    dataset *data;
    cli_error err;
    assert_false(read_piped(
        "ply\nformat ascii 1.0\nelement vertex 5000000000\nproperty float x\nend_header\n", "1\n",
        SIZE_MAX, &data, &err));
    assert_contains(err.message, "5000000000 points are more than the limit of 2147483647");
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder, leave_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(a_file_appears_only_on_commit),
        IN_FOLDER(links_and_permissions_are_kept),
        IN_FOLDER(a_colleagues_file_keeps_its_group),
        IN_FOLDER(a_descriptor_is_written_directly),
        IN_FOLDER(an_input_is_still_known_after_another_program_writes_to_it),
        IN_FOLDER(a_path_that_cannot_be_written_fails_at_once),
        IN_FOLDER(a_full_disk_leaves_the_old_file),
        IN_FOLDER(a_failed_rename_leaves_nothing_behind),
        IN_FOLDER(an_interrupt_leaves_the_old_file),
        IN_FOLDER(input_and_output_may_be_one_path),
        IN_FOLDER(a_path_that_cannot_be_read_is_named),
        IN_FOLDER(a_pipe_is_read_to_its_end),
        IN_FOLDER(a_line_without_end_is_refused),
        IN_FOLDER(a_header_that_claims_billions_is_refused_before_the_body_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
