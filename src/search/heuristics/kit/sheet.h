// The model as plain rows, by row and by column, for the heuristics that need no LP.
//
// The model's own rows are shared, not copied. A clause becomes a row, and a condition a big-M term
// if the root bounds give an M. Atoms, equalities and wide rows are left out, so a point that
// satisfies these rows must still be judged. Long rows come first, and so they do in each column.
#pragma once

#include "core/engine.h"

enum { LONG_ROW = 50 };

typedef struct {
    const Term *terms;
    double lower, upper;
    int size;
} SheetRow;

typedef struct __attribute__((packed, aligned(4))) {
    int row;
    double coef;
} SheetEntry;

typedef struct {
    int var_count, long_count;
    int miss;     // multiplies the work of a random access: more if the sheet outgrows the cache
    int64_t size; // non-zeros, rows and variables
    VEC(SheetRow) rows;
    LinearVec made; // the rows that are not the model's own
    int *start;     // variable j has the entries from start[j] up to start[j + 1]
    SheetEntry *entries;
    double *costs;
    bool *is_integer;
    IntVec integers;
    int continuous_count;
} Sheet;

Sheet sheet_create(Engine *engine);
void sheet_free(Sheet *sheet);

static inline int sheet_degree(const Sheet *sheet, Var var) {
    return sheet->start[var + 1] - sheet->start[var];
}

#define SHEET_EACH(entry, sheet, var)                                                              \
    for (const SheetEntry *entry = (sheet)->entries + (sheet)->start[var],                         \
                          *entry##_end = (sheet)->entries + (sheet)->start[(var) + 1];             \
         entry != entry##_end; entry++)
