#include "search/root/process.h"

#include "search/conflicts/conflicts.h"
#include "search/cores/cores.h"
#include "search/cutting.h"
#include "search/heuristics/heuristics.h"
#include "search/polling.h"
#include "search/rational/rational.h"
#include "search/root/first_lp.h"
#include "search/root/interlude.h"
#include "search/root/lead.h"
#include "search/root/root.h"
#include "search/root/variety.h"
#include "search/sharing.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"

enum { MAX_RESTARTS = 8, FIRST_BURST = 2000000 };

// From BEFORE_ROUNDS on, each begins with a solved LP.
typedef enum { CHOOSE_LEAD, FIRST_LP, BEFORE_ROUNDS, ROUNDS, AFTER_ROUNDS, FINISHED } Phase;

struct Process {
    Phase phase;
    int restarts;
};

Process *process_create(void) {
    return NEW(Process);
}

void process_destroy(Process *process) {
    free(process);
}

static void create_lp_users(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    relaxation->tally = stats_tally(&search->stats, "LP solves, iterations");
    search->learning = learning_create(&search->stats);
    search->branching = branching_create(&search->stats);
    relaxation->cuts = cuts_create(search->engine);
    search->heuristics = heuristics_create(search);
}

static bool must_stop_building(void *context) {
    return !search_listen(context);
}

// A second try runs to its end, or a worker that is recalled every second might never get an LP.
static void start_relaxation(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    Watch watch = {.stop = relaxation->cuts ? NULL : must_stop_building, .context = search};
    if (!relaxation->cuts)
        create_lp_users(search);
    if (relaxation_build_first(relaxation, watch))
        search_listen(search); // CLP's own copying has not asked
}

void root_prepare_cuts(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    if (search->options.cuts && !root_is_over(search))
        cuts_prepare(relaxation->cuts, relaxation->rows.at, relaxation->model_row_count);
}

static Phase choose_lead(Search *search) {
    Engine *engine = search->engine;
    search->lp_leads = lead_goes_to_lp(search);
    if (!search->lp_leads)
        variety_apply(search);
    if (search->duty.role == ROLE_FIRST_LP && search->duty.share == SHARE_OF_DUAL)
        search->options.first_order = false;
    // Many satisfiability problems are over before the LP would have been built. With reals,
    // the exact simplex alone takes longer than that.
    if (search->lp_leads && engine->exact && !engine->has_reals &&
        search->options.lead == LEAD_AUTO &&
        (!search->has_objective || lead_is_mostly_logic(search->model)))
        conflicts_burst(search, FIRST_BURST);
    if ((search->lp_leads || !engine->exact) && !search->relaxation.lp && !root_is_over(search))
        start_relaxation(search);
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, !search->lp_leads);
    if (!search->lp_leads || rational_leads(search) || root_is_over(search))
        return FINISHED;
    first_lp_begin(search);
    return FIRST_LP;
}

static Phase solve_first_lp(Search *search) {
    if (first_lp_go_on(search))
        return FIRST_LP;
    return root_solve(search) ? BEFORE_ROUNDS : FINISHED;
}

static Phase begin_rounds(Search *search) {
    if (relaxation_fraction_count(&search->relaxation) == 0)
        return FINISHED;
    heuristics_at_root(search, BEFORE_CUTS);
    cores_take_turn(search);
    if (root_is_over(search))
        return FINISHED;
    root_shrink(search);
    root_prepare_cuts(search);
    if (!root_solve(search))
        return FINISHED;
    cutting_begin_rounds(search);
    return ROUNDS;
}

static Phase run_round(Search *search) {
    RoundEnd end = cutting_run_round(search);
    return end == MORE_ROUNDS ? ROUNDS : end == LAST_ROUND ? AFTER_ROUNDS : FINISHED;
}

static Phase end_rounds(Search *search) {
    heuristics_at_root(search, AFTER_CUTS);
    if (!root_solve(search) || search->process->restarts == MAX_RESTARTS ||
        !root_has_fixed_share(search, RESTART_SHARE))
        return FINISHED;
    search->process->restarts++;
    root_restart(search);
    return root_solve(search) ? BEFORE_ROUNDS : FINISHED;
}

static void share_root_cuts(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++)
        if (relaxation->lives.at[i].role == ROW_CUT)
            sharing_note_row(search, relaxation->rows.at[i], false);
}

static void finish(Search *search) {
    if (search->process->phase > CHOOSE_LEAD) {
        cutting_review(search);
        share_root_cuts(search);
    }
    *search->process = (Process){0};
    search->root_work = search->engine->work;
    search->root_done = true;
}

// A phase that was stopped is taken up again from its start.
static void move_on(Search *search, Phase next) {
    if (search_must_stop(search))
        return;
    if (next == FINISHED)
        finish(search);
    else
        search->process->phase = next;
}

// The first turn after the LP waits for the heuristics, in begin_rounds. False if no LP is left to
// go on with.
static bool give_cores_a_turn(Search *search) {
    Phase phase = search->process->phase;
    return phase == BEFORE_ROUNDS || !cores_take_turn(search) || phase < BEFORE_ROUNDS ||
           root_solve(search);
}

static void advance(Search *search, bool to_the_end) {
    static Phase (*const phases[])(Search *) = {choose_lead, solve_first_lp, begin_rounds,
                                                run_round, end_rounds};
    const Process *process = search->process;
    engine_backtrack(search->engine, 0);
    if (root_is_over(search))
        return;
    search->at_root = true;
    if (process->phase >= BEFORE_ROUNDS && !root_solve(search))
        move_on(search, FINISHED);
    while (!search->root_done && !search_must_stop(search)) {
        move_on(search, give_cores_a_turn(search) ? phases[process->phase](search) : FINISHED);
        if (!to_the_end)
            break;
    }
    if (search_must_stop(search) && search->duty.role == ROLE_ROOT) // for a checkpoint
        share_root_cuts(search);
    search->at_root = false;
}

void root_process(Search *search) {
    advance(search, true);
}

void root_step(Search *search) {
    if (!search->root_done)
        advance(search, false);
}

void root_begin_anew(Search *search) {
    *search->process = (Process){0};
    search->root_done = false;
}

FootingStage root_stage(const Search *search) {
    if (!search->lp_leads || !search->relaxation.lp)
        return FOOTING_NONE;
    if (search->root_done)
        return FOOTING_FINAL;
    Phase phase = search->process->phase;
    return phase == CHOOSE_LEAD ? FOOTING_NONE : phase == FIRST_LP ? FOOTING_ROUGH : FOOTING_SOLVED;
}

bool root_adopt(Search *search, const Footing *footing) {
    engine_backtrack(search->engine, 0);
    if (root_is_over(search))
        return false;
    footing_impose_bounds(search, footing);
    if (root_is_over(search) || !lead_goes_to_lp(search))
        return false;
    search->lp_leads = true;
    search->root_done = false;
    search->process->phase = BEFORE_ROUNDS;
    if (!search->relaxation.cuts)
        create_lp_users(search);
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, false);
    footing_build_lp(search, footing);
    bool final = footing->stage == FOOTING_FINAL;
    if (!rational_leads(search))
        root_solve(search);
    if (final)
        root_prepare_cuts(search);
    if (search_must_stop(search))
        return false;
    if (final) {
        *search->process = (Process){0};
        search->root_done = true;
    }
    return true;
}
