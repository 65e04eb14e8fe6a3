#include "cloud/saved_cloud.h"

#include "base/status.h"

void brdi_save_cloud(const brd_cloud *cloud, brdi_encoder *out)
{
    brdi_put(out, cloud->lonlat, 1);
    brdi_put(out, cloud->dim, 4);
    brdi_put(out, cloud->n, 8);
    brdi_put(out, brdi_cloud_fingerprint(cloud), 8);
}

brd_status brdi_load_cloud(brdi_decoder *in, const brd_cloud *cloud)
{
    const char *noun = brdi_saved_noun(in->kind);
    const uint64_t lonlat = brdi_get(in, 1);
    const uint64_t dim = brdi_get(in, 4);
    const uint64_t n = brdi_get(in, 8);
    const uint64_t fingerprint = brdi_get(in, 8);
    BRDI_TRY(brdi_load_check(in, lonlat <= 1, "lonlat flag", (double)lonlat));
    if ((lonlat == 1) != cloud->lonlat) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the %s was saved over another cloud, %s", noun,
                         cloud->lonlat ? "not of longitudes and latitudes"
                                       : "of longitudes and latitudes");
    }
    if (n != cloud->n || dim != cloud->dim) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT,
                         "the %s was saved over another cloud, of %llu points in %llu "
                         "dimensions; this one has %zu in %zu",
                         noun, (unsigned long long)n, (unsigned long long)dim, cloud->n,
                         cloud->dim);
    }
    if (fingerprint != brdi_cloud_fingerprint(cloud)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT,
                         "the %s was saved over another cloud, whose points "
                         "differ from these or come in another order",
                         noun);
    }
    return BRD_OK;
}
