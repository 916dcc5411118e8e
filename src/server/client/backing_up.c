// coppice backup: unpacks the server's archive as it comes, into a folder beside the one that was
// asked for. Only a whole copy gets that name.
#include "server/client/client.h"
#include "server/journal.h"
#include "server/tar.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *target;
    int folder;
    uint8_t header[TAR_BLOCK];
    int header_size; // so far
    int file;        // or -1
    int64_t left, padding;
    bool ended;
    Error *error;
} Unpacker;

static bool cannot_write(const Unpacker *unpacker) {
    return error_set(unpacker->error, ERROR_SYSTEM, "cannot write %s: %s", unpacker->target,
                     strerror(errno));
}

// Whatever the server sends, only the files of a state are written. Sets a job's folder, or "".
static bool is_expected(const char *name, Path *folder) {
    folder->text[0] = '\0';
    if (strncmp(name, "jobs/", strlen("jobs/")) != 0)
        return strcmp(name, "jobs.db") == 0 || strcmp(name, JOURNAL_FILE) == 0 ||
               strcmp(name, JOURNAL_FILE ".1") == 0;
    *folder = job_path(strtoll(name + strlen("jobs/"), NULL, 10), FILE_FOLDER);
    for (JobFile file = 0; file < FILE_FOLDER; file++)
        if (strcmp(name, path_in(folder->text, file).text) == 0)
            return true;
    return false;
}

static bool begin_file(Unpacker *unpacker) {
    TarEntry entry;
    Path folder;
    unpacker->header_size = 0;
    if (!tar_read_header(unpacker->header, &entry) ||
        (entry.name[0] && !is_expected(entry.name, &folder)))
        return error_set(unpacker->error, ERROR_SYSTEM, "what the server sends is not a backup");
    if ((unpacker->ended = !entry.name[0]))
        return true;
    if (folder.text[0])
        mkdirat(unpacker->folder, folder.text, 0700);
    unpacker->file =
        openat(unpacker->folder, entry.name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    unpacker->left = entry.size;
    unpacker->padding = tar_padding(entry.size);
    return unpacker->file >= 0 || cannot_write(unpacker);
}

// Returns how many of the bytes it has used, or -1.
static int64_t take_some(Unpacker *unpacker, const char *bytes, int64_t size) {
    int64_t count;
    if (unpacker->left > 0) {
        if ((count = write(unpacker->file, bytes, (size_t)MIN(size, unpacker->left))) < 0)
            cannot_write(unpacker);
        unpacker->left -= count;
    } else if (unpacker->padding > 0) {
        unpacker->padding -= count = MIN(size, unpacker->padding);
    } else {
        count = MIN(size, TAR_BLOCK - unpacker->header_size);
        memcpy(unpacker->header + unpacker->header_size, bytes, (size_t)count);
        if ((unpacker->header_size += (int)count) == TAR_BLOCK)
            begin_file(unpacker);
    }
    if (unpacker->file >= 0 && unpacker->left == 0) {
        if (close(unpacker->file) != 0)
            cannot_write(unpacker);
        unpacker->file = -1;
    }
    return unpacker->error->kind == ERROR_NONE ? count : -1;
}

static bool unpack(void *context, const char *bytes, size_t size) {
    Unpacker *unpacker = context;
    for (int64_t count; size > 0 && !unpacker->ended; bytes += count, size -= (size_t)count)
        if ((count = take_some(unpacker, bytes, (int64_t)size)) < 0)
            return false;
    return true;
}

static bool receive(Client *client, Unpacker *unpacker, const char *partial) {
    if ((unpacker->folder = open(partial, O_RDONLY | O_CLOEXEC)) < 0 ||
        mkdirat(unpacker->folder, "jobs", 0700) != 0 || fchmod(unpacker->folder, 0711) != 0)
        return cannot_write(unpacker);
    client->sink = unpack;
    client->context = unpacker;
    if (!client_call(client, "POST", "/v1/backup", NULL, unpacker->error))
        return false;
    if (!unpacker->ended)
        return error_set(unpacker->error, ERROR_SYSTEM, "the backup was cut short");
    return (syncfs(unpacker->folder) == 0 && rename(partial, unpacker->target) == 0 &&
            fsync(unpacker->folder) == 0) ||
           cannot_write(unpacker);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

bool verb_backup(Client *client, Words *words, Error *error) {
    const char *target = words->operands.at[0];
    if (!words_are_used(words, error))
        return false;
    if (access(target, F_OK) == 0)
        return error_set(error, ERROR_USAGE, "%s exists; a backup makes a new folder", target);
    int size = (int)strlen(target);
    while (size > 1 && target[size - 1] == '/')
        size--;
    char *partial;
    if (asprintf(&partial, "%.*s.partial-XXXXXX", size, target) < 0)
        memory_exhausted();
    Unpacker unpacker = {.target = target, .folder = -1, .file = -1, .error = error};
    if (!mkdtemp(partial))
        cannot_write(&unpacker);
    else if (!receive(client, &unpacker, partial))
        nftw(partial, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    if (unpacker.file >= 0)
        close(unpacker.file);
    if (unpacker.folder >= 0)
        close(unpacker.folder);
    free(partial);
    return error->kind == ERROR_NONE;
}
