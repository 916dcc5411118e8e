#include "search/tree/plunging.h"

#include "search/conflicts/conflicts.h"
#include "search/cores/cores.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/interlude.h"
#include "search/root/process.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/tree/bounding.h"
#include "search/tree/learning.h"
#include "search/tree/tree.h"

// A plunge goes on while the next bound lies within this share of the gap above its first.
static const double plunge_reach = 0.7;
enum { SHORT_PLUNGE = 8, BLIND_PLUNGE = 200, CUT_AGE = 12 };

// Works on the current node until it is closed, or has branched.
static void solve_node(Search *search) {
    const Current *current = tree_current(search);
    for (;;) {
        search_catch_up(search);
        if (current->bound > incumbent_threshold(search)) {
            tree_note_cause(search, true);
            tree_close(search);
            return;
        }
        if (!tree_reach(search))
            return;
        tree_begin_round(search);
        if (search->engine->in_conflict) {
            tree_note_side(search, true);
            tree_close(search);
            learn_from_conflict(search);
            return;
        }
        Step step = bounding_step(search, true);
        if (step.kind == STEP_STOPPED)
            return;
        if (step.kind == STEP_AGAIN)
            continue;
        tree_note_side(search, false);
        if (step.kind == STEP_DOUBT && !search->engine->exact)
            tree_abandon(search, "the LP is numerically too hard");
        else if (step.kind == STEP_DOUBT || !tree_branch(search, step))
            tree_leave_to_conflicts(search);
        else
            tree_cut_short(search);
        return;
    }
}

static bool goes_on_plunging(const Search *search, double bound) {
    double threshold = incumbent_threshold(search);
    Plunge plunge = tree_plunge(search);
    if (bound > threshold || plunge.nodes < SHORT_PLUNGE)
        return true;
    if (threshold == INFINITY)
        return plunge.nodes < BLIND_PLUNGE + search->nodes / 10;
    double base = MAX(plunge.bound, root_bound(search));
    return bound <= base + plunge_reach * (threshold - base);
}

static void begin_plunge(Search *search, Node *node) {
    tree_begin_plunge(search, node);
    if (search->lp_leads && search->root_done)
        interlude_run(search);
    tree_enter(search, node);
    if (search->relaxation.lp)
        relaxation_forget_rows(&search->relaxation, CUT_AGE, 1 + search->relaxation.rows.size / 20);
}

// Returns false when the lease is over.
static bool choose_next(Search *search) {
    const Node *sibling = tree_next_sibling(search);
    if (sibling && goes_on_plunging(search, sibling->bound)) {
        tree_enter_sibling(search);
        return true;
    }
    tree_end_plunge(search);
    Node *best = search->directive == GO_ON ? tree_take_best(search) : NULL;
    if (best)
        begin_plunge(search, best);
    return best != NULL;
}

static bool must_return(Search *search) {
    return !search_poll(search) || search->engine->refuted ||
           (search->directive == HAND_OVER && tree_open_count(search) > 1);
}

void plunging_run(Search *search, Node *node) {
    const Current *current = tree_current(search);
    tree_begin_lease(search, node);
    begin_plunge(search, node);
    while (!must_return(search) && (current->open || choose_next(search))) {
        if (cores_take_turn(search)) {
            if (search->directive == WRAP_UP) // the master is to hear of the bound
                break;
        } else if (!search->root_done) {
            root_process(search);
        } else if (search->lp_leads && !current->by_conflicts) {
            solve_node(search);
        } else if (!conflicts_solve_node(search, cores_next_turn(search))) {
            break;
        }
    }
    tree_hand_back(search);
}
