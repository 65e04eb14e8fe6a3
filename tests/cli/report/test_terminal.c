/* What differs on a terminal, tried on a pseudo-terminal: the progress bar and binary output. */
#include "support/shell.h"

#include "cli/report/progress.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

typedef struct terminal {
    int screen; /* reads what is printed */
    FILE *stream;
    char shown[1024];
} terminal;

static terminal terminal_open(unsigned short columns)
{
    terminal tty = {.screen = posix_openpt(O_RDWR | O_NOCTTY)};
    if (tty.screen < 0) {
        skip();
    }
    assert_int_equal(grantpt(tty.screen), 0);
    assert_int_equal(unlockpt(tty.screen), 0);
    assert_int_equal(ioctl(tty.screen, TIOCSWINSZ, &(struct winsize){.ws_col = columns}), 0);
    tty.stream = fdopen(open(ptsname(tty.screen), O_WRONLY | O_NOCTTY), "w");
    assert_non_null(tty.stream);
    return tty;
}

/* Gives all that was printed. */
static const char *terminal_close(terminal *tty)
{
    assert_int_equal(fclose(tty->stream), 0);
    size_t size = 0;
    for (ssize_t got = 0;
         (got = read(tty->screen, tty->shown + size, sizeof tty->shown - 1 - size)) > 0;) {
        size += (size_t)got;
    }
    assert_int_equal(close(tty->screen), 0);
    return tty->shown;
}

TEST(the_bar_fits_the_line_and_is_wiped)
{
    terminal tty = terminal_open(44);
    progress_bar bar = progress_start(tty.stream, 0);
    assert_true(progress_update(&bar, "voting hard", 0.5));
    progress_clear(&bar);
    progress_clear(&bar);
    assert_string_equal(terminal_close(&tty), "\r 50% [###############...............] votin"
                                              "\r                                           \r");
}

TEST(a_held_task_hides_its_steps)
{
    terminal tty = terminal_open(47);
    progress_bar bar = progress_start(tty.stream, 0);
    progress_hold(&bar, "learning", 0.1);
    assert_true(progress_update(&bar, "fitting", 0.9));
    assert_string_equal(terminal_close(&tty), "\r 10% [###...........................] learning");
}

TEST(a_large_input_is_announced_unless_quiet)
{
    terminal tty = terminal_open(14);
    const transcript run =
        shell("truncate -s 200M big; exec 2>%s; brdenoise denoise big -q; brdenoise denoise big",
              ptsname(tty.screen));
    assert_int_equal(run.status, 1);
    const char *shown = terminal_close(&tty);
    assert_memory_equal(shown, "brdenoise: ", strlen("brdenoise: "));
    assert_contains(shown, "\rreading ...  \r             \rbrdenoise: ");
}

TEST(the_bar_stays_hidden_while_work_is_quick)
{
    terminal tty = terminal_open(80);
    progress_bar bar = progress_start(tty.stream, 3600);
    assert_true(progress_update(&bar, "voting", 0.5));
    progress_clear(&bar);
    assert_string_equal(terminal_close(&tty), "");
}

TEST(the_bar_never_goes_to_a_file)
{
    FILE *log = fopen("log", "w");
    assert_non_null(log);
    progress_bar bar = progress_start(log, 0);
    assert_true(progress_update(&bar, "voting", 0.5));
    progress_clear(&bar);
    assert_int_equal(ftell(log), 0);
    assert_int_equal(fclose(log), 0);
}

TEST(binary_output_is_kept_off_a_terminal)
{
    static const char *const commands[] = {"denoise in.ply", "denoise in.ply -o out.ply --plot -",
                                           "learn in.ply --budget 1 -o -"};
    shell_write("in.ply", "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\n"
                          "property float y\nproperty int label\nend_header\n0 0 4\n");
    terminal tty = terminal_open(80);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const transcript run = shell("brdenoise %s >%s", commands[i], ptsname(tty.screen));
        assert_contains(run.err, "is not for a terminal");
        assert_int_equal(run.status, 2);
    }
    assert_int_equal(
        shell("brdenoise denoise in.ply --labels-only >%s", ptsname(tty.screen)).status, 0);
    assert_string_equal(terminal_close(&tty), "4\r\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(the_bar_fits_the_line_and_is_wiped),
        shell_test(a_held_task_hides_its_steps),
        shell_test(a_large_input_is_announced_unless_quiet),
        shell_test(the_bar_stays_hidden_while_work_is_quick),
        shell_test(the_bar_never_goes_to_a_file),
        shell_test(binary_output_is_kept_off_a_terminal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
