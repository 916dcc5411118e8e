#include "search/cores/cores.h"

#include "search/cores/oll.h"
#include "search/cores/publishing.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/rational/rational.h"
#include "search/root/lead.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/tree/tree.h"

enum { FIRST_TURN = 3000000, LEAST_TURN = 100000, LONGEST_TURN = 20000000, SEATS_PER_RIVAL = 4 };
// The rows of cores may have this many non-zeros, and this many for each of the model's.
enum { ROW_ROOM = 20000, ROW_ROOM_PER_NONZERO = 2 };

enum { INEXACT_WAIT = 100000000 };
static const double weak_gap = 0.9;

// The work that cores may have for each unit of the rest.
static const double least_share = 0.01, share_without_lp = 1, greatest_share = 4;
// In an MPS or LP model the tree often ends first, however steadily cores raise the bound.
static const double greatest_inexact_share = 0.3;
// Cores that lag behind the LP's bound by so many times its gap have no hope of overtaking it.
static const double hopeless_lag = 50;

struct Cores {
    Oll *oll;     // made at the first turn
    bool started; // it is known whether the LP has a say in the first turn
    bool logical; // it has not: the LP cannot lead, or would see little
    int64_t next_turn, turn;
    int64_t row_room;
    double share;
    Tally *tally;
};

Cores *cores_create(void) {
    return NEW(Cores);
}

void cores_destroy(Cores *cores) {
    oll_destroy(cores->oll);
    free(cores);
}

// In an MPS or LP model, cores unsettle a tree that the LP guides well. So they wait until the
// search has lasted, and has an incumbent of which the bound explains next to nothing.
static bool may_pay(const Search *search) {
    if (search->model->exact || search->cores->oll || !lead_goes_to_lp(search))
        return true;
    double threshold = incumbent_threshold(search);
    return search->engine->work > INEXACT_WAIT && isfinite(threshold) &&
           threshold - root_bound(search) > weak_gap * fabs(threshold);
}

int64_t cores_next_turn(const Search *search) {
    const Cores *cores = search->cores;
    Role role = search->duty.role;
    // Where the LP is solved in rational arithmetic, a point that propagation tolerates is none.
    bool wanted = search->options.core_bounds &&
                  (role == ROLE_TREE || role == ROLE_ROOT || role == ROLE_RACE) &&
                  search->options.lead != LEAD_LP && search->has_objective &&
                  !search->engine->real_cost && search->nesting == 0 && !rational_leads(search) &&
                  may_pay(search);
    return wanted && !(cores->oll && cores->oll->finished) ? cores->next_turn : INT64_MAX;
}

static void prepare(Search *search) {
    Cores *cores = search->cores;
    const Model *model = search->model;
    cores->oll = oll_create(search->engine);
    cores->tally = stats_tally(&search->stats, "cores");
    cores->turn = cores->logical ? FIRST_TURN : LEAST_TURN + search->engine->work / 20;
    cores->row_room =
        ROW_ROOM + ROW_ROOM_PER_NONZERO * ((int64_t)model->terms.size + model->literals.size);
}

static bool take_stock(Search *search) {
    if (root_is_over(search))
        return false;
    penalties_harden(&search->cores->oll->penalties);
    if (!engine_propagate(search->engine))
        return false;
    root_raise_bound(search, penalties_bound(&search->cores->oll->penalties));
    return true;
}

static void run(Search *search) {
    Cores *cores = search->cores;
    Engine *engine = search->engine;
    int64_t deadline = engine->work + cores->turn, found = cores->oll->cores;
    double start = clock_seconds();
    const char *outer = incumbent_credit(search, "cores");
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, !lead_goes_to_lp(search));
    while (take_stock(search) && !cores->oll->finished && engine->work < deadline &&
           (cores->share >= 1 || !search_holds_up_others(search)))
        oll_step(search, cores->oll, deadline - engine->work);
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, search->root_done && !search->lp_leads);
    incumbent_credit(search, outer);
    tree_note_cause(search, false);
    tally_record(cores->tally, start, cores->oll->cores - found);
}

// How much of the way to its goal the cores' bound would go at this turn's pace, in as much work as
// the search has taken so far. Its goal is the incumbent, or the bound that it has yet to overtake.
static double pace_of(const Search *search, double before, double after, double rival,
                      int64_t work) {
    double goal = incumbent_threshold(search);
    if (!(after > before))
        return 0;
    if (isinf(goal))
        goal = MAX(rival, after) + (after - before);
    double pace = (after - before) / MAX(goal - before, after - before) *
                  (double)search->engine->work / (double)(work + 1);
    return after > rival ? 4 * pace : 0.1 * MIN(pace, 1);
}

static void plan_next_turn(Search *search, double pace, bool lagging, int64_t work) {
    Cores *cores = search->cores;
    double most = search->model->exact ? greatest_share : greatest_inexact_share;
    cores->share = MIN(MAX(pace, cores->share / (lagging ? 8 : 2)), most);
    double share = MAX(cores->share, lead_goes_to_lp(search) ? least_share : share_without_lp);
    // Turns start from the root, so those of many workers would mostly repeat each other.
    if (search->setup.seat % SEATS_PER_RIVAL != 0)
        share /= SEATS_PER_RIVAL;
    cores->next_turn = search->engine->work + (int64_t)((double)work / share);
    cores->turn =
        MIN(LEAST_TURN + (int64_t)(MIN(share, 1) * (double)cores->next_turn), LONGEST_TURN);
}

// A model that the LP sees well waits for the LP's bound, by which its first turn is judged.
static bool is_due(Search *search) {
    Cores *cores = search->cores;
    if (search->engine->work < cores_next_turn(search))
        return false;
    if (!cores->started)
        cores->logical = !lead_goes_to_lp(search) ||
                         (search->model->exact && lead_is_mostly_logic(search->model));
    cores->started = true;
    if (search->directive >= HAND_OVER && cores->share < 1) // others wait for its nodes
        return false;
    return cores->oll || cores->logical || search->root_done || search->relaxation.solves > 0;
}

bool cores_take_turn(Search *search) {
    Cores *cores = search->cores;
    Engine *engine = search->engine;
    if (!is_due(search))
        return false;
    double rival = root_bound(search);
    engine_backtrack(engine, 0);
    if (root_is_over(search))
        return true;
    if (!cores->oll && !penalties_suit(engine)) { // a cutoff may yet bound the objective's terms
        cores->next_turn = 4 * engine->work + LONGEST_TURN;
        return true;
    }
    if (!cores->oll)
        prepare(search);
    int64_t start = engine->work;
    double before = penalties_bound(&cores->oll->penalties);
    if (rival - before > hopeless_lag * (incumbent_threshold(search) - rival)) {
        cores->next_turn = 2 * engine->work + LONGEST_TURN;
        return true;
    }
    run(search);
    if (!engine->refuted && (lead_goes_to_lp(search) || search->setup.sharing))
        publish_rows(search, &cores->oll->penalties, &cores->row_room);
    double after = penalties_bound(&cores->oll->penalties);
    plan_next_turn(search, pace_of(search, before, after, rival, engine->work - start),
                   after < rival, engine->work - start);
    return true;
}
