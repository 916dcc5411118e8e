// Users' text on its way to a log or a terminal.
#pragma once

#include "base/vec.h"

#include <stdarg.h>

// Puts '?' for whatever a terminal would obey: control characters, marks that change the direction
// of writing, and bytes that are not UTF-8.
void make_printable(char *text);

typedef struct {
    char text[2048];
} Line;

__attribute__((format(printf, 1, 0))) Line line_of(const char *format, va_list arguments);

// Appends the line to a file, after the time. Returns the file's size, or -1.
int64_t line_append(const char *path, const Line *line);
