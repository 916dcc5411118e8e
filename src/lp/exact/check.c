// Restores feasibility: a violated basic column is put on its bound, by moving one of the nonbasic
// columns that it depends on. Choices are greedy until columns keep coming back; then Bland's rule
// makes sure of an end.
#include "lp/exact/simplex.h"

enum {
    PRICING_WINDOW = 64,         // violated columns that compete to be repaired next
    REPEATS_BEFORE_BLAND = 1000, // plus one for each column
    PIVOTS_BEFORE_SHIFTS = 32,   // of real columns, in a round
};

static void return_to_bounds(Simplex *simplex, int index) {
    const Column *column = simplex_column(simplex, index);
    for (Side side = LOWER; side <= UPPER; side++) {
        const Bound *bound = &column->bounds[side];
        if (bound->finite &&
            bound_compare(&column->row.numerator, &column->row.slope, bound) == side_sign(side))
            simplex_put_on(simplex, index, side);
    }
}

static void examine(Simplex *simplex, int index) {
    Column *column = simplex_column(simplex, index);
    column->suspect = false;
    if (!column->basic) {
        return_to_bounds(simplex, index);
        return;
    }
    column->violation = column_is_bounded(column) ? simplex_violation(simplex, index) : 0;
    if (column->violation != 0 && (!column->violated || simplex->shifted)) {
        column->violated = true;
        VEC_PUSH(simplex->violated, index);
    }
}

static void examine_suspects(Simplex *simplex) {
    while (simplex->strays.size > 0)
        examine(simplex, VEC_POP(simplex->strays));
    while (simplex->suspects.size > 0)
        examine(simplex, VEC_POP(simplex->suspects));
    simplex->shifted = false;
}

// Bounds may have been undone since the violated columns were measured.
static void examine_all(Simplex *simplex) {
    VEC_EACH (index, simplex->violated) {
        Column *column = simplex_column(simplex, *index);
        column->violated = false;
        if (!column->suspect && column->basic) {
            column->suspect = true;
            VEC_PUSH(simplex->suspects, *index);
        }
    }
    VEC_CLEAR(simplex->violated);
    examine_suspects(simplex);
}

bool simplex_is_feasible(Simplex *simplex) {
    examine_all(simplex);
    return simplex->violated.size == 0;
}

static int choose_leaving(Simplex *simplex, bool bland) {
    IntVec *violated = &simplex->violated;
    int best = NO_COLUMN, seen = 0;
    for (int i = violated->size - 1; i >= 0 && (bland || seen < PRICING_WINDOW); i--) {
        int index = violated->at[i];
        Column *column = simplex_column(simplex, index);
        if (column->violation == 0) {
            column->violated = false;
            violated->at[i] = VEC_POP(*violated);
            continue;
        }
        seen++;
        if (best == NO_COLUMN ||
            (bland ? index < best
                   : fabs(column->violation) > fabs(simplex_column(simplex, best)->violation)))
            best = index;
    }
    *simplex->effort.work += seen / 4;
    return best;
}

// What moving a column disturbs: the rows that a pivot rewrites, and the bounds that may break.
static int disturbance(const Simplex *simplex, const Column *column) {
    return 4 * column->row_count + column->sums.size + 2 * column_is_bounded(column) +
           4 * (column->moved_in == simplex->round);
}

// The term through which the row can move towards `side`, or NULL.
static const WideTerm *choose_entering(Simplex *simplex, const Form *row, Side side, bool bland) {
    const WideTerm *best = NULL;
    int least = 0, ties = 0;
    VEC_EACH (term, *row) {
        const Column *column = simplex_column(simplex, term->var);
        if (column_is_at(column, side_through(side, &term->coef)))
            continue;
        if (bland)
            return term;
        int cost = disturbance(simplex, column);
        int order = !best || cost < least ? 1
                    : cost > least        ? -1
                                          : exact_compare_sizes(&term->coef, &best->coef);
        ties = order > 0 ? 1 : ties + (order == 0);
        if (order > 0 || (order == 0 && random_below(&simplex->random, ties) == 0)) {
            best = term;
            least = cost;
        }
    }
    return best;
}

