#include "cli/formats/gdal/folder_files.h"

#include "cli/io/memory_file.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/formats/gdal/api.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(char **, CSLAddString, (char **, const char *))                                          \
    ENTRY(void *, VSIFOpenL, (const char *, const char *))                                         \
    ENTRY(size_t, VSIFReadL, (void *, size_t, size_t, void *))                                     \
    ENTRY(size_t, VSIFWriteL, (const void *, size_t, size_t, void *))                              \
    ENTRY(int, VSIFCloseL, (void *))                                                               \
    ENTRY(int, VSIStatL, (const char *, struct stat *))                                            \
    ENTRY(int, VSIRmdirRecursive, (const char *))                                                  \
    ENTRY(uint8_t *, VSIGetMemFileBuffer, (const char *, unsigned long long *, int))
GDAL_CALLS(vsi, CALLS)

typedef struct node {
    struct node *next;
    atomic_int users;  /* the list, and each handle */
    int descriptor;    /* -1 if it has only its bytes */
    string_view bytes; /* those, or a mapping of the descriptor */
    char name[];       /* below GDAL_ROOT, as GDAL's calls give it */
} node;

typedef struct handle {
    node *file;
    uint64_t offset;
    bool at_end;
} handle;

static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static node *nodes;

static bool is_in_memory(const char *path)
{
    return strncmp(path, GDAL_MEMORY, strlen(GDAL_MEMORY)) == 0;
}

static const char *name_of(const char *path)
{
    return path + strlen(GDAL_ROOT);
}

static void unmap(node *file)
{
    if (file->descriptor >= 0 && file->bytes.start != NULL) {
        (void)munmap((void *)file->bytes.start, sv_size(file->bytes));
        file->bytes = (string_view){0};
    }
}

static void release(node *file)
{
    if (file != NULL && atomic_fetch_sub(&file->users, 1) == 1) {
        unmap(file);
        if (file->descriptor >= 0) {
            (void)close(file->descriptor);
        }
        free(file);
    }
}

/* For release(), or NULL. */
static node *find(const char *name)
{
    (void)pthread_mutex_lock(&list_lock);
    node *file = nodes;
    while (file != NULL && strcmp(file->name, name) != 0) {
        file = file->next;
    }
    if (file != NULL) {
        file->users++;
    }
    (void)pthread_mutex_unlock(&list_lock);
    return file;
}

/* Those whose names start with `size` bytes of `name`. */
static void remove_nodes(const char *name, size_t size)
{
    (void)pthread_mutex_lock(&list_lock);
    for (node **link = &nodes; *link != NULL;) {
        node *file = *link;
        if (strncmp(file->name, name, size) == 0) {
            *link = file->next;
            release(file);
        } else {
            link = &file->next;
        }
    }
    (void)pthread_mutex_unlock(&list_lock);
}

/* Takes over the descriptor. Without that and without bytes, it is the failure to open one. */
static bool add(const char *name, int descriptor, string_view bytes)
{
    const size_t size = strlen(name) + 1;
    node *file = descriptor >= 0 || bytes.start != NULL ? malloc(sizeof *file + size) : NULL;
    if (file == NULL) {
        if (descriptor >= 0) {
            (void)close(descriptor);
        }
        return false;
    }
    *file = (node){.users = 1, .descriptor = descriptor, .bytes = bytes};
    memcpy(file->name, name, size);
    remove_nodes(name, size);
    (void)pthread_mutex_lock(&list_lock);
    file->next = nodes;
    nodes = file;
    (void)pthread_mutex_unlock(&list_lock);
    return true;
}

static uint64_t size_of(const node *file)
{
    struct stat facts;
    return file->descriptor >= 0 && fstat(file->descriptor, &facts) == 0 ? (uint64_t)facts.st_size
                                                                         : sv_size(file->bytes);
}

static int stat_file(void *user, const char *name, struct stat *facts, int flags)
{
    (void)user, (void)flags;
    node *file = find(name);
    const bool is_folder = name[strspn(name, "0123456789/")] == '\0';
    const int status = file != NULL || is_folder ? 0 : -1;
    *facts = (struct stat){.st_mode = is_folder ? S_IFDIR : S_IFREG,
                           .st_size = file != NULL ? (off_t)size_of(file) : 0};
    release(file);
    return status;
}

static char **list_folder(void *user, const char *name, int most)
{
    (void)user, (void)most;
    const size_t size = strcspn(name, "/");
    char **list = NULL;
    (void)pthread_mutex_lock(&list_lock);
    for (const node *file = nodes; file != NULL; file = file->next) {
        if (strncmp(file->name, name, size) == 0 && file->name[size] == '/') {
            list = vsi.CSLAddString(list, file->name + size + 1);
        }
    }
    (void)pthread_mutex_unlock(&list_lock);
    return list;
}

static void *open_file(void *user, const char *name, const char *mode)
{
    (void)user;
    node *file = find(name);
    if (file == NULL && mode[0] != 'r' &&
        add(name, memfd_create("brdenoise", MFD_CLOEXEC), (string_view){0})) {
        file = find(name);
    }
    handle *opened = file != NULL ? malloc(sizeof *opened) : NULL;
    /* ext4 takes a file that is cut to nothing for one being replaced, and closes it slowly. */
    if (opened == NULL ||
        (mode[0] == 'w' && size_of(file) > 0 && ftruncate(file->descriptor, 0) != 0)) {
        free(opened);
        release(file);
        return NULL;
    }
    *opened = (handle){.file = file, .offset = mode[0] == 'a' ? size_of(file) : 0};
    return opened;
}

