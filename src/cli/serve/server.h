/* HTTP on 127.0.0.1, for the one person who has the address. */
#ifndef CLI_SERVE_SERVER_H
#define CLI_SERVE_SERVER_H

#include <stdint.h>

#include "cli/serve/exchange.h"
#include "cli/util/error.h"

/* Fails, with the packages' names, if the program was built without the server or Leaflet. */
bool server_is_built(cli_error *err);

typedef bool (*request_handler)(void *user, exchange *call, cli_error *err);

/* Prints the address on standard output, opens it where there is a desktop, and answers one request
 * at a time until the work is over. Port 0 is any free one. */
bool server_run(uint16_t port, request_handler handle, void *user, cli_error *err);

#endif
