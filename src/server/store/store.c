#include "server/store/store.h"

#include "server/common/files.h"
#include "server/store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { LOCK_TRIES = 40, LOCK_PAUSE_MICROSECONDS = 50000, RESERVE_SIZE = 512 << 10 };

// With exclusive locking the write-ahead log needs no shared memory, so it works over NFS.
static const char pragmas[] = "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL;"
                              "PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608;";

// What the running jobs had spilled has gone with them.
static const char recovery[] =
    "UPDATE jobs SET holding = 0, disk_bytes = job_disk_bytes(id),"
    " finished = CASE WHEN cancelling THEN ? END,"
    " state = CASE WHEN cancelling THEN 'cancelled' WHEN holding THEN 'held' ELSE 'queued' END"
    " WHERE state = 'running'";

const char *store_error(const Store *store) {
    return store->error;
}

bool store_was_full(const Store *store) {
    return store->full;
}

int64_t store_free_bytes(void) {
    struct statvfs facts;
    if (statvfs(".", &facts) != 0 || facts.f_blocks == 0)
        return INT64_MAX;
    return (int64_t)(facts.f_bavail * facts.f_frsize);
}

void store_keep_reserve(void) {
    if (file_size(RESERVE_FILE) == RESERVE_SIZE || store_free_bytes() < 3 * RESERVE_SIZE)
        return;
    int file = open(RESERVE_FILE, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return;
    posix_fallocate(file, 0, RESERVE_SIZE);
    close(file);
}

void *store_image(Store *store, int64_t *size) {
    sqlite3_int64 bytes = 0;
    void *image = sqlite3_serialize(store->database, "main", &bytes, 0);
    *size = bytes;
    if (!image)
        store_fail(store, "cannot copy jobs.db into memory");
    return image;
}

void store_free_image(void *image) {
    sqlite3_free(image);
}

// The kernel drops the lock of a server that dies, which may take it a moment.
static bool take_lock(Store *store) {
    if ((store->lock = open("lock", O_RDWR | O_CREAT | O_CLOEXEC, 0600)) < 0)
        return store_fail_by_errno(store);
    for (int i = 0; i < LOCK_TRIES; i++) {
        if (flock(store->lock, LOCK_EX | LOCK_NB) == 0)
            return true;
        if (errno == ENOSYS || errno == ENOLCK || errno == EOPNOTSUPP)
            return store_fail(store, "this file system cannot lock files, which keeps a second "
                                     "server out; choose a folder on another, or mount it with "
                                     "locks (for Lustre, -o flock)");
        if (errno != EWOULDBLOCK)
            return store_fail_by_errno(store);
        usleep(LOCK_PAUSE_MICROSECONDS);
    }
    return store_fail(store, "another server is using this folder");
}

// Others may pass through the folder to reach the socket, and read nothing.
static bool enter_folder(Store *store, const char *folder) {
    umask(0);
    bool made = mkdir(folder, 0711) == 0 || errno == EEXIST;
    umask(077);
    if (!made || chdir(folder) != 0 || (mkdir("jobs", 0700) != 0 && errno != EEXIST))
        return store_fail_by_errno(store);
    if (!take_lock(store))
        return false;
    glob_t leftovers = {0};
    glob("jobs/upload-*", 0, NULL, &leftovers);
    for (size_t i = 0; i < leftovers.gl_pathc; i++)
        unlink(leftovers.gl_pathv[i]);
    globfree(&leftovers);
    return true;
}

static bool open_database(Store *store, void (*say)(const char *format, ...)) {
    if (sqlite3_open("jobs.db", &store->database) != SQLITE_OK)
        return store_fail(store, sqlite3_errmsg(store->database));
    return execute(store, pragmas) && schema_update(store, say) &&
           change_durably(store, recovery, json_pack("[f]", wall_seconds())) >= 0;
}

Store *store_open(const char *folder, void (*say)(const char *format, ...), Error *error) {
    Store *store = NEW(Store);
    store->lock = -1;
    if (enter_folder(store, folder) && open_database(store, say)) {
        store_keep_reserve();
        return store;
    }
    error_set(error, ERROR_SYSTEM, "%s: %s", folder, store->error);
    store_close(store);
    return NULL;
}

void store_close(Store *store) {
    if (!store)
        return;
    VEC_EACH (statement, store->statements)
        sqlite3_finalize(*statement);
    VEC_FREE(store->statements);
    sqlite3_close(store->database);
    if (store->lock >= 0)
        close(store->lock);
    free(store);
}
