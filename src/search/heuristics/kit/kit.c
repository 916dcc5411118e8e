#include "search/heuristics/kit/kit.h"

#include "search/state.h"

Kit *kit_create(Search *search) {
    Kit *kit = NEW(Kit);
    kit->sheet = sheet_create(search->engine);
    kit->completion_work = 2000000 + 50 * kit->sheet.size;
    return kit;
}

void kit_destroy(Kit *kit) {
    if (!kit)
        return;
    sheet_free(&kit->sheet);
    VEC_FREE(kit->guide);
    VEC_FREE(kit->regret);
    VEC_EACH (pooled, kit->pool)
        free(pooled->values);
    VEC_FREE(kit->pool);
    VEC_FREE(kit->near_miss);
    free(kit);
}

void kit_set_guide(Kit *kit, Search *search, const double *point) {
    Relaxation *relaxation = &search->relaxation;
    int count = kit->sheet.var_count;
    VEC_CLEAR(kit->guide);
    VEC_APPEND(kit->guide, point ? point : relaxation->x.at, count);
    VEC_CLEAR(kit->regret);
    VEC_RESIZE(kit->regret, count);
    search->engine->work += count / 2;
    if (point)
        return;
    VEC_RESIZE(relaxation->by_column, relaxation->columns.size);
    lp_reduced_costs(relaxation->lp, relaxation->by_column.at);
    for (int j = 0; j < relaxation->columns.size; j++)
        if (relaxation->columns.at[j] < count)
            kit->regret.at[relaxation->columns.at[j]] = fabs(relaxation->by_column.at[j]);
}

void kit_add_to_pool(Kit *kit, const double *values, double objective) {
    const IntVec *integers = &kit->sheet.integers;
    Pooled fresh = {objective, NEW_ARRAY(float, integers->size)};
    for (int i = 0; i < integers->size; i++)
        fresh.values[i] = (float)(nearbyint(values[integers->at[i]]) + 0.0);
    int at = 0;
    while (at < kit->pool.size && memcmp(kit->pool.at[at].values, fresh.values,
                                         (size_t)integers->size * sizeof(float)) != 0)
        at++;
    if (at < kit->pool.size) {
        kit->pool.at[at].objective = MIN(kit->pool.at[at].objective, objective);
        free(fresh.values);
    } else {
        VEC_PUSH(kit->pool, fresh);
    }
    for (; at > 0 && kit->pool.at[at].objective < kit->pool.at[at - 1].objective; at--)
        SWAP(kit->pool.at[at], kit->pool.at[at - 1]);
    if (kit->pool.size > POOL_SIZE)
        free(VEC_POP(kit->pool).values);
}

void kit_note_near_miss(Kit *kit, const double *values, int faults) {
    if (kit->near_miss.size > 0 && faults > kit->near_miss_faults) {
        kit->near_miss_faults += 1 + kit->near_miss_faults / 4; // so that none stays for good
        return;
    }
    VEC_CLEAR(kit->near_miss);
    VEC_APPEND(kit->near_miss, values, kit->sheet.var_count);
    kit->near_miss_faults = faults;
}

void shuffle(IntVec *items, Random *random) {
    for (int i = items->size - 1; i > 0; i--) {
        int other = random_below(random, i + 1);
        SWAP(items->at[i], items->at[other]);
    }
}
