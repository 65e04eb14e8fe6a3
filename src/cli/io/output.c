#include "cli/io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "cli/io/input.h"

struct output {
    FILE *stream;
    int descriptor;   /* -1 for standard output */
    int error;        /* the errno of the first write that failed */
    size_t unflushed; /* bytes since the disk was last set to work */
    gzFile packer;    /* or NULL */
    bool direct;
    bool replaces; /* there is an old file */
    bool removes;  /* nothing takes its place */
    volatile sig_atomic_t has_name;
    output *next;
    output *beside; /* the next file that belongs with this one */
    char shown[PATH_MAX];
    char target[PATH_MAX]; /* with symbolic links followed */
    char folder[PATH_MAX];
    char temporary[PATH_MAX + 64];
};

/* Those of --output and --confidence-to. */
enum { MOST_NEW_FOLDERS = 2 };

static const int FATAL_SIGNALS[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGXCPU, SIGALRM};

/* For the signal handler. */
static output *volatile open_outputs;
static const char *volatile new_folders[MOST_NEW_FOLDERS];
static volatile sig_atomic_t is_holding;
static volatile sig_atomic_t held_signal;

void output_remove_new_folders(void)
{
    for (size_t i = MOST_NEW_FOLDERS; i-- > 0;) {
        if (new_folders[i] != NULL) {
            (void)rmdir(new_folders[i]);
        }
        new_folders[i] = NULL;
    }
}

