#include "master/job.h"

#include "model/check.h"
#include "model/lower.h"
#include "theories/foreign.h"

static Solution *extend_solution(const Job *job, const Solution *solution) {
    if (!model_needs_lowering(job->original))
        return solution_fit(solution, job->extended);
    Solution *lowered =
        solution_lower(job->original, solution, job->request.options->presolve_sets);
    Solution *extended = solution_fit(lowered, job->extended);
    solution_free(lowered);
    return extended;
}

static void extend_model(Job *job) {
    const JobRequest *request = &job->request;
    // A known optimum has no values for the variables that strengthening adds, and a foreign
    // theory must see the values that strengthening leaves free.
    bool strengthen = job->original->atoms.size > 0 && !request->known &&
                      request->theory_count == 0 && !request->options->trace;
    bool lower = model_needs_lowering(job->original);
    job->extended = job->original;
    if (lower || strengthen) {
        job->copy = model_copy(job->original);
        job->extended = &job->copy;
    }
    if (lower)
        model_lower(&job->copy, request->options->presolve_sets);
    if (strengthen)
        job->strengthening = theories_strengthen(&job->copy, request->options, &job->stats);
    if (request->known)
        job->extended_known = extend_solution(job, request->known);
}

// Makes the presolved `model` the reduced one.
static Presolved *reduce(Job *job, const Model *model, const Solution *known, Error *error) {
    const JobRequest *request = &job->request;
    PresolveRequest presolving = {.options = request->options,
                                  .stats = &job->stats,
                                  .keep_variables = request->theory_count > 0,
                                  .known = known,
                                  .stop = request->stop,
                                  .context = request->context};
    Presolved *presolved = presolve(model, &presolving, error);
    if (!presolved)
        return NULL;
    job->work += presolved_work(presolved);
    job->infeasible = presolved_infeasible(presolved);
    if (!job->infeasible) {
        job->reduced = presolved_model(presolved);
        job->known = presolved_known(presolved);
    }
    return presolved;
}

static bool reduce_model(Job *job, Error *error) {
    const Options *options = job->request.options;
    job->reduced = job->extended;
    job->known = job->extended_known;
    if (!options->presolve || options->trace)
        return true;
    job->presolved = reduce(job, job->extended, job->extended_known, error);
    return job->presolved != NULL;
}

Job *job_prepare(const JobRequest *request, Error *error) {
    Job *job = NEW(Job);
    job->request = *request;
    job->original = request->model;
    extend_model(job);
    if (reduce_model(job, error))
        return job;
    job_free(job);
    return NULL;
}

bool job_may_restrict(const Job *job) {
    return job->presolved && !job->infeasible && job->request.theory_count == 0 &&
           presolve_applies(job->reduced, job->request.options);
}

static void stage_free(Stage *stage) {
    presolved_free(stage->presolved);
    VEC_FREE(stage->restricted.variables);
    VEC_FREE(stage->ranges);
    free(stage);
}

// NULL if the ranges exclude it, as they may once the incumbent is as good.
static Solution *known_within(const Job *job, const RangeVec *ranges, bool are_optimal,
                              Error *error) {
    Solution *known = solution_copy(job->known);
    bool within = true;
    VEC_EACH (range, *ranges) {
        double value = known->values[range->var];
        within &= value >= range->lower - FEASIBILITY_TOLERANCE &&
                  value <= range->upper + FEASIBILITY_TOLERANCE;
        if (are_optimal)
            solution_set(known, range->var, range->lower);
    }
    solution_evaluate(known, job->reduced);
    if (are_optimal)
        within = known->objective <= job->known->objective +
                                         FEASIBILITY_TOLERANCE * fmax(1, fabs(known->objective)) ||
                 error_set(error, ERROR_INTERNAL, "solving a component loses the known optimum");
    if (within)
        return known;
    solution_free(known);
    return NULL;
}

bool job_restrict(Job *job, const RangeVec *ranges, bool are_optimal, Error *error) {
    Stage *stage = NEW(Stage);
    *stage = (Stage){.before = job->reduced, .restricted = model_without_orderings(job->reduced)};
    VEC_APPEND(stage->ranges, ranges->at, ranges->size);
    Model *model = &stage->restricted;
    model->variables.capacity = model->variables.size;
    model->variables.at = COPY_ARRAY(job->reduced->variables.at, model->variables.size);
    VEC_EACH (range, *ranges) {
        Variable *variable = &model->variables.at[range->var];
        variable->lower = fmax(variable->lower, range->lower);
        variable->upper = fmin(variable->upper, range->upper);
    }
    Solution *known = job->known ? known_within(job, ranges, are_optimal, error) : NULL;
    stage->presolved = error->kind == ERROR_NONE ? reduce(job, model, known, error) : NULL;
    solution_free(known);
    bool good = stage->presolved != NULL;
    if (good && !job->infeasible)
        VEC_PUSH(job->stages, stage);
    else
        stage_free(stage);
    return good;
}

void job_free(Job *job) {
    if (!job)
        return;
    VEC_EACH (stage, job->stages)
        stage_free(*stage);
    VEC_FREE(job->stages);
    if (job->presolved)
        presolved_free(job->presolved);
    strengthening_free(job->strengthening);
    solution_free(job->extended_known);
    model_free(&job->copy);
    free(job);
}

bool job_check(const Job *job, const Solution *solution, Error *why) {
    const JobRequest *request = &job->request;
    return check_solution_within(job->original, solution, request->options, why) &&
           (request->theory_count == 0 ||
            foreign_accept(job->original, request->options, request->theories,
                           request->theory_count, solution, why));
}

// The search prunes by the objective that it saw, so the original's may not be worse.
static bool keeps_objective(const Solution *solution, const Solution *found, Error *why) {
    double slack = FEASIBILITY_TOLERANCE * fmax(1, fabs(found->objective));
    bool kept = solution->exact ? !solution_improves(found, solution)
                                : solution->objective <= found->objective + slack;
    return kept || error_set(why, ERROR_INTERNAL, "its objective is %.10g, not %.10g",
                             solution->objective, found->objective);
}

Solution *job_verify(const Job *job, const Solution *found, Error *why) {
    Solution *extended = solution_copy(found);
    for (int stage = job->stages.size - 1; stage >= -1 && job->presolved; stage--) {
        Solution *earlier =
            postsolve(stage < 0 ? job->presolved : job->stages.at[stage]->presolved, extended);
        solution_free(extended);
        extended = earlier;
    }
    theories_restore(job->strengthening, extended);
    Solution *solution = solution_fit(extended, job->original);
    solution_free(extended);
    if (job_check(job, solution, why) && keeps_objective(solution, found, why))
        return solution;
    solution_free(solution);
    return NULL;
}

Solution *job_project(const Job *job, const Solution *solution) {
    Solution *guide = extend_solution(job, solution);
    for (int stage = -1; stage < job->stages.size && job->reduced != job->extended; stage++) {
        Solution *projected =
            presolved_project(stage < 0 ? job->presolved : job->stages.at[stage]->presolved, guide);
        solution_free(guide);
        guide = projected;
    }
    solution_take_objective(guide, solution);
    return guide;
}
