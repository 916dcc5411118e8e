// The values of a stack of formulas in an interpretation that changes. A term is evaluated again
// only if an argument has changed, or the point of the table that it reads.
//
// Like the evaluator, whose steps it takes, it knows nothing of the flattening or of the search.
#pragma once

#include "smtlib/answering/interpretation.h"

typedef struct Ledger Ledger;

Ledger *ledger_create(Exprs *exprs, const Signature *signature);
void ledger_destroy(Ledger *ledger); // takes NULL

// Evaluates everything anew in this interpretation. Until the next call it must last, and change
// only through ledger_set, except in functions that no formula here has.
void ledger_open(Ledger *ledger, Interpretation *interpretation);
// Gives a function this result, which follows the arguments.
void ledger_set(Ledger *ledger, int function, const Num *numbers, int count);

void ledger_push(Ledger *ledger, Expr formula);
int ledger_size(const Ledger *ledger);
void ledger_truncate(Ledger *ledger, int size); // before the formulas' nodes go

// Whether all the formulas hold.
bool ledger_balances(Ledger *ledger);
