#include "cli/serve/server.h"

#ifdef PAGE_LACKS

bool server_is_built(cli_error *err)
{
    return FAIL(err,
                "--serve needs %s, which this program was built without; run `make deps`, and "
                "build it again",
                PAGE_LACKS);
}

bool server_run(uint16_t port, request_handler handle, void *user, cli_error *err)
{
    (void)port;
    (void)handle;
    (void)user;
    return server_is_built(err);
}

#else

#include <arpa/inet.h>
#include <errno.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "cli/serve/desktop.h"
#include "cli/util/wording.h"

/* A browser opens six connections. Its headers, with the cookies of other local sites, fit in this
 * memory; libmicrohttpd refuses a request that does not. */
enum { MOST_CONNECTIONS = 64, CONNECTION_BYTES = 64 << 10, IDLE_SECONDS = 600 };
/* After the end, the page has this long after each request to make another. */
enum { LINGER_MILLISECONDS = 2000 };
enum { TOKEN_BYTES = 16, TOKEN_LENGTH = 2 * TOKEN_BYTES };

static const char PAGE_POLICY[] = "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
                                  "form-action 'none'; frame-ancestors 'none'";
static const char REPORT_POLICY[] = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
                                    "frame-ancestors 'self'; sandbox";

typedef struct server {
    request_handler handle;
    void *user;
    unsigned port;
    char secret[TOKEN_LENGTH + 1];
    /* Every user of the machine can read a browser's command line. So that gets this in place of
     * the secret, to which it leads once. */
    char ticket[TOKEN_LENGTH + 1];
    bool ticket_is_valid;
    bool is_over;
    double last_request; /* in milliseconds */
} server;

bool server_is_built(cli_error *err)
{
    (void)err;
    return true;
}

static double milliseconds(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static bool make_token(char token[TOKEN_LENGTH + 1], cli_error *err)
{
    uint8_t bytes[TOKEN_BYTES];
    if (getentropy(bytes, sizeof bytes) != 0) {
        return FAIL(err, "cannot make a secret for the page: %s", strerror(errno));
    }
    for (size_t i = 0; i < TOKEN_BYTES; i++) {
        (void)snprintf(token + 2 * i, 3, "%02x", bytes[i]);
    }
    return true;
}

/* Whether the path starts with /TOKEN/. The time that it takes tells nothing of the token. */
static bool starts_with_token(const char *path, const char *token)
{
    if (strlen(path) < TOKEN_LENGTH + 2) {
        return false;
    }
    int difference = (path[0] ^ '/') | (path[TOKEN_LENGTH + 1] ^ '/');
    for (size_t i = 0; i < TOKEN_LENGTH; i++) {
        difference |= path[i + 1] ^ token[i];
    }
    return difference == 0;
}

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

static const char *argument(void *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, name);
}

/* Another host's name is a site that has pointed its own name here; another origin is its script.
 */
static bool is_local(const server *self, struct MHD_Connection *connection)
{
    const char *host = header(connection, "Host");
    const char *origin = header(connection, "Origin");
    const phrase port = self->port == 80 ? (phrase){""} : phrase_format(":%u", self->port);
    return host != NULL &&
           (strcmp(host, phrase_format("127.0.0.1%s", port.text).text) == 0 ||
            strcmp(host, phrase_format("localhost%s", port.text).text) == 0) &&
           (origin == NULL || strcmp(origin, phrase_format("http://%s", host).text) == 0);
}

