#include "base/memory.h"

#include <string.h>

static _Thread_local MemoryGuard *innermost;

void memory_guard_enter(MemoryGuard *guard) {
    guard->outer = innermost;
    innermost = guard;
}

void memory_guard_leave(MemoryGuard *guard) {
    innermost = guard->outer;
}

void memory_exhausted(void) {
    MemoryGuard *guard = innermost;
    if (!guard)
        abort();
    memory_guard_leave(guard);
    longjmp(guard->landing, 1);
}

void *memory_zeroed(size_t count, size_t size) {
    void *block = calloc(count ? count : 1, size ? size : 1);
    if (!block)
        memory_exhausted();
    return block;
}

void *memory_resize(void *block, size_t count, size_t size) {
    void *resized = reallocarray(block, count ? count : 1, size ? size : 1);
    if (!resized)
        memory_exhausted();
    return resized;
}

void *memory_copy(const void *block, size_t count, size_t size) {
    void *copy = memory_resize(NULL, count, size);
    return count ? memcpy(copy, block, count * size) : copy;
}

char *memory_string(const char *text) {
    return memory_copy(text, strlen(text) + 1, 1);
}
