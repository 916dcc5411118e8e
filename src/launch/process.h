// What /proc tells of another process of this user's.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

typedef struct {
    char name[32]; // that it was called by
    bool stopped;
    pid_t parent;
} Process;

bool process_read(pid_t pid, Process *process); // false if it is gone
bool process_program(pid_t pid, char *path, size_t size);
bool process_has_variable(pid_t pid, const char *name);
