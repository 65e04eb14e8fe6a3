#include "cli/io/input.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/util/array.h"

enum { STEP_SIZE = 4 << 20 };

const char *input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

typedef struct file_identity {
    dev_t device;
    ino_t inode;
    uint64_t birth; /* since a new file may get the inode of one that was deleted */
} file_identity;

/* In nanoseconds, or 0 where the system does not tell. An empty path means the descriptor itself.
 */
static uint64_t birth_time(int descriptor, const char *path)
{
    struct statx facts;
    if (statx(descriptor, path, AT_EMPTY_PATH, STATX_BTIME, &facts) != 0 ||
        (facts.stx_mask & STATX_BTIME) == 0) {
        return 0;
    }
    return (uint64_t)facts.stx_btime.tv_sec * 1000000000 + facts.stx_btime.tv_nsec;
}

static bool is_same_file(file_identity a, file_identity b)
{
    return a.inode == b.inode && a.device == b.device && a.birth == b.birth;
}

static struct {
    pthread_mutex_t lock;
    file_identity *files;
    size_t count;
    size_t capacity;
} opened = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool find_opened(const struct stat *facts, uint64_t birth, bool add)
{
    const file_identity file = {facts->st_dev, facts->st_ino, birth};
    (void)pthread_mutex_lock(&opened.lock);
    size_t i = opened.count;
    while (i > 0 && !is_same_file(opened.files[i - 1], file)) {
        i--;
    }
    if (i == 0 && add &&
        array_make_room(&opened.files, opened.count, &opened.capacity, sizeof *opened.files)) {
        opened.files[opened.count++] = file;
    }
    (void)pthread_mutex_unlock(&opened.lock);
    return i > 0;
}

void input_remember(int descriptor)
{
    struct stat facts;
    if (fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode)) {
        (void)find_opened(&facts, birth_time(descriptor, ""), true);
    }
}

bool input_was_read(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && find_opened(&facts, birth_time(AT_FDCWD, path), false);
}

static bool resize(input *file, uint64_t capacity)
{
    if (capacity >= SIZE_MAX || !array_resize(&file->bytes, (size_t)capacity + 1, 1)) {
        return false;
    }
    file->capacity = (size_t)capacity;
    return true;
}

static void close_descriptor(input *file)
{
    if (file->is_open && file->unpacker == NULL) {
        (void)close(file->descriptor);
    }
    gzip_reader_free(file->unpacker);
    file->unpacker = NULL;
    file->is_open = false;
}

static bool read_some(input *file, size_t room, size_t *count, cli_error *err)
{
    if (file->unpacker != NULL) {
        return gzip_read(file->unpacker, file->bytes + file->size, room, count, err);
    }
    const ssize_t result = read(file->descriptor, file->bytes + file->size, room);
    *count = (size_t)result;
    return result >= 0 || FAIL(err, "cannot read: %s", strerror(errno));
}

static bool read_step(input *file, size_t step, cli_error *err)
{
    if (file->size == file->capacity && !resize(file, file->size + file->size / 2 + step)) {
        return FAIL(err, "out of memory after reading %zu MiB", file->size >> 20);
    }
    const size_t goal = file->capacity - file->size < step ? file->capacity : file->size + step;
    while (file->is_open && file->size < goal) {
        size_t count;
        if (!read_some(file, goal - file->size, &count, err)) {
            return false;
        }
        file->size += count;
        if (count == 0) {
            close_descriptor(file);
            file->full_size = file->size;
        }
    }
    file->bytes[file->size] = '\n';
    return true;
}

static bool open_descriptor(const char *path, input *file, cli_error *err)
{
    const int descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                  : open(path, O_RDONLY | O_CLOEXEC);
    *file = (input){.descriptor = descriptor, .is_open = descriptor >= 0};
    struct stat facts;
    if (descriptor < 0 || fstat(descriptor, &facts) != 0) {
        return FAIL(err, "cannot open: %s", strerror(errno));
    }
    input_remember(descriptor);
    file->full_size = S_ISREG(facts.st_mode) ? (uint64_t)facts.st_size : 0;
    file->is_plain = S_ISREG(facts.st_mode) && strcmp(path, "-") != 0;
    return true;
}

bool input_open(const char *path, input *file, cli_error *err)
{
    if (!open_descriptor(path, file, err)) {
        return false;
    }
    /* Without room for all of it, a bad header or an overlong line is still found step by step. */
    if (file->full_size > 0) {
        (void)resize(file, file->full_size + 1);
    }
    return read_step(file, HEAD_SIZE, err);
}

bool input_open_unpacking(const char *path, input *file, cli_error *err)
{
    if (!input_open(path, file, err)) {
        return false;
    }
    if (!is_gzip(input_view(file))) {
        return true;
    }
    gzip_reader *unpacker = NULL;
    const bool unpacks =
        gzip_reader_open(input_view(file), file->is_open ? file->descriptor : -1, &unpacker, err);
    free(file->bytes);
    *file = (input){.unpacker = unpacker, .is_open = unpacks};
    return unpacks && read_step(file, HEAD_SIZE, err);
}

