// Implied bounds: a variable bound that probing found, or that a row states only weakly, is a cut
// wherever x violates it.
#include "cuts/separators/separator.h"

static void separate_implied_bounds(Round *round) {
    for (Var var = 0; round->bounds.size && var < round->var_count; var++) {
        const Column *column = &round->columns.at[var];
        for (Side side = BELOW; side <= ABOVE; side++) {
            if (column->bound[side] < 0)
                continue;
            const VariableBound *bound = &round->bounds.at[column->bound[side]];
            if (side_sign(side) * column->x > round_bound_value(round, bound) - MIN_VIOLATION)
                continue;
            combination_add(&round->cut, var, -side_sign(side));
            combination_add_lit(&round->cut, bound->lit, bound->on - bound->off);
            combination_add_rhs(&round->cut, -bound->off);
            round_offer_cut(round);
        }
    }
    round->engine->work += round->bounds.size;
}

const Separator implied_bounds_separator = {
    .name = "implied bound cuts",
    .option = offsetof(Options, implied_bound_cuts),
    .effort = 10,
    .separate = separate_implied_bounds,
};
