/* What each request of the page does. */
#ifndef CLI_SERVE_ROUTES_H
#define CLI_SERVE_ROUTES_H

#include "cli/serve/exchange.h"
#include "cli/util/error.h"

/* A request_handler for a desk. */
bool routes_answer(void *open_desk, exchange *call, cli_error *err);

#endif
