#include "formats/source.h"

#include "base/memory.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <errno.h>
#include <poll.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { BLOCK_SIZE = 1 << 16, LARGEST_STEP = 1 << 30, GZIP_WINDOW = 16 + MAX_WBITS, POLL_MS = 100 };
enum { MAGIC_SIZE = 4 }; // bytes that tell a further member from garbage

typedef enum { PACKING_UNKNOWN, PACKING_NONE, PACKING_GZIP, PACKING_BZIP2 } Packing;
typedef enum { STEP_MORE, STEP_END, STEP_DAMAGED } Step;

struct Source {
    const char *name;
    int descriptor;
    bool owns, ended;
    char *block;      // holds the unread bytes of a descriptor
    const char *next; // the unread bytes
    size_t available;
    Packing packing;
    bool in_member; // an archive is a run of members, each packed by itself
    bool garbage;   // follows the last member, and is left unread
    bool (*stop)(void *context, bool waiting);
    void *context;
    z_stream gzip;
    bz_stream bzip2;
};

Source *source_from_descriptor(const char *name, int descriptor, bool owns) {
    Source *source = NEW(Source);
    *source = (Source){.name = name, .descriptor = descriptor, .owns = owns};
    source->next = source->block = memory_resize(NULL, BLOCK_SIZE, 1);
    return source;
}

Source *source_from_memory(const char *name, const void *bytes, size_t size) {
    Source *source = NEW(Source);
    *source = (Source){.name = name, .ended = true, .next = size ? bytes : "", .available = size};
    return source;
}

static void begin_member(Source *source) {
    bool ready = source->packing == PACKING_GZIP
                     ? inflateInit2(&source->gzip, GZIP_WINDOW) == Z_OK
                     : BZ2_bzDecompressInit(&source->bzip2, 0, 0) == BZ_OK;
    if (!ready)
        memory_exhausted();
    source->in_member = true;
}

static void end_member(Source *source) {
    if (source->packing == PACKING_GZIP)
        inflateEnd(&source->gzip);
    else
        BZ2_bzDecompressEnd(&source->bzip2);
    source->in_member = false;
}

void source_close(Source *source) {
    if (source->in_member)
        end_member(source);
    if (source->owns)
        close(source->descriptor);
    free(source->block);
    free(source);
}

static void consume(Source *source, size_t size) {
    source->next += size;
    source->available -= size;
}

void source_set_stop(Source *source, bool (*stop)(void *context, bool waiting), void *context) {
    source->stop = stop;
    source->context = context;
}

static bool may_go_on(const Source *source, bool waiting, Error *error) {
    return !source->stop || !source->stop(source->context, waiting) ||
           error_set(error, ERROR_SYSTEM, "%s: reading was interrupted", source->name);
}

static bool wait_for_bytes(const Source *source, Error *error) {
    struct pollfd readable = {.fd = source->descriptor, .events = POLLIN};
    for (;;) {
        int ready = poll(&readable, 1, source->stop ? POLL_MS : -1);
        if (ready > 0 || (ready < 0 && errno != EINTR))
            return true; // the read reports what is wrong
        if (!may_go_on(source, true, error))
            return false;
    }
}

// Adds the result of one read to the unread bytes.
static bool fetch(Source *source, Error *error) {
    source->next = memmove(source->block, source->next, source->available);
    while (wait_for_bytes(source, error)) {
        ssize_t size = read(source->descriptor, source->block + source->available,
                            BLOCK_SIZE - source->available);
        if (size >= 0) {
            source->available += (size_t)size;
            source->ended = size == 0;
            return true;
        }
        if (errno != EAGAIN && errno != EINTR)
            return error_set(error, ERROR_INPUT, "%s: cannot read: %s", source->name,
                             strerror(errno));
    }
    return false;
}

static bool find_packing(Source *source, Error *error) {
    static const struct {
        const char *magic, *refused;
        Packing packing;
    } kinds[] = {{"\x1f\x8b", NULL, PACKING_GZIP},
                 {"BZh", NULL, PACKING_BZIP2},
                 {"\xfd\x37zXZ", "xz", PACKING_NONE},
                 {"\x28\xb5\x2f\xfd", "zstd", PACKING_NONE},
                 {"PK\x03\x04", "zip", PACKING_NONE}};
    source->packing = PACKING_NONE;
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        // Wait for another byte only while those so far match.
        size_t size = strlen(kinds[i].magic);
        while (source->available < size && !source->ended &&
               memcmp(source->next, kinds[i].magic, source->available) == 0)
            if (!fetch(source, error))
                return false;
        if (source->available < size || memcmp(source->next, kinds[i].magic, size) != 0)
            continue;
        if (kinds[i].refused)
            return error_set(error, ERROR_INPUT,
                             "%s: %s archives are not supported: unpack it, or use gzip or bzip2",
                             source->name, kinds[i].refused);
        source->packing = kinds[i].packing;
    }
    return true;
}

