#include "cli/formats/las/fields.h"

#include <stdio.h>

#include "cli/formats/las/records.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

static const scalar_type BYTE = {SCALAR_UNSIGNED, 1};
static const scalar_type WORD = {SCALAR_UNSIGNED, 2};
static const scalar_type DOUBLE = {SCALAR_FLOAT, 8};

static las_field plain_field(size_t at, scalar_type type)
{
    return (las_field){.at = at, .type = type, .scale = 1, .no_data = NAN};
}

static las_field bit_field(size_t at, uint8_t shift, uint8_t mask)
{
    las_field field = plain_field(at, BYTE);
    field.shift = shift;
    field.mask = mask;
    return field;
}

static las_field scaled_field(size_t at, uint8_t size, double scale, double offset)
{
    las_field field = plain_field(at, (scalar_type){SCALAR_SIGNED, size});
    field.scale = scale;
    field.offset = offset;
    return field;
}

static bool add_field(las_fields *fields, string_view name, las_field field, cli_error *err)
{
    const size_t count = fields->columns->count;
    if (!array_make_room(&fields->items, count, &fields->capacity, sizeof field)) {
        return FAIL_MEMORY(err);
    }
    fields->items[count] = field;
    return columns_add(fields->columns, sv_copy(name), err);
}

static bool add_standard_fields(const las_header *header, las_fields *fields, cli_error *err)
{
    /* For each point format; 0 where it has none. */
    static const uint8_t TIME_AT[] = {0, 20, 0, 20, 20, 20, 22, 22, 22, 22, 22};
    static const uint8_t COLOUR_AT[] = {0, 0, 20, 28, 0, 28, 0, 30, 30, 0, 30};
    static const uint8_t INFRARED_AT[] = {0, 0, 0, 0, 0, 0, 0, 0, 36, 0, 36};
    const uint8_t number = header->point_format;
    const bool extended = number >= LAS_FIRST_EXTENDED_FORMAT;
    const uint8_t return_bits = extended ? 4 : 3;
    const uint8_t return_mask = (uint8_t)((1 << return_bits) - 1);
    const size_t colour = COLOUR_AT[number];
    const struct {
        const char *name;
        las_field field;
        bool present;
    } standard[] = {
        {"x", scaled_field(0, 4, header->scale[0], header->offset[0]), true},
        {"y", scaled_field(4, 4, header->scale[1], header->offset[1]), true},
        {"z", scaled_field(8, 4, header->scale[2], header->offset[2]), true},
        {"classification", bit_field(header->class_byte, 0, header->class_mask), true},
        {"intensity", plain_field(12, WORD), true},
        {"return_number", bit_field(14, 0, return_mask), true},
        {"number_of_returns", bit_field(14, return_bits, return_mask), true},
        {"scan_angle", extended ? scaled_field(18, 2, 0.006, 0) : scaled_field(16, 1, 1, 0), true},
        {"user_data", plain_field(17, BYTE), true},
        {"point_source_id", plain_field(extended ? 20 : 18, WORD), true},
        {"gps_time", plain_field(TIME_AT[number], DOUBLE), TIME_AT[number] != 0},
        {"red", plain_field(colour, WORD), colour != 0},
        {"green", plain_field(colour + 2, WORD), colour != 0},
        {"blue", plain_field(colour + 4, WORD), colour != 0},
        {"nir", plain_field(INFRARED_AT[number], WORD), INFRARED_AT[number] != 0}};
    for (size_t i = 0; i < sizeof standard / sizeof *standard; i++) {
        if (standard[i].present &&
            !add_field(fields, sv_of(standard[i].name), standard[i].field, err)) {
            return false;
        }
    }
    return true;
}

static las_field describe_extra(const char *description, size_t at, scalar_type type)
{
    const uint8_t options = (uint8_t)description[EXTRA_OPTIONS];
    las_field field = plain_field(at, type);
    if ((options & HAS_NO_DATA) != 0) {
        field.no_data =
            scalar_load(description + EXTRA_NO_DATA, (scalar_type){type.kind, 8}, false);
    }
    if ((options & HAS_SCALE) != 0) {
        field.scale = scalar_load(description + EXTRA_SCALE, DOUBLE, false);
    }
    if ((options & HAS_OFFSET) != 0) {
        field.offset = scalar_load(description + EXTRA_OFFSET, DOUBLE, false);
    }
    return field;
}

