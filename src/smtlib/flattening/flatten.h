// From terms to the paper's separate form (C, I, O): "SMT as IMT".
#pragma once

#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/signature.h"

enum { NO_FUNCTION = -1 };

typedef struct {
    int function;
    Var var;
} FlatConstant;

// A zeroed Flat is empty.
typedef struct {
    Model model;     // exact, with the signature's sorts
    bool infeasible; // plainly so; the model is then incomplete
    VEC(FlatConstant) constants;
    IntVec functions; // by symbol of the model, or NO_FUNCTION
} Flat;

// The problem has been through simplify, and its objective is no fraction. If the Exprs' watch
// stops, the result is fit only to be freed.
Flat flatten(Exprs *exprs, const Signature *signature, const Problem *problem,
             const Options *options, Stats *stats);
void flat_free(Flat *flat);
