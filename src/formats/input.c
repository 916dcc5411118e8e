#include "formats/input.h"

#include "base/vec.h"
#include "formats/source.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

enum { BLOCK_SIZE = 1 << 16 };

typedef enum { ENCODING_UNKNOWN, ENCODING_BYTES, ENCODING_UTF16_LE, ENCODING_UTF16_BE } Encoding;

struct Input {
    char *name;
    Source *source;
    int64_t limit, total; // of unpacked bytes
    Encoding encoding;
    bool ended;
    ByteVec raw;  // unpacked, and not yet decoded
    CharVec text; // decoded; unread from `position` on
    int position;
    Error failure; // once set, every read past `text` repeats it
    void (*warn)(void *context, const char *message);
    void *warn_context;
};

static Input *create(const char *name) {
    Input *input = NEW(Input);
    input->name = memory_string(name);
    input->limit = INPUT_DEFAULT_LIMIT;
    return input;
}

Input *input_open(const char *path, Error *error) {
    bool standard = strcmp(path, "-") == 0;
    int descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        error_set(error, ERROR_INPUT, "%s: cannot open: %s", path, strerror(errno));
        return NULL;
    }
    Input *input = create(standard ? "<stdin>" : path);
    input->source = source_from_descriptor(input->name, descriptor, !standard);
    return input;
}

Input *input_from_memory(const char *name, const void *bytes, size_t size) {
    Input *input = create(name);
    input->source = source_from_memory(input->name, bytes, size);
    return input;
}

void input_close(Input *input) {
    if (!input)
        return;
    source_close(input->source);
    VEC_FREE(input->raw);
    VEC_FREE(input->text);
    free(input->name);
    free(input);
}

void input_set_limit(Input *input, int64_t bytes) {
    input->limit = bytes;
}

void input_set_stop(Input *input, bool (*stop)(void *context, bool waiting), void *context) {
    source_set_stop(input->source, stop, context);
}

void input_set_warning(Input *input, void (*warn)(void *context, const char *message),
                       void *context) {
    input->warn = warn;
    input->warn_context = context;
}

void input_warn(const Input *input, const char *message) {
    if (input->warn)
        input->warn(input->warn_context, message);
}

const char *input_name(const Input *input) {
    return input->name;
}

// Settles the encoding once the first bytes tell it. Returns the size of the byte order mark.
// Without a mark, UTF-16 shows by the zero half of its first character.
static int find_encoding(Input *input) {
    const uint8_t *raw = input->raw.at;
    int size = input->raw.size;
    if (!input->ended && size < (raw[0] == 0xef ? 3 : 2))
        return 0;
    input->encoding = ENCODING_BYTES;
    if (size >= 3 && memcmp(raw, "\xef\xbb\xbf", 3) == 0)
        return 3;
    if (size < 2)
        return 0;
    if ((raw[0] == 0xff && raw[1] == 0xfe) || (raw[0] != 0 && raw[1] == 0))
        input->encoding = ENCODING_UTF16_LE;
    if ((raw[0] == 0xfe && raw[1] == 0xff) || (raw[0] == 0 && raw[1] != 0))
        input->encoding = ENCODING_UTF16_BE;
    return input->encoding != ENCODING_BYTES && raw[0] != 0 && raw[1] != 0 ? 2 : 0;
}

static void append_utf8(CharVec *text, uint32_t code) {
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    VEC_PUSH(*text, (char)(leads[tail] | code >> (6 * tail)));
    while (tail-- > 0)
        VEC_PUSH(*text, (char)(0x80 | ((code >> (6 * tail)) & 0x3f)));
}

static uint32_t code_unit(const Input *input, int at) {
    int high = input->encoding == ENCODING_UTF16_LE;
    return (uint32_t)input->raw.at[at + high] << 8 | input->raw.at[at + !high];
}

// Decodes the whole characters from `at` on, and returns where they end.
static int decode_utf16(Input *input, int at) {
    for (; at + 2 <= input->raw.size; at += 2) {
        uint32_t code = code_unit(input, at);
        if ((code & 0xf800) == 0xd800) {
            if (at + 4 > input->raw.size)
                break;
            uint32_t low = code_unit(input, at + 2);
            if (code >= 0xdc00 || (low & 0xfc00) != 0xdc00) {
                error_set(&input->failure, ERROR_INPUT, "%s: invalid UTF-16 at byte %" PRId64,
                          input->name, input->total - input->raw.size + at);
                break;
            }
            code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
            at += 2;
        }
        append_utf8(&input->text, code);
    }
    return at;
}

static void decode(Input *input) {
    int done = input->encoding == ENCODING_UNKNOWN ? find_encoding(input) : 0;
    if (input->encoding == ENCODING_BYTES) {
        VEC_APPEND(input->text, input->raw.at + done, input->raw.size - done);
        done = input->raw.size;
    } else if (input->encoding != ENCODING_UNKNOWN) {
        done = decode_utf16(input, done);
    }
    input->raw.size -= done;
    memmove(input->raw.at, input->raw.at + done, (size_t)input->raw.size);
    if (input->ended && input->raw.size > 0)
        error_set(&input->failure, ERROR_INPUT, "%s: the UTF-16 text is cut short", input->name);
}

// Reads from the source once.
static void advance(Input *input) {
    if (input->position == input->text.size)
        input->position = input->text.size = 0;
    VEC_RESERVE(input->raw, input->raw.size + BLOCK_SIZE);
    ptrdiff_t size = source_read(input->source, (char *)input->raw.at + input->raw.size, BLOCK_SIZE,
                                 &input->failure);
    if (size < 0)
        return;
    input->ended = size == 0;
    if (input->ended && source_has_garbage(input->source)) {
        Error note = {0};
        error_set(&note, ERROR_INPUT, "%s: garbage after the end of the archive is ignored",
                  input->name);
        input_warn(input, note.message);
    }
    input->raw.size += (int)size;
    input->total += size;
    if (input->total > input->limit)
        error_set(&input->failure, ERROR_INPUT,
                  "%s: the text is longer than the limit of %" PRId64 " bytes", input->name,
                  input->limit);
    else if (input->raw.size > 0)
        decode(input);
}

const char *input_peek(Input *input, size_t wanted, size_t *size, Error *error) {
    while ((*size = (size_t)(input->text.size - input->position)) < wanted) {
        if (input->failure.kind != ERROR_NONE) {
            error_set(error, input->failure.kind, "%s", input->failure.message);
            return NULL;
        }
        if (input->ended)
            break;
        advance(input);
    }
    return *size > 0 ? input->text.at + input->position : "";
}

ptrdiff_t input_read(Input *input, char *buffer, size_t capacity, Error *error) {
    size_t size;
    const char *text = input_peek(input, 1, &size, error);
    if (!text)
        return -1;
    size = MIN(size, capacity);
    memcpy(buffer, text, size);
    input->position += (int)size;
    return (ptrdiff_t)size;
}
