// Runs the separators, each on a budget of work that follows how many of its cuts get chosen.
#include "cuts/cuts.h"

#include "cuts/generator/generator.h"
#include "cuts/separators/separator.h"

static const Separator *const SEPARATORS[] = {
#define SEPARATOR(name) &name##_separator,
#include "cuts/separators/table.def"
#undef SEPARATOR
};

enum {
    SEPARATOR_COUNT = COUNT_OF(SEPARATORS),
    BASE_SIZE = 2000,    // added to every model's size
    LINEAR_SIZE = 30000, // non-zeros beyond this many count for a tenth
    PROBING_EFFORT = 15,
    LP_WORK_PER_SIZE = 150, // about the sum of the separators' efforts
    MAX_FAILURES = 8,
    TREE_THRIFT = 4, // budgets below the root are smaller by this factor
};

// After f calls in a row without a chosen cut, a separator sits out 2^(f-1) - 1 rounds.
typedef struct {
    int failures, rest;
    double share; // of the chosen cuts, lately
} Record;

struct Cuts {
    Engine *engine;
    Implications implications;
    CutPool pool;
    Round round;
    int64_t size;                       // of the model, as budgets see it
    Record records[2][SEPARATOR_COUNT]; // at the root, and below it
    void *states[SEPARATOR_COUNT];
    Tally *tallies[SEPARATOR_COUNT], *probing_tally, *pool_tally;
};

Cuts *cuts_create(Engine *engine) {
    Cuts *cuts = NEW(Cuts);
    cuts->engine = engine;
    cuts->size = BASE_SIZE;
    cuts->round = (Round){.engine = engine,
                          .implications = &cuts->implications,
                          .pool = &cuts->pool,
                          .generator = generator_create(engine->stats, engine->outward),
                          .random = {random_next(&engine->random)},
                          .exact = engine->exact && !engine->outward,
                          .outward = engine->outward,
                          .sum.watched = engine->outward,
                          .cut.watched = engine->outward};
    for (int i = 0; i < SEPARATOR_COUNT; i++)
        cuts->tallies[i] = stats_tally(engine->stats, SEPARATORS[i]->name);
    cuts->probing_tally = stats_tally(engine->stats, "root probing");
    cuts->pool_tally = stats_tally(engine->stats, "cut selection");
    return cuts;
}

static void destroy_states(Cuts *cuts) {
    for (int i = 0; i < SEPARATOR_COUNT; i++) {
        if (cuts->states[i])
            SEPARATORS[i]->destroy(cuts->states[i]);
        cuts->states[i] = NULL;
    }
}

void cuts_destroy(Cuts *cuts) {
    if (!cuts)
        return;
    destroy_states(cuts);
    generator_destroy(cuts->round.generator);
    round_free(&cuts->round);
    cut_pool_free(&cuts->pool);
    implications_free(&cuts->implications);
    free(cuts);
}

void cuts_prepare(Cuts *cuts, Linear *const *rows, int row_count) {
    Engine *engine = cuts->engine;
    double start = clock_seconds();
    int64_t nonzeros = 0;
    for (int r = 0; r < row_count; r++)
        nonzeros += rows[r]->size;
    cuts->round.nonzeros = nonzeros;
    cuts->size = BASE_SIZE + MIN(nonzeros, LINEAR_SIZE + (nonzeros - LINEAR_SIZE) / 10);
    for (int i = 0; i < SEPARATOR_COUNT; i++)
        cuts->records[0][i].rest = 0;
    destroy_states(cuts);
    implications_read_rows(&cuts->implications, engine, rows, row_count);
    if (engine->options->root_probing)
        tally_record(cuts->probing_tally, start,
                     implications_probe(&cuts->implications, engine, rows, row_count,
                                        PROBING_EFFORT * cuts->size));
}

void cuts_probe(Cuts *cuts, const double *x, int var_count, double zeal) {
    double start = clock_seconds(), budget = PROBING_EFFORT * (double)cuts->size * zeal;
    if (cuts->engine->options->root_probing && budget > 0)
        tally_record(cuts->probing_tally, start,
                     implications_probe_fractions(&cuts->implications, cuts->engine, x, var_count,
                                                  (int64_t)budget));
}

static bool is_due(Cuts *cuts, int separator, Record *record, bool thorough) {
    if (!*(const bool *)((const char *)cuts->engine->options + SEPARATORS[separator]->option))
        return false;
    if (record->rest == 0 || thorough)
        return true;
    record->rest--;
    return false;
}

static void run(Cuts *cuts, int separator, const Record *record) {
    Round *round = &cuts->round;
    double start = clock_seconds();
    const Relaxed *relaxed = round->relaxed;
    double size = MAX((double)cuts->size * (1 + relaxed->zeal * MIN(1.5, 4 * record->share)),
                      (double)relaxed->lp_work / LP_WORK_PER_SIZE);
    int64_t budget = (int64_t)(SEPARATORS[separator]->effort * size / (1 + record->failures));
    round->source = separator;
    round->work_limit = cuts->engine->work + budget / (relaxed->depth ? TREE_THRIFT : 1);
    if (SEPARATORS[separator]->create && !cuts->states[separator])
        cuts->states[separator] = SEPARATORS[separator]->create(round);
    round->state = cuts->states[separator];
    SEPARATORS[separator]->separate(round);
    tally_record(cuts->tallies[separator], start, 0);
}

static void judge(Record *record, int chosen, int all) {
    record->share += 0.5 * (chosen / (all + 1.0) - record->share);
    record->failures = chosen ? 0 : MIN(record->failures + 1, MAX_FAILURES);
    record->rest = chosen ? 0 : (1 << (record->failures - 1)) - 1;
}

void cuts_separate(Cuts *cuts, const Relaxed *relaxed, bool fresh, LinearVec *chosen) {
    Record *records = cuts->records[relaxed->depth > 0];
    bool ran[SEPARATOR_COUNT] = {false}, begun = false;
    for (int i = 0; fresh && i < SEPARATOR_COUNT; i++) {
        if (!is_due(cuts, i, &records[i], relaxed->thorough))
            continue;
        if (!begun)
            round_begin(&cuts->round, relaxed);
        run(cuts, i, &records[i]);
        ran[i] = begun = true;
    }
    double start = clock_seconds();
    int before = chosen->size, chosen_by_source[SEPARATOR_COUNT] = {0};
    cut_pool_select(&cuts->pool, cuts->engine, relaxed, chosen, chosen_by_source);
    cut_pool_age(&cuts->pool);
    tally_record(cuts->pool_tally, start, chosen->size - before);
    for (int i = 0; i < SEPARATOR_COUNT; i++) {
        cuts->tallies[i]->successes += chosen_by_source[i];
        if (ran[i])
            judge(&records[i], chosen_by_source[i], chosen->size - before);
    }
}

void cuts_keep(Cuts *cuts, Linear *cut) {
    if (cut->size > 0 && isfinite(cut->upper))
        cut_pool_add(&cuts->pool, cut, NO_SOURCE);
    else
        free(cut);
}