static bool has_body(struct MHD_Connection *connection)
{
    const char *length = header(connection, "Content-Length");
    return header(connection, "Transfer-Encoding") != NULL ||
           (length != NULL && strcmp(length, "0") != 0);
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, const exchange *call,
                                  const char *bytes, size_t size, const char *location)
{
    const char *const headers[][2] = {
        {"Content-Type", call->type},
        {"Content-Security-Policy", call->is_report ? REPORT_POLICY : PAGE_POLICY},
        {"X-Content-Type-Options", "nosniff"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Referrer-Policy", "same-origin"},
        {"Cache-Control", "no-store"},
        {"Location", location}};
    struct MHD_Response *reply =
        MHD_create_response_from_buffer(size, (void *)bytes, MHD_RESPMEM_MUST_COPY);
    bool done = reply != NULL;
    for (size_t i = 0; done && i < sizeof headers / sizeof *headers; i++) {
        done = headers[i][1] == NULL ||
               MHD_add_response_header(reply, headers[i][0], headers[i][1]) == MHD_YES;
    }
    done = done && MHD_queue_response(connection, call->status, reply) == MHD_YES;
    MHD_destroy_response(reply);
    return done ? MHD_YES : MHD_NO;
}

static enum MHD_Result send_text(struct MHD_Connection *connection, unsigned status,
                                 const char *text, const char *location)
{
    const exchange call = {.status = status, .type = "text/plain; charset=utf-8"};
    return send_reply(connection, &call, text, strlen(text), location);
}

static enum MHD_Result answer(server *self, struct MHD_Connection *connection, const char *path,
                              bool is_post)
{
    char *bytes = NULL;
    size_t size = 0;
    exchange call = {.is_post = is_post,
                     .path = path,
                     .argument = argument,
                     .query = connection,
                     .status = HTTP_FAILED,
                     .body = open_memstream(&bytes, &size)};
    cli_error err = {.message = "out of memory"};
    bool done = call.body != NULL && self->handle(self->user, &call, &err);
    if (call.body != NULL) {
        done &= !ferror(call.body);
        done &= fclose(call.body) == 0;
    }
    self->is_over |= call.is_over;
    self->last_request = milliseconds();
    call.status = done ? HTTP_OK : call.status;
    const enum MHD_Result result = done ? send_reply(connection, &call, bytes, size, NULL)
                                        : send_text(connection, call.status, err.message, NULL);
    free(bytes);
    return result;
}

/* It is called once the headers have come, and again at the request's end. A reply to the first
 * call closes the connection, and so reads no more from whoever is refused. */
static enum MHD_Result on_request(void *user, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, /* NOLINT: libmicrohttpd's signature */
                                  void **is_admitted)
{
    (void)version;
    (void)upload;
    (void)upload_size;
    server *self = user;
    const bool is_post = strcmp(method, "POST") == 0;
    if (*is_admitted != NULL) {
        return answer(self, connection, path + TOKEN_LENGTH + 2, is_post);
    }
    const bool is_ours = is_local(self, connection);
    if (is_ours && self->ticket_is_valid && starts_with_token(path, self->ticket)) {
        self->ticket_is_valid = false;
        return send_text(connection, HTTP_SEE_OTHER, "", phrase_format("/%s/", self->secret).text);
    }
    if (!is_ours || !starts_with_token(path, self->secret)) {
        return send_text(connection, HTTP_FORBIDDEN,
                         "Open the whole address that brdenoise printed. It changes with each run.",
                         NULL);
    }
    if (!is_post && strcmp(method, "GET") != 0) {
        return send_text(connection, HTTP_WRONG_METHOD, "only GET and POST are served", NULL);
    }
    if (has_body(connection)) {
        return send_text(connection, HTTP_TOO_LARGE, "a request may have no body", NULL);
    }
    *is_admitted = self;
    return MHD_YES;
}

/* The socket is made here, so that a failure has its reason. */
static bool listen_on(uint16_t port, server *self, int *listener, cli_error *err)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    *listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (*listener < 0 ||
        setsockopt(*listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(*listener, (struct sockaddr *)&address, size) != 0 ||
        listen(*listener, MOST_CONNECTIONS) != 0 ||
        getsockname(*listener, (struct sockaddr *)&address, &size) != 0) {
        error_set(err, false, "cannot serve on port %u: %s%s", port, strerror(errno),
                  port != 0 ? "; without --port, any free one is taken" : "");
        (void)close(*listener);
        return false;
    }
    self->port = ntohs(address.sin_port);
    return true;
}

bool server_run(uint16_t port, request_handler handle, void *user, cli_error *err)
{
    server self = {.handle = handle, .user = user};
    int listener = -1;
    if (!make_token(self.secret, err) || !make_token(self.ticket, err) ||
        !listen_on(port, &self, &listener, err)) {
        return false;
    }
    struct MHD_Daemon *daemon =
        MHD_start_daemon(MHD_USE_AUTO, 0, NULL, NULL, on_request, &self, MHD_OPTION_LISTEN_SOCKET,
                         listener, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS,
                         MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_BYTES,
                         MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    if (daemon == NULL) {
        return FAIL(err, "cannot start the server");
    }
    bool done =
        (printf("http://127.0.0.1:%u/%s/\n", self.port, self.secret) > 0 && fflush(stdout) == 0) ||
        FAIL(err, "cannot print the page's address: %s", strerror(errno));
    self.ticket_is_valid =
        done && desktop_open(phrase_format("http://127.0.0.1:%u/%s/", self.port, self.ticket).text);
    while (done && !(self.is_over && milliseconds() > self.last_request + LINGER_MILLISECONDS)) {
        done = MHD_run_wait(daemon, self.is_over ? LINGER_MILLISECONDS / 10 : -1) == MHD_YES ||
               FAIL(err, "the server has failed");
    }
    MHD_stop_daemon(daemon);
    return done;
}

#endif
