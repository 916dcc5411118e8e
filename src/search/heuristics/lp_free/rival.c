// A second search of the whole model, led by conflicts, which lasts from turn to turn. It has its
// own engine and LP, so it can run while the first LP does, and its clauses do not slow the tree.
// Once there is an incumbent, each turn starts from its values.
#include "search/heuristics/heuristic.h"
#include "search/heuristics/subsearch.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/lead.h"
#include "search/search.h"
#include "search/state.h"

// It doubles the engine's memory, which a model beyond this size cannot spare.
enum { LARGEST_MODEL = 3000000, IDLE_TURNS = 8, PHASE_WORK = 300 };

typedef struct {
    Search *parent, *child;
    int64_t charged;              // the child's work that the parent has been told of
    int64_t deadline;             // in the parent's work
    int idle_turns;               // since there has been an incumbent, or a new one from the child
    int patience;                 // after so many it gives its memory back
    int64_t rephasings, rephased; // how often, and at which of the child's work last
} Rival;

// The engine counts too little for conflicts on a model that outgrows the cache.
static void charge(Rival *rival, int64_t work) {
    rival->parent->engine->work += 3 * MAX(work - rival->charged, 0) / 2;
    rival->charged = MAX(work, rival->charged);
}

static Directive poll(void *context, const Pulse *pulse) {
    Rival *rival = context;
    charge(rival, pulse->work);
    return search_poll(rival->parent) &&
                   (!rival->child || rival->parent->engine->work < rival->deadline)
               ? GO_ON
               : ABORT;
}

static void found(void *context, const Solution *solution) {
    Rival *rival = context;
    if (incumbent_submit(rival->parent, solution_copy(solution)))
        rival->idle_turns = 0;
}

static void start(Rival *rival) {
    Search *parent = rival->parent;
    Options options = parent->options;
    options.lead = LEAD_CONFLICTS;
    options.heuristics = options.cuts = options.strong_branching = false;
    if (rival->patience > IDLE_TURNS)
        options.seed = (int64_t)(random_next(&parent->engine->random) >> 34);
    SearchSetup setup = {.poll = poll,
                         .found = found,
                         .context = rival,
                         .theories = parent->setup.theories,
                         .theory_count = parent->setup.theory_count,
                         .known = parent->setup.known};
    rival->charged = 0;
    rival->child = search_create(parent->model, &options, &setup);
    rival->child->nesting = parent->nesting + 1;
}

// Saved phases get stuck, so they are set anew at growing intervals: in turn to the guide, to the
// values that cost least, and to the nearest miss.
static void rephase(Rival *rival, const Kit *kit) {
    if (rival->charged - rival->rephased < (2 + rival->rephasings) * PHASE_WORK * kit->sheet.size)
        return;
    rival->rephased = rival->charged;
    int kind = rival->rephasings++ % 3;
    const DoubleVec *point = kind == 0 ? &kit->guide : kind == 2 ? &kit->near_miss : NULL;
    if (!point || point->size > 0)
        subsearch_prefer(rival->child, point ? point->at : NULL);
}

static void brief(Rival *rival, const Kit *kit) {
    const Solution *best = incumbent_best(rival->parent);
    engine_backtrack(rival->child->engine, 0);
    if (best) {
        search_offer(rival->child, best);
        subsearch_prefer(rival->child, best->values);
    } else {
        rephase(rival, kit);
    }
}

static void run(Search *search, const Turn *turn) {
    Rival *rival = turn->state;
    if (!rival->child)
        start(rival);
    brief(rival, turn->kit);
    rival->deadline = search->engine->work + turn->budget;
    rival->idle_turns += incumbent_best(search) != NULL;
    SearchReport report = {0};
    search_run(rival->child, node_create(), &report);
    charge(rival, rival->child->engine->work);
    if (report.error.kind)
        search->engine->error = report.error;
    else if (report.open.size == 0 && !report.abandoned_why && !report.unbounded)
        turn->kit->exhausted = incumbent_threshold(rival->child) >= incumbent_threshold(search);
    if (report.open.size == 0 || rival->idle_turns > rival->patience) {
        search_destroy(rival->child);
        *rival = (Rival){.parent = search, .patience = MIN(2 * rival->patience, 1 << 20)};
    }
    search_report_free(&report);
}

static void *create(Search *search) {
    Rival *rival = NEW(Rival);
    *rival = (Rival){.parent = search, .patience = IDLE_TURNS};
    return rival;
}

static void destroy(void *state) {
    search_destroy(((Rival *)state)->child);
    free(state);
}

// With no objective, an exact model's own engine already spends half of its work on conflicts.
static double promise(const Search *search, const Kit *kit) {
    if (kit->sheet.size > LARGEST_MODEL || search->options.lead != LEAD_AUTO ||
        search->engine->has_reals || (search->model->exact && !search->has_objective))
        return 0;
    return incumbent_best(search) ? 1.5 : 3;
}

const Heuristic rival_heuristic = {
    .name = "conflict rival",
    .option = offsetof(Options, conflict_rival),
    .nests = true,
    .promise = promise,
    .create = create,
    .destroy = destroy,
    .run = run,
};
