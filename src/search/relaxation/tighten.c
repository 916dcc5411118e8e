#include "search/relaxation/tighten.h"

bool row_can_drop(const Engine *engine, Var var) {
    return engine_root_lower(engine, var) == engine_root_upper(engine, var);
}

void row_drop_fixed(const Engine *engine, Linear *row, const int *column_of) {
    int kept = 0;
    for (int k = 0; k < row->size; k++) {
        Term term = row->terms[k];
        if (column_of[term.var] >= 0 || !row_can_drop(engine, term.var)) {
            row->terms[kept++] = term;
            continue;
        }
        double part = term.coef * engine_root_lower(engine, term.var);
        row->lower -= part;
        row->upper -= part;
        // A side that doubles no longer hold exactly is given up, which only weakens the LP.
        if (engine->exact && fabs(row->lower) + fabs(part) > 0x1p52)
            row->lower = -INFINITY;
        if (engine->exact && fabs(row->upper) + fabs(part) > 0x1p52)
            row->upper = INFINITY;
    }
    row->size = kept;
}

// The greatest value of sign * sum, or infinity if doubles cannot tell it exactly enough.
static double greatest(const Engine *engine, const Linear *row, double sign) {
    double most = 0, magnitude = 0;
    for (int k = 0; k < row->size; k++) {
        double coef = sign * row->terms[k].coef;
        double part = -fabs(coef) * engine->root_lower[view_of(row->terms[k].var) + (coef > 0)];
        most += part;
        magnitude += fabs(part);
    }
    return magnitude < (engine->exact ? NARROW_MAX : 1e9) ? most : INFINITY;
}

// sign * sum <= rhs can be violated by `excess` at most, so one step of an integer away from its
// worst bound need not give more room than that. Returns the new rhs.
static double reduce_coefficients(const Engine *engine, Linear *row, double sign, double rhs,
                                  double excess) {
    for (int k = 0; k < row->size; k++) {
        Term *term = &row->terms[k];
        double coef = sign * term->coef, surplus = fabs(coef) - excess;
        if (surplus < 1e-3 || !engine_is_integer(engine, term->var))
            continue;
        rhs += surplus * engine->root_lower[view_of(term->var) + (coef > 0)];
        term->coef = copysign(excess, term->coef);
    }
    return rhs;
}

bool row_tighten(const Engine *engine, Linear *row) {
    double margin = engine->exact ? 0 : 1e-9;
    double over = greatest(engine, row, 1) - row->upper;
    double under = greatest(engine, row, -1) + row->lower;
    bool equality = row->lower == row->upper && row->size > 0;
    if (over <= margin && !equality)
        row->upper = INFINITY;
    if (under <= margin && !equality)
        row->lower = -INFINITY;
    bool has_lower = row->lower > -INFINITY, has_upper = row->upper < INFINITY;
    if (has_upper && !has_lower && over > 1e-3)
        row->upper = reduce_coefficients(engine, row, 1, row->upper, over);
    if (has_lower && !has_upper && under > 1e-3)
        row->lower = -reduce_coefficients(engine, row, -1, -row->lower, under);
    return row->size > 0 && (has_lower || has_upper);
}
