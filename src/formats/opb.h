// Pseudo-Boolean sums, and the rows that they become.
//
// The model is exact. A product of literals is an auxiliary Boolean, and an objective too large for
// doubles is an auxiliary integer. So is the violation of a soft constraint (see soft.h). The first
// row or clause that mentions such a variable defines it: its value is the least that this allows.
// opb_derive counts on that.
#pragma once

#include "base/table.h"
#include "formats/reader.h"
#include "model/solution.h"

typedef struct {
    int start, size; // in `factors`
    Var var;
} Product;

// Set `reader`, and zero the rest.
typedef struct {
    Reader *reader;
    VEC(WideTerm) terms; // with `constant`, the sum being read
    Num constant;
    Table product_index;
    VEC(Product) products;
    IntVec factors;
    TermVec narrow; // scratch
} Opb;

// Adds coef times the product of the literals, which it reorders, to the sum.
void opb_add_term(Opb *opb, const Num *coef, IntVec *literals);

// These use the sum up. The relation to 0 is -1, 0 or 1 for <=, = and >=.
void opb_add_constraint(Opb *opb, int relation);
void opb_set_objective(Opb *opb);

// The steps of those, for soft constraints. A row is written from a normalised sum, which stays.
Var opb_add_auxiliary(Opb *opb, double lower, double upper);
void opb_normalize(Opb *opb);
void opb_write_row(Opb *opb, Lit condition, int relation);
void opb_clear(Opb *opb);

// At the end of the file: the model is exact, and the user's variables are 0 or 1.
void opb_make_binary(Model *model);
void opb_free(Opb *opb);

// Gives the auxiliary variables their values, from those of the user's.
void opb_derive(const Model *model, Solution *solution);
