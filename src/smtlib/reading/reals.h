// Real terms that need no real variable. Each is an integer term over a positive numeral, so a
// comparison of two is one of integers. These functions take integer terms as well as real ones,
// and give NO_EXPR after an error.
#pragma once

#include "smtlib/reading/parser.h"

enum { DENOMINATOR_BITS = 1 << 16 };

int real_sort(Parser *parser);
Expr real_fraction(Parser *parser, Expr numerator, Expr denominator);
Expr real_decimal(Parser *parser, const char *text);
Expr real_denominator(const Exprs *exprs, Expr term); // the numerator is the bare term
Expr real_multiply(Parser *parser, Expr a, Expr b);
Expr real_divide(Parser *parser, Expr a, Expr b);
// The exponent must be a positive whole number. The power of an integer is an integer.
Expr real_power(Parser *parser, Expr base, Expr exponent);
// Replaces the terms by their numerators over one denominator, which it returns.
Expr real_align(Parser *parser, Expr *terms, int count);
