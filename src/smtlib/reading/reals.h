// What the parser needs for reals, beyond the constructors of terms. Those that give a term give
// NO_EXPR after an error.
#pragma once

#include "smtlib/reading/parser.h"

enum { DENOMINATOR_BITS = 1 << 16 };

int real_sort(Parser *parser);
Expr real_decimal(Parser *parser, const char *text);
// The term itself, unless its denominator is too large.
Expr real_checked(Parser *parser, Expr term);
// The term as one of this sort, if it can stand for one; else as it is. An integer can stand for a
// real. Where numerals are reals, a real that is plainly whole can stand for an integer.
Expr real_coerce(Parser *parser, Expr term, int sort);
// The exponent must be a positive whole number. The power of an integer is an integer.
Expr real_power(Parser *parser, Expr base, Expr exponent);
// The least common denominator of the terms.
Expr real_common_denominator(Parser *parser, const Expr *terms, int count);
// Replaces the terms by their numerators over that denominator, which it returns.
Expr real_align(Parser *parser, Expr *terms, int count);
