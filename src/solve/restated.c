#include "solve/restated.h"

#include "model/check.h"
#include "model/narrowing.h"
#include "search/root/lead.h"

bool restating_pays(const Model *model, const Options *options) {
    if (!model->exact)
        return false;
    return model->objective_shift != 0 || options->exact ||
           (model_has_reals(model) && options->lead != LEAD_CONFLICTS &&
            (options->lead == LEAD_LP || model_looks_like_mip(model)));
}

// The same point, in a model where other variables are the reals.
static Solution *carry(const Solution *solution, const Model *from, const Model *to) {
    if (!solution)
        return NULL;
    Solution *carried = solution_copy(solution);
    const Num *scale = ratio_denominator(&solution->scale);
    for (Var var = 0; solution->exact && var < MIN(solution->size, to->variables.size); var++) {
        if (model_is_real(from, var) == model_is_real(to, var))
            continue;
        Num *value = &carried->exact[var];
        (model_is_real(to, var) ? num_multiply : num_floor_divide)(value, value, scale);
        carried->values[var] = num_to_double(value);
        if (carried->limit)
            num_set(&carried->limit[var], value);
    }
    if (!model_has_reals(to))
        num_free(&carried->scale);
    if (solution->exact && solution->size == to->variables.size)
        solution_evaluate(carried, to);
    return carried;
}

// In two steps, since the whole power may be beyond a double.
static double in_given_units(const Restated *restated, double value) {
    if (restated->steered && isfinite(value))
        value = restated->given->offset;
    int shift = restated->given->objective_shift, first = MAX(MIN(shift, 300), -300);
    value = first >= 0 ? value / pow(10, first) : value * pow(10, -first);
    return value / pow(10, shift - first);
}

static void tell_presolved(void *context, const Model *before, const Model *after) {
    const Restated *restated = context;
    (void)before;
    restated->callers->presolved(restated->callers->context, restated->given, after);
}

static void tell_progress(void *context, const Progress *progress) {
    const Restated *restated = context;
    Progress shown = *progress;
    shown.bound = in_given_units(restated, progress->bound);
    shown.objective = in_given_units(restated, progress->objective);
    restated->callers->progress(restated->callers->context, &shown);
}

static void tell_incumbent(void *context, const Solution *solution) {
    Restated *restated = context;
    restated->satisfied = restated->steered;
    if (!restated->callers->incumbent)
        return;
    Solution *carried = carry(solution, &restated->model, restated->given);
    restated->callers->incumbent(restated->callers->context, carried);
    solution_free(carried);
}

static bool is_interrupted(void *context) {
    const Restated *restated = context;
    const SolveHooks *callers = restated->callers;
    return restated->satisfied || (callers->interrupted && callers->interrupted(callers->context));
}

static bool is_checkpoint_requested(void *context) {
    const SolveHooks *callers = ((const Restated *)context)->callers;
    return callers->checkpoint_requested(callers->context);
}

static void warn(void *context, const char *message) {
    const SolveHooks *callers = ((const Restated *)context)->callers;
    callers->warning(callers->context, message);
}

void restated_open(Restated *restated, const Model *model, const SolveHooks *hooks) {
    *restated = (Restated){model, hooks, model_copy(model), .hooks = *hooks};
    restated->model.objective_shift = 0;
    model_narrow_rows(&restated->model);
    restated->steered =
        !model_has_objective(model) && !hooks->known && model_adopt_budget(&restated->model);
    model_mark_implied_integers(&restated->model);
    SolveHooks *own = &restated->hooks;
    own->start = restated->start = carry(hooks->start, model, &restated->model);
    own->known = restated->known = carry(hooks->known, model, &restated->model);
    own->presolved = hooks->presolved ? tell_presolved : NULL;
    own->progress = hooks->progress ? tell_progress : NULL;
    own->incumbent = tell_incumbent;
    own->interrupted = is_interrupted;
    own->checkpoint_requested = hooks->checkpoint_requested ? is_checkpoint_requested : NULL;
    own->warning = hooks->warning ? warn : NULL;
    own->context = restated;
}

// A bound that met the objective still does, and any other stays a bound.
static double bound_in_given_units(const Restated *restated, const Outcome *outcome,
                                   const Solution *carried) {
    if (carried && (restated->steered || outcome->bound >= outcome->solution->objective))
        return carried->objective;
    double bound = in_given_units(restated, outcome->bound);
    bool rounded = restated->given->objective_shift != 0 && isfinite(bound);
    return rounded ? bound - fabs(bound) * 0x1p-50 : bound;
}

bool restated_close(Restated *restated, Outcome *outcome, Error *error) {
    Solution *carried = carry(outcome->solution, &restated->model, restated->given);
    outcome->bound = bound_in_given_units(restated, outcome, carried);
    if (carried && restated->steered) {
        outcome->status = STATUS_OPTIMAL;
        outcome->open_nodes = 0;
        outcome->reason[0] = '\0';
    }
    VEC_EACH (point, outcome->course) {
        point->bound = in_given_units(restated, point->bound);
        point->objective = in_given_units(restated, point->objective);
    }
    solution_free(outcome->solution);
    outcome->solution = carried;
    solution_free(restated->start);
    solution_free(restated->known);
    model_free(&restated->model);
    Error why = {0};
    return !carried || check_solution(restated->given, carried, &why) ||
           error_set(error, ERROR_INTERNAL, "the solution fails on the given model: %.900s",
                     why.message);
}
