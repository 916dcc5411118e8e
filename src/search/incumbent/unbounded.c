#include "search/incumbent/unbounded.h"

#include "core/definitions.h"
#include "search/heuristics/subsearch.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"

enum { FIRST_RADIUS = 16, RADIUS_GROWTH = 32, LAST_RADIUS = 1 << 14, NODES_PER_BOX = 10000 };

static Lit find_open_condition(const Engine *engine) {
    for (Lit lit = 0; lit < 2 * engine->shared_count; lit++)
        if (!engine->truth[lit] && engine->links[lit].demands.size > 0 &&
            view_var(lit) < engine->model->variables.size)
            return lit;
    return NO_LIT;
}

// Brings in the sums, whose bounds may stop the ray.
static bool complete_relaxation(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    const Engine *engine = search->engine;
    int rows = relaxation->rows.size;
    for (int i = 0; i < engine->sums.size; i++)
        relaxation_add_column(relaxation, engine->sums.at[i].var);
    return relaxation->rows.size > rows;
}

// A ray could break the atoms of a theory, unless their variables are bounded.
static bool ray_spares_theories(const Search *search) {
    const Engine *engine = search->engine;
    const Model *model = search->model;
    IntVec vars = {0};
    VEC_EACH (argument, model->arguments)
        VEC_PUSH(vars, argument->var);
    VEC_EACH (atom, model->atoms)
        VEC_PUSH(vars, atom->result);
    bool spared = true;
    VEC_EACH (var, vars)
        spared &=
            *var == NO_VAR || isfinite(engine_upper(engine, *var) - engine_lower(engine, *var));
    VEC_FREE(vars);
    return spared && search->setup.theory_count == 0;
}

static bool is_unbounded_integer(const Variable *variable) {
    return variable->kind == VAR_INTEGER && !isfinite(variable->upper - variable->lower);
}

static bool has_unbounded_integer(const Model *model) {
    VEC_EACH (variable, model->variables)
        if (is_unbounded_integer(variable))
            return true;
    return false;
}

// Keeps each unbounded integer within `radius` of its value nearest 0.
static Solution *search_box(Search *search, const Model *model, double radius) {
    Model box = model_copy(model);
    VEC_EACH (variable, box.variables) {
        if (!is_unbounded_integer(variable))
            continue;
        double centre = fmin(fmax(0, variable->lower), variable->upper);
        variable->lower = fmax(variable->lower, centre - radius);
        variable->upper = fmin(variable->upper, centre + radius);
    }
    Subsearch result =
        subsearch_run(search, &box, (SubsearchLimits){.work = INT64_MAX, .nodes = NODES_PER_BOX});
    model_free(&box);
    return result.best;
}

static Solution *search_boxes(Search *search, const Model *model) {
    Solution *found = NULL;
    for (int radius = FIRST_RADIUS; radius <= LAST_RADIUS && !found && !search_must_stop(search);
         radius *= RADIUS_GROWTH)
        found = search_box(search, model, radius);
    return found;
}

// Boxes come first, since a dive can follow the ray for ever and meet no integer point.
static Subsearch find_any_solution(Search *search) {
    Model model = subsearch_model(search, search->engine->lower);
    VEC_EACH (variable, model.variables)
        variable->cost = 0;
    Subsearch result = {has_unbounded_integer(&model) ? search_boxes(search, &model) : NULL, false};
    if (!result.best)
        result =
            subsearch_run(search, &model, (SubsearchLimits){.work = INT64_MAX, .nodes = INT64_MAX});
    model_free(&model);
    return result;
}

Step unbounded_step(Search *search) {
    Lit open = find_open_condition(search->engine);
    if (open != NO_LIT)
        return step_branch(open);
    if (complete_relaxation(search))
        return step_of(STEP_AGAIN);
    if (!ray_spares_theories(search))
        return branching_blindly(search);
    Subsearch result = find_any_solution(search);
    if (result.best) {
        solution_evaluate(result.best, search->model);
        search->report->unbounded = true;
        search->report->unbounded = incumbent_submit(search, result.best) || incumbent_best(search);
        return step_of(search->report->unbounded ? STEP_STOPPED : STEP_DOUBT);
    }
    if (!result.complete)
        return step_of(search_must_stop(search) ? STEP_STOPPED : STEP_DOUBT);
    fail_by_decisions(search->engine);
    return step_of(STEP_AGAIN);
}
