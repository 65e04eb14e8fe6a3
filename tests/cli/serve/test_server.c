/* The program's own server, on loopback: whom it refuses, and what it keeps back in an audit. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/serve/server.h"
#include "support/peers.h"
#include "support/shell.h"

static struct {
    pid_t pid;
    int output;
    unsigned port;
    char secret[40];
} running;

static char reply[1 << 19];

/* A table of 400 points, whose classes are oak and ash. */
static void write_map(void)
{
    cli_error lack;
    if (!server_is_built(&lack)) {
        assert_says("echo x,label >map.csv; brdenoise review map.csv --budget 1 --serve -o out.csv",
                    1, lack.message);
        skip();
    }
    assert_prints(
        "awk 'BEGIN { OFS = \",\"; print \"x,y,label,truth,soil,latin\";"
        "  for (i = 0; i < 400; i++) { west = i % 20 < 10; tree = west ? \"oak\" : \"ash\";"
        "    print i % 20, int(i / 20), tree, tree, \"clay\", west ? \"Quercus\" : \"Fraxinus\""
        "} }' >map.csv",
        "");
}

/* Starts `review` on it, with `ends[1]` as its standard output. */
static void start_writing_to(const int ends[2], const char *more_options)
{
    char command[256];
    (void)snprintf(
        command, sizeof command,
        "DISPLAY=:0 PATH=\"$PWD:$PATH\" exec \"$BRDENOISE\" review map.csv --truth truth "
        "--serve --state answers.csv -o out.csv %s 2>errors",
        more_options);
    running.pid = fork();
    if (running.pid == 0) {
        (void)dup2(ends[1], STDOUT_FILENO);
        (void)execl("/bin/sh", "sh", "-c", command, NULL);
        _exit(1);
    }
    (void)close(ends[1]);
    char line[128] = "";
    assert_true(read(ends[0], line, sizeof line - 1) > 0);
    running.output = ends[0];
    static const char LOOPBACK[] = "http://127.0.0.1:";
    assert_memory_equal(line, LOOPBACK, strlen(LOOPBACK));
    char *rest = NULL;
    running.port = (unsigned)strtoul(line + strlen(LOOPBACK), &rest, 10);
    assert_int_equal(strspn(rest + 1, "0123456789abcdef"), 32);
    assert_int_equal(rest[33], '/');
    memcpy(running.secret, rest + 1, 32);
}

static void start(const char *more_options)
{
    write_map();
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    start_writing_to(ends, more_options);
}

static void stop(void)
{
    if (running.pid > 0) {
        (void)kill(running.pid, SIGKILL);
        (void)waitpid(running.pid, NULL, 0);
        (void)close(running.output);
    }
    running.pid = 0;
}

static int leave(void **state)
{
    stop();
    return shell_leave(state);
}

/* Sends the text as it is, and gives the reply's status; 0 if the server just hangs up. */
__attribute__((format(printf, 1, 2))) static int send_raw(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)running.port),
                                        .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const int link = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(connect(link, (const struct sockaddr *)&address, sizeof address), 0);
    (void)send(link, text, (size_t)length, MSG_NOSIGNAL);
    free(text);
    size_t size = 0;
    for (ssize_t got = 0; (got = read(link, reply + size, sizeof reply - 1 - size)) > 0;) {
        size += (size_t)got;
    }
    (void)close(link);
    reply[size] = '\0';
    return size > 0 ? (int)strtol(reply + strlen("HTTP/1.1 "), NULL, 10) : 0;
}

static int send_with(const char *method, const char *path, const char *headers)
{
    return send_raw("%s /%s/%s HTTP/1.1\r\nHost: 127.0.0.1:%u\r\nConnection: close\r\n%s\r\n",
                    method, running.secret, path, running.port, headers);
}

static int get(const char *path)
{
    return send_with("GET", path, "");
}

static int post(const char *path)
{
    return send_with("POST", path, "");
}

static const char *body(void)
{
    return strstr(reply, "\r\n\r\n") + 4;
}

static void the_page_is_built_in_and_under_a_policy(void **state)
{
    (void)state;
    start("--budget 3");
    assert_int_equal(get(""), 200);
    assert_contains(reply, "Content-Security-Policy: default-src 'self';");
    assert_contains(reply, "X-Content-Type-Options: nosniff");
    shell_write("served.html", body());
    assert_prints("cmp served.html \"$REPOSITORY/src/cli/serve/page/index.html\"", "");
    assert_int_equal(get("leaflet.min.js"), 200);
    assert_int_equal(get("map.csv"), 404);
    assert_int_equal(get("../map.csv"), 404);
    assert_int_equal(get("%2e%2e/work/answers.csv"), 404);
}

