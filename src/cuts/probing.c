// Probing: sets a 0-1 variable each way and propagates. A way that fails fixes the variable, a
// bound that both ways imply holds at the root, and the rest is kept as implications.
#include "cuts/implications.h"
#include "cuts/ranked.h"

enum {
    REWARD_SHARE = 20, // each fixing earns this fraction of the first budget
    MAX_BUDGETS = 10,
    MAX_PAIRS_PER_PROBE = 200,
    MAX_PAIRS = 500000,
};

typedef struct {
    Implications *implications;
    Engine *engine;
    VEC(Demand) first; // what the first way implied
    VEC(Demand) both;
    int reductions;
} Prober;

static bool is_target(const Implications *implications, const Engine *engine, Var var) {
    return !implications->probed.at[var] && engine->vars[var].boolean &&
           is_open_binary(engine, var);
}

// The rows' open 0-1 variables that have not been probed; all of them, if none is left.
static RankedVec find_targets(Implications *implications, const Engine *engine, const int *rows) {
    RankedVec targets = {0};
    VEC_RESIZE(implications->probed, engine->var_count);
    for (int pass = 0; pass < 2 && !targets.size; pass++) {
        for (Var var = 0; var < engine->var_count; var++) {
            if (pass)
                implications->probed.at[var] = false;
            if (rows[var] && is_target(implications, engine, var))
                VEC_PUSH(targets, (Ranked){var, 0, rows[var]});
        }
    }
    ranked_sort(&targets);
    return targets;
}

static bool is_worth_keeping(const Engine *engine, View view, double bound) {
    double root = engine->root_lower[view];
    return isinf(root) || engine->exact || bound - root > 1e-4 * MAX(1, fabs(root));
}

// Keeps what the trail holds after the decision at `start`.
static void record(Prober *prober, Lit lit, Fact start) {
    Engine *engine = prober->engine;
    Cliques *cliques = &prober->implications->cliques;
    int pairs = cliques->pairs.size < 2 * MAX_PAIRS ? MAX_PAIRS_PER_PROBE : 0;
    cliques_focus(cliques, lit);
    for (Fact fact = start; fact < engine->trail.size; fact++) {
        View view = engine->trail.at[fact].view;
        double bound = engine->trail.at[fact].bound;
        if (view == lit || engine->latest[view] != fact || !is_worth_keeping(engine, view, bound))
            continue;
        if (!is_open_binary(engine, view_var(view))) {
            implications_add_bound(prober->implications, view,
                                   (VariableBound){lit, -INFINITY, bound});
        } else if (pairs > 0 && !cliques_exclude(cliques, lit_not(view))) {
            cliques_add_pair(cliques, lit, lit_not(view));
            pairs--;
        }
    }
    engine->work += 2 * (int64_t)(engine->trail.size - start);
}

static void remember_first_way(Prober *prober, Fact start) {
    const Engine *engine = prober->engine;
    for (Fact fact = start; fact < engine->trail.size; fact++) {
        const TrailEntry *entry = &engine->trail.at[fact];
        if (engine->latest[entry->view] == fact)
            VEC_PUSH(prober->first, (Demand){entry->view, entry->bound});
    }
}

static void compare_with_first_way(Prober *prober) {
    const Engine *engine = prober->engine;
    VEC_EACH (implied, prober->first) {
        double bound = MIN(implied->bound, engine->lower[implied->view]);
        if (bound > engine->root_lower[implied->view] &&
            is_worth_keeping(engine, implied->view, bound))
            VEC_PUSH(prober->both, (Demand){implied->view, bound});
    }
}

// Returns whether the literal can be true.
static bool try_way(Prober *prober, Lit lit, bool first) {
    Engine *engine = prober->engine;
    Fact start = engine->trail.size;
    engine_decide(engine, lit);
    bool possible = engine_propagate(engine);
    if (possible) {
        record(prober, lit, start);
        if (first)
            remember_first_way(prober, start);
        else
            compare_with_first_way(prober);
    }
    engine_backtrack(engine, 0);
    if (!possible)
        VEC_PUSH(prober->both, (Demand){lit_not(lit), lit_bound(lit_not(lit))});
    return possible;
}

// Returns false if the model is refuted.
static bool probe(Prober *prober, Var var) {
    Engine *engine = prober->engine;
    VEC_CLEAR(prober->first);
    VEC_CLEAR(prober->both);
    if (try_way(prober, lit_of(var, true), true)) {
        // Backtracking can bring back facts that a theory has shown to hold at the root.
        if (!engine_propagate(engine))
            return false;
        if (!engine_is_fixed(engine, var))
            try_way(prober, lit_of(var, false), false);
    }
    VEC_EACH (fact, prober->both) {
        prober->reductions += engine_is_integer(engine, view_var(fact->view));
        if (!engine_imply(engine, fact->view, fact->bound))
            return false;
    }
    return engine_propagate(engine);
}

// Frees the targets.
static int probe_targets(Implications *implications, Engine *engine, RankedVec targets,
                         int64_t budget) {
    Prober prober = {.implications = implications, .engine = engine};
    int known_pairs = implications->cliques.pairs.size / 2;
    int64_t start = engine->work;
    VEC_EACH (target, targets) {
        int64_t earned = budget + budget / REWARD_SHARE * prober.reductions;
        if (engine->work - start > MIN(earned, MAX_BUDGETS * budget) || must_stop(engine))
            break;
        implications->probed.at[target->index] = true;
        if (!engine_is_fixed(engine, target->index) && !probe(&prober, target->index))
            break;
    }
    if (implications->cliques.pairs.size > 2 * known_pairs)
        cliques_index(&implications->cliques, engine, known_pairs);
    VEC_FREE(targets);
    VEC_FREE(prober.first);
    VEC_FREE(prober.both);
    return prober.reductions;
}

int implications_probe(Implications *implications, Engine *engine, Linear *const *rows,
                       int row_count, int64_t budget) {
    if (!engine_propagate(engine))
        return 0;
    int *occurrences = NEW_ARRAY(int, engine->var_count);

    for (int r = 0; r < row_count; r++) {
        for (int i = 0; i < rows[r]->size; i++)
            occurrences[rows[r]->terms[i].var]++;
    }
    RankedVec targets = find_targets(implications, engine, occurrences);
    free(occurrences);

    return probe_targets(implications, engine, targets, budget / ++implications->probings);
}

int implications_probe_fractions(Implications *implications, Engine *engine, const double *x,
                                 int var_count, int64_t budget) {
    if (!engine_propagate(engine))
        return 0;
    RankedVec targets = {0};
    VEC_RESIZE(implications->probed, engine->var_count);
    for (Var var = 0; var < var_count; var++)
        if (x[var] > FEASIBILITY_TOLERANCE && x[var] < 1 - FEASIBILITY_TOLERANCE &&
            is_target(implications, engine, var))
            VEC_PUSH(targets, (Ranked){var, 0, x[var] * (1 - x[var])});
    ranked_sort(&targets);
    engine->work += var_count / 4 + 5 * (int64_t)targets.size;
    return probe_targets(implications, engine, targets, budget);
}
