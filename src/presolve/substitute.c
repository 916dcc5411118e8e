#include "presolve/substitute.h"

#include "presolve/shapes.h"

#define MAX_GROWTH 1e3
#define LARGEST_COEF 1e5

// Whether the row can take factor * (terms = side).
static bool row_can_take(Problem *p, int row, const TermVec *terms, double side, double factor) {
    if (!p->exact)
        return true;
    VEC_EACH (term, *terms)
        if (!fits_shifted(p, coef_of(p, row, term->var), factor * term->coef))
            return false;
    return fits_shifted(p, p->rows.at[row].lower, factor * side) &&
           fits_shifted(p, p->rows.at[row].upper, factor * side);
}

// A sum that cancels up to rounding noise is 0.
static double cancelling_sum(const Problem *p, double a, double b) {
    return fabs(a + b) <= 1e-4 * p->epsilon * fabs(b) ? 0 : a + b;
}

static void row_take(Problem *p, int row, const TermVec *terms, double side, double factor) {
    VEC_EACH (term, *terms)
        add_to_coef(p, row, term->var, factor * term->coef);
    set_row_sides(p, row, cancelling_sum(p, p->rows.at[row].lower, factor * side),
                  cancelling_sum(p, p->rows.at[row].upper, factor * side));
}

bool add_equation_multiple(Problem *p, int row, int equation, double factor) {
    const TermVec *terms = row_terms(p, equation, NO_VAR);
    double side = p->rows.at[equation].upper;
    if (!row_can_take(p, row, terms, side, factor))
        return false;
    row_take(p, row, terms, side, factor);
    return true;
}

bool is_safe_pivot(Problem *p, int equation, Var var, double pivot) {
    Constraint *row = &p->rows.at[equation];
    if (p->columns.at[var].integer) {
        if (!divides(p, pivot, row->upper) || !row_is_multiple_of(p, row, pivot, var))
            return false;
    } else if (fabs(pivot) * MAX_GROWTH < 1) {
        return false; // the row's tolerance, over the pivot, becomes that of the column's bounds
    }
    return p->exact || !row_has_coef_above(p, row, MAX_GROWTH * fabs(pivot));
}

// Whether the substitution would spread coefficients beyond what an LP solves well.
static bool spoils_scaling(int equation, const Column *column, const TermVec *rest) {
    double smallest = 1, largest = 1;
    VEC_EACH (term, *rest) {
        smallest = MIN(smallest, fabs(term->coef));
        largest = MAX(largest, fabs(term->coef));
    }
    VEC_EACH (entry, column->line) {
        double size = fabs(entry->coef);
        if (entry->index != equation && ((largest > 1 && size * largest > LARGEST_COEF) ||
                                         (smallest < 1 && size * smallest < 1 / LARGEST_COEF)))
            return true;
    }
    return false;
}

// The column equals side - sum of `rest`.
static bool can_eliminate(Problem *p, int equation, const Column *column, const TermVec *rest,
                          double side) {
    VEC_EACH (entry, column->line)
        if (entry->index != equation && !row_can_take(p, entry->index, rest, side, -entry->coef))
            return false;
    VEC_EACH (term, *rest)
        if (!fits_shifted(p, p->columns.at[term->var].cost, -column->cost * term->coef))
            return false;
    return fits_shifted(p, p->offset, column->cost * side);
}

static void move_cost(Problem *p, Column *column, const TermVec *rest, double side) {
    if (column->cost == 0)
        return;
    VEC_EACH (term, *rest) {
        Column *other = &p->columns.at[term->var];
        other->cost = cancelling_sum(p, other->cost, -column->cost * term->coef);
        changes_note(&p->changed_columns, term->var);
    }
    p->offset += column->cost * side;
}

static double quotient(const Column *column, double value, double pivot) {
    return column->integer ? nearbyint(value / pivot) : value / pivot;
}

bool eliminate_column(Problem *p, int equation, Var var, bool implied) {
    Column *column = &p->columns.at[var];
    double pivot = coef_of(p, equation, var), total = p->rows.at[equation].upper;
    double side = quotient(column, total, pivot);
    double least = pivot * (pivot > 0 ? column->lower : column->upper);
    double most = pivot * (pivot > 0 ? column->upper : column->lower);
    if (!implied && !((isinf(least) || fits_shifted(p, total, -least)) &&
                      (isinf(most) || fits_shifted(p, total, -most))))
        return false;
    const TermVec *rest = row_terms(p, equation, var);
    VEC_EACH (term, *rest)
        term->coef = quotient(column, term->coef, pivot);
    if ((!p->exact && spoils_scaling(equation, column, rest)) ||
        !can_eliminate(p, equation, column, rest, side))
        return false;

    record_move(p, &p->crossing->backward, var, 1, rest->at, rest->size, side, side);
    VEC_EACH (entry, column->line)
        if (entry->index != equation)
            row_take(p, entry->index, rest, side, -entry->coef);
    move_cost(p, column, rest, side);
    remove_column(p, var);
    if (implied)
        remove_row(p, equation);
    else
        set_row_sides(p, equation, total - most, total - least);
    return true;
}

static bool can_rescale(const Problem *p, const Column *column, double shift, double scale) {
    VEC_EACH (entry, column->line) {
        const Constraint *row = &p->rows.at[entry->index];
        if (!fits(p, entry->coef * scale) || !fits_shifted(p, row->lower, -entry->coef * shift) ||
            !fits_shifted(p, row->upper, -entry->coef * shift))
            return false;
    }
    return fits(p, column->cost * scale) && fits_shifted(p, p->offset, column->cost * shift) &&
           fits_shifted(p, column->lower, -shift) && fits_shifted(p, column->upper, -shift);
}

bool rescale_column(Problem *p, Var var, double shift, double scale) {
    Column *column = &p->columns.at[var];
    if (!can_rescale(p, column, shift, scale))
        return false;
    record_move(p, &p->crossing->backward, var, 1, &(Term){var, -scale}, 1, shift, shift);
    record_move(p, &p->crossing->forward, var, scale, &(Term){var, -1}, 1, -shift, -shift);
    double lower = ceil((column->lower - shift) / scale);
    double upper = floor((column->upper - shift) / scale);
    if (lower > upper) {
        p->infeasible = true;
        return true;
    }
    set_bounds(p, var, lower, upper);
    VEC_EACH (entry, column->line) {
        const Constraint *row = &p->rows.at[entry->index];
        set_row_sides(p, entry->index, row->lower - entry->coef * shift,
                      row->upper - entry->coef * shift);
        set_coef_at(p, entry->index, entry->twin, entry->coef * scale);
    }
    p->offset += column->cost * shift;
    column->cost *= scale;
    return true;
}
