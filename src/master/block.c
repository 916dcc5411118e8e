#include "master/block.h"

#include <limits.h>
#include <zlib.h>

enum { PLAIN_SIZE_AT = 0, BODY_SIZE_AT = 4, CHECKSUM_AT = 8 };
enum { DEFLATE_BEST_RATIO = 1032 };

static void store_word(uint8_t *at, uint32_t word) {
    for (int i = 0; i < 4; i++)
        at[i] = (uint8_t)(word >> 8 * i);
}

static uint32_t load_word(const uint8_t *at) {
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static uint32_t checksum(const ByteVec *block) {
    return (uint32_t)crc32(crc32(0, block->at, CHECKSUM_AT), block->at + BLOCK_HEADER_SIZE,
                           (uInt)(block->size - BLOCK_HEADER_SIZE));
}

void block_pack(const ByteVec *plain, ByteVec *block) {
    uLongf size = compressBound((uLong)plain->size);
    VEC_RESIZE(*block, BLOCK_HEADER_SIZE + (int64_t)size);
    if (compress2(block->at + BLOCK_HEADER_SIZE, &size, plain->at, (uLong)plain->size,
                  Z_BEST_SPEED) != Z_OK)
        memory_exhausted();
    block->size = BLOCK_HEADER_SIZE + (int)size;
    store_word(block->at + PLAIN_SIZE_AT, (uint32_t)plain->size);
    store_word(block->at + BODY_SIZE_AT, (uint32_t)size);
    store_word(block->at + CHECKSUM_AT, checksum(block));
}

uint32_t block_body_size(const uint8_t *header) {
    return load_word(header + BODY_SIZE_AT);
}

bool block_unpack(const ByteVec *block, ByteVec *plain) {
    if (block->size < BLOCK_HEADER_SIZE || load_word(block->at + CHECKSUM_AT) != checksum(block))
        return false;
    uLong body_size = (uLong)(block->size - BLOCK_HEADER_SIZE);
    uLongf size = load_word(block->at + PLAIN_SIZE_AT);
    if (size > INT_MAX || size > DEFLATE_BEST_RATIO * body_size)
        return false;
    VEC_RESIZE(*plain, size);
    return uncompress(plain->at, &size, block->at + BLOCK_HEADER_SIZE, body_size) == Z_OK &&
           size == (uLongf)plain->size;
}
