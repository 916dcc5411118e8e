#include "search/root/root.h"

#include "search/careful.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/relaxation/lazy_rows.h"
#include "search/root/lead.h"
#include "search/state.h"
#include "search/tree/learning.h"
#include "search/tree/tree.h"

enum { LAZY_ROUNDS = 60 };

struct Root {
    DoubleVec x;
    double bound;
    Proof proof;
    double cutoff; // the last one that level 0 has seen
};

Root *root_create(void) {
    Root *root = NEW(Root);
    root->bound = -INFINITY;
    return root;
}

void root_destroy(Root *root) {
    VEC_FREE(root->x);
    proof_free(&root->proof);
    free(root);
}

double root_bound(const Search *search) {
    return search->root->bound;
}

const DoubleVec *root_solution(const Search *search) {
    return &search->root->x;
}

bool root_has_seen_cutoff(const Search *search) {
    return search->engine->cutoff == search->root->cutoff;
}

bool root_is_over(Search *search) {
    search_catch_up(search);
    return !engine_propagate(search->engine) || !search_poll(search);
}

static void fix_by_proof(Search *search) {
    Root *root = search->root;
    root->cutoff = search->engine->cutoff;
    if (search->engine->has_cutoff && root->proof.weight != 0 &&
        search->options.reduced_cost_fixing)
        learn_bounds(search, &root->proof);
}

void root_raise_bound(Search *search, double bound) {
    Root *root = search->root;
    root->bound = MAX(root->bound, MIN(bound, incumbent_threshold(search)));
    tree_raise_bound(search, root->bound);
}

void root_prove_bound(Search *search) {
    Root *root = search->root;
    Relaxation *relaxation = &search->relaxation;
    if (!relaxation_prove(relaxation))
        return;
    root_raise_bound(search, relaxation_proof_bound(relaxation));
    SWAP(root->proof, relaxation->proof);
}

static void remember_solution(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    VEC_CLEAR(search->root->x);
    VEC_APPEND(search->root->x, relaxation->x.at, relaxation->x.size);
    root_prove_bound(search);
}

bool root_solve(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    for (int round = 0; !root_is_over(search); round++) {
        LpStatus status = careful_solve(search);
        if (status == LP_INFEASIBLE || status == LP_CUT_OFF)
            learn_from_proof(search);
        if (status != LP_OPTIMAL)
            return false;
        remember_solution(search);
        fix_by_proof(search);
        if (root_is_over(search))
            return false;
        if (relaxation_enclose(relaxation))
            continue;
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

void root_restart(Search *search) {
    double start = clock_seconds();
    int fixed = count_fixed(&search->relaxation);
    relaxation_build(&search->relaxation);
    tally_record(stats_tally(&search->stats, "root restarts"), start, fixed);
}

void root_shrink(Search *search) {
    fix_by_proof(search);
    relaxation_enclose(&search->relaxation);
    if (!root_is_over(search) && root_has_fixed_share(search, 2 * RESTART_SHARE))
        root_restart(search);
}

bool root_reopen_for_lp(Search *search) {
    if (search->lp_leads || !search->has_objective || root_has_seen_cutoff(search))
        return false;
    search->root->cutoff = search->engine->cutoff;
    if (lead_shuns_lp(search))
        return false;
    engine_backtrack(search->engine, 0);
    search->root_done = !engine_propagate(search->engine) || !lead_lp_is_usable(search);
    return !search->root_done;
}
