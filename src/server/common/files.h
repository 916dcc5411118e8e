// A job's folder, STATE/jobs/ID, and values that go into JSON.
#pragma once

#include "server/common/text.h"
#include "solve/report.h"

#include <limits.h>
#include <stdint.h>

typedef enum {
    FILE_INPUT,
    FILE_START,
    FILE_LOG,
    FILE_CHECKPOINT,
    FILE_REPORT,
    FILE_SOLUTION,
    FILE_OUTPUT, // a script's responses
    FILE_FOLDER, // itself, and the number of those above
} JobFile;

typedef struct {
    char text[PATH_MAX];
} Path;

Path path_in(const char *folder, JobFile file);
// Relative to the state folder, which is the server's working directory.
Path job_path(int64_t id, JobFile file);
// Appends a line with the time.
__attribute__((format(printf, 2, 3))) void job_log(int64_t id, const char *format, ...);

// What a file of that size counts as, and what a job's folder does.
int64_t disk_bytes_for(int64_t size);
int64_t job_disk_bytes(int64_t id);
int64_t file_size(const char *path); // 0 if there is none
void folder_remove(const char *folder);

// After a failure, errno says why.
bool sync_path(const char *path);
bool sync_files(const char *folder, JobFile first, JobFile last); // those that exist; the folder

double wall_seconds(void); // since 1970

json_t *json_finite(double value); // or null
// Members that are missing, or of another type, count as 0 and "".
int64_t integer_in(const json_t *object, const char *key);
double number_in(const json_t *object, const char *key);
const char *text_in(const json_t *object, const char *key);
bool member_is(const json_t *object, const char *key, const char *text);
