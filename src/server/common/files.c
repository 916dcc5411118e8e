#include "server/common/files.h"

#include <dirent.h>
#include <inttypes.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

Path job_path(int64_t id, JobFile file) {
    static const char *const names[] = {"input",  "log", "checkpoint", "report.json", "solution",
                                        "output", ""};
    Path path;
    snprintf(path.text, sizeof path.text, "jobs/%" PRId64 "/%s", id, names[file]);
    return path;
}

void job_remove_folder(int64_t id) {
    Path path = job_path(id, FILE_FOLDER);
    DIR *folder = opendir(path.text);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path.text);
}

void job_log(int64_t id, const char *format, ...) {
    char line[2048], stamp[32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    make_printable(line);
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &(struct tm){0}));
    FILE *log = fopen(job_path(id, FILE_LOG).text, "ae");
    if (!log)
        return;
    fprintf(log, "%s %s\n", stamp, line);
    fclose(log);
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

void make_printable(char *text) {
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0) // the C1 controls, in UTF-8
            at[0] = at[1] = '?';
        else if (*at < ' ' || *at == 0x7f)
            *at = '?';
    }
}
