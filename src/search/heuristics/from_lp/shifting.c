// Shifting: rounds the fractional variables one by one, and mends each row that this breaks by
// moving the variable that other rows hold back least. It needs no LP.
#include "search/heuristics/from_lp/walk.h"
#include "search/heuristics/heuristic.h"
#include "search/state.h"

static int locks_of(const Walk *walk, Var var, bool up) {
    const IntVec *locks = &walk->search->relaxation.locks;
    return view_of(var) < locks->size ? locks->at[view_of(var) + !up] : 0;
}

static void round_safely(Walk *walk, Var var) {
    int rising = locks_of(walk, var, true), falling = locks_of(walk, var, false);
    double value = walk->x[var];
    bool up = rising == falling ? fraction_of(value) > 0.5 : rising < falling;
    walk_move(walk, var, floor(value) + up);
}

// `moved` has the direction of each variable's shift: none goes back, so the walk ends.
static bool mend_row(Walk *walk, int row, int8_t *moved) {
    const Linear *linear = walk->rows[row];
    Var best = NO_VAR;
    double best_price = INFINITY, best_value = 0;
    for (int k = 0; k < linear->size; k++) {
        Term term = linear->terms[k];
        double value = walk_repair_value(walk, row, term), step = value - walk->x[term.var];
        if (fabs(step) < 1e-9 || step * moved[term.var] < 0)
            continue;
        bool fractional =
            engine_is_integer(walk->search->engine, term.var) && is_fractional(walk->x[term.var]);
        double cost = walk_cost(walk, term.var) * step / fabs(term.coef * step);
        double price =
            locks_of(walk, term.var, step > 0) - 1e3 * fractional + cost / (1 + fabs(cost));
        if (price < best_price) {
            best_price = price;
            best = term.var;
            best_value = value;
        }
    }
    walk->search->engine->work += 2 * linear->size;
    if (best == NO_VAR)
        return false;
    moved[best] = best_value > walk->x[best] ? 1 : -1;
    walk_move(walk, best, best_value);
    return true;
}

static void run(Search *search, const Turn *turn) {
    Engine *engine = search->engine;
    const IntVec *integers = &search->relaxation.integers;
    int64_t deadline = engine->work + MIN(turn->budget, 10 * search->relaxation.nonzeros);
    Walk walk = walk_begin(search);
    int8_t *moved = NEW_ARRAY(int8_t, engine->var_count);
    bool hopeful = true;
    for (int i = 0; hopeful && i < integers->size; i++) {
        if (is_fractional(walk.x[integers->at[i]]))
            round_safely(&walk, integers->at[i]);
        while (hopeful && walk.violated.size > 0)
            hopeful = engine->work < deadline && mend_row(&walk, walk.violated.at[0], moved);
    }
    if (hopeful) {
        walk_improve(&walk);
        walk_submit(&walk);
    }
    free(moved);
    walk_end(&walk);
}

const Heuristic shifting_heuristic = {
    .name = "shifting",
    .option = offsetof(Options, shifting),
    .moments = BEFORE_CUTS | AFTER_ROUND | IN_TREE,
    .root_share = 0.1,
    .tree_share = 0.01,
    .run = run,
};
