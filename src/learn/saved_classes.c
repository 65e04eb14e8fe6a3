#include "learn/saved_classes.h"

#include "base/status.h"
#include "brdenoise/model.h"

#include <string.h>

enum { CLASSES_SIZE = 16 };

static size_t name_length(const brdi_class_pair *classes, size_t side)
{
    return classes->names[side] == NULL ? 0 : strlen(classes->names[side]);
}

size_t brdi_saved_size(const brdi_class_pair *classes, size_t body)
{
    return BRDI_ENVELOPE_SIZE + CLASSES_SIZE + name_length(classes, BRDI_NEGATIVE) +
           name_length(classes, BRDI_POSITIVE) + body;
}

void brdi_save_classes(const brdi_class_pair *classes, brdi_encoder *out)
{
    for (size_t side = 0; side < 2; side++) {
        brdi_put(out, (uint32_t)classes->labels[side], 4);
        brdi_put(out, name_length(classes, side), 4);
    }
    for (size_t side = 0; side < 2; side++) {
        brdi_put_text(out, classes->names[side], name_length(classes, side));
    }
}

brd_status brdi_load_classes(const brd_context *context, brdi_decoder *in, brdi_class_pair *classes)
{
    BRDI_TRY(brdi_load_expect(in, CLASSES_SIZE));
    size_t lengths[2];
    for (size_t side = 0; side < 2; side++) {
        classes->labels[side] = brdi_get_label(in);
        lengths[side] = (size_t)brdi_get(in, 4);
        const int32_t label = classes->labels[side];
        BRDI_TRY(brdi_load_check(
            in, label != BRD_UNLABELED && (side == 0 || label != classes->labels[0]), "class",
            label));
        BRDI_TRY(brdi_load_check(in, lengths[side] <= BRD_MAX_CLASS_NAME, "name length",
                                 (double)lengths[side]));
    }
    const char *text = NULL;
    BRDI_TRY(brdi_load_text(in, lengths[0] + lengths[1], &text));
    const char *const names[2] = {text, text + lengths[0]};
    return brdi_class_pair_name(context, classes, names, lengths);
}
