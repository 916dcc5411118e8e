#include "search/heuristics/lp_free/moves.h"

#include "search/heuristics/neighborhoods/completion.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"

#include <limits.h>

enum { SAMPLED_ROWS = 6, SAMPLED_TERMS = 50, SAMPLED_COSTS = 30, WEIGHTED_ROWS = 50 };

// No one way to walk suits all models. A longer tenure than these has done worse on most.
typedef struct {
    bool forces; // at a local minimum it moves all the same
    bool sidles; // it mostly takes a move that neither gains nor loses
    int tenure;  // the most steps for which a move may not be taken back
} Gait;

static const Gait gaits[] = {{true, false, 2}, {false, false, 3}, {true, true, 2}};

static const double largest_value = 1e9;
// The objective only breaks ties while there is no solution.
static const double idle_objective_weight = 1e-3;

typedef struct {
    Var var;
    double value, score;
} Move;

static const Move no_move = {NO_VAR, 0, -INFINITY};

static bool is_tabu(const Walker *walker, const WalkerVar *var, double way) {
    return way * var->last_way < 0 && walker->steps < var->moved + var->tenure;
}

// Of two equal moves, the one whose variable has rested longer wins.
static void consider(const Walker *walker, Var var, double value, Move *best) {
    double score = walker_score(walker, var, value);
    if (score > best->score + 1e-9 ||
        (score > best->score - 1e-9 && walker->vars[var].moved < walker->vars[best->var].moved))
        *best = (Move){var, value, score};
}

// The value at least `step` away, or else at the bound; the present one if that is too far out.
static double value_after(const Walker *walker, Var index, double step) {
    const WalkerVar *var = &walker->vars[index];
    if (walker->sheet->is_integer[index])
        step = copysign(MAX(ceil(fabs(step) - 1e-9), 1), step);
    double value = MIN(MAX(var->value + step, var->lower), var->upper);
    return fabs(value) <= largest_value ? value : var->value;
}

static void sample_tight_moves(const Walker *walker, int index, Move *best) {
    const WalkerRow *row = &walker->rows[index];
    const SheetRow *sheet = &walker->sheet->rows.at[index];
    double need = (row->activity > row->upper ? row->upper : row->lower) - row->activity;
    int k = random_below(&walker->engine->random, sheet->size), seen = 0;
    for (int tried = 0; seen < sheet->size && tried < SAMPLED_TERMS; seen++) {
        Term term = sheet->terms[k];
        k = k + 1 < sheet->size ? k + 1 : 0;
        const WalkerVar *var = &walker->vars[term.var];
        double way = need * term.coef;
        if (way * var->flip < 0 || is_tabu(walker, var, way))
            continue;
        double value =
            var->flip ? var->value + var->flip : value_after(walker, term.var, need / term.coef);
        if (value == var->value)
            continue;
        tried++;
        consider(walker, term.var, value, best);
    }
    walker->engine->work += 3 + seen / 3;
}

// A lift move goes as far as the rows allow. If they allow nothing, a breakthrough move goes far
// enough to beat the best solution.
static void sample_cheaper_moves(const Walker *walker, double target, Move *best) {
    const IntVec *costly = &walker->costly.members;
    Random *random = &walker->engine->random;
    for (int i = 0; i < MIN(costly->size, SAMPLED_COSTS); i++) {
        Var index =
            costly->at[costly->size > SAMPLED_COSTS ? random_below(random, costly->size) : i];
        const WalkerVar *var = &walker->vars[index];
        double cost = walker->sheet->costs[index], way = cost > 0 ? -1 : 1;
        if (is_tabu(walker, var, way))
            continue;
        double step = var->flip ? 1 : walker_room(walker, index, way);
        if (step == 0 || step > largest_value)
            step = (walker->objective - target + 1e-3 * random_unit(random) * fabs(target)) /
                   fabs(cost);
        double value = value_after(walker, index, way * step);
        if (value != var->value)
            consider(walker, index, value, best);
    }
}

static int some_violated_row(const Walker *walker) {
    const IntVec *violated = &walker->violated.members;
    return violated->at[random_below(&walker->engine->random, violated->size)];
}

// At a local minimum: changes the weights, and returns a move that leads away.
static Move escape(Walker *walker, Gait gait, Move best) {
    const IntVec *violated = &walker->violated.members;
    if (violated->size == 0) {
        walker->objective_weight++;
        return best;
    }
    for (int i = 0; i < MIN(violated->size, WEIGHTED_ROWS); i++)
        walker_add_weight(walker, violated->size > WEIGHTED_ROWS ? some_violated_row(walker)
                                                                 : violated->at[i]);
    Move move = no_move;
    if (gait.forces)
        sample_tight_moves(walker, some_violated_row(walker), &move);
    return move;
}

// `target` is the objective to reach, which is infinite until there is a solution.
static void step(Walker *walker, Gait gait, double target) {
    Random *random = &walker->engine->random;
    const IntVec *violated = &walker->violated.members;
    Move best = no_move;
    for (int i = 0; i < MIN(violated->size, SAMPLED_ROWS); i++)
        sample_tight_moves(
            walker, violated->size > SAMPLED_ROWS ? some_violated_row(walker) : violated->at[i],
            &best);
    if (walker->objective > target)
        sample_cheaper_moves(walker, target, &best);
    if (best.score <= (gait.sidles && random_below(random, 10) > 0 ? -1e-2 : 1e-9))
        best = escape(walker, gait, best);
    walker->engine->work += 10;
    if (best.var == NO_VAR) {
        walker->steps++;
        return;
    }
    walker_move(walker, best.var, best.value);
    walker->vars[best.var].tenure = (uint8_t)random_between(random, 1, gait.tenure);
}

bool moves_lift(Walker *walker) {
    int64_t steps = walker->steps;
    for (int i = walker->costly.members.size - 1; i >= 0; i--) {
        Var var = walker->costly.members.at[i];
        double way = walker->sheet->costs[var] > 0 ? -1 : 1, room = walker_room(walker, var, way);
        double value = room > 0 ? value_after(walker, var, way * room) : walker->vars[var].value;
        if (value != walker->vars[var].value)
            walker_move(walker, var, value);
    }
    return walker->steps > steps;
}

int moves_search(Walker *walker, Search *search, Kit *kit, int64_t deadline) {
    double target = incumbent_threshold(search);
    bool found = false;
    int fewest = INT_MAX;
    walker->objective_weight =
        target < INFINITY ? MAX(walker->objective_weight, 1) : idle_objective_weight;
    do {
        int faults = walker->violated.members.size;
        if (faults == 0 && walker->objective <= target) {
            if (!found)
                moves_lift(walker);
            walker_save(walker);
            found = true;
            target = walker->objective - 1e-6 * (1 + fabs(walker->objective));
            walker->objective_weight = MAX(walker->objective_weight, 1);
        } else if (faults < fewest && target == INFINITY) {
            walker_save(walker);
        }
        fewest = MIN(fewest, faults);
        if (faults == 0 && walker->costly.members.size == 0)
            break;
        step(walker, gaits[walker->gait % COUNT_OF(gaits)], target);
    } while (search->engine->work < deadline && search_poll(search));
    if (found)
        completion_submit(search, kit, walker->best);
    else if (target == INFINITY)
        kit_note_near_miss(kit, walker->best, fewest);
    return fewest;
}
