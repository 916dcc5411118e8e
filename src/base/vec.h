// Growable arrays. A zeroed VEC is empty. The macros take the vector itself, not a pointer, and
// may evaluate it more than once. Growing moves the items.
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define VEC(type)                                                                                  \
    struct {                                                                                       \
        type *at;                                                                                  \
        int size, capacity;                                                                        \
    }

typedef VEC(int) IntVec;
typedef VEC(double) DoubleVec;
typedef VEC(char) CharVec;
typedef VEC(uint8_t) ByteVec;

__attribute__((returns_nonnull)) void *vec_grow(void *items, int *capacity, int64_t needed,
                                                size_t item_size);

#define VEC_RESERVE(v, count)                                                                      \
    ((void)(__builtin_expect((count) > (v).capacity, 0) &&                                         \
            ((v).at = vec_grow((v).at, &(v).capacity, count, sizeof *(v).at))))

// The item is evaluated first, so it may read or grow the same vector.
#define VEC_PUSH(v, ...)                                                                           \
    do {                                                                                           \
        __typeof__(*(v).at) pushed_ = (__VA_ARGS__);                                               \
        VEC_RESERVE(v, (int64_t)(v).size + 1);                                                     \
        (v).at[(v).size++] = pushed_;                                                              \
    } while (0)

// Items beyond the old size are zeroed.
#define VEC_RESIZE(v, count)                                                                       \
    do {                                                                                           \
        int64_t resized_ = (int64_t)(count);                                                       \
        VEC_RESERVE(v, resized_);                                                                  \
        if (resized_ > (v).size)                                                                   \
            memset((v).at + (v).size, 0, (size_t)(resized_ - (v).size) * sizeof *(v).at);          \
        (v).size = (int)resized_;                                                                  \
    } while (0)

#define VEC_APPEND(v, items, count)                                                                \
    do {                                                                                           \
        int64_t appended_ = (int64_t)(count);                                                      \
        VEC_RESERVE(v, (v).size + appended_);                                                      \
        if (appended_ > 0)                                                                         \
            memcpy((v).at + (v).size, items, (size_t)appended_ * sizeof *(v).at);                  \
        (v).size += (int)appended_;                                                                \
    } while (0)

#define VEC_POP(v) ((v).at[--(v).size])
#define VEC_LAST(v) ((v).at[(v).size - 1])
#define VEC_CLEAR(v) ((v).size = 0)
#define VEC_FREE(v) (free((v).at), (v).at = NULL, (v).size = (v).capacity = 0)
#define VEC_SORT(v, compare)                                                                       \
    ((v).size > 1 ? qsort((v).at, (size_t)(v).size, sizeof *(v).at, compare) : (void)0)

// `item` points at each element in turn. The body must not grow the vector.
#define VEC_EACH(item, v)                                                                          \
    for (__typeof__(*(v).at) *item = (v).at, *item##_end = item ? item + (v).size : NULL;          \
         item != item##_end; item++)

// The three-way result that qsort wants.
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

int compare_ints(const void *a, const void *b);
