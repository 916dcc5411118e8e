#include "library/solving.h"

#include "interpreter/script.h"
#include "library/building.h"
#include "library/exactly.h"
#include "library/files.h"
#include "solve/sequel.h"

static void forward_presolved(void *context, const Model *before, const Model *after) {
    const coppice_solver *solver = context;
    if (!solver->on_presolved)
        return;
    coppice_model_summary given = building_summary(before), reduced = given;
    if (after)
        reduced = building_summary(after);
    reduced.name = given.name;
    reduced.sense = given.sense;
    solver->on_presolved(solver->presolved_context, &given, after ? &reduced : NULL);
}

static void forward_progress(void *context, const Progress *progress) {
    const coppice_solver *solver = context;
    if (!solver->on_progress)
        return;
    coppice_progress shown = {
        .seconds = solver->content.read_seconds + progress->seconds,
        .nodes = progress->nodes,
        .open_nodes = progress->open_nodes,
        .bound = in_users_sense(progress->maximize, progress->bound),
        .objective = in_users_sense(progress->maximize, progress->objective),
        .gap = relative_gap(progress->objective, progress->bound),
        .busy_workers = progress->busy_workers,
        .workers = progress->workers,
        .improved = progress->improved,
        .source = progress->source,
    };
    solver->on_progress(solver->progress_context, &shown);
}

static void forward_incumbent(void *context, const Solution *solution) {
    const coppice_solver *solver = context;
    double objective = in_users_sense(solver->content.model.maximize, solution->objective);
    if (solver->on_incumbent)
        solver->on_incumbent(solver->incumbent_context, objective, solution->values);
}

static void forward_response(void *context, const char *text, size_t size) {
    const coppice_solver *solver = context;
    if (solver->on_response.call)
        solver->on_response.call(solver->on_response.context, text, size);
}

static void forward_warning(void *context, const char *message) {
    handle_warn(context, "%s", message);
}

static bool is_interrupted(void *context) {
    return ((coppice_solver *)context)->interrupted;
}

static bool take_checkpoint_request(void *context) {
    coppice_solver *solver = context;
    return solver->checkpoint_requested && atomic_exchange(&solver->checkpoint_requested, false);
}

SolveHooks solving_hooks(coppice_solver *solver) {
    return (SolveHooks){
        .theories = solver->theories.at,
        .theory_count = solver->theories.size,
        .presolved = forward_presolved,
        .progress = forward_progress,
        .interrupted = is_interrupted,
        .checkpoint_requested = take_checkpoint_request,
        .warning = forward_warning,
        .context = solver,
    };
}

Options solving_options(const coppice_solver *solver) {
    Options options = solver->options;
    options.time_limit = MAX(0, options.time_limit - solver->content.read_seconds);
    return options;
}

static bool run_model(Call *call) {
    coppice_solver *solver = call->solver;
    Options options = solving_options(solver);
    options.exact = solver->content.exact_copy.exact;
    Start read = {0};
    if (options.exact && !options.start && solver->content.start.values)
        read = exactly_restate_start(solver);
    Solution *known = NULL;
    bool solved =
        (!options.start || files_read_start(call, options.start, &read)) &&
        (!options.debug_solution || (known = files_read_solution(call, options.debug_solution)));
    if (solved) {
        SolveHooks hooks = solving_hooks(solver);
        hooks.known = known;
        hooks.sequel = solver->content.sequel =
            sequel_renew(solver->content.sequel, solver->content.alterations);
        hooks.sequel = options.exact ? NULL : hooks.sequel; // each copy is a new model
        hooks.incumbent = solver->on_incumbent ? forward_incumbent : NULL;
        const Start *start = read.values ? &read : &solver->content.start;
        Inquiry inquiry = inquiry_begin(solver->cluster, &options, &hooks, &call->error);
        solved = answers_solve(&inquiry, answered_model(solver), start->values ? start : NULL,
                               &solver->outcome, &solver->answers);
    }
    start_free(&read);
    solution_free(known);
    return solved;
}

// A script that is interrupted while it waits for input has simply ended.
static bool run_script(Call *call, Error *rejection) {
    coppice_solver *solver = call->solver;
    Content *content = &solver->content;
    if (!content->input)
        return REFUSE(call, "the script has run already");
    if (solver->options.start || solver->options.debug_solution)
        return REFUSE(call, "a solution file goes with a model, not with an SMT-LIB script");
    if (answers_are_wanted(&solver->options) || solver->options.all_solutions)
        return REFUSE(call, "duals and several solutions go with a model, not with a script");
    SolveHooks hooks = solving_hooks(solver);
    ScriptSetup setup = {.cluster = solver->cluster,
                         .options = &solver->options,
                         .hooks = &hooks,
                         .reply = forward_response,
                         .context = solver};
    ScriptResult result = {0};
    Error error = {0};
    bool ran = script_run(content->input, &setup, &result, &error) || content->abandoned;
    if (!ran)
        call->error = error;
    if (result.checks > 0) {
        SWAP(solver->outcome, result.outcome);
        SWAP(content->model, result.model);
    }
    *rejection = result.rejection;
    script_result_free(&result);
    input_close(content->input);
    content->input = NULL;
    return ran;
}

static bool run_content(Call *call, Error *rejection) {
    coppice_solver *solver = call->solver;
    switch (solver->content.kind) {
    case CONTENT_SCRIPT:
        return run_script(call, rejection);
    case CONTENT_CUT_SHORT:
        snprintf(solver->outcome.reason, sizeof solver->outcome.reason, "%s while reading",
                 solver->interrupted ? "interrupted" : "time limit");
        solver->outcome.workers = coppice_rank_count(solver);
        return true;
    default:
        return run_model(call);
    }
}

static void charge_reading(coppice_solver *solver) {
    double seconds = solver->content.read_seconds;
    if (seconds == 0)
        return;
    *stats_tally(&solver->outcome.stats, "reading") =
        (Tally){"reading", 1, solver->content.kind == CONTENT_MODEL, seconds};
    solver->outcome.seconds += solver->outcome.simulated ? 0 : seconds;
    solver->content.read_seconds = 0;
}

static bool solve(Call *call) {
    coppice_solver *solver = call->solver;
    if (!coppice_is_leader(solver))
        return REFUSE(call, "only the leader solves, while the other ranks serve");
    if (!files_check_outputs(call))
        return false;
    exactly_renew(solver);
    Error rejection = {0};
    solver->solving = true;
    bool solved = run_content(call, &rejection);
    solver->solving = false;
    solver->interrupted = false;
    if (!solved) {
        result_clear(solver);
        return false;
    }
    charge_reading(solver);
    result_publish(solver);
    if (!files_write_outputs(call))
        return false;
    if (rejection.kind != ERROR_NONE) {
        call->error = rejection;
        call->code = COPPICE_ERROR_SCRIPT;
    }
    return rejection.kind == ERROR_NONE;
}

coppice_code coppice_solve(coppice_solver *solver) {
    RETURN_CALL(solver, CHANGES, solve(call));
}
