/* No name and no content makes the program reach the network. Every URL here is that of a listener
 * of the test's own on the loopback interface, which GDAL's tools do reach with the same files. */
#include <arpa/inet.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support/peers.h"
#include "support/shell.h"

static int listener;
static pthread_t server;
static atomic_int connections;

static void *serve(void *unused)
{
    static const char REPLY[] = "HTTP/1.0 404 Not Found\r\nContent-Length: 0\r\n\r\n";
    for (int client; (client = accept(listener, NULL, NULL)) >= 0; (void)close(client)) {
        char request[4096];
        connections++;
        (void)recv(client, request, sizeof request, 0);
        (void)send(client, REPLY, sizeof REPLY - 1, MSG_NOSIGNAL);
    }
    return unused;
}

/* Commands find the listener in $URL, and no proxy stands in between. */
static int start_listener(void **state)
{
    (void)state;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    char url[40];
    listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const bool ready = bind(listener, (struct sockaddr *)&address, size) == 0 &&
                       listen(listener, 16) == 0 &&
                       getsockname(listener, (struct sockaddr *)&address, &size) == 0;
    (void)snprintf(url, sizeof url, "http://127.0.0.1:%d", ntohs(address.sin_port));
    return ready && setenv("URL", url, 1) == 0 && setenv("no_proxy", "127.0.0.1", 1) == 0
               ? pthread_create(&server, NULL, serve, NULL)
               : -1;
}

static int stop_listener(void **state)
{
    (void)state;
    return shutdown(listener, SHUT_RDWR) | pthread_join(server, NULL) | close(listener);
}

static void assert_only_the_tool_connects(const char *tool, const char *name, int status)
{
    connections = 0;
    const transcript run = shell("brdenoise denoise \"%s\" --radius 2 >out", name);
    if (run.status != status) {
        fail_msg("%s gave status %d and\n%s", name, run.status, run.err);
    }
    assert_int_equal(connections, 0);
    (void)shell("%s \"%s\"", tool, name);
    assert_int_not_equal(connections, 0);
}

TEST(a_name_is_only_a_local_path)
{
    require_gdal();
    assert_only_the_tool_connects("gdalinfo", "/vsicurl/$URL/a.tif", 1);
    /* It is a path too, and here that file exists. */
    shell_write("a.asc", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n");
    assert_prints("mkdir -p \"$URL\" && gdal_translate -q a.asc a.tif && mv a.tif \"$URL\"", "");
    connections = 0;
    assert_prints("brdenoise denoise \"$URL/a.tif\" --radius 1 -o \"$URL/b.tif\" && ls \"$URL\"",
                  "a.tif\nb.tif\n");
    assert_int_equal(connections, 0);
}

TEST(a_linked_coordinate_system_is_not_fetched)
{
    require_gdal();
    shell_write("a",
                "{\"type\":\"FeatureCollection\",\"crs\":{\"type\":\"link\",\"properties\":"
                "{\"href\":\"URL/crs\",\"type\":\"proj4\"}},\"features\":[{\"type\":\"Feature\","
                "\"properties\":{\"label\":1},\"geometry\":{\"type\":\"Point\","
                "\"coordinates\":[1,2]}}]}");
    assert_prints("sed \"s|URL|$URL|\" a >a.geojson", "");
    assert_only_the_tool_connects("ogrinfo -al", "a.geojson", 0);
}

TEST(remote_overviews_and_sources_are_not_opened)
{
    require_gdal();
    shell_write("a.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 1\n");
    shell_write("aux", "<PAMDataset><Metadata domain='OVERVIEWS'><MDI key='OVERVIEW_FILE'>"
                       "URL/o.tif</MDI></Metadata></PAMDataset>");
    assert_prints("gdal_translate -q a.asc a.tif", "");
    static const char *const PREFIXES[] = {"/vsicurl/", "/vsicurl_streaming/", "/vsicurl?url="};
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        assert_int_equal(shell("sed \"s|URL|%s$URL|\" aux >a.tif.aux.xml", PREFIXES[i]).status, 0);
        assert_only_the_tool_connects("gdalinfo", "a.tif", 0);
    }
    shell_write("vrt", "<VRTDataset rasterXSize='1' rasterYSize='1'><VRTRasterBand band='1'>"
                       "<SimpleSource><SourceFilename>/vsicurl/URL/s.tif</SourceFilename>"
                       "</SimpleSource></VRTRasterBand></VRTDataset>");
    assert_prints("sed \"s|URL|$URL|\" vrt >b.tif", "");
    assert_only_the_tool_connects("gdalinfo -checksum", "b.tif", 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_name_is_only_a_local_path),
        shell_test(a_linked_coordinate_system_is_not_fetched),
        shell_test(remote_overviews_and_sources_are_not_opened),
    };
    return cmocka_run_group_tests(tests, start_listener, stop_listener);
}
