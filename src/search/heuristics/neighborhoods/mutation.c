// Neighbourhoods that heed no structure but the order of the variables: at random, or a window of
// that order, in which a modeller's periods, machines or depots tend to lie together. Local
// branching and proximity search keep near the incumbent by a row, or by the objective.
#include "search/heuristics/neighborhoods/lns.h"
#include "search/incumbent/incumbent.h"
#include "search/root/root.h"
#include "search/state.h"

enum { FLIPS = 20 }; // that local branching allows

static void arrange_at_random(Plan *plan) {
    const IntVec *integers = &plan->kit->sheet.integers;
    VEC_APPEND(plan->order, integers->at, integers->size);
    shuffle(&plan->order, plan->random);
    plan->search->engine->work += integers->size;
}

// From both sides towards one variable, around the ends.
static void arrange_window(Plan *plan) {
    const IntVec *integers = &plan->kit->sheet.integers;
    int count = integers->size, far = random_below(plan->random, count);
    for (int i = 0; i < count; i++)
        VEC_PUSH(plan->order,
                 integers->at[(i % 2 ? far + count - (i + 1) / 2 : far + i / 2) % count]);
}

// The number of open 0-1 variables that differ from the centre is this sum, plus the result.
static int list_flips(const Plan *plan, const Restriction *restriction, TermVec *terms) {
    int ones = 0;
    VEC_EACH (var, plan->kit->sheet.integers) {
        Var image = restriction->image[*var];
        if (image == NO_VAR || !variable_is_boolean(&restriction->model.variables.at[image]))
            continue;
        VEC_PUSH(*terms, (Term){image, plan->centre[*var] > 0 ? -1 : 1});
        ones += plan->centre[*var] > 0;
    }
    return ones;
}

static bool limit_flips(const Plan *plan, Restriction *restriction) {
    TermVec terms = {0};
    int ones = list_flips(plan, restriction, &terms);
    model_add_row(&restriction->model, terms.at, terms.size, -INFINITY, FLIPS - ones);
    VEC_FREE(terms);
    return true;
}

// It asks for a gain of between 0.01% and 10% of the gap.
static bool minimize_flips(const Plan *plan, Restriction *restriction) {
    Model *model = &restriction->model;
    double threshold = incumbent_threshold(plan->search);
    double gap = fmin(threshold - root_bound(plan->search), fabs(threshold));
    double limit = threshold - 0.1 * gap * pow(0.001, random_unit(plan->random)) - model->offset;
    if (model->exact && fabs(limit) > NARROW_MAX)
        return true;
    TermVec terms = {0};
    for (Var var = 0; var < model->variables.size; var++) {
        VEC_PUSH(terms, (Term){var, model->variables.at[var].cost});
        model->variables.at[var].cost *= model->variables.at[var].kind == VAR_CONTINUOUS ? 1e-3 : 0;
    }
    model_add_row(model, terms.at, terms.size, -INFINITY, model->exact ? ceil(limit) : limit);
    VEC_CLEAR(terms);
    model->offset = list_flips(plan, restriction, &terms);
    VEC_EACH (term, terms)
        model->variables.at[term->var].cost = term->coef;
    VEC_FREE(terms);
    return false;
}

static double half_promise(const Search *search, const Kit *kit) {
    return 0.5 * lns_promise(search, kit);
}

LNS_HEURISTIC(mutation, "mutation", mutation, half_promise, .arrange = arrange_at_random);
LNS_HEURISTIC(support_mutation, "mutation of support", mutation, lns_promise, .scope = SUPPORT,
              .arrange = arrange_at_random);
LNS_HEURISTIC(window, "window", windows, lns_promise, .arrange = arrange_window);
LNS_HEURISTIC(local_branching, "local branching", local_branching, half_promise,
              .arrange = arrange_at_random, .reshape = limit_flips);
LNS_HEURISTIC(proximity, "proximity", proximity, half_promise, .arrange = arrange_at_random,
              .reshape = minimize_flips);
