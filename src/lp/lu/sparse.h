// A sparse matrix as lines, which are its rows or its columns, and the loops over one line.
#pragma once

#include "base/vec.h"

// Line i has the entries from start[i] up to start[i + 1].
typedef struct {
    IntVec start, index;
    DoubleVec value;
} Sparse;

void sparse_clear(Sparse *sparse);
void sparse_free(Sparse *sparse);
// Makes room for so many more entries, and one to spare for loops that write before they decide.
void sparse_reserve(Sparse *sparse, int64_t more);
// Of the first `from_count` lines.
void sparse_transpose(const Sparse *from, int from_count, int to_count, Sparse *to);

// Ends a line whose entries were written straight into the reserved room, up to `end`.
static inline void sparse_end_line(Sparse *sparse, int end) {
    sparse->index.size = sparse->value.size = end;
    VEC_PUSH(sparse->start, end);
}
static inline void sparse_truncate(Sparse *sparse, int lines) {
    sparse->start.size = lines + 1;
    sparse->index.size = sparse->value.size = sparse->start.at[lines];
}
static inline int sparse_length(const Sparse *sparse, int line) {
    return sparse->start.at[line + 1] - sparse->start.at[line];
}

// x += scale * line
static inline void sparse_add(const Sparse *sparse, int line, double scale, double *restrict x) {
    const int *index = sparse->index.at;
    const double *value = sparse->value.at;
    for (int k = sparse->start.at[line], end = sparse->start.at[line + 1]; k < end; k++)
        x[index[k]] += scale * value[k];
}

static inline double sparse_dot(const Sparse *sparse, int line, const double *x) {
    const int *index = sparse->index.at;
    const double *value = sparse->value.at;
    double even = 0, odd = 0;
    int k = sparse->start.at[line], end = sparse->start.at[line + 1];
    for (; k + 1 < end; k += 2) {
        even += value[k] * x[index[k]];
        odd += value[k + 1] * x[index[k + 1]];
    }
    return even + odd + (k < end ? value[k] * x[index[k]] : 0);
}

// The loops that are worth a wider instruction set where there is one. They compute element by
// element, so that every machine gets the same bits.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define VECTORIZED __attribute__((target_clones("avx2", "default"), optimize("O3")))
#define INDEPENDENT_STEPS _Pragma("GCC ivdep")
#else
#define VECTORIZED
#define INDEPENDENT_STEPS
#endif

// x += scale * y
void dense_add(double *restrict x, const double *restrict y, double scale, int size);
