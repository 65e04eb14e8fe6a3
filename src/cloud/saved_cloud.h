/* The fields by which a saved learner or reviewer knows its cloud. */
#ifndef BRDI_SAVED_CLOUD_H
#define BRDI_SAVED_CLOUD_H

#include "base/saved.h"
#include "cloud/cloud.h"

enum { BRDI_SAVED_CLOUD_SIZE = 21 };

void brdi_save_cloud(const brd_cloud *cloud, brdi_encoder *out);

/* Reads the fields, which must be there, and fails with BRD_ERR_ARGUMENT for another cloud. */
brd_status brdi_load_cloud(brdi_decoder *in, const brd_cloud *cloud);

#endif
