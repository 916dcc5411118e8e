// A hash index from 32-bit hashes to non-negative ids. The keys stay with the caller, who walks the
// ids stored under a hash and compares. A zeroed Table is empty.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    uint32_t hash;
    int id; // -1 in a free slot
} TableSlot;

typedef struct {
    TableSlot *slots;
    uint32_t mask, count;
} Table;

void table_insert(Table *table, uint32_t hash, int id);
void table_remove(Table *table, uint32_t hash, int id);
void table_clear(Table *table);
void table_free(Table *table);

// The next id stored under `hash`, or -1. `cursor` starts as the hash.
static inline int table_next(const Table *table, uint32_t hash, uint32_t *cursor) {
    if (!table->slots)
        return -1;
    for (;;) {
        TableSlot slot = table->slots[(*cursor)++ & table->mask];
        if (slot.id < 0 || slot.hash == hash)
            return slot.id;
    }
}

#define TABLE_EACH(id, table, hash)                                                                \
    for (int id, id##_cursor = (int)(hash);                                                        \
         (id = table_next(table, hash, (uint32_t *)&id##_cursor)) >= 0;)

static inline uint32_t hash_mix(uint32_t hash, uint64_t value) {
    uint64_t x = (value + 0x9e3779b97f4a7c15ULL * (hash + 1ULL)) * 0xbf58476d1ce4e5b9ULL;
    return (uint32_t)(((x ^ (x >> 29)) * 0x94d049bb133111ebULL) >> 32);
}

static inline uint32_t hash_double(uint32_t hash, double value) {
    uint64_t bits;
    value += 0.0; // -0 and 0 hash alike
    memcpy(&bits, &value, sizeof bits);
    return hash_mix(hash, bits);
}

uint32_t hash_bytes(const void *bytes, size_t size);
