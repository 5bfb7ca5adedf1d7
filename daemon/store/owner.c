#include "store/owner.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#define RESERVE_PREFIX "reserve-"
enum { RESERVE_BYTES = 128 * 1024 };

/* Run N is byte N of one file. A descriptor does not see its own locks, hence the second. */
struct owner {
    char *folder;
    int holder, prober;
};

struct owner *owner_open(const char *folder, struct err *err)
{
    g_autofree char *path = g_build_filename(folder, "runs.lock", NULL);
    struct owner *owner = g_new(struct owner, 1);
    owner->folder = g_strdup(folder);
    owner->holder = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    owner->prober = owner->holder < 0 ? -1 : open(path, O_RDONLY | O_CLOEXEC);
    if (owner->prober >= 0)
        return owner;
    err_set(err, ERR_BENCH, "%s: %s", path, g_strerror(errno));
    owner_close(owner);
    return NULL;
}

struct owner *owner_open_to_read(const char *folder, struct err *err)
{
    g_autofree char *path = g_build_filename(folder, "runs.lock", NULL);
    int prober = open(path, O_RDONLY | O_CLOEXEC);
    if (prober < 0 && errno != ENOENT) {
        err_set(err, ERR_BENCH, "%s: %s", path, g_strerror(errno));
        return NULL;
    }
    struct owner *owner = g_new(struct owner, 1);
    *owner = (struct owner){g_strdup(folder), -1, prober};
    return owner;
}

void owner_close(struct owner *owner)
{
    if (!owner)
        return;
    if (owner->holder >= 0)
        close(owner->holder);
    if (owner->prober >= 0)
        close(owner->prober);
    g_free(owner->folder);
    g_free(owner);
}

static struct flock byte_of(int64_t run, short type)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = run, .l_len = 1};
}

bool owner_take(struct owner *owner, int64_t run, struct err *err)
{
    if (owner_is_alive(owner, run))
        return fail(err, ERR_INPUT, "run %" PRId64 " is still in a daemon's hands", run);
    struct flock byte = byte_of(run, F_WRLCK);
    if (fcntl(owner->holder, F_OFD_SETLK, &byte) < 0)
        return fail(err, ERR_BENCH, "%s: cannot lock run %" PRId64 ": %s", owner->folder, run,
                    g_strerror(errno));
    return true;
}

void owner_release(struct owner *owner, int64_t run)
{
    struct flock byte = byte_of(run, F_UNLCK);
    fcntl(owner->holder, F_OFD_SETLK, &byte);
}

bool owner_is_alive(struct owner *owner, int64_t run)
{
    if (owner->prober < 0) /* a copy of the database, with no lock file */
        return false;
    struct flock byte = byte_of(run, F_WRLCK);
    return fcntl(owner->prober, F_OFD_GETLK, &byte) < 0 || byte.l_type != F_UNLCK;
}

static char *reserve_path(const struct owner *owner, int64_t run)
{
    return g_strdup_printf("%s/" RESERVE_PREFIX "%" PRId64, owner->folder, run);
}

static bool allocate(const char *path, int flags, size_t size, struct err *err)
{
    int fd = open(path, O_WRONLY | O_CLOEXEC | flags, 0666);
    int cause = fd < 0 ? errno : posix_fallocate(fd, 0, (off_t)size);
    if (fd >= 0)
        close(fd);
    return !cause || fail(err, ERR_BENCH, "%s: cannot keep room on the disk for the result: %s",
                          path, g_strerror(cause));
}

bool reserve_create(struct owner *owner, int64_t run, size_t size, struct err *err)
{
    g_autofree char *path = reserve_path(owner, run);
    if (allocate(path, O_CREAT | O_TRUNC, MAX(2 * size, RESERVE_BYTES), err))
        return true;
    unlink(path);
    return false;
}

bool reserve_grow(struct owner *owner, int64_t run, size_t size, struct err *err)
{
    g_autofree char *path = reserve_path(owner, run);
    return 2 * size <= RESERVE_BYTES || allocate(path, 0, 2 * size, err);
}

bool reserve_write(struct owner *owner, int64_t run, const json_t *result, struct err *err)
{
    g_autofree char *path = reserve_path(owner, run);
    g_autofree char *text = json_dumps(result, JSON_COMPACT);
    ssize_t size = (ssize_t)strlen(text) + 1;
    errno = ENOSPC; /* what a short write means */
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    bool ok = fd >= 0 && write(fd, text, size) == size && fsync(fd) == 0;
    if (!ok)
        err_set(err, ERR_BENCH, "%s: %s", path, g_strerror(errno));
    if (fd >= 0)
        close(fd);
    return ok;
}

json_t *reserve_read(struct owner *owner, int64_t run)
{
    g_autofree char *path = reserve_path(owner, run);
    g_autofree char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) ? json_loads(text, 0, NULL) : NULL;
}

void reserve_remove(struct owner *owner, int64_t run)
{
    g_autofree char *path = reserve_path(owner, run);
    unlink(path);
}

void reserve_list(struct owner *owner, GArray *runs)
{
    g_autoptr(GDir) folder = g_dir_open(owner->folder, 0, NULL);
    for (const char *name = NULL; folder && (name = g_dir_read_name(folder));) {
        gint64 run = 0;
        if (g_str_has_prefix(name, RESERVE_PREFIX) &&
            g_ascii_string_to_signed(name + strlen(RESERVE_PREFIX), 10, 1, INT64_MAX, &run, NULL))
            g_array_append_val(runs, run);
    }
}
