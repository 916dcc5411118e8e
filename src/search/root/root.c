// The root: what leads the search, the rounds of cuts, and restarts on a smaller LP.
#include "core/rows.h"
#include "search/heuristics/heuristics.h"
#include "search/relaxation/lazy_rows.h"
#include "search/sharing.h"
#include "search/state.h"

enum { LAZY_ROUNDS = 60, MAX_RESTARTS = 8 };
enum { FIRST_BURST = 2000000, LEAST_BURST = 300000, PATIENT_NODES = 5000, SEATS_PER_RIVAL = 4 };

static const double restart_share = 0.1; // of the integer columns, fixed since the LP was built

bool root_lp_is_usable(const Search *search) {
    const Engine *engine = search->engine;
    const Model *model = search->model;
    double cost_range = 0;
    for (Var var = 0; var < model->variables.size; var++) {
        double size =
            fmax(fabs(engine_root_lower(engine, var)), fabs(engine_root_upper(engine, var)));
        if (engine->vars[var].kind == VAR_ABSTRACT || (model->exact && size > 1e9))
            return false;
        cost_range += model->exact ? fabs(model->variables.at[var].cost) * size : 0;
    }
    return model->wide_rows.size == 0 && cost_range < 1e13;
}

// The LP sees little of a model that is mostly clauses and conditions.
static bool is_mostly_logic(const Model *model) {
    int64_t plain = 0, logic = model->literals.size + 4LL * model->equalities.size;
    VEC_EACH (row, model->rows)
        *(row->condition == NO_LIT ? &plain : &logic) += row->size + 1;
    return logic > plain;
}

static bool should_lp_lead(const Search *search) {
    if (search->options.lead == LEAD_CONFLICTS || !root_lp_is_usable(search))
        return false;
    return search->options.lead == LEAD_LP || !search->model->exact || search->has_objective ||
           !is_mostly_logic(search->model);
}

static void start_relaxation(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    relaxation->tally = stats_tally(&search->stats, "LP solves, iterations");
    search->fixing_tally = stats_tally(&search->stats, "reduced-cost fixing");
    search->strong_tally = stats_tally(&search->stats, "strong branching");
    search->learning.proofs = stats_tally(&search->stats, "dual proofs");
    search->learning.tally = stats_tally(&search->stats, "conflict analysis");
    search->learning.success = 1;
    relaxation->cuts = cuts_create(search->engine);
    search->heuristics = heuristics_create(search);
    relaxation_build(relaxation);
}

static bool is_over(Search *search) {
    search_catch_up(search);
    return !engine_propagate(search->engine) || !search_poll(search);
}

static void fix_by_root_proof(Search *search) {
    Engine *engine = search->engine;
    const Proof *proof = &search->root_proof;
    search->root_cutoff = engine->cutoff;
    if (!engine->has_cutoff || proof->weight == 0 || !search->options.reduced_cost_fixing)
        return;
    double start = clock_seconds(), rhs = proof_rhs(proof, engine->cutoff, engine->exact);
    tally_record(search->fixing_tally, start,
                 rows_apply_proof(engine, proof->terms.at, proof->terms.size, rhs));
}

static void remember_solution(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    VEC_CLEAR(search->root_x);
    VEC_APPEND(search->root_x, relaxation->x.at, relaxation->x.size);
    if (!relaxation_prove(relaxation))
        return;
    double bound = relaxation_proof_bound(relaxation);
    search->root_bound = MAX(search->root_bound, MIN(bound, search->threshold));
    search->current.bound = MAX(search->current.bound, search->root_bound);
    SWAP(search->root_proof, relaxation->proof);
}

bool root_solve(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    for (int round = 0; !is_over(search); round++) {
        LpStatus status = bounding_solve(search);
        if (status == LP_INFEASIBLE || status == LP_CUT_OFF)
            learn_from_proof(search);
        if (status != LP_OPTIMAL)
            return false;
        remember_solution(search);
        fix_by_root_proof(search);
        if (is_over(search))
            return false;
        if (relaxation_is_current(relaxation) &&
            (round > LAZY_ROUNDS || !lazy_rows_add(relaxation)))
            return true;
    }
    return false;
}

