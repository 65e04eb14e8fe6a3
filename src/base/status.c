#include "base/status.h"

#include <string.h>

static _Thread_local char last_error[BRDI_MESSAGE_SIZE];
static _Thread_local size_t error_count;

size_t brdi_error_count(void)
{
    return error_count;
}

const char *brd_last_error(void)
{
    return last_error;
}

brd_status brd_set_last_error(brd_status status, const char *message)
{
    const char *text = message != NULL ? message : brd_status_name(status);
    const size_t length = strnlen(text, sizeof last_error - 1);
    memmove(last_error, text, length); /* it may be the last error itself */
    last_error[length] = '\0';
    error_count++;
    return status;
}

const char *brd_status_name(brd_status status)
{
    static const char *const names[] = {
        [BRD_OK] = "BRD_OK",
        [BRD_ERR_ARGUMENT] = "BRD_ERR_ARGUMENT",
        [BRD_ERR_MEMORY] = "BRD_ERR_MEMORY",
        [BRD_ERR_LIMIT] = "BRD_ERR_LIMIT",
        [BRD_ERR_STATE] = "BRD_ERR_STATE",
        [BRD_ERR_CANCELLED] = "BRD_ERR_CANCELLED",
        [BRD_ERR_SOLVER] = "BRD_ERR_SOLVER",
        [BRD_ERR_FORMAT] = "BRD_ERR_FORMAT",
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown status";
}
