// A nameless temporary file of blocks, where P puts what exceeds its memory. It is made at the
// first put, and vanishes with the process. A zeroed Shelf is ready for use.
#pragma once

#include "base/error.h"
#include "base/vec.h"

typedef struct {
    const char *directory; // NULL for $TMPDIR or /tmp
    bool is_open;
    int file;
    int64_t end;
} Shelf;

typedef struct {
    int64_t offset;
    int size;
} ShelfPlace;

bool shelf_put(Shelf *shelf, const ByteVec *block, ShelfPlace *place, Error *error);
bool shelf_get(const Shelf *shelf, ShelfPlace place, ByteVec *block, Error *error);
void shelf_discard(Shelf *shelf, ShelfPlace place);
void shelf_close(Shelf *shelf);
