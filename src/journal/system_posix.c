/* Linux, macOS and the BSDs. */
#include "system.h"

#ifndef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct journal_hold {
    pthread_mutex_t mutex;
    int lock_descriptor; /* one of these two holds the lock */
    void *lock_mapping;
    pid_t owner; /* a forked child must leave the lock alone */
    struct stat identity;
    char path[]; /* absolute, since the objective may change the working folder */
};

/* O_NONBLOCK keeps a pipe from blocking before it can be refused. */
static const int OPEN_FLAGS = O_CLOEXEC | O_NONBLOCK | O_NOCTTY;

/* As fopen does: the umask decides. */
static const mode_t NEW_FILE_MODE = S_IRUSR | S_IWUSR | S_IRGRP | S_IWGRP | S_IROTH | S_IWOTH;

static journal_hold *new_hold(const char *path)
{
    char *folder = path[0] == '/' ? strdup("") : getcwd(NULL, 0);
    const size_t size = folder ? strlen(folder) + sizeof "/" + strlen(path) : 0;
    journal_hold *hold = folder ? malloc(sizeof *hold + size) : NULL;
    if (hold) {
        *hold = (journal_hold){
            .mutex = PTHREAD_MUTEX_INITIALIZER, .lock_descriptor = -1, .owner = getpid()};
        (void)snprintf(hold->path, size, "%s/%s", folder, path);
    }
    free(folder);
    return hold;
}

/* A forked worker inherits descriptors, and would hold the lock after its parent was killed. On
 * Linux a mapping holds the lock just as well, and can be kept from children. */
static void keep_lock_from_children(journal_hold *hold)
{
#ifdef MADV_DONTFORK
    void *mapping = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE, hold->lock_descriptor, 0);
    if (mapping == MAP_FAILED)
        return;
    (void)madvise(mapping, 1, MADV_DONTFORK);
    (void)close(hold->lock_descriptor);
    hold->lock_descriptor = -1;
    hold->lock_mapping = mapping;
#else
    (void)hold;
#endif
}

/* A new file's name reaches the disk with its folder, not with its contents. */
static void sync_folder_of(const char *path)
{
    char *file = realpath(path, NULL);
    const int folder = file ? open(dirname(file), O_RDONLY | OPEN_FLAGS) : -1;
    if (folder >= 0) {
        (void)fsync(folder);
        (void)close(folder);
    }
    free(file);
}

int qnes_system_open_to_read(const char *path)
{
    return open(path, O_RDONLY | OPEN_FLAGS);
}

int qnes_system_open_to_append(const char *path, journal_hold **hold)
{
    journal_hold *self = *hold = new_hold(path);
    if (!self)
        return -1;
    self->lock_descriptor = open(path, O_RDWR | O_CREAT | OPEN_FLAGS, NEW_FILE_MODE);
    if (self->lock_descriptor < 0 || fstat(self->lock_descriptor, &self->identity) != 0)
        return -1;
    /* On a file system without locks, each append still notices another writer. */
    if (flock(self->lock_descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        errno = EBUSY;
        return -1;
    }
    keep_lock_from_children(self);
    if (self->identity.st_size == 0)
        sync_folder_of(path);
    return open(path, O_RDWR | O_APPEND | OPEN_FLAGS);
}

void qnes_system_release(journal_hold *hold)
{
    const bool is_owner = hold->owner == getpid();
    if (hold->lock_descriptor >= 0) {
        if (is_owner) /* closing alone would leave the lock with forked children */
            (void)flock(hold->lock_descriptor, LOCK_UN);
        (void)close(hold->lock_descriptor);
    }
    if (hold->lock_mapping && is_owner)
        (void)munmap(hold->lock_mapping, 1);
    (void)pthread_mutex_destroy(&hold->mutex);
    free(hold);
}

void qnes_system_lock_threads(journal_hold *hold)
{
    (void)pthread_mutex_lock(&hold->mutex);
}

void qnes_system_unlock_threads(journal_hold *hold)
{
    (void)pthread_mutex_unlock(&hold->mutex);
}

bool qnes_system_is_displaced(const journal_hold *hold)
{
    struct stat now;
    if (stat(hold->path, &now) != 0)
        return errno == ENOENT || errno == ENOTDIR;
    return now.st_dev != hold->identity.st_dev || now.st_ino != hold->identity.st_ino;
}

bool qnes_system_truncate(int descriptor, uint64_t length)
{
    return ftruncate(descriptor, (off_t)length) == 0;
}

bool qnes_system_sync(int descriptor)
{
#ifdef F_FULLFSYNC /* on macOS, fsync leaves the data in the drive's cache */
    if (fcntl(descriptor, F_FULLFSYNC) == 0)
        return true;
#endif
    return fsync(descriptor) == 0 || errno == EINVAL || errno == EINTR;
}

#endif
