#include "base/vec.h"

#include <limits.h>

void *vec_grow(void *items, int *capacity, int64_t needed, size_t item_size) {
    if (needed > INT_MAX)
        memory_exhausted();
    int64_t roomy = MIN((int64_t)*capacity + *capacity / 2 + 4, INT_MAX);
    int granted = (int)MAX(needed, roomy);
    items = memory_resize(items, (size_t)granted, item_size);
    *capacity = granted;
    return items;
}

int compare_ints(const void *a, const void *b) {
    return ORDER(*(const int *)a, *(const int *)b);
}
