#include "server/backup.h"

#include "server/common/files.h"
#include "server/journal.h"
#include "server/tar.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

typedef struct {
    TarEntry entry;
    int descriptor; // or -1 for the database
} Item;

typedef struct {
    int64_t id;
    bool taken; // its files have joined the queue
} Folder;

struct Backup {
    VEC(Folder) folders; // by id
    int next_folder;
    VEC(Item) queue; // the last goes first
    char *image;
    bool failed;

    Item item; // that is being read
    uint8_t header[TAR_BLOCK];
    int64_t place; // in its header, bytes and padding
    bool reading, ended;
};

static void enqueue(Backup *backup, const char *path) {
    Item item = {.descriptor = open(path, O_RDONLY | O_CLOEXEC)};
    if (item.descriptor < 0) {
        backup->failed |= errno != ENOENT;
        return;
    }
    snprintf(item.entry.name, sizeof item.entry.name, "%.99s", path);
    item.entry.size = lseek(item.descriptor, 0, SEEK_END);
    VEC_PUSH(backup->queue, item);
}

static void take_folder(Backup *backup, Folder *folder) {
    for (JobFile file = 0; !folder->taken && file < FILE_FOLDER; file++)
        enqueue(backup, job_path(folder->id, file).text);
    folder->taken = true;
}

static int compare_folders(const void *a, const void *b) {
    return ORDER(((const Folder *)a)->id, ((const Folder *)b)->id);
}

void backup_pin(Backup *backup, int64_t id) {
    if (!backup || backup->folders.size == 0)
        return;
    Folder *folder = bsearch(&(Folder){.id = id}, backup->folders.at, (size_t)backup->folders.size,
                             sizeof *folder, compare_folders);
    if (folder)
        take_folder(backup, folder);
}

Backup *backup_begin(Store *store) {
    Item database = {.entry.name = "jobs.db", .descriptor = -1};
    json_t *ids = store_job_ids(store);
    char *image = ids ? store_image(store, &database.entry.size) : NULL;
    Backup *backup = image ? NEW(Backup) : NULL;
    if (backup) {
        backup->image = image;
        for (size_t i = 0; i < json_array_size(ids); i++)
            VEC_PUSH(backup->folders, (Folder){.id = integer_in(json_array_get(ids, i), "id")});
        enqueue(backup, JOURNAL_FILE ".1");
        enqueue(backup, JOURNAL_FILE);
        VEC_PUSH(backup->queue, database);
    }
    json_decref(ids);
    return backup;
}

// After the last file come two blocks of zeros.
static void open_item(Backup *backup) {
    while (backup->queue.size == 0 && backup->next_folder < backup->folders.size)
        take_folder(backup, &backup->folders.at[backup->next_folder++]);
    backup->ended = backup->queue.size == 0;
    backup->item = backup->ended ? (Item){.descriptor = -1} : VEC_POP(backup->queue);
    memset(backup->header, 0, TAR_BLOCK);
    if (!backup->ended)
        tar_write_header(backup->header, &backup->item.entry);
    backup->place = 0;
    backup->reading = true;
}

static void close_item(Backup *backup) {
    if (backup->reading && backup->item.descriptor >= 0)
        close(backup->item.descriptor);
    backup->reading = false;
}

static int64_t read_item(Backup *backup, char *buffer, int64_t capacity) {
    const Item *item = &backup->item;
    int64_t offset = backup->place - TAR_BLOCK, size = item->entry.size, count;
    int64_t end = backup->ended ? TAR_BLOCK : size + tar_padding(size);
    if (offset < 0) {
        count = MIN(capacity, -offset);
        memcpy(buffer, backup->header + backup->place, (size_t)count);
    } else if (offset >= size) {
        count = MIN(capacity, end - offset);
        memset(buffer, 0, (size_t)count);
    } else if (item->descriptor < 0) {
        count = MIN(capacity, size - offset);
        memcpy(buffer, backup->image + offset, (size_t)count);
    } else {
        count = MIN(capacity, size - offset);
        backup->failed |= pread(item->descriptor, buffer, (size_t)count, offset) != count;
    }
    backup->place += count;
    if (offset + count == end)
        close_item(backup);
    return count;
}

ssize_t backup_read(Backup *backup, char *buffer, size_t capacity) {
    int64_t size = 0;
    while (size < (int64_t)capacity && !backup->failed && (backup->reading || !backup->ended)) {
        if (!backup->reading)
            open_item(backup);
        size += read_item(backup, buffer + size, (int64_t)capacity - size);
    }
    return backup->failed ? -1 : size;
}

void backup_free(Backup *backup) {
    close_item(backup);
    VEC_EACH (item, backup->queue)
        if (item->descriptor >= 0)
            close(item->descriptor);
    VEC_FREE(backup->queue);
    VEC_FREE(backup->folders);
    store_free_image(backup->image);
    free(backup);
}
