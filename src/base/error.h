// A failure and its message for the user. A zeroed Error means success. The setters return false,
// so that `return error_set(...)` ends a function that reports success as true.
#pragma once

#include <stdbool.h>

typedef enum {
    ERROR_NONE,
    ERROR_INPUT,  // a file or model that cannot be understood
    ERROR_USAGE,  // a bad option or call
    ERROR_SYSTEM, // I/O, MPI or memory
    ERROR_THEORY, // a theory broke its contract
    ERROR_INTERNAL,
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[1024];
} Error;

// The first error stays: later ones are usually its consequences.
__attribute__((format(printf, 3, 4))) bool error_set(Error *error, ErrorKind kind,
                                                     const char *format, ...);

// An input error, as "FILE:LINE: cause".
__attribute__((format(printf, 4, 5))) bool error_at(Error *error, const char *file, long line,
                                                    const char *format, ...);
