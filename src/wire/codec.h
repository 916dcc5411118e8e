// The bytes that messages and checkpoints are made of. Integers are base-128 varints, and a double
// is a varint when it is whole, else its eight IEEE bytes, lowest first: no byte order matters.
//
// A Reader never runs past its end. Its first failure sticks, and from then on it yields zeros, so
// a decoder checks once, when it has finished.
#pragma once

#include "base/num.h"
#include "base/vec.h"

typedef struct {
    const uint8_t *at, *end;
    bool failed;
} Reader;

enum { VARINT_MAX_SIZE = 10 };

static inline void put_uint(ByteVec *out, uint64_t value) {
    VEC_RESERVE(*out, (int64_t)out->size + VARINT_MAX_SIZE);
    uint8_t *at = out->at + out->size;
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    out->size = (int)(at - out->at);
}

void put_int(ByteVec *out, int64_t value);
void put_real(ByteVec *out, double value);
void put_bytes(ByteVec *out, const void *bytes, int size); // after their number
void put_string(ByteVec *out, const char *text);
void put_num(ByteVec *out, const Num *value);

Reader reader_of(const void *bytes, size_t size);
// Fails the reader unless the condition holds. Returns whether the reader is still good.
static inline bool reader_expect(Reader *in, bool condition) {
    if (!condition) {
        in->failed = true;
        in->at = in->end;
    }
    return !in->failed;
}
bool reader_expect_end(Reader *in); // whether it read everything, and without a failure

uint64_t get_long_uint(Reader *in);
static inline uint64_t get_uint(Reader *in) {
    return in->at < in->end && *in->at < 0x80 ? *in->at++ : get_long_uint(in);
}

int64_t get_int(Reader *in);
bool get_bool(Reader *in);
int get_below(Reader *in, int64_t limit); // from put_uint; in [0, limit)
int64_t get_amount(Reader *in);           // from put_uint; small enough to be added up safely
// The number of items that follow. Each takes a byte at least, so no count can make a decoder
// allocate out of proportion to its input.
int get_count(Reader *in);
double get_real(Reader *in); // never NaN
double get_finite(Reader *in);
Reader get_bytes(Reader *in);                           // a view of them
void get_text(Reader *in, char *text, size_t capacity); // cut to fit
char *get_string(Reader *in);                           // the caller frees it
void get_num(Reader *in, Num *value);

static inline int reader_left(const Reader *in) {
    return (int)(in->end - in->at);
}
