#include "cli/util/child_process.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct child_outcome {
    bool done;
    cli_error err;
} child_outcome;

/* A crash leaves no core and no message, and the child does not outlive the program. */
static _Noreturn void be_child(child_task task, const void *user, child_outcome *outcome)
{
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    (void)close(STDERR_FILENO);
    outcome->done = task(user, &outcome->err);
    _exit(0);
}

bool run_in_child(child_task task, const void *user, const char *if_crashed, cli_error *err)
{
    child_outcome *outcome =
        mmap(NULL, sizeof *outcome, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (outcome == MAP_FAILED) {
        return FAIL_MEMORY(err);
    }
    error_set(&outcome->err, false, "%s", if_crashed);
    const pid_t child = fork();
    if (child == 0) {
        be_child(task, user, outcome);
    }
    if (child < 0) {
        error_set(&outcome->err, false, "cannot start a process: %s", strerror(errno));
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    const bool was_killed = WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
    const bool done =
        outcome->done || FAIL(err, "%s",
                              was_killed ? "a process was killed, perhaps for lack of memory"
                                         : outcome->err.message);
    (void)munmap(outcome, sizeof *outcome);
    return done;
}