static void it_listens_on_loopback_alone_and_names_a_taken_port(void **state)
{
    (void)state;
    start("--budget 3");
    const transcript listeners =
        shell("awk '$4 == \"0A\" && $2 ~ /:%04X$/ { print $2 }' /proc/net/tcp*", running.port);
    char expected[32];
    (void)snprintf(expected, sizeof expected, "%08X:%04X\n", htonl(INADDR_LOOPBACK), running.port);
    assert_string_equal(listeners.out, expected);
    const transcript second =
        shell("timeout 60 \"$BRDENOISE\" review map.csv --budget 1 --serve --port %u -o b.csv",
              running.port);
    assert_int_equal(second.status, 1);
    assert_contains(second.err, "Address already in use");
}

static void nothing_is_served_without_this_runs_secret(void **state)
{
    (void)state;
    start("--budget 3");
    char earlier[sizeof running.secret];
    memcpy(earlier, running.secret, sizeof earlier);
    stop();
    start("--budget 3");
    static const char REQUEST[] = "GET /%.*s%s HTTP/1.1\r\nHost: 127.0.0.1:%u\r\n\r\n";
    assert_int_equal(send_raw(REQUEST, 0, "", "", running.port), 403);
    assert_int_equal(send_raw(REQUEST, 0, "", "state", running.port), 403);
    assert_int_equal(send_raw(REQUEST, 32, earlier, "/state", running.port), 403);
    assert_int_equal(send_raw(REQUEST, 31, running.secret, "/state", running.port), 403);
    assert_int_equal(send_raw(REQUEST, 31, running.secret, "x/state", running.port), 403);
    assert_int_equal(send_raw(REQUEST, 32, running.secret, "0/state", running.port), 403);
    assert_null(strstr(reply, running.secret));
}

static void a_desktops_browser_gets_a_ticket_that_works_once(void **state)
{
    (void)state;
    write_map();
    shell_write("xdg-open", "#!/bin/sh\necho \"$1\" >opened\n");
    assert_prints("chmod +x xdg-open && mkfifo opened", "");
    const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    assert_true(terminal >= 0 && unlockpt(terminal) == 0);
    start_writing_to((int[]){terminal, open(ptsname(terminal), O_RDWR | O_NOCTTY)}, "--budget 3");
    const char *ticket = shell("timeout 60 cut -d / -f 4 opened").out;
    assert_int_equal(strlen(ticket), 33);
    assert_null(strstr(ticket, running.secret));
    static const char REQUEST[] = "GET /%.32s/ HTTP/1.1\r\nHost: 127.0.0.1:%u\r\n\r\n";
    assert_int_equal(send_raw(REQUEST, ticket, running.port), 303);
    assert_contains(reply, running.secret);
    assert_int_equal(send_raw(REQUEST, ticket, running.port), 403);
}

static void an_image_of_another_place_or_shape_is_refused(void **state)
{
    (void)state;
    require_gdal();
    write_map();
    assert_prints("gdal_create -outsize 8 4 -a_ullr 500 504 508 500 far.tif && "
                  "gdal_create -outsize 8 8 bare.tif",
                  "");
#define REVIEW "timeout 60 \"$BRDENOISE\" review --budget 1 --serve "
    assert_says(REVIEW "map.csv --image far.tif -o out.csv", 1, "far.tif shows no part of the map");
    assert_says(REVIEW "far.tif --image bare.tif -o out.tif", 1, "must have the same shape");
    assert_says(REVIEW "map.csv --image none.tif -o out.csv", 1, "none.tif");
}

static void a_foreign_host_or_origin_is_refused(void **state)
{
    (void)state;
    start("--budget 3");
    static const char REQUEST[] =
        "GET /%s/state HTTP/1.1\r\nHost: %s:%u\r\nConnection: close\r\n\r\n";
    assert_int_equal(send_raw(REQUEST, running.secret, "localhost", running.port), 200);
    assert_int_equal(send_raw(REQUEST, running.secret, "localhost", running.port - 1), 403);
    assert_int_equal(send_raw(REQUEST, running.secret, "site.invalid", running.port), 403);
    assert_int_equal(send_raw(REQUEST, running.secret, "127.0.0.1.invalid", running.port), 403);
    assert_int_equal(send_raw("GET /%s/state HTTP/1.0\r\n\r\n", running.secret), 403);

    static const char CHANGE[] = "budget?revision=1&budget=9";
    assert_int_equal(send_with("POST", CHANGE, "Origin: http://site.invalid\r\n"), 403);
    assert_int_equal(send_with("POST", CHANGE, "Origin: null\r\n"), 403);
    assert_int_equal(send_with("POST", CHANGE, "Origin: http://127.0.0.1\r\n"), 403);
    assert_int_equal(get(CHANGE), 404);
    assert_int_equal(send_with("PUT", CHANGE, ""), 405);
    char own[64];
    (void)snprintf(own, sizeof own, "Origin: http://127.0.0.1:%u\r\n", running.port);
    assert_int_equal(send_with("POST", CHANGE, own), 200);
    assert_contains(body(), "\"budget\":9,");
    assert_int_equal(post(CHANGE), 409); /* its revision is now behind */
}

