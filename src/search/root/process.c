#include "search/root/process.h"

#include "search/conflicts/conflicts.h"
#include "search/cutting.h"
#include "search/heuristics/heuristics.h"
#include "search/polling.h"
#include "search/rational/rational.h"
#include "search/root/first_lp.h"
#include "search/root/interlude.h"
#include "search/root/lead.h"
#include "search/root/root.h"
#include "search/sharing.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"

enum { MAX_RESTARTS = 8, FIRST_BURST = 2000000 };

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

static void prepare_cuts(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    if (search->options.cuts)
        cuts_prepare(relaxation->cuts, relaxation->rows.at, relaxation->model_row_count);
}

// One pass of heuristics and cuts on the solved LP. Returns whether it ends with a solved LP.
static bool strengthen(Search *search) {
    if (relaxation_fraction_count(&search->relaxation) == 0)
        return false;
    heuristics_at_root(search, BEFORE_CUTS);
    if (root_is_over(search))
        return false;
    root_shrink(search);
    if (!root_is_over(search))
        prepare_cuts(search);
    if (!root_solve(search) || !cutting_at_root(search))
        return false;
    heuristics_at_root(search, AFTER_CUTS);
    return root_solve(search);
}

static void strengthen_and_restart(Search *search) {
    for (int restarts = 0; strengthen(search); restarts++) {
        if (restarts == MAX_RESTARTS || !root_has_fixed_share(search, RESTART_SHARE))
            return;
        root_restart(search);
        if (!root_solve(search))
            return;
    }
}

static void share_root_cuts(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++)
        if (relaxation->lives.at[i].role == ROW_CUT)
            sharing_note_row(search, relaxation->rows.at[i], false);
}

void root_process(Search *search) {
    Engine *engine = search->engine;
    engine_backtrack(engine, 0);
    if (root_is_over(search))
        return;
    search->at_root = true;
    search->lp_leads = lead_goes_to_lp(search);
    // Many satisfiability problems are over before the LP would have been built.
    if (search->lp_leads && engine->exact && search->options.lead == LEAD_AUTO &&
        (!search->has_objective || lead_is_mostly_logic(search->model)))
        conflicts_burst(search, FIRST_BURST);
    if ((search->lp_leads || !engine->exact) && !search->relaxation.lp && !root_is_over(search))
        start_relaxation(search);
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, !search->lp_leads);
    if (search->lp_leads && !rational_leads(search) && !root_is_over(search)) {
        if (first_lp_solve(search))
            strengthen_and_restart(search);
        cutting_review(search);
        share_root_cuts(search);
    }
    search->at_root = false;
    search->root_work = engine->work;
    search->root_done = !search_must_stop(search);
}
