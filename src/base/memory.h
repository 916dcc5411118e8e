// Allocation that never returns NULL. When memory runs out, control jumps to the innermost
// MemoryGuard of the thread; what the abandoned work had allocated is not freed.
#pragma once

#include <setjmp.h>
#include <stddef.h>
#include <stdlib.h>

typedef struct MemoryGuard {
    jmp_buf landing;
    struct MemoryGuard *outer;
} MemoryGuard;

// Use: memory_guard_enter(&g); if (setjmp(g.landing)) { out of memory } ... memory_guard_leave(&g).
void memory_guard_enter(MemoryGuard *guard);
void memory_guard_leave(MemoryGuard *guard);
_Noreturn void memory_exhausted(void);

__attribute__((returns_nonnull)) void *memory_zeroed(size_t count, size_t size);
__attribute__((returns_nonnull)) void *memory_resize(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) void *memory_copy(const void *block, size_t count, size_t size);
char *memory_string(const char *text);

#define NEW(type) ((type *)memory_zeroed(1, sizeof(type)))
#define NEW_ARRAY(type, count) ((type *)memory_zeroed((size_t)(count), sizeof(type)))
#define COPY_ARRAY(block, count) memory_copy(block, (size_t)(count), sizeof *(block))
#define RESIZE_ARRAY(block, count)                                                                 \
    ((block) = memory_resize(block, (size_t)(count), sizeof *(block)))

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))
#define SWAP(a, b)                                                                                 \
    do {                                                                                           \
        __typeof__(a) swapped_ = (a);                                                              \
        (a) = (b);                                                                                 \
        (b) = swapped_;                                                                            \
    } while (0)
#undef MIN
#undef MAX
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
