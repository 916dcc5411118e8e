#include "search/cores/penalties.h"

#include "core/counters.h"
#include "core/definitions.h"
#include "core/order.h"
#include "core/rows.h"

// Definitions are evaluated by recursion, which this keeps within the stack.
enum { DEEPEST = 2000 };

static const double widest_bound = 1e9;

static View costly_view(const Engine *engine, Var var) {
    return view_of(var) + (engine->model->variables.at[var].cost < 0);
}

bool penalties_suit(const Engine *engine) {
    int integers = 0;
    for (Var var = 0; var < engine->model->variables.size; var++) {
        if (engine->model->variables.at[var].cost == 0)
            continue;
        if (fabs(engine->root_lower[costly_view(engine, var)]) > widest_bound)
            return false;
        integers += engine_is_integer(engine, var) && !engine_is_fixed(engine, var);
    }
    return integers > 1;
}

static bool can_be_assumed(const Penalties *penalties, const Penalty *penalty) {
    const Engine *engine = penalties->engine;
    Var var = view_var(penalty->view);
    return penalty->weight > penalties->negligible && engine_is_integer(engine, var) &&
           !engine_is_fixed(engine, var) && fabs(engine->root_lower[penalty->view]) <= widest_bound;
}

// Takes in the heaviest penalty that is left out, and those of more than half its weight.
static void lower_stratum(Penalties *penalties) {
    double heaviest = 0;
    VEC_EACH (penalty, penalties->all)
        if (penalty->weight < penalties->stratum && can_be_assumed(penalties, penalty))
            heaviest = MAX(heaviest, penalty->weight);
    penalties->stratum = 0.501 * heaviest;
}

Penalties penalties_create(Engine *engine) {
    Penalties penalties = {.engine = engine, .stratum = INFINITY};
    for (Var var = 0; var < engine->model->variables.size; var++) {
        double weight = fabs(engine->model->variables.at[var].cost);
        if (weight == 0)
            continue;
        VEC_PUSH(penalties.all, (Penalty){.view = costly_view(engine, var), .weight = weight});
        penalties.span +=
            weight * (engine_root_upper(engine, var) - engine_root_lower(engine, var));
        if (!engine->exact && engine_is_integer(engine, var))
            penalties.negligible = MAX(penalties.negligible, 1e-7 * weight);
    }
    penalties.span = MIN(penalties.span, engine->exact ? NARROW_MAX : widest_bound);
    lower_stratum(&penalties);
    return penalties;
}

void penalties_free(Penalties *penalties) {
    VEC_FREE(penalties->all);
}

double penalties_bound(const Penalties *penalties) {
    Engine *engine = penalties->engine;
    double bound = engine->model->offset, magnitude = fabs(bound);
    VEC_EACH (penalty, penalties->all) {
        double part = penalty->weight * engine->root_lower[penalty->view];
        bound += part;
        magnitude += fabs(part);
    }
    engine->work += penalties->all.size / 4;
    if (engine->exact)
        return magnitude < 0x1p53 ? bound : -INFINITY;
    return bound - 1e-11 * magnitude; // the weights have been rounded as they moved
}

void penalties_harden(const Penalties *penalties) {
    Engine *engine = penalties->engine;
    if (!engine->has_cutoff || fabs(engine->cutoff) > NARROW_MAX || engine->in_conflict)
        return;
    TermVec terms = {0};
    VEC_EACH (penalty, penalties->all)
        if (penalty->weight > 0)
            VEC_PUSH(terms, (Term){view_var(penalty->view),
                                   penalty->view & 1 ? -penalty->weight : penalty->weight});
    rows_apply_proof(engine, terms.at, terms.size, engine->cutoff);
    VEC_FREE(terms);
}

typedef struct {
    double weight;
    uint32_t tie;
    int penalty;
} Ranked;

static int compare_ranked(const void *a, const void *b) {
    const Ranked *first = a, *second = b;
    int order = ORDER(second->weight, first->weight);
    order = order ? order : ORDER(first->tie, second->tie);
    return order ? order : ORDER(first->penalty, second->penalty);
}

static Lit lit_at_rest(Engine *engine, View view) {
    return lit_not(engine_bound_lit(engine, view, engine->root_lower[view] + 1));
}

bool penalties_assume(const Penalties *penalties, AssumptionVec *assumptions) {
    Engine *engine = penalties->engine;
    uint32_t seed = (uint32_t)engine->options->seed;
    VEC(Ranked) ranked = {0};
    bool complete = true;
    for (int i = 0; i < penalties->all.size; i++) {
        const Penalty *penalty = &penalties->all.at[i];
        if (!can_be_assumed(penalties, penalty))
            continue;
        if (!penalty->resting && penalty->weight >= penalties->stratum) {
            VEC_PUSH(ranked, (Ranked){penalty->weight, seed ? hash_mix(seed, (uint64_t)i) : 0, i});
            continue;
        }
        complete = false;
        if (engine->vars[view_var(penalty->view)].boolean)
            order_prefer(engine, lit_not(penalty->view));
    }
    VEC_SORT(ranked, compare_ranked);
    VEC_CLEAR(*assumptions);
    VEC_EACH (item, ranked)
        VEC_PUSH(*assumptions,
                 (Assumption){lit_at_rest(engine, penalties->all.at[item->penalty].view),
                              item->penalty});
    engine->work += penalties->all.size + 6LL * ranked.size;
    VEC_FREE(ranked);
    return complete;
}

void penalties_widen(Penalties *penalties) {
    bool woken = false;
    VEC_EACH (penalty, penalties->all) {
        woken |= penalty->resting && can_be_assumed(penalties, penalty);
        penalty->resting = false;
    }
    if (!woken)
        lower_stratum(penalties);
}

bool penalties_are_current(const Penalties *penalties, const AssumptionVec *core) {
    VEC_EACH (member, *core) {
        double weight = penalties->all.at[member->penalty].weight;
        if (penalties->engine->truth[member->lit] < 0 || weight < penalties->stratum ||
            weight <= penalties->negligible)
            return false;
    }
    return true;
}

int penalties_relax(Penalties *penalties, const AssumptionVec *core) {
    Engine *engine = penalties->engine;
    Penalty counter = {.weight = INFINITY, .resting = true, .published = -INFINITY};
    IntVec views = {0};
    double magnitude = 0;
    VEC_EACH (member, *core) {
        const Penalty *penalty = &penalties->all.at[member->penalty];
        VEC_PUSH(views, penalty->view);
        counter.weight = MIN(counter.weight, penalty->weight);
        counter.depth = MAX(counter.depth, penalty->depth + 1);
        magnitude += fabs(engine->root_lower[penalty->view]);
    }
    bool fits = magnitude < widest_bound && counter.depth <= DEEPEST;
    if (fits) {
        VEC_SORT(views, compare_ints); // neighbours in the model tend to belong together
        counter.view = engine_new_counter(engine, views.at, views.size);
        VEC_EACH (member, *core)
            penalties->all.at[member->penalty].weight -= counter.weight;
        VEC_PUSH(penalties->all, counter);
        engine_add_clause(engine, (Lit[]){lit_not(lit_at_rest(engine, counter.view))}, 1,
                          FROM_LEARNING);
    }
    VEC_FREE(views);
    return fits ? penalties->all.size - 1 : -1;
}
