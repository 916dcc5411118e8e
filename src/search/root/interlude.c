#include "search/root/interlude.h"

#include "search/conflicts/conflicts.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/lead.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/tree/tree.h"

enum { LEAST_BURST = 300000, PATIENT_NODES = 5000, SEATS_PER_RIVAL = 4, VAST_RANGE = 100000 };

struct Interlude {
    int64_t next;         // the work at which one is due in any case
    double stuck_plunges; // moving average of those that began at the root's bound
    double share;         // see share_of_conflicts
    double credit;        // the work that the tree has granted
    int64_t credited;     // the tree's work when it last did
};

Interlude *interlude_create(void) {
    return NEW(Interlude);
}

void interlude_destroy(Interlude *interlude) {
    free(interlude);
}

// Each of its candidates takes the exact simplex. But its lattice search ends where branching
// on integers with vast ranges may not.
static double share_beside_reals(const Search *search) {
    if (!search->has_objective || lead_is_mostly_logic(search->model))
        return 0.25;
    VEC_EACH (var, search->relaxation.integers)
        if (engine_root_upper(search->engine, *var) - engine_root_lower(search->engine, *var) >
            VAST_RANGE)
            return 0.1;
    return 0;
}

// The work that conflict-led search may have, for each unit of the tree's. It rivals the tree where
// the LP's bound says little: with no objective, or when plunges keep starting at the root's bound.
static double share_of_conflicts(const Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    if (search->options.lead != LEAD_AUTO || search->nesting > 0)
        return 0;
    if (search->engine->outward)
        return share_beside_reals(search);
    bool pure = relaxation->integers.size == relaxation->columns.size;
    if (pure &&
        (!search->has_objective || (search->engine->exact && lead_is_mostly_logic(search->model))))
        return 1;
    // Bursts start from the root, so those of many workers would mostly repeat each other.
    bool in_earnest = search->nodes > PATIENT_NODES && search->setup.seat % SEATS_PER_RIVAL == 0;
    if (search->interlude->stuck_plunges > 0.8)
        return in_earnest ? 2 : 0.2;
    return pure ? 0.01 : 0;
}

// Returns the work that the conflict-led search is owed.
static double settle_account(Search *search) {
    Interlude *interlude = search->interlude;
    double bound = root_bound(search);
    bool stuck = tree_plunge(search).bound <= bound + 1e-6 * (1 + fabs(bound));
    interlude->stuck_plunges += 0.05 * (stuck - interlude->stuck_plunges);
    int64_t spent = conflicts_burst_work(search), tree_work = search->engine->work - spent;
    interlude->credit += interlude->share * (double)(tree_work - interlude->credited);
    interlude->credited = tree_work;
    return interlude->credit - (double)spent;
}

bool interlude_run_aside(Search *search, int64_t work) {
    double share = share_of_conflicts(search);
    if (share < 1 || root_is_over(search))
        return false;
    conflicts_burst(search, MAX((int64_t)(share * (double)work), 3 * LEAST_BURST));
    return true;
}

void interlude_run(Search *search) {
    Interlude *interlude = search->interlude;
    Engine *engine = search->engine;
    double due = settle_account(search);
    incumbent_apply_cutoff(search);
    // While workers wait for nodes, the bursts are theirs.
    if (due >= LEAST_BURST && search->duty.helped && search_poll(search) &&
        search_holds_up_others(search)) {
        interlude->credit -= due;
        due = 0;
    }
    if (due < LEAST_BURST && root_has_seen_cutoff(search) && engine->work < interlude->next)
        return;
    interlude->next = engine->work + 10LL * LEAST_BURST;
    interlude->share = share_of_conflicts(search);
    engine_backtrack(engine, 0);
    if (root_is_over(search))
        return;
    if (due >= LEAST_BURST)
        conflicts_burst(search, (int64_t)due);
    root_shrink(search);
}
