#include "presolve/schedule.h"

#include "presolve/reductions/reductions.h"

typedef enum {
    FIRST,  // once, before all others
    CHEAP,  // runs to a fixed point, in sub-searches too
    COSTLY, // once in each round
    FINAL,  // once, after the last round
} Tier;

typedef struct {
    const char *name;
    size_t option; // the offset of its switch
    Tier tier;
    // One of these is set. The first two are given what changed since the reduction's last turn.
    int (*on_row)(Problem *p, int row);
    int (*on_column)(Problem *p, Var var);
    int (*on_problem)(Problem *p);
} Reduction;

#define NAMED(name) "presolve " #name, offsetof(Options, presolve_##name)

// A checkpoint needs the reduced model that its writer had, bit for bit (master/switches.h). So a
// new reduction gets a flag of its own in options/presolve.def, and so does any change to what an
// old one, loading, exporting or lowering yields or counts as work. With that flag off, all is as
// it was. tests/stored/test_stored_checkpoints.py fails if not.
static const Reduction reductions[] = {
    {NAMED(big_m), FIRST, .on_row = split_big_m},
    {NAMED(scaling), FIRST, .on_problem = rescale_columns},
    {NAMED(big_m), FIRST, .on_row = split_big_m}, // those that only the columns' sizes show
    {NAMED(scaling), FIRST, .on_problem = rescale_columns_and_rows},
    {NAMED(big_m), FIRST, .on_row = shelve_remote_row},
    {NAMED(redundancy), CHEAP, .on_row = remove_redundancy},
    {NAMED(bounds), CHEAP, .on_row = tighten_bounds},
    {NAMED(dual), CHEAP, .on_column = fix_by_duality},
    {NAMED(fixed), CHEAP, .on_column = remove_fixed_column},
    {NAMED(coefficients), CHEAP, .on_row = tighten_coefficients},
    {NAMED(doubletons), CHEAP, .on_row = substitute_doubleton},
    {NAMED(singletons), CHEAP, .on_column = remove_singleton_column},
    {NAMED(gcd), CHEAP, .on_row = divide_by_gcd},
    {NAMED(big_m), COSTLY, .on_row = lower_big_m},
    {NAMED(switched), COSTLY, .on_row = substitute_switched},
    {NAMED(parallel_rows), COSTLY, .on_problem = merge_parallel_rows},
    {NAMED(parallel_columns), COSTLY, .on_problem = merge_parallel_columns},
    {NAMED(implied_free), COSTLY, .on_column = substitute_implied_free},
    {NAMED(implied_integers), COSTLY, .on_column = find_implied_integer},
    {NAMED(remainders), COSTLY, .on_row = use_remainders},
    {NAMED(covers), COSTLY, .on_problem = remove_subsumed_covers},
    {NAMED(dominance), COSTLY, .on_problem = fix_dominated_columns},
    {NAMED(sparsify), COSTLY, .on_problem = sparsify_rows},
    {NAMED(probing), COSTLY, .on_problem = probe_binaries},
    {NAMED(cliques), COSTLY, .on_problem = merge_cliques},
    {NAMED(symmetry), FINAL, .on_problem = break_symmetries},
};

enum { REDUCTION_COUNT = COUNT_OF(reductions), MAX_ROUNDS = 12 };

// Long lines wait until the short ones have settled. Otherwise a chain of small changes that each
// touch one long line would have it scanned at every step.
typedef enum { SHORT_LINES, LONG_LINES } Lines;
enum { LONGEST_SHORT_LINE = 50 };

typedef struct {
    Problem *p;
    Watcher *watcher;
    Error *error;
    bool failed;
    int round;
    struct {
        int cursors[2]; // by Lines
        int idle_turns; // in succession
        Tally *tally;
    } state[REDUCTION_COUNT];
} Schedule;

static Changes *changes_for(Problem *p, const Reduction *reduction) {
    return reduction->on_row ? &p->changed_rows : &p->changed_columns;
}

