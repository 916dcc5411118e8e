#include "lp/lu/sparse.h"

void sparse_clear(Sparse *sparse) {
    VEC_CLEAR(sparse->start);
    sparse_end_line(sparse, 0);
    sparse_reserve(sparse, 0);
}

void sparse_free(Sparse *sparse) {
    VEC_FREE(sparse->start);
    VEC_FREE(sparse->index);
    VEC_FREE(sparse->value);
}

void sparse_reserve(Sparse *sparse, int64_t more) {
    VEC_RESERVE(sparse->index, sparse->index.size + more + 1);
    VEC_RESERVE(sparse->value, sparse->value.size + more + 1);
}

void sparse_transpose(const Sparse *from, int from_count, int to_count, Sparse *to) {
    const int *start = from->start.at, *index = from->index.at;
    const double *value = from->value.at;
    int entries = start[from_count];
    to->start.size = to->index.size = to->value.size = 0;
    VEC_RESIZE(to->start, to_count + 2);
    sparse_reserve(to, entries);
    int *restrict next = to->start.at + 1, *restrict to_index = to->index.at;
    double *restrict to_value = to->value.at;
    for (int k = 0; k < entries; k++)
        next[index[k] + 1]++;
    for (int i = 0, sum = 0; i < to_count; i++)
        next[i + 1] = sum += next[i + 1];
    for (int line = 0; line < from_count; line++) {
        for (int k = start[line], end = start[line + 1]; k < end; k++) {
            int at = next[index[k]]++;
            to_index[at] = line;
            to_value[at] = value[k];
        }
    }
    sparse_truncate(to, to_count);
}

VECTORIZED void dense_add(double *restrict x, const double *restrict y, double scale, int size) {
    for (int i = 0; i < size; i++)
        x[i] += scale * y[i];
}
