// The tolerances are absolute, so they mean nothing to a row or a column whose values are in the
// billions, and too much to one whose values are billionths. This guesses the size of each from the
// model's numbers, and rescales those that are extreme by a power of two, which loses no digit.
//
// Sizes are binary exponents. They spread from the rows' sides through the continuous columns, and
// each is the median of what its neighbours say, so that one big-M or one idle bound misleads none.
#include "base/decimal.h"
#include "model/magnitudes.h"
#include "presolve/reductions/reductions.h"

#include <limits.h>

enum { UNKNOWN = INT_MIN, TINY = -12, VAST = 24, USUAL_COLUMN = 6, USUAL_ROW = 8, PASSES = 2 };

typedef struct {
    Problem *p;
    int *rows, *columns;
    IntVec votes, queue;
} Sizes;

static bool is_extreme(int size) {
    return size != UNKNOWN && (size < TINY || size > VAST);
}

static void vote(Sizes *sizes, double number, int shift) {
    if (number != 0 && isfinite(number) && shift != UNKNOWN)
        VEC_PUSH(sizes->votes, ilogb(number) + shift);
}

// Of two middle votes, the one nearer the usual size wins.
static int count_votes(Sizes *sizes) {
    int count = sizes->votes.size;
    if (count == 0)
        return UNKNOWN;
    VEC_SORT(sizes->votes, compare_ints);
    VEC_CLEAR(sizes->votes);
    sizes->p->work += 4L * count;
    int low = sizes->votes.at[(count - 1) / 2], high = sizes->votes.at[count / 2];
    return abs(low - USUAL_COLUMN) <= abs(high - USUAL_COLUMN) ? low : high;
}

static bool has_integer(const Problem *p, const Constraint *row) {
    VEC_EACH (entry, row->line)
        if (p->columns.at[entry->index].integer)
            return true;
    return false;
}

static int size_of_row(Sizes *sizes, int row, bool by_integers) {
    const Constraint *constraint = &sizes->p->rows.at[row];
    if (!constraint->remote)
        vote(sizes, isfinite(constraint->lower) ? constraint->lower : constraint->upper, 0);
    VEC_EACH (entry, constraint->line) {
        bool integer = sizes->p->columns.at[entry->index].integer;
        vote(sizes, entry->coef,
             !integer      ? sizes->columns[entry->index]
             : by_integers ? 0
                           : UNKNOWN);
    }
    return count_votes(sizes);
}

static int size_of_column(Sizes *sizes, Var var) {
    const Column *column = &sizes->p->columns.at[var];
    VEC_EACH (entry, column->line)
        vote(sizes, 1 / entry->coef, sizes->rows[entry->index]);
    int size = count_votes(sizes);
    double reach = MAX(fabs(column->lower), fabs(column->upper));
    if (reach > 0 && reach < INFINITY && (size == UNKNOWN || size > ilogb(reach)))
        return ilogb(reach);
    return size;
}

// Gives a size to all that the queued rows lead to.
static void spread(Sizes *sizes) {
    Problem *p = sizes->p;
    for (int next = 0; next < sizes->queue.size; next++) {
        VEC_EACH (entry, p->rows.at[sizes->queue.at[next]].line) {
            const Column *column = &p->columns.at[entry->index];
            if (column->integer || sizes->columns[entry->index] != UNKNOWN)
                continue;
            sizes->columns[entry->index] = size_of_column(sizes, entry->index);
            VEC_EACH (other, column->line) {
                if (sizes->rows[other->index] != UNKNOWN)
                    continue;
                sizes->rows[other->index] = ilogb(other->coef) + sizes->columns[entry->index];
                VEC_PUSH(sizes->queue, other->index);
            }
        }
    }
    VEC_CLEAR(sizes->queue);
}

// A side beside integers may be a big-M's, so such rows are asked last.
static void seed(Sizes *sizes, bool with_integers) {
    for (int row = 0; row < sizes->p->rows.size; row++) {
        if (sizes->rows[row] != UNKNOWN ||
            has_integer(sizes->p, &sizes->p->rows.at[row]) != with_integers)
            continue;
        sizes->rows[row] = size_of_row(sizes, row, with_integers);
        if (sizes->rows[row] != UNKNOWN)
            VEC_PUSH(sizes->queue, row);
    }
    spread(sizes);
}

static void guess_sizes(Sizes *sizes) {
    Problem *p = sizes->p;
    for (int row = 0; row < p->rows.size; row++)
        sizes->rows[row] = UNKNOWN;
    for (Var var = 0; var < p->columns.size; var++)
        sizes->columns[var] = UNKNOWN;
    seed(sizes, false);
    seed(sizes, true);
    for (int pass = 0; pass < PASSES && !problem_halted(p); pass++) {
        for (Var var = 0; var < p->columns.size; var++)
            if (!p->columns.at[var].integer)
                sizes->columns[var] = size_of_column(sizes, var);
        for (int row = 0; row < p->rows.size; row++)
            sizes->rows[row] = size_of_row(sizes, row, false);
    }
}

