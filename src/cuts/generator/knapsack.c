#include "cuts/generator/knapsack.h"

// Relative to the largest coefficient of an inexact sum: what is left of one that has cancelled,
// and what is too small to round.
#define NOISE 1e-12
#define NEGLIGIBLE 1e-9

enum { WHOLE_BITS = 40 }; // of a knapsack that is made whole; complementing needs the rest

void knapsack_free(Knapsack *knapsack) {
    VEC_FREE(knapsack->items);
    VEC_FREE(knapsack->order);
    VEC_FREE(knapsack->table);
    combination_free(&knapsack->binaries);
}

static double variable_gap(const Round *round, const Column *column, Side side) {
    if (column->bound[side] < 0)
        return INFINITY;
    return side_sign(side) * column->x -
           round_bound_value(round, &round->bounds.at[column->bound[side]]);
}

// Among bounds that are equally near, it prefers the side from which the item's coefficient is
// positive, since such an item drops out of the cut, and then a variable bound. The order matters:
// a closed arc that leaves a node would else bring its switch into the cut, to be opened for
// nothing.
static Choice nearest_bound(const Round *round, const Column *column, double coef) {
    Side kind = coef > 0 ? BELOW : ABOVE;
    if (column->bound[BELOW] < 0 && column->bound[ABOVE] < 0)
        return (Choice){
            column_gap(column, kind) <= column_gap(column, !kind) + AT_BOUND ? kind : !kind, false};
    double simple[2], variable[2], gap[2];
    for (Side side = BELOW; side <= ABOVE; side++) {
        simple[side] = column_gap(column, side);
        variable[side] = variable_gap(round, column, side);
        gap[side] = MIN(simple[side], variable[side]);
    }
    // An integer takes a variable bound only if it is on that, and on no simple one.
    if (column->integer &&
        (column->distance > AT_BOUND || MIN(simple[BELOW], simple[ABOVE]) <= AT_BOUND))
        return (Choice){column_nearer_side(column), false};
    if (fabs(gap[BELOW] - gap[ABOVE]) <= AT_BOUND) {
        if (column->bound[kind] < 0 && isfinite(simple[kind]))
            return (Choice){kind, false};
        return (Choice){column->bound[kind] >= 0 ? kind : !kind, true};
    }
    Side side = gap[BELOW] < gap[ABOVE] ? BELOW : ABOVE;
    return (Choice){side, variable[side] < simple[side] + (side == kind ? AT_BOUND : -AT_BOUND)};
}

void choose_nearest_bounds(const Round *round, double sign, ChoiceVec *choices) {
    const Combination *sum = &round->sum;
    VEC_RESERVE(*choices, sum->support.size);
    choices->size = sum->support.size;
    for (int i = 0; i < sum->support.size; i++) {
        int column = sum->support.at[i];
        choices->at[i] =
            nearest_bound(round, &round->columns.at[column], sign * sum->coefs.at[column]);
    }
}

static void add_item(Knapsack *knapsack, const Item *item) {
    knapsack->rhs = add_tracked(knapsack->rhs, -item->coef * item->base, &knapsack->peak);
    Item *place = &knapsack->items.at[knapsack->items.size++];
    if (fabs(item->x) > 1e-9) {
        Item *first_inactive = &knapsack->items.at[knapsack->active++];
        *place = *first_inactive;
        place = first_inactive;
    }
    *place = *item;
}

static Item simple_item(const Column *column, int index, double coef, Side side) {
    double sign = side_sign(side), base = column_floor(column, side);
    return (Item){.coef = sign * coef,
                  .x = sign * column->x - base,
                  .range = column->upper - column->lower,
                  .base = base,
                  .column = index,
                  .lit = NO_LIT,
                  .sign = (int8_t)sign,
                  .integer = column->integer};
}

