#include "presolve/parallel.h"

Directions directions_create(int index_count) {
    return (Directions){.dense = NEW_ARRAY(double, index_count)};
}

void directions_free(Directions *directions) {
    table_free(&directions->table);
    free(directions->dense);
}

uint32_t direction_hash(Problem *p, const Line *line) {
    const Entry *first = line->at;
    VEC_EACH (entry, *line)
        if (entry->index < first->index)
            first = entry;
    uint32_t hash = 0;
    VEC_EACH (entry, *line) // a sum, since lines are unsorted
        hash += hash_double((uint32_t)entry->index, (float)(entry->coef / first->coef));
    p->work += 2 + line->size / 2;
    return hash;
}

double parallel_factor(Problem *p, Directions *directions, const Line *a, const Line *b) {
    if (a->size != b->size || !a->size)
        return 0;
    double *dense = directions->dense;
    VEC_EACH (entry, *a)
        dense[entry->index] = entry->coef;
    double pivot = dense[b->at[0].index];
    bool parallel = pivot != 0 && (!p->exact || divides(p, pivot, b->at[0].coef));
    double factor = parallel ? b->at[0].coef / pivot : 0;
    VEC_EACH (entry, *b)
        parallel &= fabs(factor * dense[entry->index] - entry->coef) <=
                    1e-4 * p->epsilon * fabs(entry->coef);
    VEC_EACH (entry, *a)
        dense[entry->index] = 0;
    p->work += a->size;
    return parallel ? factor : 0;
}
