// The bytes of a file descriptor or a block of memory, unpacked if they are gzip or bzip2.
#pragma once

#include "base/error.h"

#include <stddef.h>

typedef struct Source Source;

// The name must outlive the Source. It closes the descriptor if it `owns` it.
Source *source_from_descriptor(const char *name, int descriptor, bool owns);
Source *source_from_memory(const char *name, const void *bytes, size_t size);
void source_close(Source *source);

// Whether the archive ended in bytes that are no part of it, and that its own tool would warn of.
bool source_has_garbage(const Source *source);

// As input_set_stop and input_read.
void source_set_stop(Source *source, bool (*stop)(void *context, bool waiting), void *context);
ptrdiff_t source_read(Source *source, char *buffer, size_t capacity, Error *error);
