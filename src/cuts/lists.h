// Numbered lists of numbers, filled at once: list i is items[starts[i] .. starts[i + 1]).
#pragma once

#include "base/vec.h"

typedef struct {
    const int *at;
    int size;
} Span;

typedef struct {
    IntVec starts, items;
} Lists;

// Fills `count` empty lists from pairs of a list's number and an item. Items keep their order.
void lists_fill(Lists *lists, int count, const IntVec *pairs);
void lists_free(Lists *lists);

static inline void lists_note(IntVec *pairs, int list, int item) {
    VEC_PUSH(*pairs, list);
    VEC_PUSH(*pairs, item);
}

static inline Span lists_at(const Lists *lists, int list) {
    int start = lists->starts.at[list];
    return (Span){lists->items.at + start, lists->starts.at[list + 1] - start};
}
