// The state of one factorization, shared by eliminate.c and nucleus.c, and kept for its room.
//
// The "kernel" is the structural basic columns, on the rows whose slack is not basic. The "nucleus"
// is what is left of it when there are no more singletons.
#pragma once

#include "lp/lu/factor.h"

enum { DONE = -1 };

// The entries from `start` up to `open` are in rows that are eliminated. There is room up to
// `limit`.
typedef struct {
    int start, open, end, limit;
    int previous, next; // among the lines with as many open entries
    double largest;     // of a column's open entries, or negative if not known
} Line;

typedef VEC(Line) LineVec;

typedef struct Workshop {
    Factor *factor;
    double least_pivot;
    IntVec variables;               // by kernel column
    Sparse columns, rows;           // the kernel
    IntVec row_count, column_count; // of open entries, or DONE
    IntVec column_at;               // by slot
    DoubleVec pivots;               // by slot
    int next_slot;
    IntVec pending;

    // The nucleus. Its rows hold no values. A column stays as it was when it became the pivot's.
    LineVec column_lines, row_lines;
    IntVec column_heads, row_heads; // by count
    IntVec row_indices, column_indices;
    DoubleVec values;
    DoubleVec multipliers, dense;
    IntVec stamps;
    int stamp;
    int64_t open_entries;
} Workshop;

static inline void workshop_pivot(Workshop *shop, int row, int column, double pivot) {
    int slot = shop->next_slot++;
    shop->factor->slot_of_row.at[row] = slot;
    shop->factor->row_of_slot.at[slot] = row;
    shop->column_at.at[slot] = column;
    shop->pivots.at[slot] = pivot;
    shop->row_count.at[row] = shop->column_count.at[column] = DONE;
}

// Pivots on as many of the open rows and columns as are independent.
void nucleus_eliminate(Workshop *shop);
