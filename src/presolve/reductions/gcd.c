// A row of integer columns takes only multiples of its coefficients' greatest common divisor. It is
// divided by that, and its sides are rounded inwards.
#include "presolve/reductions/reductions.h"

#define LARGEST_SCALED 1e6 // fractions are cleared only if no coefficient grows beyond this

// The greatest common divisor, if every coefficient is a whole multiple of `unit`; else 0.
static double divisor_in_units(const Problem *p, const Constraint *row, double unit) {
    int64_t divisor = 0;
    VEC_EACH (entry, row->line) {
        double units = fabs(entry->coef / unit);
        bool whole = unit == 1 ? units == floor(units) && units <= NARROW_MAX
                               : units <= LARGEST_SCALED && divides(p, unit, entry->coef);
        if (!whole)
            return 0;
        if (divisor != 1)
            divisor = gcd64(divisor, llrint(units));
    }
    return (double)divisor * unit;
}

static double common_divisor(Problem *p, const Constraint *row) {
    double smallest = INFINITY;
    bool whole_sides = row->lower == floor(row->lower) && row->upper == floor(row->upper);
    VEC_EACH (entry, row->line) {
        p->work++;
        // A unit coefficient shows that whole sides cannot be rounded.
        if (!p->columns.at[entry->index].integer || (whole_sides && fabs(entry->coef) == 1))
            return 0;
        smallest = MIN(smallest, fabs(entry->coef));
    }
    const double units[] = {1, smallest, smallest / 12, 0.01};
    double divisor = 0;
    for (int i = 0; i < COUNT_OF(units) && divisor == 0; i++)
        divisor = divisor_in_units(p, row, units[i]);
    return divisor;
}

// A divisor that is a rounded fraction errs by more than the tolerance in a large side.
static double margin_of(const Problem *p, double side, double divisor) {
    bool exact = p->exact || (divisor == floor(divisor) && fabs(side) <= NARROW_MAX);
    return exact || isinf(side) ? p->tolerance : MAX(p->tolerance, 1e-14 * fabs(side));
}

int divide_by_gcd(Problem *p, int row) {
    const Constraint *constraint = &p->rows.at[row];
    double divisor = constraint->line.size ? common_divisor(p, constraint) : 0;
    if (divisor < 1000 * p->tolerance || divisor == 0)
        return 0;
    double lower = ceil((constraint->lower - margin_of(p, constraint->lower, divisor)) / divisor);
    double upper = floor((constraint->upper + margin_of(p, constraint->upper, divisor)) / divisor);
    if (divisor == 1 && lower == constraint->lower && upper == constraint->upper)
        return 0;
    if (divisor != 1)
        divide_row(p, row, divisor);
    set_row_sides(p, row, lower, upper);
    p->infeasible |= lower > upper && row_is_plain(constraint);
    return 1;
}
