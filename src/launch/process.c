#include "launch/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static FILE *open_entry(pid_t pid, const char *entry) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/%s", (int)pid, entry);
    return fopen(path, "re");
}

// The line is "PID (NAME) STATE PARENT ...", and the name may hold any character.
bool process_read(pid_t pid, Process *process) {
    FILE *file = open_entry(pid, "stat");
    if (!file)
        return false;
    char line[256];
    line[fread(line, 1, sizeof line - 1, file)] = '\0';
    fclose(file);
    const char *open = strchr(line, '('), *close = strrchr(line, ')');
    if (!open || !close || strlen(close) < strlen(") S 1"))
        return false;
    snprintf(process->name, sizeof process->name, "%.*s", (int)(close - open - 1), open + 1);
    process->stopped = close[2] == 'T';
    process->parent = (pid_t)strtol(close + 3, NULL, 10);
    return true;
}

bool process_program(pid_t pid, char *path, size_t size) {
    char link[64];
    snprintf(link, sizeof link, "/proc/%d/exe", (int)pid);
    ssize_t length = readlink(link, path, size - 1);
    path[length > 0 ? length : 0] = '\0';
    return length > 0;
}

bool process_has_variable(pid_t pid, const char *name) {
    FILE *file = open_entry(pid, "environ");
    if (!file)
        return false;
    char *setting = NULL;
    size_t size = 0, length = strlen(name);
    bool found = false;
    while (!found && getdelim(&setting, &size, '\0', file) > 0)
        found = strncmp(setting, name, length) == 0 && setting[length] == '=';
    free(setting);
    fclose(file);
    return found;
}
