// An Input, line by line. A line ends at LF, CRLF or CR. No-break spaces become blanks, and control
// characters are errors, so the readers see only text.
#pragma once

#include "base/vec.h"
#include "formats/input.h"
#include "formats/word.h"

enum { LINE_LIMIT = 1 << 30 };

// Set `input` and `error`, and zero the rest.
typedef struct {
    Input *input;
    Error *error;
    long number; // of the last line read
    bool failed, ended, after_return;
    CharVec buffer; // unread from `position` on
    int position;
} Lines;

// The next line, terminated and valid until the next call. NULL at the end, or if `failed`.
const char *lines_next(Lines *lines);

// Reports an error in the last line read, and returns false.
__attribute__((format(printf, 2, 3))) bool lines_fail(Lines *lines, const char *format, ...);

void lines_free(Lines *lines);
