// A, the bounds that go with it, and what may be claimed from them.
#include "master/hierarchy.h"

// Samples of the course grow sparser as the run goes on.
#define FIRST_SAMPLE_SECONDS 0.01
#define SAMPLE_GROWTH 1.1

// A trace shows every step, so under --trace the search itself must see each node go.
static bool may_prune(const Master *master) {
    return !master->options->trace;
}

// A sub-master sees only the reduced model, which may have lost its objective.
static bool is_optimizing(const Master *master) {
    return has_parent(master) || model_has_objective(master->job->original);
}

// The workers say how much of the default gap they have used, so the master uses none.
static void renew_pruning(Master *master) {
    const Model *model = master->job->reduced;
    double objective = master->incumbent->objective;
    ObjectiveScale scale = master->scale;
    Pruning own = pruning_of(model, master->options, scale, objective, false);
    bool optimizing = is_optimizing(master);
    master->threshold = optimizing ? own.threshold : -INFINITY;
    master->tolerated = pruning_of(model, master->options, scale, objective, true).threshold;
    master->pruned = optimizing ? fmin(master->pruned, own.bound) : INFINITY;
}

void pruned_lower(Master *master, double bound) {
    if (master->threshold > -INFINITY)
        master->pruned = fmin(master->pruned, bound);
}

static void install(Master *master, Solution *solution, Solution *incumbent) {
    solution_free(master->solution);
    solution_free(master->incumbent);
    packet_release(master->announcement);
    master->solution = solution;
    master->incumbent = incumbent;
    master->announcement = NULL;
    master->incumbents++;
    bool optimizing = is_optimizing(master);
    renew_pruning(master);
    if (!optimizing)
        master->doubt = INFINITY;
    if (may_prune(master)) {
        node_pool_prune(&master->pool, master->threshold);
        if (!optimizing || master->floor > master->threshold)
            master_finish(master);
    }
    course_sample(master);
    if (master->setup.improved)
        master->setup.improved(master->setup.context, solution);
}

void incumbent_project_again(Master *master) {
    if (!master->solution)
        return;
    solution_free(master->incumbent);
    packet_release(master->announcement);
    master->incumbent = job_project(master->job, master->solution);
    master->announcement = NULL;
    renew_pruning(master);
    node_pool_prune(&master->pool, master->threshold);
}

bool master_offer(Master *master, const Solution *solution, Error *why) {
    const Model *model = master->job->original;
    if (solution->size != model->variables.size || (solution->exact != NULL) != model->exact)
        return error_set(why, ERROR_INPUT, "it is a solution of another model");
    if (!job_check(master->job, solution, why))
        return false;
    Solution *copy = solution_copy(solution);
    solution_evaluate(copy, model);
    if (!copy->source[0])
        solution_set_source(copy, "start");
    if (!solution_improves(copy, master->solution)) {
        solution_free(copy);
        return true;
    }
    if (master->job->infeasible)
        doubt_raise(master, -INFINITY, "the given solution holds only within the tolerance");
    install(master, copy, job_project(master->job, copy));
    return true;
}

// The finder has pruned with the solution, and will go on doing so.
static void reject(Master *master, const Solution *found, const Error *why) {
    char reason[REASON_SIZE];
    snprintf(reason, sizeof reason, "the checker rejected a solution: %.200s", why->message);
    double bound = found->objective;
    if (found->exact && (!num_is_narrow(&found->exact_objective) || num_sign(&found->denominator)))
        bound = fabs(bound) < 1e300 ? bound - fabs(bound) * 0x1p-50 : -INFINITY;
    if (bound < master->doubt) {
        doubt_raise(master, bound, reason);
        master->checker_objected = true;
    }
}

// The solution of the original that it stands for, or NULL.
static Solution *verify(Master *master, const Solution *found) {
    Error why = {0};
    double start = clock_seconds();
    Solution *solution = job_verify(master->job, found, &why);
    tally_record(master->checks, start, solution != NULL);
    master->work += master->job->original->terms.size + master->job->original->variables.size;
    if (!solution) {
        reject(master, found, &why);
        return NULL;
    }
    solution_set_source(solution, found->source);
    // Postsolve may improve a solution, so an earlier one can be better than the searches know.
    if (master->solution && solution_improves(master->solution, solution)) {
        solution_free(solution);
        solution = solution_copy(master->solution);
    }
    return solution;
}

// A sub-master takes a solution on trust, as its finder has. The top master checks it.
void incumbent_consider(Master *master, const Solution *found, int finder) {
    if (!solution_improves(found, master->incumbent))
        return;
    Solution *solution = has_parent(master) ? solution_copy(found) : verify(master, found);
    if (!solution)
        return;
    if (finder >= 0)
        master->members.at[finder].incumbents_seen = master->incumbents + 1;
    install(master, solution, solution_copy(found));
}

void incumbent_inherit(Master *master, const Solution *incumbent) {
    if (!solution_improves(incumbent, master->incumbent))
        return;
    incumbent_consider(master, incumbent, -1);
    master->hierarchy->parent.incumbents = master->incumbents;
}