// The row of `leaving` cannot move towards `side`; `gap` is what it lacks.
static void record_conflict(Simplex *simplex, int leaving, Side side, const Num *gap) {
    Form *conflict = &simplex->conflict;
    SWAP(*conflict, simplex->expressed.form);
    form_append(conflict, leaving, &simplex->expressed.denominator);
    exact_negate(&VEC_LAST(*conflict).coef);
    if (side == LOWER)
        form_negate(conflict);
    exact_set(&simplex->excess, gap);
    exact_make_positive(&simplex->excess);
}

// Closes the gap without a pivot, if a whole step within the column's bounds does it. Each column
// gets one such move in a round. What it breaks is repaired next, so that a chain of constraints is
// settled in one wave, and does not fill the tableau. Where a few pivots do, they leave a better
// basis for the next check, so real columns wait.
static bool try_shift(Simplex *simplex, const WideTerm *term, const Amount *gap) {
    Column *column = simplex_column(simplex, term->var);
    if (column->real && simplex->pivots < simplex->round_began + PIVOTS_BEFORE_SHIFTS)
        return false;
    bool flat = exact_is(&gap->slope, 0);
    if (column->moved_in == simplex->round || !exact_divides(&term->coef, &gap->plain) ||
        !(flat || (column->real && exact_divides(&term->coef, &gap->slope))))
        return false;
    Amount step = {exact_copy(&gap->plain), exact_copy(&gap->slope)}, target = {0};
    exact_divide(&step.plain, &term->coef);
    num_add(&target.plain, &column->row.numerator, &step.plain);
    if (column->real) {
        exact_divide(&step.slope, &term->coef);
        num_add(&target.slope, &column->row.slope, &step.slope);
    }
    Side side = amount_sign(&step) > 0 ? UPPER : LOWER;
    const Bound *bound = &column->bounds[side];
    bool fits =
        !bound->finite || bound_compare(&target.plain, &target.slope, bound) != side_sign(side);
    if (fits) {
        column->moved_in = simplex->round;
        simplex->shifted = true;
        simplex_slide(simplex, term->var, &step);
    }
    amount_free(&step);
    amount_free(&target);
    return fits;
}

static bool repair(Simplex *simplex, int leaving, bool bland) {
    Column *column = simplex_column(simplex, leaving);
    Side broken = column->violation < 0 ? LOWER : UPPER;
    const Bound *bound = &column->bounds[broken];
    const Expression *row = simplex_express(simplex, leaving);
    const WideTerm *term = choose_entering(simplex, &row->form, side_opposite(broken), bland);
    Amount gap = expression_gap(row, bound);
    if (!term) {
        record_conflict(simplex, leaving, side_opposite(broken), &gap.plain);
    } else if (bland || !try_shift(simplex, term, &gap)) {
        simplex->repeats += column->left_in == simplex->round;
        column->left_in = simplex->round;
        simplex_pivot(simplex, leaving, term->var, bound_amount(bound));
    }
    amount_free(&gap);
    return term != NULL;
}

SimplexStatus simplex_check(Simplex *simplex) {
    SimplexStatus status = SIMPLEX_FEASIBLE;
    for (examine_all(simplex);; examine_suspects(simplex)) {
        bool bland = simplex->repeats > REPEATS_BEFORE_BLAND + simplex->columns.size;
        int leaving = choose_leaving(simplex, bland);
        if (leaving == NO_COLUMN)
            break;
        if (effort_is_spent(simplex->effort))
            return SIMPLEX_STOPPED;
        if (!repair(simplex, leaving, bland)) {
            status = SIMPLEX_INFEASIBLE;
            break;
        }
    }
    simplex->round++;
    simplex->round_began = simplex->pivots;
    simplex->repeats = 0;
    return status;
}