static int visit_changes(Problem *p, const Reduction *reduction, Lines lines, int *cursor) {
    int changes = 0, index;
    while (!problem_halted(p) && (index = changes_next(changes_for(p, reduction), cursor)) >= 0) {
        bool on_row = reduction->on_row;
        bool removed = on_row ? p->rows.at[index].removed : p->columns.at[index].removed;
        int size = on_row ? p->rows.at[index].line.size : p->columns.at[index].line.size;
        if (removed || (size > LONGEST_SHORT_LINE) != (lines == LONG_LINES))
            continue;
        p->work++;
        changes += on_row ? reduction->on_row(p, index) : reduction->on_column(p, index);
    }
    return changes;
}

static bool is_due(const Schedule *s, int index, Lines lines) {
    const Reduction *reduction = &reductions[index];
    if (!*(const bool *)((const char *)s->p->request->options + reduction->option))
        return false;
    if (reduction->on_problem) // one that finds nothing comes less and less often
        return lines == SHORT_LINES && s->round % (1 << s->state[index].idle_turns) == 0;
    return s->state[index].cursors[lines] < changes_for(s->p, reduction)->log.size;
}

static int take_turn(Schedule *s, int index, Lines lines) {
    const Reduction *reduction = &reductions[index];
    Problem *p = s->p;
    if (s->failed || problem_halted(p) || !is_due(s, index, lines))
        return 0;
    Stats *stats = p->request->stats;
    double start = stats ? clock_seconds() : 0;
    int changes;
    if (reduction->on_problem) {
        changes = reduction->on_problem(p);
        s->state[index].idle_turns = changes ? 0 : s->state[index].idle_turns + 1;
    } else {
        changes = visit_changes(p, reduction, lines, &s->state[index].cursors[lines]);
    }
    if (stats) {
        if (!s->state[index].tally)
            s->state[index].tally = stats_tally(stats, reduction->name);
        tally_record(s->state[index].tally, start, changes);
    }
    p->work += 5;
    p->reduced |= changes > 0;
    if (s->watcher && (changes || p->infeasible))
        s->failed = !s->watcher(p, reduction->name, s->error);
    return changes;
}

static bool sweep_cheap(Schedule *s, Lines lines) {
    bool changed = false;
    for (int index = 0; index < REDUCTION_COUNT; index++)
        if (reductions[index].tier == CHEAP)
            changed |= take_turn(s, index, lines) > 0;
    return changed;
}

static void run_cheap(Schedule *s) {
    while (sweep_cheap(s, SHORT_LINES) || sweep_cheap(s, LONG_LINES))
        continue;
}

static int64_t run_tier(Schedule *s, Tier tier) {
    int64_t total = 0;
    for (int index = 0; index < REDUCTION_COUNT; index++) {
        if (reductions[index].tier != tier)
            continue;
        int changes = take_turn(s, index, SHORT_LINES);
        changes += take_turn(s, index, LONG_LINES);
        if (changes && tier != FIRST)
            run_cheap(s);
        total += changes;
    }
    return total;
}

// A column is not told when only its neighbours' bounds change, which would cost too much. So each
// round starts with another look at all of them.
static void revisit_columns(Schedule *s) {
    for (int index = 0; index < REDUCTION_COUNT; index++)
        if (reductions[index].on_column)
            memset(s->state[index].cursors, 0, sizeof s->state[index].cursors);
    run_cheap(s);
}

bool run_reductions(Problem *p, Watcher *watcher, Error *error) {
    Schedule s = {.p = p, .watcher = watcher, .error = error};
    int64_t size = p->nonzeros + p->rows.size + p->columns.size;
    p->work_limit = p->work + (p->request->quick ? 40 * size + 10000 : 150 * size + 50000000);
    if (!p->request->quick)
        run_tier(&s, FIRST);
    run_cheap(&s);
    if (p->request->quick)
        return !s.failed;
    for (; s.round < MAX_ROUNDS; s.round++) {
        if (p->reduced)
            revisit_columns(&s);
        if (run_tier(&s, COSTLY) <= (p->live_rows + p->live_columns) / 500)
            break;
    }
    run_tier(&s, FINAL);
    return !s.failed;
}
