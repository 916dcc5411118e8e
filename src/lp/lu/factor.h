// The basis inverse: sparse LU factors, with Forrest and Tomlin's update.
//
// Rows and basic variables are numbered by "slots", in the order of elimination, so that L and U
// are triangular as they stand. A solve marks its non-zeros in a bit set and visits them in order:
// it costs what it touches, with no search of a graph.
//
// An update retires the slot of the variable that leaves, and opens a new one at the end, with a
// column of U (the spike) and a row eta. What later falls into a retired slot is multiplied by 0.
// So factors are only ever appended to, and going back to an earlier basis is cutting them off.
#pragma once

#include "lp/lu/sparse.h"

typedef double Pair __attribute__((vector_size(2 * sizeof(double))));
typedef VEC(uint64_t) BitVec;

// What a solve is for. Each purpose has its own record of how dense its results are.
typedef enum { FOR_PIVOT, FOR_VALUES, FOR_ROW, PURPOSES } Purpose;

// Room that several factors may share. The vectors by slot are zero between solves.
typedef struct {
    VEC(Pair) pairs;
    DoubleVec singles;
    BitVec marks;
    double density[PURPOSES];
    struct Workshop *shop;
    int64_t work; // in about nanoseconds, for the owner to collect
} Scratch;

typedef struct {
    int slot;
    double inverse;
} Retired;

typedef struct {
    Scratch *scratch;
    double least_pivot; // a column with none larger is dependent; 0 for the usual
    // For the next factor_build: by row, whether to leave it out. Its slack must be basic, and what
    // solves say of it means nothing. May be NULL.
    const uint8_t *sleeps;
    int asleep;            // so many rows were left out; they have the very first slots
    int size, slack_count; // the slacks have the first slots
    int end;               // of the slots: `size`, and one for each update
    IntVec slot_of_row, row_of_slot;
    Sparse lower, lower_by_row, upper, upper_by_row; // the last lacks the spikes
    BitVec in_lower, in_lower_by_row;                // the lines that are not empty
    DoubleVec inverses;                              // of the pivots; 0 for a retired slot
    Sparse etas;
    VEC(Retired) retired;   // by update
    int spike_end, eta_end; // of the lines that the next update will keep
} Factor;

// The non-zeros of a solve's first vector, each with the second vector's entry.
typedef struct {
    int count;
    int *slots;
    Pair *values;
} Solved;

typedef struct {
    int count;
    int *rows;
    double *by_row; // 0 outside `rows`
} RowVector;

// How many slots there may be.
static inline int factor_capacity(int size) {
    return size + MIN(100 + size / 50, 1000);
}
static inline int factor_updates(const Factor *factor) {
    return factor->end - factor->size;
}

// Takes any `count` variables, of which those from `column_count` on are slacks. Writes a basis
// over them, by slot: dependent columns are left out, and slacks fill the gaps. Returns whether
// that was needless.
bool factor_build(Factor *factor, const Sparse *columns, int column_count, int size, int *basic,
                  int count);
void factor_free(Factor *factor);
void scratch_free(Scratch *scratch);

// Adds to the two right-hand sides of the next factor_solve.
static inline void factor_add(Factor *factor, int row, Pair pair) {
    unsigned slot = (unsigned)factor->slot_of_row.at[row];
    if (slot < (unsigned)factor->asleep)
        return;
    factor->scratch->pairs.at[slot] += pair;
    factor->scratch->marks.at[slot / 64] |= 1ULL << slot % 64;
}
// The inverse times both. Two solves in one pass cost little more than the denser one.
void factor_solve(Factor *factor, Purpose purpose, Solved *result);

void factor_inverse_row(Factor *factor, int slot, RowVector *result);
// The vector in scratch->singles, times the inverse.
void factor_solve_transposed(Factor *factor, RowVector *result);

// After the inverse row of `slot`, and the solve FOR_PIVOT of a column that has `pivot` there: that
// column replaces the slot's. Returns its slot.
int factor_update(Factor *factor, int slot, double pivot);
// Takes back the updates that opened the slots from `end` on.
void factor_truncate(Factor *factor, int end);
// What the updates add to the work of one pivot.
int64_t factor_burden(const Factor *factor);
