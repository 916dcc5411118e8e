// The basis inverse: sparse LU factors, and after them one dense eta column for each pivot.
//
// Factoring moves each basic variable to the position of the row that it pivots in, so that solves
// work in place. Etas are only ever appended: going back to an earlier basis is cutting them off.
#pragma once

#include "base/vec.h"

enum { MAX_ETAS = 100 };

// Line i has the entries from start[i] up to start[i + 1].
typedef struct {
    IntVec start, index;
    DoubleVec value;
} Sparse;

// Room for building the factors, kept from one time to the next.
typedef struct {
    Sparse columns, rows; // the structural basic columns, on the rows without a basic slack
    IntVec variables;     // by column
    IntVec pending, kernel_ints, nucleus_ints;
    DoubleVec values;
    VEC(uint64_t) bits;
} Workshop;

typedef struct {
    int size;
    int stride;   // `size`, rounded up for vector instructions; every vector is this long
    Sparse lower; // by elimination step
    IntVec lower_rows;
    Sparse upper;  // by step, for the structural columns
    Sparse by_row; // `upper` transposed
    IntVec upper_rows, slack_rows;
    DoubleVec inverse_pivots; // by step
    DoubleVec etas, pairs;
    int eta_rows[MAX_ETAS], eta_count;
    Workshop shop;
    int64_t work; // arithmetic done, for the owner to collect
} Factor;

// Variables from `column_count` on are slacks. Reorders `basic`. False if the basis is singular, or
// too tangled for this method.
bool factor_build(Factor *factor, const Sparse *columns, int column_count, int *basic, int size);
void factor_free(Factor *factor);

void factor_solve(Factor *factor, double *x);            // x := inverse * x
void factor_solve_transposed(Factor *factor, double *x); // x := x * inverse
// Two solves in one pass over the factors.
void factor_solve_both(Factor *factor, double *x, double *y);
void factor_inverse_row(Factor *factor, int position, double *x);
// The variable whose solved column this is takes over the position.
void factor_update(Factor *factor, int position, const double *column);

void sparse_clear(Sparse *sparse);
void sparse_free(Sparse *sparse);
void sparse_transpose(const Sparse *from, int line_count, Sparse *to);

static inline void sparse_push(Sparse *sparse, int index, double value) {
    VEC_PUSH(sparse->index, index);
    VEC_PUSH(sparse->value, value);
}
static inline void sparse_end_line(Sparse *sparse) {
    VEC_PUSH(sparse->start, sparse->index.size);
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
#else
#define VECTORIZED
#endif

// x += scale * y
void dense_add(double *restrict x, const double *restrict y, double scale, int size);
