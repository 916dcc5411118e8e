#include "wire/codec.h"

#include <math.h>

// An even varint is a whole number; these odd ones stand for the other doubles.
enum { REAL_PLUS_INFINITY = 1, REAL_MINUS_INFINITY = 3, REAL_BITS = 5 };

#define AMOUNT_MAX (1ULL << 56)

static uint64_t zigzag(int64_t value) {
    return value < 0 ? ~((uint64_t)value << 1) : (uint64_t)value << 1;
}

static int64_t unzigzag(uint64_t code) {
    return (int64_t)(code & 1 ? ~(code >> 1) : code >> 1);
}

void put_int(ByteVec *out, int64_t value) {
    put_uint(out, zigzag(value));
}

void put_real(ByteVec *out, double value) {
    if (fabs(value) <= NARROW_MAX && value == (double)(int64_t)value) {
        put_uint(out, zigzag((int64_t)value) << 1);
    } else if (isinf(value)) {
        put_uint(out, value > 0 ? REAL_PLUS_INFINITY : REAL_MINUS_INFINITY);
    } else {
        uint64_t bits;
        memcpy(&bits, &value, sizeof bits);
        uint8_t bytes[1 + sizeof bits] = {REAL_BITS};
        for (size_t i = 0; i < sizeof bits; i++)
            bytes[1 + i] = (uint8_t)(bits >> 8 * i);
        VEC_APPEND(*out, bytes, COUNT_OF(bytes));
    }
}

void put_bytes(ByteVec *out, const void *bytes, int size) {
    put_uint(out, (uint64_t)size);
    VEC_APPEND(*out, bytes, size);
}

void put_string(ByteVec *out, const char *text) {
    put_bytes(out, text, (int)strlen(text));
}

// INT64_MIN, which is no small Num, announces decimal digits.
void put_num(ByteVec *out, const Num *value) {
    put_int(out, value->big ? INT64_MIN : value->small);
    if (value->big) {
        char *digits = num_to_string(value);
        put_string(out, digits);
        free(digits);
    }
}

Reader reader_of(const void *bytes, size_t size) {
    const uint8_t *start = size ? bytes : (const void *)"";
    return (Reader){start, start + size, false};
}

bool reader_expect_end(Reader *in) {
    return reader_expect(in, in->at == in->end);
}

uint64_t get_long_uint(Reader *in) {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && in->at < in->end; shift += 7) {
        uint64_t byte = *in->at++;
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80)
            return reader_expect(in, shift < 63 || byte <= 1) ? value : 0;
    }
    reader_expect(in, false);
    return 0;
}

int64_t get_int(Reader *in) {
    return unzigzag(get_uint(in));
}

bool get_bool(Reader *in) {
    return get_below(in, 2);
}

int get_below(Reader *in, int64_t limit) {
    uint64_t value = get_uint(in);
    return reader_expect(in, value < (uint64_t)limit) ? (int)value : 0;
}

int64_t get_amount(Reader *in) {
    uint64_t value = get_uint(in);
    return reader_expect(in, value <= AMOUNT_MAX) ? (int64_t)value : 0;
}

int get_count(Reader *in) {
    uint64_t count = get_uint(in);
    return reader_expect(in, count <= (uint64_t)reader_left(in)) ? (int)count : 0;
}

double get_real(Reader *in) {
    uint64_t code = get_uint(in), bits = 0;
    if (code % 2 == 0)
        return (double)unzigzag(code >> 1);
    if (code == REAL_PLUS_INFINITY || code == REAL_MINUS_INFINITY)
        return code == REAL_PLUS_INFINITY ? INFINITY : -INFINITY;
    if (!reader_expect(in, code == REAL_BITS && reader_left(in) >= (int)sizeof bits))
        return 0;
    for (size_t i = 0; i < sizeof bits; i++)
        bits |= (uint64_t)*in->at++ << 8 * i;
    double value;
    memcpy(&value, &bits, sizeof value);
    return reader_expect(in, !isnan(value)) ? value : 0;
}

double get_finite(Reader *in) {
    double value = get_real(in);
    return reader_expect(in, isfinite(value)) ? value : 0;
}

Reader get_bytes(Reader *in) {
    int size = get_count(in);
    in->at += size;
    return reader_of(in->at - size, (size_t)size);
}

void get_text(Reader *in, char *text, size_t capacity) {
    Reader bytes = get_bytes(in);
    size_t size = MIN((size_t)reader_left(&bytes), capacity - 1);
    memcpy(text, bytes.at, size);
    text[size] = '\0';
}

char *get_string(Reader *in) {
    Reader bytes = get_bytes(in);
    char *text = NEW_ARRAY(char, reader_left(&bytes) + 1LL);
    return memcpy(text, bytes.at, (size_t)reader_left(&bytes));
}

void get_num(Reader *in, Num *value) {
    int64_t small = get_int(in);
    if (small != INT64_MIN) {
        num_set_int(value, small);
        return;
    }
    char *digits = get_string(in);
    reader_expect(in, num_parse(value, digits));
    free(digits);
}
