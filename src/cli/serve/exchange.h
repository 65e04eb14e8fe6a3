/* A request and its reply, apart from the server that carries them. */
#ifndef CLI_SERVE_EXCHANGE_H
#define CLI_SERVE_EXCHANGE_H

#include <stdbool.h>
#include <stdio.h>

enum {
    HTTP_OK = 200,
    HTTP_SEE_OTHER = 303,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_WRONG_METHOD = 405,
    HTTP_CONFLICT = 409,
    HTTP_TOO_LARGE = 413,
    HTTP_FAILED = 500
};

/* No request has a body: all that it says is in its path and its query. */
typedef struct exchange {
    bool is_post;
    const char *path;                                       /* after the secret and its slash */
    const char *(*argument)(void *query, const char *name); /* NULL if it is not given */
    void *query;

    unsigned
        status; /* of a failure, whose message is then the reply; HTTP_FAILED unless it is set */
    const char *type;
    FILE *body;
    bool is_report; /* it has styles of its own, and may be framed by the page */
    bool is_over;   /* the work has ended, and the server ends when the page has all it needs */
} exchange;

#endif
