// Feasibility jump (Luteberget and Sartor): local search on the weighted violation of the rows.
// A row that stays violated gains weight, until some move mends it. It runs while there is no
// incumbent.
#include "search/heuristics/heuristic.h"
#include "search/heuristics/walk.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"

enum { SAMPLED_ROWS = 3, SAMPLED_TERMS = 24, SCANNED_TERMS = 2000 };

typedef struct {
    Var var;
    double value, gain;
} Jump;

static double gain_of(const Walk *walk, const double *weights, Var var, double value) {
    double step = value - walk->x[var], gain = 0;
    const ColumnEntry *entry, *end = walk_column(walk, var, &entry);
    walk->search->engine->work += 3 + (end - entry) / 2;
    for (; entry < end; entry++) {
        const Linear *row = walk->rows[entry->row];
        double activity = walk->activity[entry->row];
        gain += weights[entry->row] *
                (row_violation(row, activity) - row_violation(row, activity + entry->coef * step));
    }
    return gain;
}

static void sample_row(const Walk *walk, const double *weights, int row, Jump *best) {
    const Linear *linear = walk->rows[row];
    int k = random_below(&walk->search->engine->random, linear->size);
    for (int seen = 0, tried = 0; seen < MIN(linear->size, SCANNED_TERMS) && tried < SAMPLED_TERMS;
         seen++) {
        Term term = linear->terms[k];
        walk->search->engine->work++;
        k = k + 1 < linear->size ? k + 1 : 0;
        double value = walk_repair_value(walk, row, term);
        if (fabs(value - walk->x[term.var]) < 1e-9)
            continue;
        tried++;
        double gain = gain_of(walk, weights, term.var, value);
        if (gain > best->gain)
            *best = (Jump){term.var, value, gain};
    }
}

// The weight of one unit, so that rows of any scale count alike.
static double unit_of(const Linear *row) {
    double largest = 1e-9;
    for (int k = 0; k < row->size; k++)
        largest = fmax(largest, fabs(row->terms[k].coef));
    return 1 / largest;
}

static void jump_around(Walk *walk, int64_t deadline) {
    Engine *engine = walk->search->engine;
    int count = walk->search->relaxation.model_row_count;
    double *units = NEW_ARRAY(double, 2 * count), *weights = units + count;
    for (int i = 0; i < count; i++)
        weights[i] = units[i] = unit_of(walk->rows[i]);
    while (walk->violated.size > 0 && engine->work < deadline && search_poll(walk->search)) {
        Jump best = {NO_VAR, 0, 1e-9};
        for (int i = 0; i < MIN(SAMPLED_ROWS, walk->violated.size); i++)
            sample_row(walk, weights,
                       walk->violated.at[random_below(&engine->random, walk->violated.size)],
                       &best);
        if (best.var != NO_VAR) {
            walk_move(walk, best.var, best.value);
            continue;
        }
        VEC_EACH (row, walk->violated)
            weights[*row] += units[*row];
        engine->work += walk->violated.size / 2;
    }
    free(units);
}

static void run(Search *search, const Turn *turn) {
    if (incumbent_best(search))
        return;
    Walk walk = walk_begin(search);
    VEC_EACH (var, search->relaxation.integers)
        if (walk.x[*var] != nearbyint(walk.x[*var]))
            walk_move(&walk, *var, nearbyint(walk.x[*var]));
    jump_around(&walk, search->engine->work + turn->budget);
    if (walk.violated.size == 0) {
        walk_improve(&walk);
        walk_submit(&walk);
    }
    walk_end(&walk);
}

const Heuristic jump_heuristic = {
    .name = "feasibility jump",
    .option = offsetof(Options, feasibility_jump),
    .moments = BEFORE_LP | AFTER_CUTS | IN_TREE,
    .root_share = 0.3,
    .tree_share = 0.02,
    .run = run,
};