static bool load_column(Knapsack *knapsack, const Round *round, int index, double coef,
                        Choice choice) {
    const Column *column = &round->columns.at[index];
    Item item = simple_item(column, index, coef, choice.side);
    if (choice.variable) {
        const VariableBound *bound = &round->bounds.at[column->bound[choice.side]];
        item.base = bound->off;
        item.rise = bound->on - bound->off;
        item.lit = bound->lit;
        item.x = item.sign * column->x - round_bound_value(round, bound);
        item.range = INFINITY;
        item.integer = item.integer && is_whole(bound->on) && is_whole(bound->off);
        combination_add_lit(&knapsack->binaries, item.lit, item.coef * item.rise);
    } else if (isinf(item.base)) {
        item.base = 0;
        item.x = item.sign * column->x;
        item.free = knapsack->has_free = true;
    }
    add_item(knapsack, &item);
    return item.integer || !item.free;
}

// Moves a term to the right-hand side, if it is a constant or too small to matter.
static bool absorb(Knapsack *knapsack, const Column *column, double coef, double negligible) {
    if (column->lower < column->upper &&
        (fabs(coef) > negligible ||
         fabs(coef) * (column->upper - column->lower) > 1e3 * negligible))
        return false;
    double bound = coef > 0 ? column->lower : column->upper;
    knapsack->rhs = add_tracked(knapsack->rhs, -coef * bound, &knapsack->peak);
    return true;
}

static double reach_of(const Column *column) {
    return MAX(fabs(column->lower), fabs(column->upper));
}

// Charges the error of a coefficient to the right-hand side, unless that is for make_whole to do.
// Returns whether the term is so small that it has gone there altogether.
static bool charge_error(Knapsack *knapsack, const Round *round, int index, double negligible) {
    const Column *column = &round->columns.at[index];
    double error = round->sum.errors.at[index], size = fabs(round->sum.coefs.at[index]) + error;
    bool gone = size == 0 || (size <= negligible && size * reach_of(column) <= 1e3 * negligible);
    if (gone || column->binary || column->lower == column->upper)
        knapsack->doubt += size == 0 ? 0 : (gone ? size : error) * reach_of(column);
    return gone;
}

static bool load_columns(Knapsack *knapsack, const Round *round, double sign,
                         const ChoiceVec *choices) {
    const Combination *sum = &round->sum;
    double scale = round->exact ? 0 : MIN(sum->peak, 100);
    // A binary that is the literal of a variable bound must wait for its share of that bound.
    for (int i = 0; i < sum->support.size; i++) {
        int index = sum->support.at[i];
        const Column *column = &round->columns.at[index];
        double coef = sign * sum->coefs.at[index];
        // A slack's coefficient is a multiplier, so it is never what is left of a cancellation.
        bool is_noise = fabs(coef) <= (index < round->var_count ? NOISE * scale : 0);
        if (round->outward ? charge_error(knapsack, round, index, NEGLIGIBLE * scale) ||
                                 absorb(knapsack, column, coef, -1)
                           : is_noise || absorb(knapsack, column, coef, NEGLIGIBLE * scale))
            continue;
        if (column->binary)
            combination_add(&knapsack->binaries, index, coef);
        else if (!load_column(knapsack, round, index, coef, choices->at[i]))
            return false;
    }
    const Combination *binaries = &knapsack->binaries;
    knapsack->peak = MAX(knapsack->peak, binaries->peak);
    knapsack->rhs = add_tracked(knapsack->rhs, binaries->rhs, &knapsack->peak);
    VEC_EACH (index, binaries->support) {
        const Column *column = &round->columns.at[*index];
        double coef = binaries->coefs.at[*index];
        if (absorb(knapsack, column, coef, NEGLIGIBLE * scale))
            continue;
        Item item = simple_item(column, *index, coef, column->x > 0.5 ? ABOVE : BELOW);
        add_item(knapsack, &item);
    }
    return true;
}

