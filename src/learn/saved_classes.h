/* The two classes and their names, with which saved models and learners begin. */
#ifndef BRDI_SAVED_CLASSES_H
#define BRDI_SAVED_CLASSES_H

#include "base/saved.h"
#include "learn/class_pair.h"

/* The whole size, with `body` bytes after the classes. */
size_t brdi_saved_size(const brdi_class_pair *classes, size_t body);

void brdi_save_classes(const brdi_class_pair *classes, brdi_encoder *out);
brd_status brdi_load_classes(const brd_context *context, brdi_decoder *in,
                             brdi_class_pair *classes);

#endif
