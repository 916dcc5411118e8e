// Constructors of the terms that are not arithmetic. They take well-sorted arguments, and do the
// simplifications that need no more than a look at those.
#pragma once

#include "smtlib/terms/sum.h"

Expr expr_and(Exprs *exprs, const Expr *arguments, int count);
Expr expr_or(Exprs *exprs, const Expr *arguments, int count);
Expr expr_both(Exprs *exprs, Expr a, Expr b);
Expr expr_either(Exprs *exprs, Expr a, Expr b);

// These take any sort, but one at a time: an integer is no real here.
Expr expr_ite(Exprs *exprs, Expr condition, Expr a, Expr b);
Expr expr_equal(Exprs *exprs, Expr a, Expr b);
Expr expr_distinct(Exprs *exprs, const Expr *arguments, int count);

Expr expr_abs(Exprs *exprs, Expr whole);
// Of a real ite: 1 if it is plainly the greater of its branches, -1 if the lesser, and else 0.
int expr_extremum(Exprs *exprs, Expr ite);
// Like expr_product, but a factor or divisor may also be an ite of numerals, or a nest of those.
// A factor may be a sum of such terms, too. The product is then taken in each case.
Expr expr_product_by_cases(Exprs *exprs, Product product, Expr a, Expr b);

Expr expr_constant_array(Exprs *exprs, int sort, Expr element);
Expr expr_select(Exprs *exprs, int element_sort, Expr array, Expr index);
Expr expr_store(Exprs *exprs, Expr array, Expr index, Expr element);

// A node like `original`, over other arguments of the same sorts.
Expr expr_rebuild(Exprs *exprs, Expr original, const Expr *arguments);
