// A big-M row says "if these binaries are so, then the rest of the row holds". With a huge M, a
// binary that is 0 within the tolerance lets much through, and sums lose their last digits. So such
// a row first becomes the conditional row that it means. Once bounds show that a modest M would do,
// a conditional row becomes a plain one, which the LP and the cuts can use. A row with several
// switches has no such form, and its M only comes down to what the bounds imply.
#include "base/decimal.h"
#include "presolve/reductions/reductions.h"

// Against the row's other coefficients.
static const double huge_m = 1e7, modest_m = 1e4;

// A side of a row as: sign * rest <= limit when every switch is on, that is, at its worse bound.
typedef struct {
    double limit, most; // the second is the greatest value of sign * rest
    double largest;     // of the rest's coefficients
    double threshold;   // a binary with a larger coefficient is a switch
    int switches, last; // their count, and the place of one
} Switched;

static bool is_switch(const Problem *p, const Entry *entry, double threshold) {
    return fabs(entry->coef) > threshold && column_is_binary(&p->columns.at[entry->index]);
}

// Most rows are turned away by their coefficients alone, for the work that read_side would count.
static bool is_even(Problem *p, const Constraint *row) {
    double largest = 0, least = INFINITY;
    VEC_EACH (entry, row->line) {
        least = MIN(least, fabs(entry->coef));
        largest = MAX(largest, fabs(entry->coef));
    }
    if (largest > huge_m * least)
        return false;
    p->work += row->line.size / 2;
    return true;
}

// Binaries count as the rest only if nothing else is in the row.
static double switch_threshold(const Problem *p, const Constraint *row) {
    double largest = 0, least = INFINITY;
    VEC_EACH (entry, row->line) {
        least = MIN(least, fabs(entry->coef));
        if (!column_is_binary(&p->columns.at[entry->index]))
            largest = MAX(largest, fabs(entry->coef));
    }
    double threshold = huge_m * (largest > 0 ? largest : least);
    VEC_EACH (entry, row->line)
        if (fabs(entry->coef) <= threshold)
            largest = MAX(largest, fabs(entry->coef));
    return huge_m * largest;
}

// It does without the row's activity, to which terms of this size are infinite.
static Switched read_side(Problem *p, const Constraint *row, int sign, double threshold) {
    Switched side = {.limit = row_limit(row, sign), .threshold = threshold};
    VEC_EACH (entry, row->line) {
        double coef = sign * entry->coef;
        if (is_switch(p, entry, threshold)) {
            side.limit = decimal_difference(side.limit, MAX(coef, 0));
            side.switches++;
            side.last = (int)(entry - row->line.at);
        } else {
            side.most -= term_least(&p->columns.at[entry->index], -coef);
            side.largest = MAX(side.largest, fabs(coef));
        }
    }
    p->work += row->line.size / 2;
    return side;
}

static int shrink_switches(Problem *p, int row, int sign) {
    Constraint *constraint = &p->rows.at[row];
    Switched side = read_side(p, constraint, sign, switch_threshold(p, constraint));
    double needed = MAX(side.most - side.limit, side.largest), limit = side.limit;
    if (side.switches == 0 || needed > side.threshold || fabs(side.limit) > p->huge)
        return 0;
    VEC_EACH (entry, constraint->line) {
        if (!is_switch(p, entry, side.threshold))
            continue;
        limit += sign * entry->coef > 0 ? needed : 0;
        set_coef_at(p, row, (int)(entry - constraint->line.at), copysign(needed, entry->coef));
    }
    set_row_limit(p, row, sign, limit);
    return 1;
}

// Adds sign * sum <= limit + big_m * (1 - condition).
static void append_side(Problem *p, int row, int sign, double big_m) {
    Lit condition = p->rows.at[row].condition;
    double limit = row_limit(&p->rows.at[row], sign) + (lit_negated(condition) ? 0 : big_m);
    const TermVec *terms = row_terms(p, row, NO_VAR);
    int plain = append_row(p, terms->at, terms->size, -INFINITY, INFINITY);
    add_to_coef(p, plain, lit_var(condition), sign * (lit_negated(condition) ? -big_m : big_m));
    set_row_limit(p, plain, sign, limit);
}

static int make_plain(Problem *p, int row) {
    int changes = 0;
    EACH_SIGN (sign) {
        const Constraint *constraint = &p->rows.at[row];
        if (row_limit(constraint, sign) == INFINITY ||
            !column_is_binary(&p->columns.at[lit_var(constraint->condition)]))
            continue;
        Switched side = read_side(p, constraint, sign, INFINITY);
        double big_m = side.most - side.limit;
        if (big_m <= 100 * p->tolerance || big_m > modest_m * side.largest)
            continue;
        append_side(p, row, sign, big_m);
        set_row_limit(p, row, sign, INFINITY);
        changes++;
    }
    return changes;
}

int lower_big_m(Problem *p, int row) {
    const Constraint *constraint = &p->rows.at[row];
    if (p->exact)
        return 0;
    if (!row_is_plain(constraint))
        return make_plain(p, row);
    int sign = row_only_side(constraint);
    return sign && !is_even(p, constraint) ? shrink_switches(p, row, sign) : 0;
}

int split_big_m(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    int sign = row_only_side(constraint);
    if (p->exact || !sign || !row_is_plain(constraint) || constraint->remote ||
        is_even(p, constraint))
        return 0;
    Switched side = read_side(p, constraint, sign, switch_threshold(p, constraint));
    if (side.switches != 1)
        return 0;
    Entry entry = constraint->line.at[side.last];
    double other = decimal_difference(row_limit(constraint, sign), MIN(sign * entry.coef, 0));
    bool is_far = fabs(other) > fabs(side.limit);
    set_coef_at(p, row, side.last, 0);
    set_row_limit(p, row, sign, other); // which holds either way
    constraint->remote = is_far;
    constraint->unswitched = lit_of(entry.index, sign * entry.coef < 0);
    const TermVec *rest = row_terms(p, row, NO_VAR);
    int conditional = append_row(p, rest->at, rest->size, -INFINITY, INFINITY);
    set_row_limit(p, conditional, sign, side.limit);
    set_condition(p, conditional, lit_of(entry.index, sign * entry.coef > 0));
    p->rows.at[conditional].remote = !is_far;
    return 1;
}

// Unless scaling has brought its side near, the other half of a split row would cost other
// reductions their last digits. As a conditional row it is left alone.
int shelve_remote_row(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    if (!constraint->remote || !row_is_plain(constraint) || constraint->line.size < 2)
        return 0;
    Switched side = read_side(p, constraint, row_only_side(constraint), INFINITY);
    if (fabs(side.limit) <= huge_m * side.largest)
        return 0;
    set_condition(p, row, constraint->unswitched);
    return 1;
}