static void absurd_requests_are_refused_and_the_work_goes_on(void **state)
{
    (void)state;
    start("--budget 3");
    assert_int_equal(send_with("POST", "finish?revision=1", "Content-Length: 99999999999\r\n"),
                     413);
    assert_int_equal(send_with("POST", "finish?revision=1", "Transfer-Encoding: chunked\r\n"), 413);
    const int long_path = send_raw("GET /%s/state?%0200000d HTTP/1.1\r\n\r\n", running.secret, 0);
    assert_true(long_path == 414 || long_path == 0);
    const int long_header =
        send_raw("GET /%s/ HTTP/1.1\r\nX: %0200000d\r\n\r\n", running.secret, 0);
    assert_true(long_header == 431 || long_header == 0);
    static const char *const PICTURES[] = {"tile?paint=after&z=31&x=0&y=0",
                                           "tile?paint=after&z=0&x=1e300&y=0",
                                           "tile?paint=after&z=0&x=nan&y=0",
                                           "tile?paint=after&z=0.5&x=0&y=0",
                                           "tile?paint=image&z=0&x=0&y=0",
                                           "tile?paint=height&z=0&x=0&y=0",
                                           "place?row=400",
                                           "place?row=-1"};
    for (size_t i = 0; i < sizeof PICTURES / sizeof *PICTURES; i++) {
        assert_int_equal(get(PICTURES[i]), 400);
    }
    char long_name[BRD_MAX_CLASS_NAME + 64];
    (void)snprintf(long_name, sizeof long_name, "class?revision=1&name=a%0*d", BRD_MAX_CLASS_NAME,
                   0);
    assert_int_equal(post(long_name), 400);
    assert_int_equal(post("class?revision=1&name=%ff"), 400);
    assert_int_equal(post("budget?revision=1&budget=1e30"), 400);
    assert_int_equal(post("answer?revision=1&row=0&kind=free&label=77"), 400);
    assert_int_equal(get("state?since=1"), 200);
    assert_string_equal(body(), "null");
    assert_int_equal(get("tile?paint=after&z=30&x=-7&y=1e12"), 200);
    assert_memory_equal(body(), "\x89PNG", 4);
}

static void no_reply_tells_a_class_during_the_audit(void **state)
{
    (void)state;
    start("--budget 1 --audit 5");
    assert_int_equal(post("answer?revision=1&row=399&kind=free&label=1"), 200);
    assert_int_equal(post("budget?revision=2&budget=0"), 200);
    assert_int_equal(get("place?row=0"), 200);
    assert_contains(body(), "\"before\":1,\"after\":1"); /* oak follows ash */
    assert_contains(body(), "Quercus");

    assert_int_equal(post("audit?revision=3"), 200);
    assert_contains(body(), "\"checks\":[],");
    assert_contains(body(), "\"before\":null,\"after\":null");
    static const char *const PLACES[] = {"place?row=0", "pick?z=0&x=100&y=100"};
    for (size_t i = 0; i < sizeof PLACES / sizeof *PLACES; i++) {
        assert_int_equal(get(PLACES[i]), 200);
        assert_contains(body(), "[\"soil\",\"clay\"]],\"before\":null,\"after\":null");
        assert_null(strstr(body(), "oak"));
        assert_null(strstr(body(), "ash"));
    }
    assert_int_equal(get("tile?paint=before&z=0&x=0&y=0"), 409);
    assert_int_equal(get("tile?paint=after&z=0&x=0&y=0"), 409);
    assert_int_equal(get("tile?paint=changes&z=0&x=0&y=0"), 409);
    assert_int_equal(get("changes"), 409);
    assert_int_equal(get("report"), 404);
    assert_int_equal(post("budget?revision=4&budget=5"), 409);
    assert_int_equal(post("withdraw?revision=4&row=399&kind=free"), 409);
    assert_int_equal(get("tile?paint=plain&z=0&x=0&y=0"), 200);
}

static void finishing_writes_the_output_and_ends_the_program(void **state)
{
    (void)state;
    start("--budget 3");
    assert_int_equal(post("answer?revision=1&row=0&kind=free&label=0"), 200);
    assert_int_equal(post("finish?revision=2"), 200);
    assert_prints("sed -n 2p out.csv", "0,0,oak,oak,clay,Quercus,ash\n");
    assert_int_equal(post("answer?revision=3&row=1&kind=free&label=0"), 409);
    int status = -1;
    assert_int_equal(waitpid(running.pid, &status, 0), running.pid);
    running.pid = 0;
    assert_int_equal(status, 0);
}

#define server_test(name) cmocka_unit_test_setup_teardown(name, shell_enter, leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        server_test(the_page_is_built_in_and_under_a_policy),
        server_test(it_listens_on_loopback_alone_and_names_a_taken_port),
        server_test(nothing_is_served_without_this_runs_secret),
        server_test(a_desktops_browser_gets_a_ticket_that_works_once),
        server_test(an_image_of_another_place_or_shape_is_refused),
        server_test(a_foreign_host_or_origin_is_refused),
        server_test(absurd_requests_are_refused_and_the_work_goes_on),
        server_test(no_reply_tells_a_class_during_the_audit),
        server_test(finishing_writes_the_output_and_ends_the_program)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
