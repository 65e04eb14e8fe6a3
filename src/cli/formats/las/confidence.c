#include "cli/formats/las/confidence.h"

enum { FLOAT_TYPE = 9, NO_CONFIDENCE = -1 };

/* Extra bytes without a description get one as bare runs, or the new field would claim them. */
static size_t added_size(const las_header *header, const las_fields *fields)
{
    return EXTRA_SIZE * (1 + (header->record_size - fields->described + UINT8_MAX - 1) / UINT8_MAX);
}

bool las_can_add_confidence(const las_header *header, const las_fields *fields)
{
    const size_t listed = sv_size(fields->extra_record.content);
    return !fields->extra_record.extended && fields->described <= header->record_size &&
           listed % EXTRA_SIZE == 0 && listed + added_size(header, fields) <= UINT16_MAX &&
           header->record_size + LAS_CONFIDENCE_SIZE <= UINT16_MAX &&
           header->points_offset <= UINT32_MAX - 2 * UINT16_MAX;
}

static void put_descriptions(size_t bare, const char *name, FILE *stream)
{
    char description[EXTRA_SIZE] = {0};
    for (size_t run; bare > 0; bare -= run) {
        run = bare < UINT8_MAX ? bare : UINT8_MAX;
        description[EXTRA_OPTIONS] = (char)run;
        (void)snprintf(description + EXTRA_NAME, EXTRA_NAME_SIZE, "undescribed_%zu", bare % 100000);
        (void)fwrite(description, 1, sizeof description, stream);
    }
    memset(description, 0, sizeof description);
    description[EXTRA_TYPE] = FLOAT_TYPE;
    description[EXTRA_OPTIONS] = HAS_NO_DATA;
    scalar_store(description + EXTRA_NO_DATA, (scalar_type){SCALAR_FLOAT, 8}, false, NO_CONFIDENCE);
    (void)snprintf(description + EXTRA_NAME, EXTRA_NAME_SIZE, "%s", name);
    (void)snprintf(description + EXTRA_DESCRIPTION, EXTRA_NAME_SIZE, OUR_CONFIDENCE);
    (void)fwrite(description, 1, sizeof description, stream);
}

void las_put_head_with_confidence(const las_header *header, const las_fields *fields,
                                  const char *file, const char *name, FILE *stream)
{
    /* The record of descriptions grows where it is, or comes new after the others. */
    const las_vlr *old = &fields->extra_record;
    const char *start = old->start != NULL ? old->start : las_end_of_vlrs(header, file);
    const char *end = old->start != NULL ? old->content.end : start;
    char record[VLR_HEADER_SIZE] = "\0\0LASF_Spec";
    if (old->start != NULL) {
        memcpy(record, start, sizeof record);
    }
    store_unsigned(record + VLR_ID, 2, EXTRA_BYTES_ID);
    store_unsigned(record + VLR_LENGTH, 2, sv_size(old->content) + added_size(header, fields));

    las_header longer = *header;
    longer.record_size += LAS_CONFIDENCE_SIZE;
    longer.vlr_count += old->start == NULL;
    longer.points_offset += added_size(header, fields) + (old->start == NULL ? sizeof record : 0);
    las_move_tail(&longer, las_least_end_of_points(header), las_least_end_of_points(&longer));
    char block[LAS_HEADER_SIZE];
    const size_t size = header->header_size < sizeof block ? header->header_size : sizeof block;
    memcpy(block, file, size);
    las_header_store_layout(&longer, block);

    (void)fwrite(block, 1, size, stream);
    (void)fwrite(file + size, 1, (size_t)(start - file) - size, stream);
    (void)fwrite(record, 1, sizeof record, stream);
    (void)fwrite(end - sv_size(old->content), 1, sv_size(old->content), stream);
    put_descriptions(header->record_size - fields->described, name, stream);
    (void)fwrite(end, 1, (size_t)(file + header->points_offset - end), stream);
}

void las_store_confidence(char *place, double confidence)
{
    scalar_store(place, (scalar_type){SCALAR_FLOAT, LAS_CONFIDENCE_SIZE}, false,
                 isnan(confidence) ? NO_CONFIDENCE : confidence);
}
