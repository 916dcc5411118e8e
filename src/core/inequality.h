// One inequality, sum of coef * view <= rhs with positive coefficients: what it implies under the
// current bounds, and why. Stored rows and the LP's proofs both take this form.
#pragma once

#include "core/state.h"

typedef struct {
    double coef;
    View view;
    float reach; // at least coef times the width of the view's root domain
} Entry;

typedef struct {
    Entry *entries;
    int size;
    double rhs;
} Inequality;

typedef struct {
    double slack;  // rhs minus the least activity of the bounded views
    int unbounded; // views with no lower bound
    double magnitude;
} Activity;

Entry entry_of(const Engine *engine, Var var, double coef);
Activity inequality_activity(const Engine *engine, Inequality row);

// Tightens bounds, or starts a conflict. Returns how many things it did. `sorted` promises that
// the entries come by falling reach.
int inequality_propagate(Engine *engine, Inequality row, Activity activity, bool sorted,
                         Reason reason);

// Appends the facts before `position` that make the row imply view >= bound, or, for a negative
// view, that violate it.
void inequality_explain(Engine *engine, Inequality row, View view, double bound, Fact position,
                        IntVec *facts);
