#include "model/linear.h"

#include "base/table.h"

Linear *linear_create(const Term *terms, int size, double lower, double upper) {
    Linear *row = memory_resize(NULL, 1, sizeof(Linear) + (size_t)size * sizeof(Term));
    *row = (Linear){lower, upper, size};
    if (size > 0)
        memcpy(row->terms, terms, (size_t)size * sizeof(Term));
    return row;
}

Linear *linear_copy(const Linear *row) {
    return linear_create(row->terms, row->size, row->lower, row->upper);
}

void linears_free(LinearVec *rows) {
    VEC_EACH (row, *rows)
        free(*row);
    VEC_FREE(*rows);
}

double terms_activity(const Term *terms, int size, const double *values) {
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += terms[i].coef * values[terms[i].var];
    return sum;
}

uint32_t terms_hash(const Term *terms, int size) {
    uint32_t hash = 0;
    for (int i = 0; i < size; i++)
        hash = hash_double(hash_mix(hash, (uint64_t)terms[i].var), terms[i].coef);
    return hash;
}

bool terms_equal(const Term *a, const Term *b, int size) {
    for (int i = 0; i < size; i++)
        if (a[i].var != b[i].var || a[i].coef != b[i].coef)
            return false;
    return true;
}

static int compare_terms(const void *a, const void *b) {
    return ORDER(((const Term *)a)->var, ((const Term *)b)->var);
}

int terms_normalize(Term *terms, int size) {
    int sorted = 1;
    while (sorted < size && terms[sorted - 1].var <= terms[sorted].var)
        sorted++;
    if (sorted < size)
        qsort(terms, (size_t)size, sizeof *terms, compare_terms);
    int kept = 0;
    for (int i = 0; i < size;) {
        Term sum = terms[i++];
        while (i < size && terms[i].var == sum.var)
            sum.coef += terms[i++].coef;
        if (sum.coef != 0)
            terms[kept++] = sum;
    }
    return kept;
}
