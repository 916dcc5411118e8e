#include "cuts/pool.h"

enum {
    FRESH_LIFE = 4,   // of a cut that has never been in the LP
    PROVEN_LIFE = 60, // of one that has
    CROWDED_NONZEROS = 200000,
};

void cut_pool_free(CutPool *pool) {
    VEC_EACH (entry, pool->entries)
        free(entry->cut);
    VEC_FREE(pool->entries);
    VEC_FREE(pool->vacant);
    table_free(&pool->index);
}

static double norm_of(const Linear *cut) {
    double squares = 0;
    for (int i = 0; i < cut->size; i++)
        squares += cut->terms[i].coef * cut->terms[i].coef;
    return sqrt(squares);
}

static uint32_t hash_direction(const Linear *cut, double norm) {
    uint64_t digest = 0;
    double scale = 1e4 / norm;
    for (int i = 0; i < cut->size; i++)
        digest = digest * 0x100000001b3ULL + ((uint64_t)cut->terms[i].var << 16) +
                 (uint64_t)(int64_t)(cut->terms[i].coef * scale + 0.37);
    return hash_mix(0, digest);
}

static bool same_direction(const PoolEntry *a, const PoolEntry *b) {
    if (a->cut->size != b->cut->size)
        return false;
    for (int i = 0; i < a->cut->size; i++) {
        Term x = a->cut->terms[i], y = b->cut->terms[i];
        if (x.var != y.var || fabs(x.coef / a->norm - y.coef / b->norm) > 1e-9)
            return false;
    }
    return true;
}

Linear *cut_pool_take(CutPool *pool, int entry) {
    Linear *cut = pool->entries.at[entry].cut;
    table_remove(&pool->index, pool->entries.at[entry].hash, entry);
    pool->entries.at[entry].cut = NULL;
    pool->nonzeros -= cut->size;
    VEC_PUSH(pool->vacant, entry);
    return cut;
}

bool cut_pool_add(CutPool *pool, Linear *cut, int source) {
    PoolEntry entry = {.cut = cut, .norm = norm_of(cut), .source = source};
    entry.hash = hash_direction(cut, entry.norm);
    entry.life = source == NO_SOURCE ? PROVEN_LIFE : FRESH_LIFE;
    TABLE_EACH (id, &pool->index, entry.hash) {
        PoolEntry *twin = &pool->entries.at[id];
        if (!same_direction(twin, &entry))
            continue;
        if (twin->cut->upper / twin->norm <= cut->upper / entry.norm + 1e-9) {
            twin->life = MAX(twin->life, entry.life);
            free(cut);
            return false;
        }
        free(cut_pool_take(pool, id));
        break;
    }
    int id = pool->vacant.size ? VEC_POP(pool->vacant) : pool->entries.size;
    if (id == pool->entries.size)
        VEC_RESIZE(pool->entries, id + 1);
    pool->entries.at[id] = entry;
    pool->nonzeros += cut->size;
    table_insert(&pool->index, entry.hash, id);
    return true;
}

void cut_pool_age(CutPool *pool) {
    int step = 1 + (int)(pool->nonzeros / CROWDED_NONZEROS);
    for (int id = 0; id < pool->entries.size; id++) {
        PoolEntry *entry = &pool->entries.at[id];
        entry->source = NO_SOURCE;
        entry->life -= step;
        if (entry->cut && entry->life < 0)
            free(cut_pool_take(pool, id));
    }
}