void incumbent_send(Master *master, int worker) {
    Member *member = &master->members.at[worker];
    if (member->incumbents_seen == master->incumbents)
        return;
    member->incumbents_seen = master->incumbents;
    if (!master->announcement)
        master->announcement =
            message_solution(MESSAGE_INCUMBENT, master->setup.number, master->incumbent);
    master_post(master, worker, packet_share(master->announcement));
}

void doubt_raise(Master *master, double bound, const char *why) {
    // Without an objective, any solution settles the matter.
    if (bound >= master->doubt || (master->solution && master->threshold == -INFINITY))
        return;
    master->doubt = bound;
    master->checker_objected = false;
    snprintf(master->doubt_why, sizeof master->doubt_why, "%s", why);
}

void floor_raise(Master *master, double bound) {
    master->floor = fmax(master->floor, bound);
    if (master->floor > master->threshold && may_prune(master))
        master_finish(master);
}

static int64_t open_nodes(const Master *master) {
    return master_supply(master).open + master->racing;
}

double master_open_bound(Master *master) {
    double open = master->racing ? -INFINITY : node_pool_bound(&master->pool);
    VEC_EACH (member, master->members)
        VEC_EACH (node, member->nodes)
            open = fmin(open, (*node)->bound);
    VEC_EACH (submaster, master->hierarchy->submasters)
        if (submaster_copies(submaster) > 0)
            open = fmin(open, submaster->bound);
    return open;
}

double master_bound(Master *master) {
    if (master->unbounded)
        return -INFINITY;
    double open = bound_rounded_up(master->job->reduced, master->scale,
                                   fmax(master_open_bound(master), master->floor));
    double doubt = master->doubt > master->threshold ? INFINITY : master->doubt;
    double best = master->solution ? master->solution->objective : INFINITY;
    // Rounding, in postsolve or in a proof, must not open a gap.
    bool lossless = master->incumbent && master->pruned >= master->incumbent->objective;
    double closed = fmin(lossless ? best : master->pruned, doubt);
    double bound = fmax(fmin(open, closed), master->root_bound);
    return best - bound < 1e-14 * fabs(bound) ? best : fmin(bound, best);
}

Progress master_progress(Master *master) {
    Progress progress = {.seconds = master->now,
                         .nodes = master->earlier_nodes + master->nodes,
                         .open_nodes = open_nodes(master),
                         .bound = master_bound(master),
                         .objective = master->solution ? master->solution->objective : INFINITY,
                         .source = master->solution ? master->solution->source : "",
                         .workers = master->ending ? master->last_workers : master->workers,
                         .maximize = master->job->original->maximize};
    for (int worker = 0; worker < master->members.size; worker++)
        progress.busy_workers += master_awaits(master, worker);
    progress.workers += master->ending ? master->hierarchy->last_workers : 0;
    VEC_EACH (submaster, master->hierarchy->submasters) {
        progress.workers += master->ending ? 0 : submaster->supply.workers;
        progress.busy_workers += submaster->supply.busy;
    }
    return progress;
}

static CoursePoint course_point(Master *master) {
    return (CoursePoint){master->earlier_seconds + master->now, master_bound(master),
                         master->solution ? master->solution->objective : INFINITY};
}

void course_sample(Master *master) {
    master->next_sample = SAMPLE_GROWTH * master->now + FIRST_SAMPLE_SECONDS;
    course_extend(&master->course, course_point(master));
}

static Status status_of(const Master *master) {
    if (master->unbounded)
        return STATUS_UNBOUNDED;
    bool in_doubt =
        master->doubt < INFINITY && master->doubt <= fmin(master->threshold, master->tolerated);
    if (open_nodes(master) > 0 || in_doubt || master_failure(master))
        return master->solution ? STATUS_FEASIBLE : STATUS_UNKNOWN;
    return master->solution ? STATUS_OPTIMAL : STATUS_INFEASIBLE;
}

void master_outcome(Master *master, Outcome *outcome) {
    Progress progress = master_progress(master);
    outcome->status = status_of(master);
    outcome->solution = master->solution ? solution_copy(master->solution) : NULL;
    outcome->bound = progress.bound;
    outcome->nodes = progress.nodes;
    outcome->work = master->search_work + master->hierarchy->work_below;
    outcome->open_nodes = progress.open_nodes;
    outcome->seconds = master->now;
    outcome->earlier_seconds = master->earlier_seconds;
    outcome->workers = progress.workers;
    if (outcome->status == STATUS_FEASIBLE || outcome->status == STATUS_UNKNOWN) {
        bool cut_short = progress.open_nodes > 0;
        memcpy(outcome->reason, cut_short ? master->stop_reason : master->doubt_why, REASON_SIZE);
        outcome->checker_objected = !cut_short && master->checker_objected;
    }
    stats_add(&outcome->stats, &master->job->stats);
    stats_add(&outcome->stats, &master->stats);
    master_ranks(master, &outcome->ranks);
    VEC_EACH (rank, outcome->ranks)
        rank->idle = fmax(0, master->now - rank->busy - rank->communicating);
    VEC_APPEND(outcome->course, master->course.at, master->course.size);
    course_close(&outcome->course, course_point(master));
}
