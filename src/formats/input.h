// The text of a file, of standard input or of a block of memory, as UTF-8.
//
// Gzip and bzip2 are recognised by their first bytes and unpacked. Then a byte order mark is
// dropped, and UTF-16 is converted. Line ends are left as they are. An archive that is cut short or
// damaged is an error, and so is text beyond the limit. Garbage after an archive is a warning.
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

// The default limit on the size of the unpacked text.
#define INPUT_DEFAULT_LIMIT ((int64_t)8 << 30)

typedef enum {
    FORMAT_UNKNOWN,
    FORMAT_MPS,
    FORMAT_LP,
    FORMAT_OPB, // and WBO
    FORMAT_WCNF,
    FORMAT_SMTLIB,
    FORMAT_COP
} Format;

typedef struct Input Input;

// "-" is standard input. Nothing is read yet.
Input *input_open(const char *path, Error *error);
// The bytes must outlive the Input. The name is for messages and for input_format.
Input *input_from_memory(const char *name, const void *bytes, size_t size);
void input_close(Input *input); // takes NULL

void input_set_limit(Input *input, int64_t bytes);

// Has `stop` asked before each block is read, and ten times a second while `waiting` for a pipe or
// a terminal. Once it says true, reading fails.
void input_set_stop(Input *input, bool (*stop)(void *context, bool waiting), void *context);

// Has `warn` told of what is read but looks like a mistake. Without it, warnings are dropped.
void input_set_warning(Input *input, void (*warn)(void *context, const char *message),
                       void *context);
void input_warn(const Input *input, const char *message);

const char *input_name(const Input *input); // the path, or "<stdin>"

// Waits for at least one byte, and never for more: a pipe can hold a dialogue. Returns how many
// bytes were stored, 0 at the end, or -1 after an error.
ptrdiff_t input_read(Input *input, char *buffer, size_t capacity, Error *error);

// Looks at the first `wanted` unread bytes without consuming them. Waits until there are that many
// or the text ends; `size` may come back larger. Returns NULL after an error.
const char *input_peek(Input *input, size_t wanted, size_t *size, Error *error);

// By the name's extension, else by the first words, which stay unread. FORMAT_UNKNOWN is an error.
Format input_format(Input *input, Error *error);

// By the extension alone, in any letter case and ignoring a last .gz or .bz2.
Format format_of_name(const char *name);
const char *format_name(Format format); // "MPS", "LP", "OPB", "WCNF", "SMT-LIB", "COP"
