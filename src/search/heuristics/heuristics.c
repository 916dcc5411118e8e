#include "search/heuristics/heuristics.h"

#include "search/state.h"

#include <stddef.h>

enum { BEFORE_CUTS = 1, AFTER_ROUND = 2, AT_ROOT = 4, IN_TREE = 8, BEFORE_LP = 16 };

typedef struct {
    const char *name;
    size_t option; // the offset of its switch
    void (*run)(Search *search, int64_t budget);
    unsigned moments;
    double root_share; // of the work so far, for each run at the root
    double tree_share; // of the tree's work, before its success counts
    bool nests;        // it starts a sub-search
} Heuristic;

#define SWITCH(name) offsetof(Options, name)

static const Heuristic table[] = {
    {"shifting", SWITCH(shifting), heuristic_shifting, BEFORE_CUTS | AFTER_ROUND | IN_TREE, 0.1,
     0.01, false},
    {"rounding", SWITCH(rounding), heuristic_rounding, BEFORE_CUTS | AT_ROOT | IN_TREE, 0.3, 0.01,
     false},
    {"diving", SWITCH(diving), heuristic_diving, BEFORE_CUTS | AT_ROOT | IN_TREE, 1, 0.05, false},
    {"RENS", SWITCH(rens), heuristic_rens, AT_ROOT | IN_TREE, 1, 0.02, true},
    {"RINS", SWITCH(rins), heuristic_rins, AT_ROOT | IN_TREE, 1, 0.06, true},
    {"feasibility jump", SWITCH(feasibility_jump), heuristic_jump, BEFORE_LP | AT_ROOT | IN_TREE,
     0.3, 0.02, false},
};

enum { HEURISTIC_COUNT = COUNT_OF(table), LEAST_BUDGET = 1000000, LARGE_LP = 20000 };

typedef struct {
    Tally *tally;
    int64_t tree_work, last_work;
    double success; // a moving average
} Record;

struct Heuristics {
    Record records[HEURISTIC_COUNT];
    int64_t work;
};

Heuristics *heuristics_create(Search *search) {
    Heuristics *heuristics = NEW(Heuristics);
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        heuristics->records[i] =
            (Record){.tally = stats_tally(&search->stats, table[i].name), .success = 0.2};
    return heuristics;
}

void heuristics_destroy(Heuristics *heuristics) {
    free(heuristics);
}

static bool is_allowed(const Search *search, const Heuristic *heuristic, unsigned moment) {
    return search->options.heuristics && (heuristic->moments & moment) &&
           *(const bool *)((const char *)&search->options + heuristic->option) &&
           (!heuristic->nests || search->nesting == 0) && !search_must_stop(search);
}

static void run(Search *search, int index, int64_t budget) {
    Record *record = &search->heuristics->records[index];
    int64_t work = search->engine->work, solutions = search->solutions;
    double start = clock_seconds();
    table[index].run(search, budget);
    bool improved = search->solutions > solutions;
    tally_record(record->tally, start, improved);
    record->success += 0.2 * (improved - record->success);
    record->last_work = search->engine->work - work;
    search->heuristics->work += record->last_work;
}

static double search_work(const Search *search) {
    return (double)(search->engine->work - search->heuristics->work);
}

static void run_at_root(Search *search, unsigned moment) {
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        if (!is_allowed(search, &table[i], moment))
            continue;
        if (!root_solve(search))
            return;
        run(search, i, (int64_t)(table[i].root_share * (search_work(search) + LEAST_BUDGET)));
    }
}

// Only a large LP may take so long that a user would stop it with no solution in hand.
void heuristics_before_lp(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    for (int i = 0; i < HEURISTIC_COUNT && relaxation->nonzeros > LARGE_LP; i++) {
        if (is_allowed(search, &table[i], BEFORE_LP)) {
            relaxation_guess(relaxation);
            run(search, i, 20 * relaxation->nonzeros);
        }
    }
}

void heuristics_before_cuts(Search *search) {
    run_at_root(search, BEFORE_CUTS);
}

void heuristics_after_round(Search *search) {
    run_at_root(search, AFTER_ROUND);
}

void heuristics_at_root(Search *search) {
    run_at_root(search, AT_ROOT);
}

bool heuristics_in_tree(Search *search) {
    // Early in a plunge, a node is shallow enough to lead somewhere new.
    if (search->current.rounds > 2 || (search->plunge_nodes > 1 && search->nodes % 32 != 0))
        return false;
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        Record *record = &search->heuristics->records[i];
        double share = search->options.heuristic_effort * table[i].tree_share *
                       (search->incumbent ? 0.3 + 5 * record->success : 3);
        double credit = share * search_work(search) - (double)record->tree_work;
        if (credit < (double)record->last_work || !is_allowed(search, &table[i], IN_TREE))
            continue;
        int64_t solves = search->relaxation.solves;
        run(search, i, (int64_t)(2 * credit) + LEAST_BUDGET);
        record->tree_work += record->last_work;
        if (search->relaxation.solves > solves || search->cutoff_is_stale ||
            !engine_propagate(search->engine) || !relaxation_is_current(&search->relaxation))
            return true;
    }
    return false;
}
