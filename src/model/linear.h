// Variables, literals and linear rows: the words that every layer shares.
#pragma once

#include "base/vec.h"

typedef int Var;

// A 0-1 variable or its negation: 2 * var, plus 1 if negated.
typedef int Lit;

enum { NO_VAR = -1, NO_LIT = -1 };

static inline Lit lit_of(Var var, bool value) {
    return 2 * var + !value;
}
static inline Var lit_var(Lit lit) {
    return lit >> 1;
}
static inline Lit lit_not(Lit lit) {
    return lit ^ 1;
}
static inline bool lit_negated(Lit lit) {
    return lit & 1;
}

typedef struct {
    Var var;
    double coef;
} Term;

typedef VEC(Term) TermVec;

// lower <= sum of terms <= upper, in one block: release it with free().
typedef struct {
    double lower, upper;
    int size;
    Term terms[];
} Linear;

typedef VEC(Linear *) LinearVec;

Linear *linear_create(const Term *terms, int size, double lower, double upper);
Linear *linear_copy(const Linear *row);
void linears_free(LinearVec *rows); // the rows and the vector

double terms_activity(const Term *terms, int size, const double *values);
uint32_t terms_hash(const Term *terms, int size);
bool terms_equal(const Term *a, const Term *b, int size);

// Sorts by variable, adds up repeats and drops zeros. Returns the new size.
int terms_normalize(Term *terms, int size);
