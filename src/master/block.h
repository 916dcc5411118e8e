// The unit of checkpoints and of spilled nodes: zlib-compressed bytes behind a header of three
// 32-bit numbers, lowest byte first: the plain size, the compressed size, and a CRC-32 of those two
// and the compressed bytes.
#pragma once

#include "base/vec.h"

enum { BLOCK_HEADER_SIZE = 12 };

void block_pack(const ByteVec *plain, ByteVec *block); // replaces `block`
uint32_t block_body_size(const uint8_t *header);
bool block_unpack(const ByteVec *block, ByteVec *plain); // false if it is damaged
