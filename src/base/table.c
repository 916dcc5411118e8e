#include "base/table.h"

#include "base/memory.h"

static void place(Table *table, TableSlot slot) {
    uint32_t at = slot.hash & table->mask;
    while (table->slots[at].id >= 0)
        at = (at + 1) & table->mask;
    table->slots[at] = slot;
    table->count++;
}

static void grow(Table *table) {
    Table old = *table;
    if (old.mask >= 1U << 30)
        memory_exhausted();
    uint32_t mask = old.slots ? 2 * old.mask + 1 : 15;
    *table = (Table){memory_resize(NULL, mask + 1ULL, sizeof(TableSlot)), mask, 0};
    table_clear(table);
    for (uint32_t i = 0; old.slots && i <= old.mask; i++)
        if (old.slots[i].id >= 0)
            place(table, old.slots[i]);
    free(old.slots);
}

void table_insert(Table *table, uint32_t hash, int id) {
    if (!table->slots || 2 * table->count >= table->mask)
        grow(table);
    place(table, (TableSlot){hash, id});
}

void table_remove(Table *table, uint32_t hash, int id) {
    uint32_t cursor = hash, mask = table->mask;
    for (int found; (found = table_next(table, hash, &cursor)) != id;)
        if (found < 0)
            return;
    // Later slots of the run move back into the hole, so that no tombstones are needed.
    uint32_t hole = (cursor - 1) & mask;
    for (uint32_t at = cursor & mask; table->slots[at].id >= 0; at = (at + 1) & mask) {
        if (((at - table->slots[at].hash) & mask) >= ((at - hole) & mask)) {
            table->slots[hole] = table->slots[at];
            hole = at;
        }
    }
    table->slots[hole].id = -1;
    table->count--;
}

void table_clear(Table *table) {
    if (table->slots)
        memset(table->slots, 0xff, (table->mask + 1ULL) * sizeof(TableSlot));
    table->count = 0;
}

void table_free(Table *table) {
    free(table->slots);
    *table = (Table){0};
}

uint32_t hash_bytes(const void *bytes, size_t size) {
    const unsigned char *at = bytes;
    uint64_t hash = 0xcbf29ce484222325ULL;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ at[i]) * 0x100000001b3ULL;
    return hash_mix(0, hash);
}
