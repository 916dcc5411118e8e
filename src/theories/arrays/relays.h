// Reads that the model lacks, made where read-over-write lemmas keep crossing the same store with
// the same index. A lemma for each path would take exponentially many where paths fork and rejoin;
// with a read on either side of the store, one lemma serves all paths through it.
// A zeroed Relays is ready for use.
#pragma once

#include "theories/arrays/web.h"

typedef struct {
    int store;
    Argument index;
    int uses;
} Crossing;

typedef struct {
    VEC(Crossing) crossings;
    Table crossing_index;
    IntVec due;  // crossings
    Table reads; // the e-graph's selects, by array and index
    int indexed; // how many of its calls `reads` has seen
} Relays;

void relays_free(Relays *relays);
// A lemma carries this index along web->path.
void relays_count(Relays *relays, const Web *web, Argument index);
// Makes the reads that are due, and drafts their lemmas. Returns how many.
int relays_make(Relays *relays, Web *web);