/* Standard input may be a plain file of which something has been read already. */
static bool try_map(input *file)
{
    const size_t size = (size_t)file->full_size;
    if (!file->is_open || size == 0 || size != file->full_size ||
        lseek(file->descriptor, 0, SEEK_CUR) != (off_t)file->size) {
        return false;
    }
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file->descriptor, 0);
    if (bytes == MAP_FAILED) {
        return false;
    }
    const bool is_plain = file->is_plain;
    input_free(file);
    *file = (input){
        .bytes = bytes, .size = size, .full_size = size, .is_mapped = true, .is_plain = is_plain};
    return true;
}

bool input_map(const char *path, input *file, cli_error *err)
{
    return open_descriptor(path, file, err) &&
           (try_map(file) || FAIL(err, "this is empty, not a plain file, or too large to map"));
}

bool input_map_rest(input *file, cli_error *err)
{
    return try_map(file) || input_read_rest(file, false, err);
}

bool input_map_zeros(uint64_t size, input *file, cli_error *err)
{
    void *bytes = size <= SIZE_MAX ? mmap(NULL, (size_t)size, PROT_READ | PROT_WRITE,
                                          MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)
                                   : MAP_FAILED;
    if (bytes == MAP_FAILED) {
        return FAIL(err, "out of memory for the %" PRIu64 " MiB of the unpacked file", size >> 20);
    }
    *file = (input){.bytes = bytes, .size = (size_t)size, .full_size = size, .is_mapped = true};
    return true;
}

bool input_copy(const void *bytes, size_t size, input *file, cli_error *err)
{
    *file = (input){.size = size, .full_size = size};
    if (!resize(file, size)) {
        return FAIL_MEMORY(err);
    }
    if (size > 0) {
        memcpy(file->bytes, bytes, size);
    }
    file->bytes[size] = '\n';
    return true;
}

/* The text is not decoded yet, so this allows for UTF-16; the exact limit is applied later. */
static bool check_last_line(const input *file, size_t step_start, size_t *line_start,
                            cli_error *err)
{
    for (size_t at = file->size; at > step_start; at--) {
        if (is_line_end(file->bytes[at - 1])) {
            *line_start = at;
            break;
        }
    }
    if (file->size - *line_start > 2 * (size_t)MAX_LINE_SIZE) {
        return FAIL_LONG_LINE(
            err, 1 + count_line_ends((string_view){file->bytes, file->bytes + *line_start}));
    }
    return true;
}

/* A small gzip file can hold a billion empty lines. A spreadsheet saves a million at most. */
static bool check_some_digits(const input *file, size_t step_start, size_t *last_digit,
                              cli_error *err)
{
    enum { MOST_LINES = 2000000, MOST_MIB = 64 };
    for (size_t at = file->size; at > step_start && at > *last_digit; at--) {
        *last_digit = is_digit(file->bytes[at - 1]) ? at : *last_digit;
    }
    const string_view stretch = {file->bytes + *last_digit, file->bytes + file->size};
    return (sv_size(stretch) >> 20 < MOST_MIB && count_line_ends(stretch) <= MOST_LINES) ||
           FAIL(err,
                "from line %zu on there is no number for longer than the limit of %d lines or %d "
                "MiB",
                1 + count_line_ends((string_view){file->bytes, stretch.start}), MOST_LINES,
                MOST_MIB);
}

bool input_read_rest(input *file, bool as_lines, cli_error *err)
{
    size_t line_start = 0;
    size_t last_digit = 0;
    for (size_t checked = 0; file->is_open; checked = file->size) {
        if (!read_step(file, STEP_SIZE, err) ||
            (as_lines && !(check_last_line(file, checked, &line_start, err) &&
                           check_some_digits(file, checked, &last_digit, err)))) {
            return false;
        }
    }
    return true;
}

void input_free(input *file)
{
    close_descriptor(file);
    if (file->is_mapped) {
        (void)munmap(file->bytes, file->size);
    } else {
        free(file->bytes);
    }
    *file = (input){0};
}

cursor cursor_start(const input *file)
{
    string_view text = input_view(file);
    (void)sv_skip(&text, UTF8_MARK);
    return (cursor){text.start, text.end, 1};
}

string_view cursor_take_line(cursor *place)
{
    string_view line = {place->at, place->at};
    while (!is_line_end(*line.end)) {
        line.end++;
    }
    cursor_pass_line_end(place, line.end);
    return line;
}

size_t count_line_ends(string_view text)
{
    if (sv_is_empty(text)) {
        return 0;
    }
    size_t count = is_line_end(*text.start);
    /* Sums in a byte, without branches, so that the compiler takes many bytes at a time. */
    enum { BLOCK = 224 };
    for (const char *at = text.start + 1; at < text.end;) {
        const ptrdiff_t size = text.end - at < BLOCK ? text.end - at : BLOCK;
        uint8_t sum = 0;
        for (ptrdiff_t i = 0; i < size; i++) {
            sum += (uint8_t)((at[i] == '\r') | ((at[i] == '\n') & (at[i - 1] != '\r')));
        }
        count += sum;
        at += size;
    }
    return count;
}
