// What SMT-LIB calls a model: a value for each constant, and a table for each function.
//
// Every value is a number: an integer, 0 or 1 for Bool, a code for a real (see real_value.h), or a
// label for a declared or array sort (see model/array_values.h). A function is blank wherever its
// table says nothing, so every term has a value, unless it calls a foreign symbol at a point that
// no theory has judged.
#pragma once

#include "model/array_values.h"
#include "smtlib/answering/real_value.h"
#include "smtlib/flattening/flatten.h"

enum { NO_POINT = -1 };

// One line of a table.
typedef struct {
    int function;
    int start, size; // in `numbers`: the arguments, which the result follows
    int previous;    // point of the same function, or NO_POINT
} Point;

typedef struct {
    Model model;
    Solution *solution; // with codes for the reals' numerators
    ArrayValues *arrays;
    VEC(Point) points;
    VEC(Num) numbers;
    Table index;
    IntVec last_points; // by function, plus 1 so that 0 is none
} Interpretation;

// Takes over the Flat's model and the solution. Returns NULL, and says why, if they make no sense.
Interpretation *interpret(Exprs *exprs, const Signature *signature, const Problem *problem,
                          Flat *flat, Solution *solution, Error *why);
void interpretation_free(Interpretation *interpretation); // takes NULL

// Tells it of the sorts that the script has made since.
void interpretation_update(Interpretation *interpretation, const Signature *signature);

int interpretation_last_point(const Interpretation *interpretation, int function);
// The value of a constant; borrowed.
const Num *interpretation_constant(Interpretation *interpretation, int function, int sort);

// The hash under which a point is filed.
uint32_t interpretation_hash(int function, const Num *arguments, int count);
// Gives a function this result, which follows the arguments. Returns false if it had it already.
bool interpretation_set(Interpretation *interpretation, int function, const Num *numbers,
                        int count);
// Makes the functions from this one on blank, so that others can take their numbers.
void interpretation_forget(Interpretation *interpretation, int first);

// Evaluates terms, each shared part once. It is a pass over the Exprs (see expr.h).
typedef struct {
    Interpretation *interpretation;
    Exprs *exprs;
    const Signature *signature;
    bool undetermined; // a foreign call had no value
    IntVec order;
    VEC(Num) values; // by position in `order`
    VEC(Num) arguments;
} Evaluator;

Evaluator evaluator_begin(Interpretation *interpretation, Exprs *exprs, const Signature *signature);
Num evaluate(Evaluator *evaluator, Expr term); // borrowed from the evaluator
// The value of an integer or real term, in lowest terms. The caller frees the two.
void evaluate_ratio(Evaluator *evaluator, Expr term, Num *top, Num *bottom);
// One node's value from those of its arguments, which it may reorder. The caller frees it.
Num evaluate_node(Evaluator *evaluator, Expr e, Num *arguments);
void evaluator_free(Evaluator *evaluator);
