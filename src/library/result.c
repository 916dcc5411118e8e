// The outcome of a solve, as the caller sees it.
#include "library/exactly.h"

_Static_assert((int)COPPICE_UNBOUNDED == (int)STATUS_UNBOUNDED &&
                   (int)COPPICE_OPTIMAL == (int)STATUS_OPTIMAL,
               "the public statuses are the internal ones");

double relative_gap(double objective, double bound) {
    if (!isfinite(objective) || !isfinite(bound))
        return INFINITY;
    return bound >= objective ? 0 : (objective - bound) / fabs(objective);
}

static char *double_text(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return memory_string(text);
}

static char *objective_text(const Solution *solution, bool maximize) {
    if (!solution->exact)
        return double_text(in_users_sense(maximize, solution->objective), 12);
    return solution_objective_digits(solution, maximize);
}

void result_publish(coppice_solver *solver) {
    const Outcome *outcome = &solver->outcome;
    const Solution *solution = outcome->solution;
    bool maximize = solver->content.model.maximize;
    double objective = solution ? solution->objective : INFINITY;
    const Answers *answers = &solver->answers;
    bool settled = outcome->status == STATUS_OPTIMAL || outcome->status == STATUS_INFEASIBLE;
    free(solver->objective_text);
    solver->objective_text = NULL;
    if (solution)
        solver->objective_text = objective_text(solution, maximize);
    solver->result = (coppice_result){
        .status = (coppice_status)outcome->status,
        .reason = outcome->reason,
        .objective = in_users_sense(maximize, objective),
        .bound = in_users_sense(maximize, outcome->bound),
        .gap = relative_gap(objective, outcome->bound),
        .objective_text = solver->objective_text,
        .values = solution ? solution->values : NULL,
        .nodes = outcome->nodes,
        .seconds = outcome->seconds,
        .workers = outcome->workers,
        .simulated = outcome->simulated,
        .solutions = MAX(answers->kept.places.size, solution != NULL),
        .solutions_proved = answers->kept.room > 1 ? answers->kept.proved : settled,
        .activities = answers->duals.activities,
        .duals = answers->duals.duals,
        .reduced_costs = answers->duals.reduced_costs,
    };
}

void result_clear(coppice_solver *solver) {
    outcome_free(&solver->outcome);
    solver->outcome = (Outcome){.bound = -INFINITY};
    answers_free(&solver->answers);
    result_publish(solver);
}

void explained_clear(Explained *explained) {
    free(explained->members);
    explanation_free(&explained->explanation);
    *explained = (Explained){.shown.reason = ""};
}

const coppice_result *coppice_result_of(const coppice_solver *solver) {
    return &solver->result;
}

const char *coppice_status_name(coppice_status status) {
    return status_name((unsigned)status <= COPPICE_UNBOUNDED ? (Status)status : STATUS_UNKNOWN);
}

// NULL if there is none.
static const Solution *solution_at(const coppice_solver *solver, int index) {
    if (index < 0 || index >= solver->result.solutions)
        return NULL;
    return index == 0 ? solver->outcome.solution : solver->answers.kept.places.at[index].solution;
}

static bool give_text(Call *call, int index, bool objective, coppice_var var, const char **text) {
    const Model *model = answered_model(call->solver);
    const Solution *solution = solution_at(call->solver, index);
    if (!solution || call->solver->solving)
        return REFUSE(call, "there is no solution");
    if (!objective && (var < 0 || var >= solution->size))
        return REFUSE(call, "there is no variable %d", var);
    char *digits = objective         ? objective_text(solution, model->maximize)
                   : solution->exact ? solution_value_digits(solution, model, var)
                                     : double_text(solution->values[var] + 0.0, 17);
    *text = handle_return_text(call->solver, digits);
    return true;
}

coppice_code coppice_value_text(coppice_solver *solver, coppice_var var, const char **text) {
    RETURN_CALL(solver, READS, give_text(call, 0, false, var, text));
}

coppice_code coppice_solution_text(coppice_solver *solver, int index, coppice_var var,
                                   const char **text) {
    RETURN_CALL(solver, READS, give_text(call, index, var == COPPICE_NONE, var, text));
}

bool coppice_is_approached(const coppice_solver *solver, int index) {
    const Solution *solution = solution_at(solver, index);
    return solution && solution->limit;
}

bool coppice_solution_at(const coppice_solver *solver, int index, double *objective,
                         const double **values) {
    const Solution *solution = solution_at(solver, index);
    if (!solution)
        return false;
    if (objective)
        *objective = in_users_sense(solver->content.model.maximize, solution->objective);
    if (values)
        *values = solution->values;
    return true;
}

static bool get_activities(Call *call, double *activities) {
    const coppice_solver *solver = call->solver;
    if (!solver->result.values)
        return REFUSE(call, "there is no solution");
    if (!activities && solver->content.model.rows.size > 0)
        return REFUSE(call, "expected an array, not NULL");
    activities_find(&solver->content.model, solver->result.values, activities);
    return true;
}

coppice_code coppice_get_activities(coppice_solver *solver, double *activities) {
    RETURN_CALL(solver, READS, get_activities(call, activities));
}

bool coppice_extra_at(const coppice_solver *solver, int index, const char **name, int64_t *value) {
    const Solution *solution = solver->outcome.solution;
    if (!solution || index < 0 || index >= solution->extras.size)
        return false;
    *name = solution->extras.at[index].name;
    *value = solution->extras.at[index].value;
    return true;
}

bool coppice_tally_at(const coppice_solver *solver, int index, coppice_tally *tally) {
    if (index < 0 || index >= solver->outcome.stats.count)
        return false;
    const Tally *own = &solver->outcome.stats.tallies[index];
    *tally = (coppice_tally){own->name, own->calls, own->successes, own->seconds};
    return true;
}