// Items are not negative, so their coefficients may be rounded down. A free one must need none of
// that. Each item and each absorbed term has added at most two rounding errors to the side.
static bool make_whole(Knapsack *knapsack, const Round *round) {
    const Combination *binaries = &knapsack->binaries;
    double doubt = knapsack->doubt + binaries->rhs_error, peak = MAX(knapsack->peak, 1e-50);
    doubt += ROUNDOFF * peak * (1 + round->sum.support.size + binaries->support.size);
    VEC_EACH (index, binaries->support)
        doubt += binaries->errors.at[*index];
    double scale = knapsack->scale = ldexp(1, WHOLE_BITS - ilogb(peak));
    VEC_EACH (item, knapsack->items) {
        bool charged = round->columns.at[item->column].binary;
        double error = charged ? 0 : round->sum.errors.at[item->column];
        double whole = floor(scale * sum_down(item->coef, -error));
        if (item->free && whole != scale * item->coef)
            return false;
        doubt += error * (fabs(item->base) + item->rise);
        item->coef = whole;
        peak = MAX(peak, fabs(whole) / scale);
    }
    knapsack->rhs = ceil(scale * sum_up(knapsack->rhs, 2 * doubt));
    knapsack->peak = MAX(scale * peak, fabs(knapsack->rhs));
    knapsack->tolerance = ceil(MIN(scale * knapsack->tolerance, NARROW_MAX));
    round->engine->work += knapsack->items.size;
    return knapsack->peak <= NARROW_MAX;
}

bool knapsack_load(Knapsack *knapsack, Round *round, double sign, const ChoiceVec *choices) {
    VEC_CLEAR(knapsack->items);
    VEC_RESERVE(knapsack->items, 2 * (int64_t)round->sum.support.size);
    combination_reset(&knapsack->binaries, round->var_count);
    knapsack->active = 0;
    knapsack->rhs = knapsack->doubt = 0;
    knapsack->scale = 1;
    knapsack->peak = round->sum.peak;
    knapsack->has_free = false;
    round->engine->work += 5 + 2 * (int64_t)round->sum.support.size;
    if (!load_columns(knapsack, round, sign, choices) || knapsack->peak > NARROW_MAX)
        return false;
    knapsack->tolerance = round->exact ? 0 : FEASIBILITY_TOLERANCE + 1e-10 * knapsack->peak;
    for (int i = 0; i < knapsack->active; i++)
        if (knapsack->items.at[i].integer && is_fractional(knapsack->items.at[i].x))
            return !round->outward || make_whole(knapsack, round);
    return false;
}

void knapsack_complement(Knapsack *knapsack, Item *item) {
    knapsack->rhs = add_tracked(knapsack->rhs, -item->coef * item->range, &knapsack->peak);
    item->coef = -item->coef;
    item->x = item->range - item->x;
    item->sign = (int8_t)-item->sign;
    item->base = -item->base - item->range;
}

bool knapsack_offer(Knapsack *knapsack, Round *round, double rhs) {
    double violation = -rhs, squares = 0;
    VEC_EACH (item, knapsack->items) {
        violation += item->cut * item->x;
        squares += item->cut * item->cut;
    }
    round->engine->work += knapsack->items.size / 4;
    if (violation <= knapsack->best * sqrt(squares) || squares == 0 ||
        (round->outward && knapsack->peak > NARROW_MAX))
        return false;
    Combination *cut = &round->cut;
    combination_add_rhs(cut, rhs);
    VEC_EACH (item, knapsack->items) {
        if (item->cut == 0)
            continue;
        round_add_to_cut(round, item->column, item->cut * item->sign);
        combination_add_rhs(cut, item->cut * item->base);
        if (item->lit != NO_LIT)
            combination_add_lit(cut, item->lit, -item->cut * item->rise);
    }
    if (round->exact)
        cut->peak = MAX(cut->peak, knapsack->peak);
    if (!round_offer_cut(round))
        return false;
    knapsack->best = 1.001 * violation / sqrt(squares);
    return true;
}