static int count_fixed(const Relaxation *relaxation) {
    int fixed = 0;
    VEC_EACH (var, relaxation->integers)
        fixed += engine_is_fixed(relaxation->engine, *var);
    return fixed;
}

bool root_has_fixed_share(const Search *search, double share) {
    const Relaxation *relaxation = &search->relaxation;
    return search->options.restarts && count_fixed(relaxation) > share * relaxation->integers.size;
}

static void restart(Search *search) {
    double start = clock_seconds();
    int fixed = count_fixed(&search->relaxation);
    relaxation_build(&search->relaxation);
    tally_record(stats_tally(&search->stats, "root restarts"), start, fixed);
}

static void prepare_cuts(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    if (search->options.cuts)
        cuts_prepare(relaxation->cuts, relaxation->rows.at, relaxation->model_row_count);
}

static void strengthen_root(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    heuristics_before_lp(search);
    for (int pass = 0; root_solve(search); pass++) {
        if (relaxation_fraction_count(relaxation) == 0)
            return;
        heuristics_before_cuts(search);
        if (is_over(search))
            return;
        fix_by_root_proof(search);
        if (!is_over(search) && root_has_fixed_share(search, 2 * restart_share))
            restart(search);
        if (!is_over(search))
            prepare_cuts(search);
        if (!root_solve(search) || !separation_at_root(search))
            return;
        heuristics_at_root(search);
        if (!root_solve(search) || pass == MAX_RESTARTS ||
            !root_has_fixed_share(search, restart_share))
            return;
        restart(search);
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
    if (is_over(search))
        return;
    search->at_root = true;
    search->lp_leads = should_lp_lead(search);
    // Many satisfiability problems are over before the LP would have been built.
    if (search->lp_leads && engine->exact && search->options.lead == LEAD_AUTO &&
        (!search->has_objective || is_mostly_logic(search->model)))
        conflicts_burst(search, FIRST_BURST);
    if ((search->lp_leads || !engine->exact) && !search->relaxation.lp && !is_over(search))
        start_relaxation(search);
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, !search->lp_leads);
    if (search->lp_leads && !is_over(search)) {
        strengthen_root(search);
        separation_review(search);
        share_root_cuts(search);
    }
    search->at_root = false;
    search->root_done = !search_must_stop(search);
}

// The work that conflict-led search may have, for each unit of the tree's. It rivals the tree where
// the LP's bound says little: with no objective, or when plunges keep starting at the root's bound.
static double share_of_conflicts(const Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    if (search->options.lead != LEAD_AUTO || search->nesting > 0)
        return 0;
    bool pure = relaxation->integers.size == relaxation->columns.size;
    if (pure &&
        (!search->has_objective || (search->engine->exact && is_mostly_logic(search->model))))
        return 1;
    // Bursts start from the root, so those of many workers would mostly repeat each other.
    bool in_earnest = search->nodes > PATIENT_NODES && search->setup.seat % SEATS_PER_RIVAL == 0;
    if (search->stuck_plunges > 0.8)
        return in_earnest ? 2 : 0.2;
    return pure ? 0.01 : 0;
}

void root_interlude(Search *search) {
    Engine *engine = search->engine;
    bool stuck = search->plunge_bound <= search->root_bound + 1e-6 * (1 + fabs(search->root_bound));
    search->stuck_plunges += 0.05 * (stuck - search->stuck_plunges);
    int64_t tree_work = engine->work - search->conflicts.burst_work;
    search->conflicts.credit +=
        search->conflict_share * (double)(tree_work - search->credited_work);
    search->credited_work = tree_work;
    double due = search->conflicts.credit - (double)search->conflicts.burst_work;
    incumbent_apply_cutoff(search);
    if (due < LEAST_BURST && engine->cutoff == search->root_cutoff &&
        engine->work < search->next_interlude)
        return;
    search->next_interlude = engine->work + 10LL * LEAST_BURST;
    search->conflict_share = share_of_conflicts(search);
    engine_backtrack(engine, 0);
    if (is_over(search))
        return;
    if (due >= LEAST_BURST)
        conflicts_burst(search, (int64_t)due);
    fix_by_root_proof(search);
    if (!is_over(search) && root_has_fixed_share(search, 2 * restart_share))
        restart(search);
}
