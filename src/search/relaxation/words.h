// Little-endian words in a node's hint, which may reach a machine of another byte order.
#pragma once

#include "base/vec.h"

#include <endian.h>

static inline void put_word(ByteVec *bytes, uint32_t word) {
    word = htole32(word);
    VEC_APPEND(*bytes, &word, sizeof word);
}

static inline uint32_t word_at(const uint8_t *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return le32toh(word);
}
