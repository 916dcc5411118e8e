#include "search/heuristics/neighborhoods/lns.h"

#include "search/heuristics/kit/box.h"
#include "search/heuristics/subsearch.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"

// A first neighbourhood has about this many non-zeros. With fewer open integers than FEW_OPEN, it
// is the LP that is hard.
enum { FIRST_NONZEROS = 40000, FEW_OPEN = 30, MOST_PATIENCE = 16 };

static const double largest_size = 0.9, least_size = 1e-4;

typedef struct {
    double size;
    double patience; // multiplies the budget
    int turns;
} Sizing;

void *lns_create(Search *search) {
    (void)search;
    Sizing *sizing = NEW(Sizing);
    sizing->patience = 1;
    return sizing;
}

double lns_promise(const Search *search, const Kit *kit) {
    return incumbent_best(search) && kit->sheet.integers.size > 0;
}

static double first_size(const Plan *plan, Scope scope) {
    double size = fmin(FIRST_NONZEROS / (double)plan->kit->sheet.size, 0.3);
    if (plan->sure == 0)
        return scope == SUPPORT ? sqrt(0.2 * size) : fmax(size, 0.02);
    double natural = 1 - (double)plan->sure / plan->order.size;
    return fmin(natural + (size < 0.3 ? 0.5 : 0.1) * size, fmin(0.02 + 1.3 * size, 0.4));
}

static bool is_in_scope(const Plan *plan, Scope scope, Var var) {
    if (scope == EVERYTHING)
        return plan->search->model->variables.at[var].kind != VAR_ABSTRACT;
    return plan->kit->sheet.is_integer[var] && (scope == INTEGERS || plan->centre[var] != 0);
}

static int count_open(const Box *box, Scope scope) {
    return box->open_integers + (scope == EVERYTHING ? box->open_continuous : 0);
}

static void fix_in_order(const Plan *plan, Scope scope, double size, int64_t deadline, Box *box) {
    int wanted = (int)ceil(size * count_open(box, scope)), quota = plan->order.size;
    if (scope == SUPPORT) {
        int support = 0;
        VEC_EACH (var, plan->order)
            support += is_in_scope(plan, scope, *var) && box_is_open(box, *var);
        quota = (int)((1 - size) * support);
        wanted = 0;
    }
    for (int i = 0; i < plan->order.size && quota > 0 && count_open(box, scope) > wanted; i++) {
        Var var = plan->order.at[i];
        if (!is_in_scope(plan, scope, var) ||
            engine_root_lower(box->engine, var) == engine_root_upper(box->engine, var))
            continue;
        quota--;
        if (box->engine->work > deadline || !search_poll(plan->search))
            return;
        if (box_is_open(box, var))
            box_fix(box, var, box_clamp(box, var, plan->centre[var]));
    }
    box->engine->work += plan->order.size;
}

// `used` is the share of its budget that the sub-search took.
static void adapt(Sizing *sizing, bool complete, bool improved, double used, int open) {
    double step = 1.15 + 1 / sqrt(++sizing->turns), odds = sizing->size / (1 - sizing->size);
    if (complete)
        odds *=
            pow(step, (used < 0.03) * 0.6 + (used < 0.15) * 0.5 + (used < 0.6 && !improved) * 0.5);
    else if (!improved && open <= FEW_OPEN)
        sizing->patience = MIN(1.5 * sizing->patience, MOST_PATIENCE);
    else
        odds /= improved ? sqrt(sqrt(step)) : step;
    sizing->size = fmax(fmin(odds / (1 + odds), largest_size), least_size);
}

static void search_box(const Plan *plan, Neighborhood neighborhood, const Turn *turn, Box *box) {
    Search *search = plan->search;
    Sizing *sizing = turn->state;
    Restriction restriction = restriction_create(search, box->lower);
    int open = count_open(box, neighborhood.scope);
    box_free(box);
    bool same_objective = !neighborhood.reshape || neighborhood.reshape(plan, &restriction);
    Solution *image = same_objective && incumbent_best(search)
                          ? restriction_project(&restriction, incumbent_best(search))
                          : NULL;
    double budget = sizing->patience * (double)turn->budget;
    int64_t before = search->engine->work;
    Subsearch result = subsearch_run(search, &restriction.model,
                                     (SubsearchLimits){.work = (int64_t)budget,
                                                       .nodes = INT64_MAX,
                                                       .incumbent = image,
                                                       .by_conflicts = neighborhood.by_conflicts});
    bool improved = result.best && restriction_submit(&restriction, search, result.best);
    if (!search_must_stop(search)) // a turn that was called off says nothing of the size
        adapt(sizing, result.complete, improved, (double)(search->engine->work - before) / budget,
              open);
    solution_free(image);
    restriction_free(&restriction);
}

void lns_run(Search *search, const Turn *turn, Neighborhood neighborhood) {
    Engine *engine = search->engine;
    Sizing *sizing = turn->state;
    const Sheet *sheet = &turn->kit->sheet;
    Plan plan = {.search = search,
                 .kit = turn->kit,
                 .random = &engine->random,
                 .centre = NEW_ARRAY(double, sheet->var_count)};
    for (Var var = 0; incumbent_best(search) && var < sheet->var_count; var++) {
        double value = incumbent_best(search)->values[var];
        plan.centre[var] = sheet->is_integer[var] ? nearbyint(value) : value;
    }
    neighborhood.arrange(&plan);
    if (sizing->turns == 0) {
        sizing->size = first_size(&plan, neighborhood.scope);
        // What a guide leaves open is the hard core of the LP, and a smaller part is of little use.
        if (plan.sure > 0 && sheet->size > 2 * FIRST_NONZEROS)
            sizing->patience = 2.5;
    }
    Box box = box_create(sheet, engine);
    fix_in_order(&plan, neighborhood.scope, sizing->size, engine->work + turn->budget, &box);
    if (search_must_stop(search))
        box_free(&box);
    else
        search_box(&plan, neighborhood, turn, &box);
    free(plan.centre);
    VEC_FREE(plan.order);
}
