// Gomory's mixed-integer cuts: the generator's work on the tableau rows of fractional integers.
// The LP only suggests multipliers. Any multipliers give a valid sum of rows, so in an exact model
// they are scaled and rounded to integers, by their common denominator if that can be found.
#include "cuts/generator/generator.h"
#include "cuts/separators/separator.h"

#define MIN_FRACTION 0.001
#define MAX_DYNAMISM 1e6 // between the largest terms of the rows in an inexact sum
#define MAX_DENOMINATOR 1e6
#define EXACT_ROOM 0x1p45 // for each row's share of an exact sum

enum { MAX_LENGTH_RATIO = 10 }; // of a sum to the longest cut; most terms of a sum may drop out

typedef struct {
    Round *round;
    DoubleVec dense;     // by row
    TermVec multipliers; // a multiplier's `var` is a row
} Tableau;

static void *create(Round *round) {
    Tableau *tableau = NEW(Tableau);
    tableau->round = round;
    return tableau;
}

static void destroy(void *state) {
    Tableau *tableau = state;
    VEC_FREE(tableau->dense);
    VEC_FREE(tableau->multipliers);
    free(tableau);
}

// The positions of the basis that hold a fractional integer, the most fractional first.
static RankedVec rank_positions(Round *round) {
    const Relaxed *relaxed = round->relaxed;
    int *basic = NEW_ARRAY(int, relaxed->row_count);
    lp_basic_variables(relaxed->lp, basic);
    RankedVec positions = {0};
    for (int i = 0; i < relaxed->row_count; i++) {
        if (basic[i] < 0)
            continue;
        const Column *column = &round->columns.at[relaxed->columns[basic[i]]];
        double fraction = column->x - floor(column->x);
        if (!column->integer || fraction < MIN_FRACTION || fraction > 1 - MIN_FRACTION)
            continue;
        double promise = fraction * (1 - fraction) * (1 + random_unit(&round->random));
        VEC_PUSH(positions, (Ranked){i, 0, promise});
    }
    free(basic);
    ranked_sort(&positions);
    round->engine->work += relaxed->row_count + 10 * (int64_t)positions.size;
    return positions;
}

// Fails if the sum would be unsafe, or far too long.
static bool read_multipliers(Tableau *tableau, int position) {
    Round *round = tableau->round;
    const Relaxed *relaxed = round->relaxed;
    lp_inverse_row(relaxed->lp, position, tableau->dense.at);
    VEC_CLEAR(tableau->multipliers);
    double greatest = 0;
    for (int row = 0; row < relaxed->row_count; row++) {
        if (tableau->dense.at[row] == 0)
            continue;
        double share = fabs(tableau->dense.at[row]) * round_row_facts(round, row)->largest;
        greatest = MAX(greatest, share);
        if (share > 1e-11)
            VEC_PUSH(tableau->multipliers, (Term){row, tableau->dense.at[row]});
    }
    round->engine->work += 50 + relaxed->row_count / 2 + 5 * (int64_t)tableau->multipliers.size;
    return (round->exact || greatest < MAX_DYNAMISM) &&
           tableau->multipliers.size <= round->max_cut_size;
}

// What to multiply by before rounding the multipliers of an exact model; less than 2 if nothing.
static double exact_scale(const Tableau *tableau) {
    double greatest = 1, denominator = 1;
    VEC_EACH (multiplier, tableau->multipliers) {
        const RowFacts *facts = &tableau->round->rows.at[multiplier->var];
        greatest = MAX(greatest, fabs(multiplier->coef) * MAX(facts->largest, facts->weight));
        if (denominator > 0)
            denominator *=
                denominator_of(multiplier->coef * denominator,
                               1e-10 * denominator / facts->largest + 1e-13 * denominator,
                               MAX_DENOMINATOR / denominator);
    }
    double room = EXACT_ROOM / greatest;
    if (denominator > 0 && denominator <= room)
        return denominator;
    return room < 2 ? 0 : ldexp(1, ilogb(room));
}

static void separate_position(Tableau *tableau, int position) {
    Round *round = tableau->round;
    if (!read_multipliers(tableau, position))
        return;
    double scale = round->exact ? exact_scale(tableau) : 1;
    combination_clear(&round->sum);
    VEC_EACH (multiplier, tableau->multipliers) {
        double factor = round->exact ? floor(multiplier->coef * scale + 0.5) : multiplier->coef;
        if (factor != 0)
            round_add_row(round, multiplier->var, factor);
    }
    if (round->sum.support.size > MAX_LENGTH_RATIO * round->max_cut_size)
        return;
    if (round->engine->options->mir_cuts)
        generate_cuts(round, 1, scale);
    else
        generate_rounding(round, scale);
}

static void separate_gomory(Round *round) {
    RankedVec positions = rank_positions(round);
    Tableau *tableau = round->state;
    VEC_RESIZE(tableau->dense, round->relaxed->row_count);
    for (int i = 0; i < positions.size && round_has_budget(round); i++)
        separate_position(tableau, positions.at[i].index);
    VEC_FREE(positions);
}

const Separator gomory_separator = {
    .name = "gomory cuts",
    .option = offsetof(Options, gomory_cuts),
    .effort = 30,
    .create = create,
    .destroy = destroy,
    .separate = separate_gomory,
};
