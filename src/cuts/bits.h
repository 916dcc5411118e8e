// Sets of small numbers, as arrays of 64-bit words.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t Bits;

static inline int bits_words(int count) {
    return (count + 63) / 64;
}
static inline bool bits_has(const Bits *bits, int number) {
    return bits[number / 64] >> (number % 64) & 1;
}
static inline void bits_add(Bits *bits, int number) {
    bits[number / 64] |= (Bits)1 << (number % 64);
}
static inline void bits_remove(Bits *bits, int number) {
    bits[number / 64] &= ~((Bits)1 << (number % 64));
}

// The least member that is at least `from`, or -1.
static inline int bits_next(const Bits *bits, int words, int from) {
    for (int word = from / 64; word < words; word++) {
        Bits rest = word == from / 64 ? bits[word] >> (from % 64) << (from % 64) : bits[word];
        if (rest)
            return 64 * word + __builtin_ctzll(rest);
    }
    return -1;
}
