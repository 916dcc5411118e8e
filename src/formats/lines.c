#include "formats/lines.h"

#include <stdarg.h>
#include <stdio.h>

enum { BLOCK_SIZE = 1 << 16, DOS_END_OF_FILE = 0x1a };

bool lines_fail(Lines *lines, const char *format, ...) {
    char cause[sizeof lines->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    lines->failed = true;
    return error_at(lines->error, input_name(lines->input), MAX(lines->number, 1), "%s", cause);
}

void lines_free(Lines *lines) {
    VEC_FREE(lines->buffer);
}

// Moves the unread text to the front, and adds to it. A NUL follows the text.
static bool refill(Lines *lines) {
    CharVec *buffer = &lines->buffer;
    buffer->size -= lines->position;
    if (buffer->at && lines->position > 0)
        memmove(buffer->at, buffer->at + lines->position, (size_t)buffer->size);
    lines->position = 0;
    if (buffer->size > LINE_LIMIT) {
        lines->number++;
        return lines_fail(lines, "the line is longer than the limit of %d bytes", LINE_LIMIT);
    }
    if (!buffer->at || buffer->capacity <= buffer->size + BLOCK_SIZE)
        buffer->at = vec_grow(buffer->at, &buffer->capacity, buffer->size + BLOCK_SIZE + 1, 1);
    ptrdiff_t size = input_read(lines->input, buffer->at + buffer->size, BLOCK_SIZE, lines->error);
    lines->failed = size < 0;
    lines->ended = size <= 0;
    buffer->size += (int)MAX(size, 0);
    buffer->at[buffer->size] = '\0';
    return !lines->failed;
}

// Replaces no-break spaces, in UTF-8 or in Latin-1.
static void mend_spaces(char *line) {
    char *out = line;
    uint8_t previous = 0;
    for (const char *at = line; *at; previous = (uint8_t)*at++) {
        if (at[0] == '\xc2' && at[1] == '\xa0')
            continue;
        bool space = *at == '\xa0' && (previous == 0xc2 || previous < 0x80);
        *out++ = (char)(space ? ' ' : *at);
    }
    *out = '\0';
}

// Returns the size of the next line, or -1 after an error. `bits` collects those of its bytes.
static int measure_line(Lines *lines, uint8_t *bits) {
    for (int size = 0;;) {
        char *line = lines->buffer.at + lines->position;
        uint8_t c, seen = 0;
        for (; (c = (uint8_t)line[size]) >= ' '; size++)
            seen |= c;
        *bits |= seen;
        if (lines->position + size == lines->buffer.size) {
            if (lines->ended)
                return size;
            if (!refill(lines))
                return -1;
        } else if (c == '\n' && size == 0 && lines->after_return) {
            lines->after_return = false;
            lines->position++;
        } else if (c == '\n' || c == '\r') {
            lines->after_return = c == '\r';
            return size;
        } else if (c == DOS_END_OF_FILE) {
            line[size] = ' ';
        } else if (is_blank((char)c)) {
            size++;
        } else {
            lines->number++;
            lines_fail(lines, "the control character 0x%02x is not text", c);
            return -1;
        }
    }
}

const char *lines_next(Lines *lines) {
    if (lines->failed || (!lines->buffer.at && !refill(lines)))
        return NULL;
    uint8_t bits = 0;
    int size = measure_line(lines, &bits);
    if (size < 0 || lines->position == lines->buffer.size)
        return NULL;
    char *line = lines->buffer.at + lines->position;
    line[size] = '\0';
    lines->position = MIN(lines->position + size + 1, lines->buffer.size);
    lines->number++;
    if (bits >= 0x80)
        mend_spaces(line);
    return line;
}
