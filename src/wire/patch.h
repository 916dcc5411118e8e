// One string of bytes in terms of another that the reader has: pieces of that, and what is new.
#pragma once

#include "wire/codec.h"

void put_patch(ByteVec *out, Reader base, Reader wanted);
// Appends what was wanted, which may be no longer than `most`.
void get_patch(Reader *in, Reader base, int most, ByteVec *wanted);
