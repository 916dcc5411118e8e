// Sparse Gaussian elimination of a square matrix, in GMP's rationals.
#pragma once

#include "lp/exact/simplex.h"

typedef struct {
    int index;
    mpq_t value;
} RationalEntry;

typedef VEC(RationalEntry) RationalVec;

void rational_vec_push(RationalVec *vec, int index, mpq_srcptr value);
void rational_vec_free(RationalVec *vec);

typedef struct Elimination Elimination;

Elimination *elimination_create(int size, Effort effort);
void elimination_destroy(Elimination *elimination); // takes NULL
void elimination_add(Elimination *elimination, int row, int column, mpq_srcptr value);
// False if the matrix is singular, or the effort is spent.
bool elimination_run(Elimination *elimination);

// Each solves a system, and spoils its right-hand side, which comes first.
void elimination_solve(Elimination *elimination, mpq_t *by_row, mpq_t *by_column);
void elimination_solve_transposed(Elimination *elimination, mpq_t *by_column, mpq_t *by_row);

// result -= a * b. Returns its work.
int64_t rational_subtract_product(mpq_ptr result, mpq_srcptr a, mpq_srcptr b, mpq_ptr scratch);