// Each step unpacks into `buffer`; `size` is its capacity, and then what was stored.
static Step gzip_step(Source *source, char *buffer, size_t *size) {
    z_stream *stream = &source->gzip;
    stream->next_in = (const Bytef *)source->next;
    stream->avail_in = (uInt)MIN(source->available, LARGEST_STEP);
    stream->next_out = (Bytef *)buffer;
    stream->avail_out = (uInt)*size;
    int status = inflate(stream, Z_SYNC_FLUSH);
    consume(source, (size_t)((const char *)stream->next_in - source->next));
    *size -= stream->avail_out;
    if (status == Z_STREAM_END)
        return STEP_END;
    return status == Z_OK || status == Z_BUF_ERROR ? STEP_MORE : STEP_DAMAGED;
}

static Step bzip2_step(Source *source, char *buffer, size_t *size) {
    bz_stream *stream = &source->bzip2;
    stream->next_in = (char *)source->next;
    stream->avail_in = (unsigned)MIN(source->available, LARGEST_STEP);
    stream->next_out = buffer;
    stream->avail_out = (unsigned)*size;
    int status = BZ2_bzDecompress(stream);
    consume(source, (size_t)(stream->next_in - source->next));
    *size -= stream->avail_out;
    if (status == BZ_STREAM_END)
        return STEP_END;
    return status == BZ_OK ? STEP_MORE : STEP_DAMAGED;
}

static ptrdiff_t archive_error(const Source *source, const char *fault, Error *error) {
    error_set(error, ERROR_INPUT, "%s: the %s archive is %s", source->name,
              source->packing == PACKING_GZIP ? "gzip" : "bzip2", fault);
    return -1;
}

// Whether gzip or bzip2 would try to unpack the unread bytes, of which there are some. gzip takes
// a single byte for a member that is cut short, and knows the marks of four older packers.
static bool at_member(const Source *source) {
    static const uint8_t second_bytes[] = {0x8b, 0x1e, 0x9d, 0x9e, 0xa0};
    const char *at = source->next;
    if (source->packing == PACKING_GZIP && source->available == 1)
        return at[0] != 0;
    if (source->packing == PACKING_GZIP)
        return at[0] == '\x1f' && memchr(second_bytes, (uint8_t)at[1], sizeof second_bytes);
    return memcmp(at, "BZh", MIN(source->available, 3)) == 0 &&
           (source->available < MAGIC_SIZE || (at[3] >= '1' && at[3] <= '9'));
}

// gzip passes over zeros in silence, since tape archivers add them.
static bool skip_trailer(Source *source, Error *error) {
    for (;;) {
        while (source->packing == PACKING_GZIP && source->available > 0 && *source->next == 0)
            consume(source, 1);
        source->garbage = source->available > 0;
        if (source->garbage || source->ended)
            return true;
        if (!may_go_on(source, false, error) || !fetch(source, error))
            return false;
    }
}

// Leaves `in_member` false at the end of the archive.
static bool find_member(Source *source, Error *error) {
    while (source->available < MAGIC_SIZE && !source->ended)
        if (!fetch(source, error))
            return false;
    if (source->available == 0 || !at_member(source))
        return skip_trailer(source, error);
    begin_member(source);
    return true;
}

static ptrdiff_t unpack(Source *source, char *buffer, size_t capacity, Error *error) {
    while (may_go_on(source, false, error)) {
        if (!source->in_member && !source->garbage && !find_member(source, error))
            return -1;
        if (!source->in_member)
            return 0;
        size_t size = MIN(capacity, LARGEST_STEP);
        Step step =
            (source->packing == PACKING_GZIP ? gzip_step : bzip2_step)(source, buffer, &size);
        if (step == STEP_DAMAGED)
            return archive_error(source, "damaged", error);
        if (step == STEP_END)
            end_member(source);
        if (size > 0)
            return (ptrdiff_t)size;
        if (!source->in_member || source->available > 0)
            continue;
        if (source->ended)
            return archive_error(source, "cut short", error);
        if (!fetch(source, error))
            return -1;
    }
    return -1;
}

bool source_has_garbage(const Source *source) {
    return source->garbage;
}

ptrdiff_t source_read(Source *source, char *buffer, size_t capacity, Error *error) {
    if (!may_go_on(source, false, error))
        return -1;
    if (source->packing == PACKING_UNKNOWN && !find_packing(source, error))
        return -1;
    if (source->packing != PACKING_NONE)
        return unpack(source, buffer, capacity, error);
    if (source->available == 0 && !source->ended && !fetch(source, error))
        return -1;
    size_t size = MIN(capacity, source->available);
    memcpy(buffer, source->next, size);
    consume(source, size);
    return (ptrdiff_t)size;
}
