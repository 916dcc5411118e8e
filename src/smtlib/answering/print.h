// Values and models in SMT-LIB's syntax, laid out as Z3 does.
#pragma once

#include "smtlib/answering/interpretation.h"
#include "smtlib/reading/spelling.h"

void print_integer(CharVec *out, const Num *value);
void print_real(CharVec *out, const Num *numerator, const Num *denominator);

// Writes the values of one Interpretation. The elements of a declared sort U are called U!val!0,
// U!val!1 and so on, in the order in which they are first written. A zeroed Printer has written
// none.
typedef struct {
    VEC(struct Element) elements;
    Table index;
    IntVec counts; // by sort
} Printer;

// The value is what `evaluate` gave for the term.
void print_value(CharVec *out, Printer *printer, Interpretation *interpretation,
                 const Signature *signature, const Exprs *exprs, Expr term, const Num *value);
void print_model(CharVec *out, Printer *printer, Interpretation *interpretation,
                 const Signature *signature);
void printer_free(Printer *printer);