static void remove_temporaries_and_die(int number)
{
    if (is_holding) {
        held_signal = number;
        return;
    }
    for (const output *file = open_outputs; file != NULL; file = file->next) {
        if (file->has_name) {
            (void)unlink(file->temporary);
        }
    }
    output_remove_new_folders();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

/* A signal that the program handles or ignores does not end it, and is left as it is. */
static void catch_fatal_signals(void)
{
    for (size_t i = 0; i < sizeof FATAL_SIGNALS / sizeof *FATAL_SIGNALS; i++) {
        struct sigaction action;
        if (sigaction(FATAL_SIGNALS[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
            action.sa_handler = remove_temporaries_and_die;
            action.sa_flags = SA_RESTART;
            (void)sigaction(FATAL_SIGNALS[i], &action, NULL);
        }
    }
}

/* A mask would not do, since another thread would then get the signal. */
void output_hold_signals(void)
{
    is_holding++;
}

void output_release_signals(void)
{
    if (--is_holding == 0 && held_signal != 0) {
        (void)raise(held_signal);
    }
}

bool output_make_folder(const char *path, cli_error *err)
{
    catch_fatal_signals();
    output_hold_signals();
    const bool done =
        mkdir(path, 0777) == 0 || FAIL(err, "cannot write %.512s: %s", path, strerror(errno));
    if (done) {
        new_folders[new_folders[0] != NULL] = path;
    }
    output_release_signals();
    return done;
}

/* The path under which a nameless file can be given a name. */
typedef struct descriptor_path {
    char text[32];
} descriptor_path;

static descriptor_path path_of(int descriptor)
{
    descriptor_path path;
    (void)snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", descriptor);
    return path;
}

/* A file without a name vanishes however the program ends. */
static void create_nameless(output *file)
{
    file->descriptor = open(file->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (file->descriptor >= 0 && access(path_of(file->descriptor).text, F_OK) != 0) {
        (void)close(file->descriptor);
        file->descriptor = -1;
    }
}

/* Creates the temporary file under a fresh name, or gives one to the nameless file. */
static bool name_temporary(output *file)
{
    static unsigned serial;
    catch_fatal_signals();
    do {
        (void)snprintf(file->temporary, sizeof file->temporary, "%s/.brdenoise-%ld-%u.tmp",
                       file->folder, (long)getpid(), serial++);
        if (file->descriptor >= 0) {
            file->has_name = linkat(AT_FDCWD, path_of(file->descriptor).text, AT_FDCWD,
                                    file->temporary, AT_SYMLINK_FOLLOW) == 0;
        } else {
            file->descriptor = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
            file->has_name = file->descriptor >= 0;
        }
    } while (!file->has_name && errno == EEXIST);
    return file->has_name;
}

/* Follows links by hand, since the last may point to a file that does not exist yet. */
static bool find_target(output *file)
{
    enum { MAX_LINKS = 40 };
    memcpy(file->target, file->shown, sizeof file->target);
    for (int step = 0; step < MAX_LINKS; step++) {
        char text[PATH_MAX];
        memcpy(text, file->target, sizeof text);
        (void)snprintf(file->folder, sizeof file->folder, "%s", dirname(text));
        const ssize_t size = readlink(file->target, text, sizeof text - 1);
        if (size < 0) {
            return errno == EINVAL || errno == ENOENT;
        }
        text[size] = '\0';
        if (snprintf(file->target, sizeof file->target, "%s/%s", text[0] == '/' ? "" : file->folder,
                     text) >= PATH_MAX) {
            errno = ENAMETOOLONG;
            return false;
        }
    }
    errno = ELOOP;
    return false;
}

/* These stand for a descriptor that the shell opened, even if a plain file lies behind it. */
static bool names_a_descriptor(const char *path)
{
    return strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0 ||
           strncmp(path, "/proc/self/fd/", 14) == 0;
}

/* A member of the file's group can keep the group although not the owner. */
void keep_permissions(int descriptor, const struct stat *old)
{
    const bool same_group = fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
    const bool same_owner = fchown(descriptor, old->st_uid, (gid_t)-1) == 0;
    (void)fchmod(descriptor, old->st_mode & (same_group && same_owner ? 07777 : 0777));
}

/* Leaves the cause of a failure in errno. */
static bool open_descriptor(output *file, bool try_nameless)
{
    struct stat old;
    file->replaces = stat(file->shown, &old) == 0;
    file->direct = file->replaces ? !S_ISREG(old.st_mode) || names_a_descriptor(file->shown)
                                  : file->shown[0] == '\0' || strchr(file->shown, 0)[-1] == '/';
    if (file->direct) {
        file->descriptor = open(file->shown, O_WRONLY | O_APPEND | O_CLOEXEC);
        return file->descriptor >= 0;
    }
    if (!find_target(file) || (file->replaces && access(file->target, W_OK) != 0)) {
        return false;
    }
    if (try_nameless) {
        create_nameless(file);
    }
    if (file->descriptor < 0 && !name_temporary(file)) {
        return false;
    }
    if (file->replaces) {
        keep_permissions(file->descriptor, &old);
    }
    return true;
}

/* Lets the disk work while the rest is produced, which shortens the wait in fsync(). */
static void start_writeback(output *file, size_t size)
{
    enum { WORTHWHILE = 8 << 20 };
    file->unflushed += size;
    if (file->replaces && !file->direct && file->unflushed >= WORTHWHILE) {
        (void)sync_file_range(file->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
        file->unflushed = 0;
    }
}

static void write_to_descriptor(output *file, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size && file->error == 0;) {
        const ssize_t count = write(file->descriptor, bytes + done, size - done);
        if (count >= 0) {
            done += (size_t)count;
        } else if (errno != EINTR) {
            file->error = errno;
        }
    }
    start_writeback(file, size);
}

/* Stands between the stream and the descriptor, because a stream forgets why a write failed. */
static ssize_t write_bytes(void *cookie, const char *bytes, size_t size)
{
    output *file = cookie;
    if (file->packer != NULL && file->error == 0) {
        errno = ENOMEM; /* unless a write fails */
        file->error = gzfwrite(bytes, 1, size, file->packer) == size ? 0 : errno;
    } else {
        write_to_descriptor(file, bytes, size);
    }
    return file->error == 0 ? (ssize_t)size : 0;
}

static bool open_output(const char *path, bool try_nameless, output **out, cli_error *err)
{
    *out = NULL;
    output *file = calloc(1, sizeof *file);
    if (file == NULL) {
        return FAIL_MEMORY(err);
    }
    file->descriptor = -1;
    file->next = open_outputs;
    open_outputs = file;
    /* Past a limit on file sizes, a write should fail as it does on a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
    if (path == NULL || strcmp(path, "-") == 0) {
        (void)snprintf(file->shown, sizeof file->shown, "standard output");
        file->direct = true;
        file->stream = stdout;
    } else if (snprintf(file->shown, sizeof file->shown, "%s", path) >= PATH_MAX) {
        errno = ENAMETOOLONG;
    } else if (open_descriptor(file, try_nameless)) {
        file->stream = fopencookie(file, "w", (cookie_io_functions_t){.write = write_bytes});
    }
    if (file->stream == NULL) {
        error_set(err, false, "cannot write %.512s: %s", file->shown, strerror(errno));
        output_discard(file);
        return false;
    }
    *out = file;
    return true;
}

bool output_open(const char *path, output **out, cli_error *err)
{
    return open_output(path, true, out, err);
}

bool output_open_named(const char *path, output **out, cli_error *err)
{
    return open_output(path, false, out, err);
}

bool output_compress(output *file, cli_error *err)
{
    const int copy = fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0);
    file->packer = gzdopen(copy, "wb");
    if (file->packer == NULL && copy >= 0) {
        (void)close(copy);
    }
    return file->packer != NULL || FAIL_MEMORY(err);
}

const char *output_name(const output *file)
{
    return file->shown;
}

const char *output_plain_path(const output *file)
{
    return file->direct || file->packer != NULL ? NULL : file->shown;
}

int output_descriptor(const output *file)
{
    return output_plain_path(file) != NULL ? file->descriptor : -1;
}

bool output_check_spares_inputs(const output *file, cli_error *err)
{
    return file == NULL || !input_was_read(file->shown) ||
           FAIL(err,
                "%.512s is part of the input, and this output would not keep what it holds; name "
                "another file",
                file->shown);
}

bool output_open_beside(output *file, const char *path, FILE **stream, cli_error *err)
{
    while (file->beside != NULL) {
        file = file->beside;
    }
    if (!output_open(path, &file->beside, err)) {
        return false;
    }
    *stream = file->beside->stream;
    return true;
}

bool output_copy_beside(output *file, const char *from, const char *path, cli_error *err)
{
    input bytes;
    FILE *stream = NULL;
    const bool done = ((input_open(from, &bytes, err) && input_map_rest(&bytes, err)) ||
                       FAIL_AT(err, "%.400s", from)) &&
                      output_open_beside(file, path, &stream, err);
    if (done) {
        (void)fwrite(bytes.bytes, 1, bytes.size, stream);
    }
    input_free(&bytes);
    return done;
}

bool output_remove_beside(output *file, const char *path, cli_error *err)
{
    if (input_was_read(path) && !input_was_read(file->shown)) {
        return true;
    }
    output *part = calloc(1, sizeof *part);
    if (part == NULL) {
        return FAIL_MEMORY(err);
    }
    *part =
        (output){.descriptor = -1, .removes = true, .next = open_outputs, .beside = file->beside};
    (void)snprintf(part->shown, sizeof part->shown, "%s", path);
    open_outputs = file->beside = part;
    return true;
}

bool output_try(const char *path, cli_error *err)
{
    output *trial = NULL;
    const bool opened = output_open(path, &trial, err);
    output_discard(trial);
    return opened;
}

FILE *output_stream(const output *file)
{
    return file->stream;
}

/* Waits for the disk only where a crash could otherwise cost an old file. Some file systems report
 * a full disk no sooner than on close(). */
static bool close_temporary(output *file)
{
    if ((file->replaces && fsync(file->descriptor) != 0 && errno != EINVAL) ||
        (!file->has_name && !name_temporary(file))) {
        return false;
    }
    const int descriptor = file->descriptor;
    file->descriptor = -1;
    return close(descriptor) == 0;
}

static bool move_into_place(output *file)
{
    if (file->removes) {
        return unlink(file->shown) == 0 || errno == ENOENT;
    }
    if (rename(file->temporary, file->target) != 0) {
        return false;
    }
    file->has_name = false;
    return true;
}

bool output_has_failed(const output *file)
{
    return file->error != 0 || ferror(file->stream);
}

static bool fail_to_write(const output *file, cli_error *err)
{
    return FAIL(err, "cannot write %.512s: %s", file->shown,
                strerror(file->error != 0 ? file->error : errno));
}

bool output_flush(output *file, cli_error *err)
{
    if (!file->removes && (fflush(file->stream) != 0 || output_has_failed(file))) {
        return fail_to_write(file, err);
    }
    return file->beside == NULL || output_flush(file->beside, err);
}

bool output_set_aside(output *file, cli_error *err)
{
    if (file->packer != NULL && fflush(file->stream) == 0 && file->error == 0) {
        errno = ENOMEM;
        file->error = gzclose_w(file->packer) == Z_OK ? 0 : errno;
        file->packer = NULL;
    }
    bool done = output_flush(file, err);
    for (output *part = file; done && part != NULL; part = part->beside) {
        done = part->direct || part->descriptor < 0 || close_temporary(part) ||
               fail_to_write(part, err);
    }
    return done;
}

bool output_commit(output *file, cli_error *err)
{
    bool done = output_set_aside(file, err);
    output_hold_signals();
    for (output *part = file; done && part != NULL; part = part->beside) {
        done = part->direct || move_into_place(part) || fail_to_write(part, err);
    }
    output_discard(file);
    output_release_signals();
    return done;
}

void output_discard(output *file)
{
    if (file == NULL) {
        return;
    }
    output_discard(file->beside);
    if (file->stream != NULL && file->stream != stdout) {
        file->error = ECANCELED; /* so that closing writes nothing more */
        (void)fclose(file->stream);
    }
    if (file->packer != NULL) {
        (void)gzclose_w(file->packer);
    }
    if (file->descriptor >= 0) {
        (void)close(file->descriptor);
    }
    if (file->has_name) {
        (void)unlink(file->temporary);
    }
    output *volatile *link = &open_outputs;
    while (*link != file) {
        link = &(*link)->next;
    }
    *link = file->next;
    free(file);
}
