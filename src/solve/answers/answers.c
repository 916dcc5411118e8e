#include "solve/answers/answers.h"

#include "solve/answers/runners_up.h"
#include "solve/answers/symbols.h"

// Of the limits on time and work: what a start may take, and what duals get beyond them.
static const double start_share = 0.25, duals_share = 0.1, least_for_duals = 1;

bool answers_are_wanted(const Options *options) {
    return options->duals || options->solutions > 1 || options->prove_solutions;
}

void answers_free(Answers *answers) {
    kept_free(&answers->kept);
    duals_free(&answers->duals);
}

static bool settle_start(Inquiry *inquiry, const Model *model, const Start *start,
                         Solution **incumbent) {
    Options options = *inquiry->options;
    options.time_limit *= start_share;
    options.work_limit *= start_share;
    options.node_limit = INT64_MAX;
    Inquiry own = *inquiry;
    own.options = &options;
    bool settled = start_settle(&own, model, start, incumbent);
    inquiry->work = own.work;
    return settled;
}

static void keep(void *kept, const Solution *solution) {
    kept_offer(kept, solution);
}

// The gap, or a limit, may have left a better solution to be found after the solve.
static void adopt(const Inquiry *inquiry, Outcome *outcome, const Solution *solution) {
    if (!solution_improves(solution, outcome->solution))
        return;
    solution_free(outcome->solution);
    outcome->solution = solution_copy(solution);
    outcome->bound = fmin(outcome->bound, solution->objective);
    if (inquiry->hooks->incumbent)
        inquiry->hooks->incumbent(inquiry->hooks->context, solution);
}

static bool find_runners_up(Inquiry *inquiry, Outcome *outcome, Kept *kept) {
    kept->proved = outcome->status == STATUS_INFEASIBLE;
    if (!outcome->solution)
        return true;
    kept_offer(kept, outcome->solution);
    inquiry->shown.bound = outcome->bound;
    inquiry->shown.objective = outcome->solution->objective;
    bool proves = outcome->status == STATUS_OPTIMAL && inquiry->options->prove_solutions;
    if (proves && !runners_up_prove(inquiry, kept))
        return false;
    adopt(inquiry, outcome, kept->places.at[0].solution);
    return true;
}

// A solve that has used its limits up should still have its duals.
static void find_duals(Inquiry *inquiry, const Model *model, Outcome *outcome, Answers *answers) {
    Options options = *inquiry->options;
    options.time_limit += fmax(duals_share * options.time_limit, least_for_duals);
    options.work_limit += fmax(duals_share * options.work_limit, least_for_duals);
    options.node_limit = INT64_MAX;
    Inquiry own = *inquiry;
    own.options = &options;
    Solution *better;
    const char *failure = duals_find(&own, model, outcome->solution, &answers->duals, &better);
    inquiry->work = own.work;
    if (failure)
        inquiry_warn(inquiry, "there are no duals: %s", failure);
    if (better)
        adopt(inquiry, outcome, better);
    if (better && answers->kept.room > 0)
        kept_offer(&answers->kept, better);
    solution_free(better);
}

// Adds what has been done since `start` to the outcome, under a name.
static void account(const Inquiry *inquiry, Outcome *outcome, const char *name, double start,
                    int64_t successes) {
    outcome->work = inquiry->work;
    outcome->nodes = inquiry->nodes;
    if (outcome->simulated) // tallies go by the real clock
        return;
    tally_record(stats_tally(&outcome->stats, name), start, successes);
    outcome->seconds += clock_seconds() - start;
}

static bool solve_from(Inquiry *inquiry, const Model *model, const Start *start, Outcome *outcome,
                       Kept *kept) {
    Solution *incumbent = NULL;
    double began = clock_seconds();
    bool solved = !start || settle_start(inquiry, model, start, &incumbent);
    double seconds = clock_seconds() - began;
    Question question = {.of_users_model = true,
                         .start = incumbent,
                         .found = kept->room > 1 ? keep : NULL,
                         .context = kept};
    solved = solved && inquiry_solve(inquiry, model, &question, outcome);
    if (solved && start)
        account(inquiry, outcome, "start", clock_seconds() - seconds, incumbent != NULL);
    solution_free(incumbent);
    return solved;
}

bool answers_solve(Inquiry *inquiry, const Model *model, const Start *start, Outcome *outcome,
                   Answers *answers) {
    const Options *options = inquiry->options;
    *outcome = (Outcome){0};
    *answers = (Answers){0};
    Kept *kept = &answers->kept;
    if (options->solutions > 1 || options->prove_solutions)
        *kept = (Kept){.model = model, .room = (int)options->solutions};
    inquiry->shown.maximize = model->maximize;
    if (!atoms_fit_theories(model, inquiry->hooks->theories, inquiry->hooks->theory_count,
                            inquiry->error) ||
        !solve_from(inquiry, model, start, outcome, kept))
        return false;
    if (kept->room > 0) {
        double began = clock_seconds();
        if (!find_runners_up(inquiry, outcome, kept))
            return false;
        account(inquiry, outcome, "further solutions", began, MAX(kept->places.size - 1, 0));
    }
    if (options->duals && outcome->solution && outcome->status != STATUS_UNBOUNDED) {
        double began = clock_seconds();
        find_duals(inquiry, model, outcome, answers);
        account(inquiry, outcome, "duals", began, answers->duals.duals != NULL);
    }
    return true;
}
