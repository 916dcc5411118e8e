#include "search/heuristics/heuristics.h"

#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/tree/tree.h"

static const Heuristic *const table[] = {
#define HEURISTIC(name) &name##_heuristic,
#include "search/heuristics/table.def"
#undef HEURISTIC
};

enum { HEURISTIC_COUNT = COUNT_OF(table), LEAST_BUDGET = 1000000 };

typedef struct {
    void *state;
    Tally *tally;
    int64_t tree_work, last_work;
    double success; // a moving average
} Record;

struct Heuristics {
    Record records[HEURISTIC_COUNT];
    int64_t work, credited;
};

Heuristics *heuristics_create(Search *search) {
    Heuristics *heuristics = NEW(Heuristics);
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        heuristics->records[i] =
            (Record){.tally = stats_tally(&search->stats, table[i]->name), .success = 0.2};
    return heuristics;
}

void heuristics_destroy(Heuristics *heuristics) {
    for (int i = 0; heuristics && i < HEURISTIC_COUNT; i++)
        if (heuristics->records[i].state)
            table[i]->destroy(heuristics->records[i].state);
    free(heuristics);
}

static bool is_allowed(const Search *search, const Heuristic *heuristic, Moment moment) {
    return search->options.heuristics && (heuristic->moments & moment) &&
           *(const bool *)((const char *)&search->options + heuristic->option) &&
           (!heuristic->nests || search->nesting == 0) && !search_must_stop(search);
}

static void run(Search *search, int index, Moment moment, int64_t budget) {
    const Heuristic *heuristic = table[index];
    Record *record = &search->heuristics->records[index];
    int64_t work = search->engine->work, solutions = incumbent_count(search);
    double start = clock_seconds();
    if (heuristic->create && !record->state)
        record->state = heuristic->create(search);
    const char *outer = incumbent_credit(search, heuristic->name);
    heuristic->run(search, &(Turn){moment, budget, record->state});
    incumbent_credit(search, outer);
    bool improved = incumbent_count(search) > solutions;
    tally_record(record->tally, start, improved);
    record->success += 0.2 * (improved - record->success);
    record->last_work = search->engine->work - work;
    search->heuristics->work += record->last_work;
}

static double search_work(const Search *search) {
    return (double)(search->engine->work - search->heuristics->work);
}

void heuristics_before_lp(Search *search, int64_t budget) {
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        if (is_allowed(search, table[i], BEFORE_LP)) {
            relaxation_guess(&search->relaxation);
            run(search, i, BEFORE_LP, budget);
        }
    }
}

void heuristics_beside_lp(Search *search, const double *rough_point) {
    int64_t budget = ((int64_t)search_work(search) - search->heuristics->credited) / 4;
    search->heuristics->credited += 4 * budget;
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        if (!is_allowed(search, table[i], BEFORE_LP))
            continue;
        relaxation_guess(&search->relaxation);
        for (Var var = 0; rough_point && var < search->model->variables.size; var++)
            search->relaxation.x.at[var] = rough_point[var];
        run(search, i, BEFORE_LP, budget);
    }
}

void heuristics_at_root(Search *search, Moment moment) {
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        if (!is_allowed(search, table[i], moment))
            continue;
        if (!root_solve(search))
            return;
        run(search, i, moment,
            (int64_t)(table[i]->root_share * (search_work(search) + LEAST_BUDGET)));
    }
}

bool heuristics_in_tree(Search *search) {
    // Early in a plunge, a node is shallow enough to lead somewhere new.
    if (tree_current(search)->rounds > 2 ||
        (tree_plunge(search).nodes > 1 && search->nodes % 32 != 0))
        return false;
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        Record *record = &search->heuristics->records[i];
        double share = search->options.heuristic_effort * table[i]->tree_share *
                       (incumbent_best(search) ? 0.3 + 5 * record->success : 3);
        double credit = share * search_work(search) - (double)record->tree_work;
        if (credit < (double)record->last_work || !is_allowed(search, table[i], IN_TREE))
            continue;
        int64_t solves = search->relaxation.solves;
        run(search, i, IN_TREE, (int64_t)(2 * credit) + LEAST_BUDGET);
        record->tree_work += record->last_work;
        if (search->relaxation.solves > solves || incumbent_is_fresh(search) ||
            !engine_propagate(search->engine) || !relaxation_is_current(&search->relaxation))
            return true;
    }
    return false;
}
