#include "master/job.h"

#include "model/check.h"
#include "model/lower.h"
#include "theories/foreign.h"

// The same solution in a model that has more variables, or fewer. New ones are zero.
static Solution *solution_fit(const Solution *solution, const Model *model) {
    Solution *fitted = solution_create(model);
    for (Var var = 0; var < MIN(solution->size, fitted->size); var++) {
        if (solution->exact)
            solution_set_exact(fitted, var, &solution->exact[var]);
        else
            solution_set(fitted, var, solution->values[var]);
    }
    VEC_EACH (extra, solution->extras)
        solution_add_extra(fitted, extra->name, extra->value);
    solution_evaluate(fitted, model);
    return fitted;
}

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

static bool reduce_model(Job *job, Error *error) {
    const JobRequest *request = &job->request;
    job->reduced = job->extended;
    job->known = job->extended_known;
    if (!request->options->presolve || request->options->trace)
        return true;
    PresolveRequest presolving = {.options = request->options,
                                  .stats = &job->stats,
                                  .keep_variables = request->theory_count > 0,
                                  .known = job->extended_known,
                                  .stop = request->stop,
                                  .context = request->context};
    job->presolved = presolve(job->extended, &presolving, error);
    if (!job->presolved)
        return false;
    job->work = presolved_work(job->presolved);
    job->infeasible = presolved_infeasible(job->presolved);
    if (!job->infeasible) {
        job->reduced = presolved_model(job->presolved);
        job->known = presolved_known(job->presolved);
    }
    return true;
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

void job_free(Job *job) {
    if (!job)
        return;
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
    Solution *extended = job->presolved ? postsolve(job->presolved, found) : solution_copy(found);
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
    if (job->reduced != job->extended) {
        Solution *projected = presolved_project(job->presolved, guide);
        solution_free(guide);
        guide = projected;
    }
    guide->objective = solution->objective;
    num_set(&guide->exact_objective, &solution->exact_objective);
    return guide;
}
