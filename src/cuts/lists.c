#include "cuts/lists.h"

void lists_fill(Lists *lists, int count, const IntVec *pairs) {
    VEC_RESIZE(lists->starts, count + 1);
    VEC_RESIZE(lists->items, pairs->size / 2 + 1);
    for (int i = 0; i < pairs->size; i += 2)
        lists->starts.at[pairs->at[i]]++;
    for (int list = 0; list < count; list++)
        lists->starts.at[list + 1] += lists->starts.at[list];
    for (int i = pairs->size - 2; i >= 0; i -= 2)
        lists->items.at[--lists->starts.at[pairs->at[i]]] = pairs->at[i + 1];
}

void lists_free(Lists *lists) {
    VEC_FREE(lists->starts);
    VEC_FREE(lists->items);
}
