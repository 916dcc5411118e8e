// Path mixing, which on lot-sizing models gives the (l, S) inequalities.
//
// Each prefix of a path says that some supplies meet a demand, and the demands rise along it. A
// supply is a column's distance from a bound. In the cut, which has the last demand, a supply
// counts either by its greatest coefficient, or by an integer that is at least 1 whenever the
// supply is positive, times the rises in demand of the prefixes that hold it. The cut is valid
// because the last prefix whose integers are all 0 is met by the other supplies, and each later
// rise by an integer.
#include "cuts/aggregation.h"
#include "cuts/separators/separator.h"

typedef struct {
    Round *round;
    Combination greatest; // by column: its supply's greatest coefficient
    Combination rises;    // by column: the rises of the prefixes that hold its supply
    double demand;
} Mixture;

static Side supply_side(const Round *round, int index) {
    const Column *column = &round->columns.at[index];
    if (index >= round->var_count)
        return column_nearer_side(column);
    return isinf(column->lower) || (column_gap(column, ABOVE) <= AT_BOUND && !column->binary &&
                                    round_closing_lit(round, column, BELOW) == NO_LIT)
               ? ABOVE
               : BELOW;
}

// Covers the rounding errors of a path's few additions.
static const double inflation = 1 + 0x1p-44;

static double error_of(const Round *round, int index) {
    return round->outward ? round->sum.errors.at[index] : 0;
}

// By how much the true demand may be less than the one in doubles.
static double demand_error(const Round *round) {
    double error = 2 * ROUNDOFF * round->sum.peak * round->sum.support.size;
    VEC_EACH (index, round->sum.support)
        if (error_of(round, *index) > 0)
            error += error_of(round, *index) *
                     fabs(column_floor(&round->columns.at[*index], supply_side(round, *index)));
    return error;
}

// Takes in round->sum >= 0 as the next prefix, if its demand is higher. Fails on a free column.
static bool add_prefix(Mixture *mixture) {
    Round *round = mixture->round;
    Combination *sum = &round->sum;
    double demand = 0;
    VEC_EACH (index, sum->support) {
        Side side = supply_side(round, *index);
        double coef = sum->coefs.at[*index] * side_sign(side);
        if (coef != 0)
            demand = add_tracked(demand, -coef * column_floor(&round->columns.at[*index], side),
                                 &sum->peak);
    }
    round->engine->work += 2 + 2 * (int64_t)sum->support.size;
    if (sum->peak > NARROW_MAX)
        return false;
    demand -= round->outward ? demand_error(round) : 0;
    if (demand <= mixture->demand + AT_BOUND)
        return true;
    VEC_EACH (index, sum->support) {
        const Column *column = &round->columns.at[*index];
        double coef =
            sum->coefs.at[*index] * side_sign(supply_side(round, *index)) + error_of(round, *index);
        if (coef <= 0 || column->lower == column->upper)
            continue;
        combination_add(&mixture->greatest, *index,
                        MAX(0, coef - mixture->greatest.coefs.at[*index]));
        combination_add(&mixture->rises, *index, demand - mixture->demand);
    }
    mixture->demand = demand;
    return true;
}

// The least that a supply can count for at x. With `write`, it goes into the cut in that way.
static double count_supply(const Mixture *mixture, int index, bool write) {
    Round *round = mixture->round;
    const Column *column = &round->columns.at[index];
    Side side = supply_side(round, index);
    double rises = mixture->rises.coefs.at[index], coef = mixture->greatest.coefs.at[index];
    rises *= round->outward ? inflation : 1;
    coef *= round->outward ? inflation : 1;
    if (column->integer)
        coef = MIN(coef, rises);
    double by_supply = coef * column_gap(column, side);
    Lit closing = round_closing_lit(round, column, side);
    double by_lit = closing == NO_LIT ? INFINITY : rises * (1 - round_lit_value(round, closing));
    if (write && by_lit <= by_supply) {
        combination_add_lit(&round->cut, lit_not(closing), -rises);
    } else if (write) {
        round_add_to_cut(round, index, -coef * side_sign(side));
        combination_add_rhs(&round->cut, -coef * column_floor(column, side));
    }
    return MIN(by_supply, by_lit);
}

static void offer_if_violated(const Mixture *mixture) {
    Round *round = mixture->round;
    double supplied = 0;
    VEC_EACH (index, mixture->greatest.support)
        supplied += count_supply(mixture, *index, false);
    round->engine->work += mixture->greatest.support.size;
    if (supplied >= mixture->demand * (1 - 1e-4))
        return;
    VEC_EACH (index, mixture->greatest.support)
        count_supply(mixture, *index, true);
    combination_add_rhs(&round->cut, -mixture->demand);
    round_offer_cut(round);
}

static void mix_path(Mixture *mixture, int row, double sign) {
    combination_clear(&mixture->greatest);
    combination_clear(&mixture->rises);
    mixture->demand = 0;
    Path path = path_begin(mixture->round, row, sign);
    int idle = 0;
    do {
        double before = mixture->demand;
        if (path.scale != 1 || !add_prefix(mixture))
            return;
        idle = mixture->demand > before ? 0 : idle + 1;
        if (idle == 0 && before > 0)
            offer_if_violated(mixture);
    } while (idle < 3 && path_extend(mixture->round, &path, -1));
}

static void separate_mixing(Round *round) {
    RankedVec starts = path_starts(round);
    if (starts.size == 0)
        return;
    Mixture mixture = {.round = round};
    combination_reset(&mixture.greatest, round->columns.size);
    combination_reset(&mixture.rises, round->columns.size);
    for (int i = 0; i < starts.size && round_has_budget(round); i++) {
        mix_path(&mixture, starts.at[i].index, 1);
        mix_path(&mixture, starts.at[i].index, -1);
    }
    combination_free(&mixture.greatest);
    combination_free(&mixture.rises);
    VEC_FREE(starts);
}

const Separator mixing_separator = {
    .name = "mixing cuts",
    .option = offsetof(Options, mixing_cuts),
    .effort = 10,
    .separate = separate_mixing,
};
