// A flattening that lasts: formulas come a few at a time, and the model only grows.
//
// A formula that may be taken back has a *guard*, a literal that implies it. What defines a term's
// variable or literal needs no guard, since it restricts nothing. So it stays for good, and serves
// each later formula with that term.
#pragma once

#include "smtlib/flattening/flatten.h"

typedef struct Growth Growth;

// The arguments must outlive it.
Growth *growth_create(Exprs *exprs, const Signature *signature, const Options *options,
                      Stats *stats);
void growth_destroy(Growth *growth); // takes NULL

typedef struct {
    Expr formula;
    Lit guard; // NO_LIT for a formula that holds for good
} Guarded;

typedef VEC(Guarded) GuardedVec;

Lit growth_new_guard(Growth *growth);
void growth_retire(Growth *growth, Lit guard); // it is false from now on

// Adds the assertions, and replaces each of `assumptions` by a literal that implies it. No formula
// has a foreign symbol. If the Exprs' watch stops, the Growth is fit only to be destroyed.
void growth_extend(Growth *growth, const GuardedVec *assertions, IntVec *assumptions);
// Must come before the Exprs or the Signature are cut back to so many nodes and functions.
void growth_forget(Growth *growth, int nodes, int functions);

const Model *growth_model(const Growth *growth);
// What a variable or a symbol of the model stands for, or NO_FUNCTION.
int growth_constant(const Growth *growth, Var var);
int growth_function(const Growth *growth, int symbol);
Flat growth_copy(const Growth *growth); // the caller frees it

// The variable that has the value of a term, or NO_VAR. For a formula it may have the opposite one.
Var growth_variable(const Growth *growth, Expr term, bool *opposite);
