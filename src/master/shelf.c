#include "master/shelf.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

static const char *directory_of(const Shelf *shelf) {
    const char *directory = shelf->directory ? shelf->directory : getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

static bool failed(const Shelf *shelf, const char *action, Error *error) {
    return error_set(error, ERROR_SYSTEM, "cannot %s spilled nodes in %s: %s", action,
                     directory_of(shelf), strerror(errno));
}

static bool open_file(Shelf *shelf) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/coppice-nodes-XXXXXX", directory_of(shelf));
    shelf->file = mkostemp(path, O_CLOEXEC);
    shelf->is_open = shelf->file >= 0;
    if (shelf->is_open)
        unlink(path);
    return shelf->is_open;
}

bool shelf_put(Shelf *shelf, const ByteVec *block, ShelfPlace *place, Error *error) {
    if (!shelf->is_open && !open_file(shelf))
        return failed(shelf, "write", error);
    for (int done = 0; done < block->size;) {
        ssize_t count =
            pwrite(shelf->file, block->at + done, (size_t)(block->size - done), shelf->end + done);
        if (count < 0 && errno != EINTR)
            return failed(shelf, "write", error);
        done += (int)MAX(count, 0);
    }
    *place = (ShelfPlace){shelf->end, block->size};
    shelf->end += block->size;
    return true;
}

bool shelf_get(const Shelf *shelf, ShelfPlace place, ByteVec *block, Error *error) {
    VEC_RESIZE(*block, place.size);
    errno = EIO; // for a short read, which sets none
    return pread(shelf->file, block->at, (size_t)place.size, place.offset) == place.size ||
           failed(shelf, "read", error);
}

// A file system that cannot punch holes keeps the space until the shelf closes.
void shelf_discard(Shelf *shelf, ShelfPlace place) {
    fallocate(shelf->file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, place.offset, place.size);
}

void shelf_close(Shelf *shelf) {
    if (shelf->is_open)
        close(shelf->file);
    *shelf = (Shelf){.directory = shelf->directory};
}
