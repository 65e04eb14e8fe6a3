#include "cli/formats/gdal/dbase.h"

#include "cli/util/scalar.h"

/* The header and each description of a field are a block. */
enum { BLOCK_SIZE = 32, AT_RECORD_COUNT = 4, AT_HEADER_SIZE = 8, AT_RECORD_SIZE = 10 };
enum { AT_TYPE = 11, AT_WIDTH = 16, AT_DECIMALS = 17, END_OF_FIELDS = '\r' };

static const char *description_of(const dbase_table *table, size_t field)
{
    return table->file.start + BLOCK_SIZE * (field + 1);
}

static size_t width_of(const dbase_table *table, size_t field)
{
    return (uint8_t)description_of(table, field)[AT_WIDTH];
}

bool dbase_parse(string_view file, dbase_table *table, cli_error *err)
{
    const size_t size = sv_size(file);
    if (size <= BLOCK_SIZE) {
        return FAIL(err, "its .dbf file is cut at byte %zu, inside the header", size);
    }
    *table = (dbase_table){.file = file,
                           .record_count = (size_t)load_unsigned(file.start + AT_RECORD_COUNT, 4),
                           .header_size = (size_t)load_unsigned(file.start + AT_HEADER_SIZE, 2),
                           .record_size = (size_t)load_unsigned(file.start + AT_RECORD_SIZE, 2),
                           .used_size = 1};
    if (table->header_size + (uint64_t)table->record_count * table->record_size > size) {
        return FAIL(err, "its .dbf file counts %zu records, but is cut at byte %zu",
                    table->record_count, size);
    }
    while (BLOCK_SIZE * (table->field_count + 2) <= table->header_size &&
           *description_of(table, table->field_count) != END_OF_FIELDS) {
        table->used_size += width_of(table, table->field_count++);
    }
    return (table->header_size >= BLOCK_SIZE && table->used_size <= table->record_size) ||
           FAIL(err, "its .dbf file is damaged: the fields do not fit in a record");
}

typedef struct writer {
    const dbase_table *table;
    const dbase_field *fields;
    size_t count;
    size_t places[DBASE_MAX_NEW_FIELDS]; /* of each new field among all */
    size_t total;
    FILE *stream;
} writer;

static size_t find_field(const dbase_table *table, const char *name)
{
    size_t field = 0;
    while (field < table->field_count &&
           strncasecmp(description_of(table, field), name, DBASE_NAME_LENGTH) != 0) {
        field++;
    }
    return field;
}

/* The new field that stands at `place`, or `count` if an old one does. */
static size_t new_field_at(const writer *self, size_t place)
{
    size_t index = 0;
    while (index < self->count && self->places[index] != place) {
        index++;
    }
    return index;
}

static void put(const writer *self, const char *start, const char *end)
{
    (void)fwrite(start, 1, (size_t)(end - start), self->stream);
}

static void put_header(const writer *self, size_t header_size, size_t record_size)
{
    const dbase_table *table = self->table;
    char block[BLOCK_SIZE];
    memcpy(block, table->file.start, sizeof block);
    store_unsigned(block + AT_HEADER_SIZE, 2, header_size);
    store_unsigned(block + AT_RECORD_SIZE, 2, record_size);
    put(self, block, block + sizeof block);
    for (size_t place = 0; place < self->total; place++) {
        const size_t index = new_field_at(self, place);
        if (index == self->count) {
            put(self, description_of(table, place), description_of(table, place + 1));
            continue;
        }
        const dbase_field *field = &self->fields[index];
        memset(block, 0, sizeof block);
        memcpy(block, field->name, strnlen(field->name, DBASE_NAME_LENGTH));
        block[AT_TYPE] = field->is_text ? 'C' : 'N';
        block[AT_WIDTH] = (char)field->width;
        block[AT_DECIMALS] = (char)field->decimals;
        put(self, block, block + sizeof block);
    }
    put(self, description_of(table, table->field_count), table->file.start + table->header_size);
}

static void put_record(const writer *self, const char *record, const char *const *texts)
{
    const dbase_table *table = self->table;
    const char *copied = record;
    const char *at = record + 1;
    for (size_t place = 0; place < self->total; place++) {
        const size_t index = new_field_at(self, place);
        const char *next = at + (place < table->field_count ? width_of(table, place) : 0);
        if (index < self->count) {
            const int width = self->fields[index].width;
            put(self, copied, at);
            (void)fprintf(self->stream, "%*.*s", self->fields[index].is_text ? -width : width,
                          width, texts[index] != NULL ? texts[index] : "");
            copied = next;
        }
        at = next;
    }
    put(self, copied, record + table->record_size);
}

bool dbase_write(const dbase_table *table, const dbase_field *fields, size_t count,
                 dbase_values_fn values_of, void *user, FILE *stream, cli_error *err)
{
    writer self = {table, fields, count, {0}, table->field_count, stream};
    size_t record_size = table->record_size;
    for (size_t i = 0; i < count; i++) {
        const size_t older = find_field(table, fields[i].name);
        const bool replaces = older < table->field_count;
        self.places[i] = replaces ? older : self.total++;
        record_size += fields[i].width - (replaces ? width_of(table, older) : 0);
    }
    const size_t header_size = table->header_size + BLOCK_SIZE * (self.total - table->field_count);
    if (header_size > UINT16_MAX || record_size > UINT16_MAX) {
        return FAIL(err, "its .dbf file has no room for another field; add --labels-only");
    }
    put_header(&self, header_size, record_size);
    const char *record = table->file.start + table->header_size;
    for (size_t i = 0; i < table->record_count; i++, record += table->record_size) {
        const char *texts[DBASE_MAX_NEW_FIELDS] = {NULL};
        values_of(user, i, texts);
        put_record(&self, record, texts);
    }
    put(&self, record, table->file.end);
    return true;
}
