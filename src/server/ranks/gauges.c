#include "server/ranks/gauges.h"

#include "server/common/child.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#define MEBIBYTE 1048576.0

static const char groups_folder[] = "/sys/fs/cgroup";

const char *machine_name(void) {
    static char name[HOST_NAME_MAX + 1];
    const char *given = getenv("COPPICE_MACHINE");
    if (given && given[0])
        return given;
    gethostname(name, sizeof name - 1);
    return name;
}

// The rest of the first line that starts with `key`, or "".
static const char *find_line(const char *folder, const char *name, const char *key,
                             char line[PATH_MAX]) {
    snprintf(line, PATH_MAX, "%.4000s/%s", folder, name);
    FILE *file = fopen(line, "re");
    bool found = false;
    while (file && !found && fgets(line, PATH_MAX, file))
        found = strncmp(line, key, strlen(key)) == 0;
    if (file)
        fclose(file);
    line[strcspn(line, "\n")] = '\0';
    return found ? line + strlen(key) : "";
}

// NaN if there is none, which fmin and fmax pass over.
static double find_number(const char *folder, const char *name, const char *key) {
    char line[PATH_MAX], *end;
    const char *text = find_line(folder, name, key, line);
    double number = strtod(text, &end);
    return end == text ? NAN : number;
}

Memory machine_memory(void) {
    Memory memory = {find_number("/proc", "meminfo", "MemTotal:") / 1024,
                     find_number("/proc", "meminfo", "MemAvailable:") / 1024};
    char line[PATH_MAX], group[PATH_MAX];
    snprintf(group, sizeof group, "%s%.4000s", groups_folder,
             find_line("/proc/self", "cgroup", "0::", line));
    for (; strlen(group) >= strlen(groups_folder); *strrchr(group, '/') = '\0') {
        double most = find_number(group, "memory.max", "") / MEBIBYTE;
        if (isnan(most))
            continue;
        memory.total = fmin(memory.total, most);
        memory.available =
            fmin(memory.available, most - find_number(group, "memory.stat", "anon ") / MEBIBYTE);
    }
    return (Memory){fmax(memory.total, 0), fmax(memory.available, 0)};
}

double process_memory(pid_t pid) {
    char folder[32];
    snprintf(folder, sizeof folder, "/proc/%d", (int)pid);
    return fmax(find_number(folder, "status", "RssAnon:") / 1024, 0);
}

int64_t process_spills(pid_t pid) {
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/fd", (int)pid);
    DIR *folder = opendir(path);
    if (!folder)
        return 0;
    int64_t bytes = 0;
    struct stat facts;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strtol(entry->d_name, NULL, 10) > CHILD_SOCKET &&
            fstatat(dirfd(folder), entry->d_name, &facts, 0) == 0 && S_ISREG(facts.st_mode) &&
            facts.st_nlink == 0)
            bytes += 512 * (int64_t)facts.st_blocks;
    closedir(folder);
    return bytes;
}
