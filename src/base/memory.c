#include "base/memory.h"

#include <malloc.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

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

// Large blocks are mostly read in no particular order, and gain much from huge pages. The advice
// covers every page of the block, since realloc could not move a mapping that it had split.
static void *with_huge_pages(void *block, size_t size) {
    enum { PAGE = 4096, LARGE = 4 << 20 };
    size_t lead = (uintptr_t)block % PAGE;
    if (size >= LARGE)
        madvise((char *)block - lead, lead + malloc_usable_size(block), MADV_HUGEPAGE);
    return block;
}

void *memory_zeroed(size_t count, size_t size) {
    void *block = calloc(count ? count : 1, size ? size : 1);
    if (!block)
        memory_exhausted();
    return with_huge_pages(block, count * size);
}

void *memory_resize(void *block, size_t count, size_t size) {
    void *resized = reallocarray(block, count ? count : 1, size ? size : 1);
    if (!resized)
        memory_exhausted();
    return with_huge_pages(resized, count * size);
}

void *memory_copy(const void *block, size_t count, size_t size) {
    void *copy = memory_resize(NULL, count, size);
    return count ? memcpy(copy, block, count * size) : copy;
}

char *memory_string(const char *text) {
    return memory_copy(text, strlen(text) + 1, 1);
}