static unsigned long long tell_file(void *opened)
{
    return ((handle *)opened)->offset;
}

static int seek_file(void *opened, unsigned long long offset, int whence)
{
    handle *self = opened;
    self->offset = offset + (whence == SEEK_CUR   ? self->offset
                             : whence == SEEK_END ? size_of(self->file)
                                                  : 0);
    self->at_end = false;
    return 0;
}

static size_t read_file(void *opened, void *bytes, size_t size, size_t count)
{
    handle *self = opened;
    const node *file = self->file;
    const size_t wanted = size * count;
    size_t done = 0;
    if (file->descriptor < 0 && self->offset < sv_size(file->bytes)) {
        const size_t left = sv_size(file->bytes) - (size_t)self->offset;
        done = wanted < left ? wanted : left;
        memcpy(bytes, file->bytes.start + self->offset, done);
    }
    for (ssize_t step = 1; file->descriptor >= 0 && done < wanted && step > 0;) {
        step = pread(file->descriptor, (char *)bytes + done, wanted - done,
                     (off_t)(self->offset + done));
        done += step > 0 ? (size_t)step : 0;
    }
    self->offset += done;
    self->at_end = done < wanted;
    return size > 0 ? done / size : 0;
}

static int is_at_end(void *opened)
{
    return ((handle *)opened)->at_end;
}

static size_t write_file(void *opened, const void *bytes, size_t size, size_t count)
{
    handle *self = opened;
    size_t done = 0;
    for (ssize_t step = 1; done < size * count && step > 0;) {
        step = pwrite(self->file->descriptor, (const char *)bytes + done, size * count - done,
                      (off_t)(self->offset + done));
        done += step > 0 ? (size_t)step : 0;
    }
    self->offset += done;
    return size > 0 ? done / size : 0;
}

static int truncate_file(void *opened, unsigned long long size)
{
    return ftruncate(((handle *)opened)->file->descriptor, (off_t)size);
}

static int close_file(void *opened)
{
    release(((handle *)opened)->file);
    free(opened);
    return 0;
}

/* There is no call to delete a file: given one, GDAL 3.6 deletes a real file of that name. */
bool gdal_files_mount(void)
{
    static const gdal_file_system FILE_SYSTEM = {.stat = stat_file,
                                                 .read_dir = list_folder,
                                                 .open = open_file,
                                                 .tell = tell_file,
                                                 .seek = seek_file,
                                                 .read = read_file,
                                                 .eof = is_at_end,
                                                 .write = write_file,
                                                 .truncate = truncate_file,
                                                 .close = close_file};
    static bool mounted;
    mounted = mounted || gdal_mount(GDAL_ROOT, &FILE_SYSTEM);
    return mounted;
}

bool gdal_files_add_bytes(const char *path, string_view bytes)
{
    return add(name_of(path), -1, bytes);
}

bool gdal_files_add_descriptor(const char *path, int descriptor)
{
    return add(name_of(path), fcntl(descriptor, F_DUPFD_CLOEXEC, 0), (string_view){0});
}

bool gdal_files_add_scratch(const char *path)
{
    const int descriptor = scratch_file_open();
    return descriptor < 0 || add(name_of(path), descriptor, (string_view){0});
}

void gdal_files_remove(const char *prefix)
{
    if (is_in_memory(prefix)) {
        (void)vsi.VSIRmdirRecursive(prefix);
    } else {
        remove_nodes(name_of(prefix), strlen(name_of(prefix)));
    }
}

bool gdal_files_exist(const char *path)
{
    struct stat facts;
    return vsi.VSIStatL(path, &facts) == 0;
}

string_view gdal_files_view(const char *path)
{
    if (is_in_memory(path)) {
        unsigned long long size = 0;
        const char *bytes = (const char *)vsi.VSIGetMemFileBuffer(path, &size, false);
        return bytes != NULL ? (string_view){bytes, bytes + size} : (string_view){0};
    }
    node *file = find(name_of(path));
    if (file == NULL) {
        return (string_view){0};
    }
    const size_t size = (size_t)size_of(file);
    if (size != sv_size(file->bytes)) {
        unmap(file);
        const char *bytes = mmap(NULL, size, PROT_READ, MAP_SHARED, file->descriptor, 0);
        file->bytes = bytes != MAP_FAILED ? (string_view){bytes, bytes + size} : file->bytes;
    }
    const string_view view = size > 0 ? file->bytes : sv_of("");
    release(file);
    return view;
}

static ssize_t write_stream(void *opened, const char *bytes, size_t size)
{
    return (ssize_t)vsi.VSIFWriteL(bytes, 1, size, opened);
}

FILE *gdal_files_create(const char *path)
{
    void *opened = vsi.VSIFOpenL(path, "wb");
    const cookie_io_functions_t calls = {.write = write_stream, .close = vsi.VSIFCloseL};
    FILE *stream = opened != NULL ? fopencookie(opened, "w", calls) : NULL;
    if (opened != NULL && stream == NULL) {
        (void)vsi.VSIFCloseL(opened);
    }
    return stream;
}

bool gdal_files_send(const char *path, FILE *stream)
{
    struct stat facts;
    void *opened = vsi.VSIStatL(path, &facts) == 0 ? vsi.VSIFOpenL(path, "rb") : NULL;
    char bytes[1 << 16];
    for (size_t size = 1; opened != NULL && size > 0; facts.st_size -= (off_t)size) {
        size = vsi.VSIFReadL(bytes, 1, sizeof bytes, opened);
        (void)fwrite(bytes, 1, size, stream);
    }
    return opened != NULL && vsi.VSIFCloseL(opened) == 0 && facts.st_size == 0;
}
