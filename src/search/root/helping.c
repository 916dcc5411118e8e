#include "search/root/helping.h"

#include "search/heuristics/heuristics.h"
#include "search/polling.h"
#include "search/rational/rational.h"
#include "search/root/interlude.h"
#include "search/root/process.h"
#include "search/root/root.h"
#include "search/sharing.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/tree.h"

// A share of the trials may take this part of the root's work so far, and a little in any case.
enum { TRIALS_PER_ROOT = 8, LEAST_TRIAL_WORK = 500000 };

struct Helping {
    Footing waiting;
    DoubleVec rough_point; // that the heuristics have yet to follow
    Moment moment;         // at which they have yet to see the adopted LP, or 0
    int adopted;           // LPs
    int64_t guided_at;     // the nodes solved when they last got a guide
    uint32_t shared_below; // the serial of the first cut that is yet to be judged for sharing
    bool exhausted;
};

Helping *helping_create(void) {
    return NEW(Helping);
}

void helping_destroy(Helping *helping) {
    footing_free(&helping->waiting);
    VEC_FREE(helping->rough_point);
    free(helping);
}

void helping_receive(Search *search, Footing *footing) {
    footing_free(&search->helping->waiting);
    SWAP(search->helping->waiting, *footing);
}

bool helping_is_exhausted(const Search *search) {
    return search->helping->exhausted;
}

// A search that cuts goes its own way, until the tree needs all on one LP.
static bool keeps_own_root(const Search *search, FootingStage offered) {
    Role role = search->duty.role;
    return offered != FOOTING_FINAL && (role == ROLE_ROOT || role == ROLE_CUTS) &&
           root_stage(search) >= FOOTING_SOLVED;
}

// Between the first LP and the last, only every other helper dives.
static Moment moment_of(const Search *search, FootingStage stage) {
    if (stage == FOOTING_FINAL)
        return AFTER_CUTS;
    return search->helping->adopted == 0 || search->duty.share % 2 ? BEFORE_CUTS : AFTER_ROUND;
}

// Returns whether the footing has served.
static bool adopt(Search *search, Footing *footing) {
    Helping *helping = search->helping;
    if (footing->stage == FOOTING_ROUGH) {
        SWAP(helping->rough_point, footing->point);
        return true;
    }
    if (keeps_own_root(search, footing->stage))
        return true;
    tree_enter(search, node_create());
    if (!root_adopt(search, footing))
        return false;
    helping->moment = moment_of(search, footing->stage);
    helping->adopted++;
    helping->guided_at = search->nodes;
    helping->shared_below = search->relaxation.next_serial;
    VEC_FREE(helping->rough_point);
    return true;
}

void helping_adopt(Search *search) {
    Footing *footing = &search->helping->waiting;
    search->helping->exhausted = false;
    if (footing->stage == FOOTING_NONE || (search->root_done && !search->lp_leads))
        return;
    if (!footing_fits(search, footing))
        error_set(&search->engine->error, ERROR_INTERNAL, "a root does not fit the model");
    else if (adopt(search, footing))
        footing_free(footing);
}

static bool has_solved_lp(Search *search) {
    return root_stage(search) >= FOOTING_SOLVED && !rational_leads(search) && root_solve(search);
}

// The latest of the rough point, the adopted LP, and the last node that it has solved.
static void renew_guide(Search *search) {
    Helping *helping = search->helping;
    if (helping->rough_point.size > 0)
        heuristics_follow(search, helping->rough_point.at);
    VEC_FREE(helping->rough_point);
    if (search->nodes == helping->guided_at)
        return;
    helping->guided_at = search->nodes;
    helping->moment = 0;
    if (search->relaxation.x.size >= search->model->variables.size)
        heuristics_follow(search, NULL);
}

static bool look_for_solutions(Search *search) {
    Helping *helping = search->helping;
    renew_guide(search);
    Moment moment = helping->moment;
    helping->moment = 0;
    if (moment && has_solved_lp(search)) {
        heuristics_follow(search, NULL);
        heuristics_at_root(search, moment);
        return true;
    }
    int64_t work = search->engine->work;
    bool tried = heuristics_take_turn(search);
    return interlude_run_aside(search, search->engine->work - work) || tried;
}

static bool is_in_share(const Search *search, Var var) {
    uint32_t shares = (uint32_t)MAX(search->duty.shares, 1);
    return hash_mix(0, (uint64_t)var) % shares == (uint32_t)search->duty.share % shares;
}

// Probing takes what is fractional in the point that it is shown.
static void probe_share(Search *search) {
    int count = search->model->variables.size;
    double *point = NEW_ARRAY(double, count + 1);
    for (Var var = 0; var < count; var++)
        if (is_in_share(search, var))
            point[var] = is_fractional(search->relaxation.x.at[var]) ? 0.5 : 0.01;
    if (!search->root_done)
        root_prepare_cuts(search);
    if (!root_is_over(search))
        cuts_probe(search->relaxation.cuts, point, count, 1);
    free(point);
}

static void try_share(Search *search) {
    const Engine *engine = search->engine;
    if (!has_solved_lp(search))
        return;
    int64_t deadline = engine->work + LEAST_TRIAL_WORK + search->root_work / TRIALS_PER_ROOT;
    while (!branching_try_all(search, is_in_share, deadline) && engine->work < deadline)
        if (!root_solve(search))
            return;
    if (engine->work < deadline && search->options.cuts && root_solve(search))
        probe_share(search);
}

// A cut is worth another LP's while if it is still tight a round after its own.
static void cut_for_others(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    uint32_t first_new = relaxation->next_serial;
    root_step(search);
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++) {
        RowLife life = relaxation->lives.at[i];
        if (life.role == ROW_CUT && life.serial >= search->helping->shared_below &&
            life.serial < first_new && !lp_row_is_basic(relaxation->lp, i))
            sharing_note_row(search, relaxation->rows.at[i], false);
    }
    search->helping->shared_below = first_new;
}

// Returns whether the role has more to do.
static bool play_role(Search *search) {
    Role role = search->duty.role;
    if (role == ROLE_ROOT || role == ROLE_FIRST_LP) {
        root_step(search);
        return !search->root_done;
    }
    if (root_stage(search) == FOOTING_NONE)
        root_step(search);
    if (root_stage(search) == FOOTING_NONE || root_is_over(search))
        return false;
    if (role == ROLE_SOLUTIONS)
        return look_for_solutions(search);
    if (role == ROLE_CUTS)
        cut_for_others(search);
    else
        try_share(search);
    return role == ROLE_CUTS && !search->root_done;
}

void helping_run(Search *search, Node *node) {
    tree_begin_lease(search, node);
    tree_begin_plunge(search, node);
    tree_enter(search, node);
    tree_raise_bound(search, root_bound(search));
    search->helping->exhausted = !play_role(search) && !search_must_stop(search);
    tree_hand_back(search);
}