/* A name in digits gets a prefix, or it would hide the standard field with that number. */
static bool add_extra_field(las_fields *fields, const char *description, size_t at,
                            scalar_type type, cli_error *err)
{
    const char *stored = description + EXTRA_NAME;
    const string_view text =
        sv_trim((string_view){stored, stored + strnlen(stored, EXTRA_NAME_SIZE)});
    uint64_t number;
    char name[sizeof "extra_" + EXTRA_NAME_SIZE];
    (void)snprintf(name, sizeof name, "%s%.*s", count_parse(text, &number) ? "extra_" : "",
                   (int)sv_size(text), text.start);
    if (sv_is(text, "LAS 1.4 classification") && type.size == 1 &&
        fields->items[LAS_CLASSIFICATION].mask != UINT8_MAX) {
        fields->items[LAS_CLASSIFICATION].high_at = at;
    }
    if (strncmp(description + EXTRA_DESCRIPTION, OUR_CONFIDENCE, EXTRA_NAME_SIZE) == 0 &&
        type.kind == SCALAR_FLOAT && type.size == sizeof(float)) {
        fields->confidence = fields->columns->count;
    }
    return add_field(fields, sv_of(name), describe_extra(description, at, type), err);
}

/* What the variable-length records have said so far. */
typedef struct record_reader {
    const las_header *header;
    las_fields *fields;
    size_t standard_count;  /* of the fields */
    const char *first_name; /* of the first extra field; NULL until there is one */
} record_reader;

/* Type 0 is a run of bytes, and 11 to 30 are pairs and triples of types 1 to 10; none of these is
 * offered. The list ends where a description does not fit the record: the bytes survive anyway. */
static bool add_extra_fields(record_reader *self, string_view list, cli_error *err)
{
    static const scalar_type TYPES[] = {
        {SCALAR_UNSIGNED, 1}, {SCALAR_SIGNED, 1}, {SCALAR_UNSIGNED, 2}, {SCALAR_SIGNED, 2},
        {SCALAR_UNSIGNED, 4}, {SCALAR_SIGNED, 4}, {SCALAR_UNSIGNED, 8}, {SCALAR_SIGNED, 8},
        {SCALAR_FLOAT, 4},    {SCALAR_FLOAT, 8}};
    size_t *next = &self->fields->described;
    const size_t record_size = self->header->record_size;
    for (; sv_size(list) >= EXTRA_SIZE; list.start += EXTRA_SIZE) {
        const size_t code = (uint8_t)list.start[EXTRA_TYPE];
        const scalar_type type = TYPES[(code + 9) % 10];
        const size_t size =
            code == 0 ? (uint8_t)list.start[EXTRA_OPTIONS] : type.size * ((code + 9) / 10);
        if (code > 30 || *next > record_size || size > record_size - *next) {
            *next = SIZE_MAX;
            break;
        }
        if (code >= 1 && code <= 10 &&
            !add_extra_field(self->fields, list.start, *next, type, err)) {
            return false;
        }
        *next += size;
    }
    return true;
}

/* Some programs describe each extra field in a record of its own, and others write the whole list
 * again with their field at its end. */
static bool read_record(void *user, const las_vlr *record, cli_error *err)
{
    record_reader *self = user;
    const string_view content = record->content;
    las_crs_read(&self->fields->system, record);
    if (!las_vlr_is(record, "LASF_Spec", EXTRA_BYTES_ID)) {
        return true;
    }
    self->fields->extra_record = *record;
    if (sv_size(content) < EXTRA_SIZE) {
        return true;
    }
    if (self->first_name == NULL) {
        self->first_name = content.start + EXTRA_NAME;
    } else if (strncmp(self->first_name, content.start + EXTRA_NAME, EXTRA_NAME_SIZE) == 0) {
        columns_truncate(self->fields->columns, self->standard_count);
        self->fields->described = self->header->standard_size;
        self->fields->confidence = 0;
    }
    return add_extra_fields(self, content, err);
}

bool las_list_fields(const las_header *header, string_view file, las_fields *fields, cli_error *err)
{
    if (!add_standard_fields(header, fields, err)) {
        return false;
    }
    fields->described = header->standard_size;
    record_reader self = {
        .header = header, .fields = fields, .standard_count = fields->columns->count};
    return las_visit_vlrs(header, file, read_record, &self, err) &&
           las_visit_evlrs(header, file, read_record, &self, err);
}

static double stored_form(const las_field *field, int32_t value)
{
    const double stored = (value - field->offset) / field->scale;
    return field->type.kind == SCALAR_FLOAT ? stored : round(stored);
}

bool las_field_holds(const las_field *field, int32_t value)
{
    const double stored = stored_form(field, value);
    if (!(fabs(stored) < 0x1p63)) {
        return false;
    }
    las_field alone = *field;
    char bytes[sizeof(double)] = {0};
    alone.at = 0;
    las_field_store(&alone, bytes, value);
    return las_field_value(&alone, bytes, NAN) == value;
}

void las_field_store(const las_field *field, char *record, int32_t value)
{
    uint8_t *place = (uint8_t *)record + field->at;
    if (field->mask == 0) {
        scalar_store(place, field->type, false, stored_form(field, value));
    } else {
        if (field->high_at != 0) {
            const int32_t high = value > field->mask ? value : 0;
            ((uint8_t *)record)[field->high_at] = (uint8_t)high;
            value -= high;
        }
        const unsigned mask = (unsigned)field->mask << field->shift;
        *place = (uint8_t)((*place & ~mask) | ((unsigned)value << field->shift & mask));
    }
}
