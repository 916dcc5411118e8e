#include "search/relaxation/tighten.h"

#include "base/outward.h"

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
        double value = engine_root_lower(engine, term.var), part = term.coef * value;
        if (engine->outward) {
            row->lower = sum_down(row->lower, product_down(-term.coef, value));
            row->upper = sum_up(row->upper, product_up(-term.coef, value));
            continue;
        }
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

// The most by which sign * sum can exceed rhs; infinite if doubles cannot tell it well enough.
static double excess_over(const Engine *engine, const Linear *row, double sign, double rhs) {
    double most = 0, magnitude = 0;
    for (int k = 0; k < row->size; k++) {
        double coef = sign * row->terms[k].coef;
        double bound = engine->root_lower[view_of(row->terms[k].var) + (coef > 0)];
        double part = -fabs(coef) * bound;
        most = engine->outward ? sum_up(most, product_up(-fabs(coef), bound)) : most + part;
        magnitude += fabs(part);
    }
    most = magnitude < (engine->exact ? NARROW_MAX : 1e9) ? most : INFINITY;
    return engine->outward ? sum_up(most, -rhs) : most - rhs;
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
        double bound = engine->root_lower[view_of(term->var) + (coef > 0)];
        rhs = engine->outward
                  ? sum_up(rhs, sum_up(product_up(fabs(coef), bound), product_up(-excess, bound)))
                  : rhs + surplus * bound;
        term->coef = copysign(excess, term->coef);
    }
    return rhs;
}

bool row_tighten(const Engine *engine, Linear *row) {
    double margin = engine->exact ? 0 : 1e-9;
    double over = excess_over(engine, row, 1, row->upper);
    double under = excess_over(engine, row, -1, -row->lower);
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
