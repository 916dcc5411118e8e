#include "server/common/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { DISK_BLOCK = 4096, LONGEST_LOG = 8 << 20 };

Path path_in(const char *folder, JobFile file) {
    static const char *const names[] = {"/input",       "/start",    "/log",    "/checkpoint",
                                        "/report.json", "/solution", "/output", ""};
    Path path;
    snprintf(path.text, sizeof path.text, "%.4000s%s", folder, names[file]);
    return path;
}

Path job_path(int64_t id, JobFile file) {
    char folder[32];
    snprintf(folder, sizeof folder, "jobs/%" PRId64, id);
    return path_in(folder, file);
}

void job_log(int64_t id, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Line line = line_of(format, arguments);
    va_end(arguments);
    Path path = job_path(id, FILE_LOG);
    if (file_size(path.text) < LONGEST_LOG && line_append(path.text, &line) >= LONGEST_LOG)
        line_append(path.text, &(Line){"the log has reached its limit, and ends here"});
}

int64_t disk_bytes_for(int64_t size) {
    return (size + DISK_BLOCK - 1) / DISK_BLOCK * DISK_BLOCK;
}

int64_t job_disk_bytes(int64_t id) {
    DIR *folder = opendir(job_path(id, FILE_FOLDER).text);
    if (!folder)
        return 0;
    int64_t bytes = DISK_BLOCK;
    struct stat facts;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] != '.' && fstatat(dirfd(folder), entry->d_name, &facts, 0) == 0)
            bytes += disk_bytes_for(facts.st_size);
    closedir(folder);
    return bytes;
}

int64_t file_size(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 ? facts.st_size : 0;
}

void folder_remove(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(folder);
}

// Returns 0, or the reason as an errno. Some file systems cannot sync a folder.
static int sync_and_close(int file) {
    int reason = fsync(file) == 0 || errno == EINVAL ? 0 : errno;
    close(file);
    return reason;
}

bool sync_path(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    return file >= 0 && (errno = sync_and_close(file)) == 0;
}

// All writes are set off first, so that one commit of the file system's journal serves them all.
bool sync_files(const char *folder, JobFile first, JobFile last) {
    int files[FILE_FOLDER], count = 0, reason = 0;
    for (JobFile which = first; which <= last; which++) {
        files[count] = open(path_in(folder, which).text, O_RDONLY | O_CLOEXEC);
        if (files[count] >= 0)
            sync_file_range(files[count++], 0, 0, SYNC_FILE_RANGE_WRITE);
        else if (errno != ENOENT)
            reason = errno;
    }
    for (int i = 0; i < count; i++) {
        int own = sync_and_close(files[i]);
        reason = reason ? reason : own;
    }
    errno = reason;
    return reason == 0 && sync_path(folder);
}

double wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

json_t *json_finite(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

int64_t integer_in(const json_t *object, const char *key) {
    return json_integer_value(json_object_get(object, key));
}

double number_in(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

const char *text_in(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

bool member_is(const json_t *object, const char *key, const char *text) {
    return strcmp(text_in(object, key), text) == 0;
}