static void scale_column(Problem *p, Var var, double factor) {
    Column *column = &p->columns.at[var];
    record_move(p, &p->crossing->backward, var, 1, &(Term){var, -factor}, 1, 0, 0);
    record_move(p, &p->crossing->forward, var, factor, &(Term){var, -1}, 1, 0, 0);
    column->cost *= factor;
    column->lower /= factor;
    column->upper /= factor;
    VEC_EACH (entry, column->line) {
        p->rows.at[entry->index].line.at[entry->twin].coef = entry->coef *= factor;
        p->rows.at[entry->index].activity.stale = true;
    }
}

static void scale_row(Problem *p, int row, double factor) {
    Constraint *constraint = &p->rows.at[row];
    constraint->lower *= factor;
    constraint->upper *= factor;
    constraint->activity.stale = true;
    VEC_EACH (entry, constraint->line)
        p->columns.at[entry->index].line.at[entry->twin].coef = entry->coef *= factor;
}

static double times_power_of_ten(double value, int exponent) {
    if (!isfinite(value))
        return value;
    Decimal decimal = decimal_of(value);
    return decimal_to_double((Decimal){decimal.digits, decimal.exponent + exponent});
}

// Takes the common power of ten out of a row of integers whose numbers doubles do not hold exactly.
static bool scale_by_ten(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    double largest = 0;
    VEC_EACH (entry, constraint->line) {
        if (!p->columns.at[entry->index].integer)
            return false;
        largest = MAX(largest, fabs(entry->coef));
    }
    if (largest == 0 || !is_extreme(ilogb(largest)))
        return false;
    int common = INT_MAX;
    VEC_EACH (entry, constraint->line) {
        int exponent = decimal_of(entry->coef).exponent;
        common = MIN(common, exponent);
    }
    p->work += 50LL * constraint->line.size;
    if (common == 0 || largest * pow(10, -common) > (common > 0 ? INFINITY : 0x1p24))
        return false;
    constraint->lower = times_power_of_ten(constraint->lower, -common);
    constraint->upper = times_power_of_ten(constraint->upper, -common);
    constraint->activity.stale = true;
    VEC_EACH (entry, constraint->line)
        p->columns.at[entry->index].line.at[entry->twin].coef = entry->coef =
            times_power_of_ten(entry->coef, -common);
    return true;
}

// The exponent of the factor for a row, once its columns are scaled. Its continuous coefficients
// end near 1. A row of integers is only ever scaled up, since it must not be off by one.
static int row_shift(Sizes *sizes, int row) {
    int largest = UNKNOWN, largest_continuous = UNKNOWN;
    VEC_EACH (entry, sizes->p->rows.at[row].line) {
        largest = MAX(largest, ilogb(entry->coef));
        if (!sizes->p->columns.at[entry->index].integer)
            largest_continuous = MAX(largest_continuous, ilogb(entry->coef));
    }
    if (largest_continuous == UNKNOWN)
        return largest != UNKNOWN && largest < TINY ? -largest : 0;
    if (!is_extreme(sizes->rows[row]))
        return 0;
    return MAX(USUAL_ROW - sizes->rows[row], -largest_continuous - USUAL_ROW);
}

// The usual model has no number that could make a size extreme, and is spared the guessing.
static bool has_odd_numbers(const Problem *p) {
    Magnitudes magnitudes = model_magnitudes(p->model);
    return ilogb(magnitudes.least) < TINY || ilogb(magnitudes_span(magnitudes)) > VAST;
}

static int rescale(Problem *p, bool rows) {
    if (p->exact || !has_odd_numbers(p))
        return 0;
    Sizes sizes = {p, NEW_ARRAY(int, p->rows.size), NEW_ARRAY(int, p->columns.size), {0}, {0}};
    guess_sizes(&sizes);
    int changes = 0;
    for (Var var = 0; var < p->columns.size; var++) {
        if (!is_extreme(sizes.columns[var]) || p->columns.at[var].frozen)
            continue;
        scale_column(p, var, ldexp(1, sizes.columns[var] - USUAL_COLUMN));
        changes++;
    }
    for (int row = 0; rows && row < p->rows.size; row++) {
        changes += scale_by_ten(p, row);
        int shift = row_shift(&sizes, row);
        if (shift != 0)
            scale_row(p, row, ldexp(1, shift));
        changes += shift != 0;
    }
    free(sizes.rows);
    free(sizes.columns);
    VEC_FREE(sizes.votes);
    VEC_FREE(sizes.queue);
    return changes;
}

int rescale_columns(Problem *p) {
    return rescale(p, false);
}

int rescale_columns_and_rows(Problem *p) {
    return rescale(p, true);
}
