// A job's folder, STATE/jobs/ID, and text that goes into JSON.
#pragma once

#include "solve/report.h"

#include <limits.h>
#include <stdint.h>

typedef enum {
    FILE_INPUT,
    FILE_LOG,
    FILE_CHECKPOINT,
    FILE_REPORT,
    FILE_SOLUTION,
    FILE_OUTPUT, // a script's responses
    FILE_FOLDER,
} JobFile;

typedef struct {
    char text[PATH_MAX];
} Path;

// Relative to the state folder, which is the working directory of the server and its leaders.
Path job_path(int64_t id, JobFile file);
void job_remove_folder(int64_t id);
// Appends a line with the time.
__attribute__((format(printf, 2, 3))) void job_log(int64_t id, const char *format, ...);

double wall_seconds(void); // since 1970

json_t *json_finite(double value); // or null
// Members that are missing, or of another type, count as 0 and "".
int64_t integer_in(const json_t *object, const char *key);
double number_in(const json_t *object, const char *key);
const char *text_in(const json_t *object, const char *key);

// Replaces control characters, which a terminal would obey, with '?'.
void make_printable(char *text);
