#include "search/heuristics/clausal/critical_moves.h"

#include "base/random.h"
#include "search/heuristics/clausal/formula.h"

enum {
    MOST_TRIED = 6,              // variables, in one step
    MOST_GROWTH = 16,            // occurrences, for each term or literal of the formula
    COMPARISONS_PER_BOOLEAN = 4, // with fewer, the logic is too deep for single moves
};

// A literal, in whose test the variable has this coefficient.
typedef struct {
    int clause, literal, coef;
} Occurrence;

typedef struct {
    int test, coef;
} Share;

typedef struct {
    int64_t value, lower, upper;
    int64_t rests_until;
    VEC(Occurrence) occurrences; // by clause
    VEC(Share) shares;
} Unknown;

typedef struct {
    int trues, weight;
    int place; // in `broken`, if it is there
    int swept; // its true literals at the place that a sweep has reached
} Standing;

// From this shift on, the clause has one true literal more, or one less.
typedef struct {
    int64_t shift;
    int clause, change;
} Event;

typedef struct {
    Var var;
    int64_t shift, gain;
    int ties;
} Move;

struct CriticalMoves {
    const Model *model;
    Formula formula;
    Unknown *unknowns;
    int64_t *sums;       // by test
    Standing *standings; // by clause
    IntVec broken;
    VEC(Event) events;
    Random random;
    int64_t steps, work;
};

static bool holds(const CriticalMoves *walk, int literal, int64_t change) {
    int test = literal >> 1;
    return test_passes(&walk->formula.tests.at[test], walk->sums[test] + change) != (literal & 1);
}

static void add_trues(CriticalMoves *walk, int clause, int change) {
    Standing *standing = &walk->standings[clause];
    if (standing->trues == 0) {
        walk->broken.at[standing->place] = VEC_LAST(walk->broken);
        walk->standings[VEC_POP(walk->broken)].place = standing->place;
    }
    standing->trues += change;
    if (standing->trues == 0) {
        standing->place = walk->broken.size;
        VEC_PUSH(walk->broken, clause);
    }
}

static void make_move(CriticalMoves *walk, Move move) {
    Unknown *unknown = &walk->unknowns[move.var];
    VEC_EACH (at, unknown->occurrences) {
        int change = holds(walk, at->literal, at->coef * move.shift) - holds(walk, at->literal, 0);
        if (change)
            add_trues(walk, at->clause, change);
    }
    VEC_EACH (share, unknown->shares)
        walk->sums[share->test] += share->coef * move.shift;
    unknown->value += move.shift;
    unknown->rests_until = walk->steps + 2 + random_below(&walk->random, 4);
    walk->work += unknown->occurrences.size;
}

static int64_t floor_quotient(int64_t a, int64_t b) {
    return b == 1 ? a : a / b - (a % b < 0);
}

static void add_event(CriticalMoves *walk, const Unknown *unknown, Event event) {
    if (event.shift <= unknown->lower - unknown->value)
        walk->standings[event.clause].swept += event.change;
    else if (event.shift <= unknown->upper - unknown->value)
        VEC_PUSH(walk->events, event);
}

static void add_events(CriticalMoves *walk, const Unknown *unknown, const Occurrence *at) {
    const Test *test = &walk->formula.tests.at[at->literal >> 1];
    int64_t sum = walk->sums[at->literal >> 1], size = abs(at->coef);
    int64_t first = -floor_quotient(at->coef > 0 ? sum - test->lower : test->upper - sum, size);
    int64_t last = floor_quotient(at->coef > 0 ? test->upper - sum : sum - test->lower, size);
    int negated = at->literal & 1;
    walk->standings[at->clause].swept += negated;
    if (first > last)
        return;
    add_event(walk, unknown, (Event){first, at->clause, negated ? -1 : 1});
    add_event(walk, unknown, (Event){last + 1, at->clause, negated ? 1 : -1});
}

// Lists the events of the clauses that hang on this variable. Returns the gain at its lower bound.
static int64_t list_events(CriticalMoves *walk, const Unknown *unknown) {
    const Occurrence *at = unknown->occurrences.at, *end = at + unknown->occurrences.size;
    int64_t gain = 0;
    VEC_CLEAR(walk->events);
    while (at < end) {
        const Occurrence *first = at;
        Standing *standing = &walk->standings[at->clause];
        int others = standing->trues;
        for (; at < end && at->clause == first->clause; at++)
            others -= holds(walk, at->literal, 0);
        if (others > 0)
            continue;
        standing->swept = 0;
        for (; first < at; first++)
            add_events(walk, unknown, first);
        gain += standing->weight * ((standing->swept > 0) - (standing->trues > 0));
    }
    walk->work += 2 + unknown->occurrences.size / 2 + 4 * walk->events.size;
    return gain;
}

static void offer(CriticalMoves *walk, Move *best, Move move) {
    if (move.shift == 0 || (best->ties > 0 && move.gain < best->gain))
        return;
    move.ties = best->ties > 0 && move.gain == best->gain ? best->ties + 1 : 1;
    if (random_below(&walk->random, move.ties) == 0)
        *best = move;
    best->ties = move.ties;
}

// Rises come first, so that a clause that passes from one literal to another never seems false.
static int compare_events(const void *first, const void *second) {
    const Event *a = first, *b = second;
    return a->shift != b->shift ? ORDER(a->shift, b->shift) : ORDER(b->change, a->change);
}

static void offer_moves(CriticalMoves *walk, Var var, Move *best) {
    const Unknown *unknown = &walk->unknowns[var];
    int64_t gain = list_events(walk, unknown);
    if (unknown->lower > -FORMULA_RANGE)
        offer(walk, best, (Move){var, unknown->lower - unknown->value, gain, 0});
    VEC_SORT(walk->events, compare_events);
    const Event *events = walk->events.at;
    for (int i = 0; i < walk->events.size;) {
        int first = i;
        int64_t shift = events[i].shift, before = gain;
        for (; i < walk->events.size && events[i].shift == shift; i++) {
            Standing *standing = &walk->standings[events[i].clause];
            gain -= standing->swept > 0 ? standing->weight : 0;
            standing->swept += events[i].change;
            gain += standing->swept > 0 ? standing->weight : 0;
        }
        if (events[i - 1].change < 0)
            offer(walk, best, (Move){var, shift - 1, before, 0});
        if (events[first].change > 0)
            offer(walk, best, (Move){var, shift, gain, 0});
    }
    if (unknown->upper < FORMULA_RANGE)
        offer(walk, best, (Move){var, unknown->upper - unknown->value, gain, 0});
}

static Var random_variable(CriticalMoves *walk, Clause clause) {
    const Formula *formula = &walk->formula;
    int literal = formula->literals.at[clause.start + random_below(&walk->random, clause.size)];
    const Test *test = &formula->tests.at[literal >> 1];
    return test->size ? formula->terms.at[test->start + random_below(&walk->random, test->size)].var
                      : NO_VAR;
}

static void step(CriticalMoves *walk) {
    int id = walk->broken.at[random_below(&walk->random, walk->broken.size)];
    Clause clause = walk->formula.clauses.at[id];
    Move best = {0};
    Var tried[MOST_TRIED];
    walk->steps++;
    walk->work += 10;
    for (int i = 0; i < MOST_TRIED && clause.size > 0; i++) {
        Var var = tried[i] = random_variable(walk, clause);
        bool fresh = var != NO_VAR && walk->unknowns[var].rests_until <= walk->steps &&
                     walk->unknowns[var].lower < walk->unknowns[var].upper;
        for (int j = 0; j < i; j++)
            fresh &= tried[j] != var;
        if (fresh)
            offer_moves(walk, var, &best);
    }
    if (best.gain <= 0 && walk->standings[id].weight < INT32_MAX)
        walk->standings[id].weight++;
    if (best.ties > 0 && best.gain >= 0)
        make_move(walk, best);
}

static Solution *read_solution(const CriticalMoves *walk) {
    Solution *solution = solution_create(walk->model);
    for (Var var = 0; var < solution->size; var++) {
        int meaning = walk->formula.meanings.at[var];
        solution_set_exact(
            solution, var,
            NUM(meaning == NO_LIT ? walk->unknowns[var].value : holds(walk, meaning, 0)));
    }
    solution_evaluate(solution, walk->model);
    return solution;
}

Solution *critical_moves_run(CriticalMoves *walk, int64_t *work, int64_t limit) {
    for (walk->work = *work; walk->broken.size > 0 && walk->work < limit;)
        step(walk);
    *work = walk->work;
    return walk->broken.size == 0 ? read_solution(walk) : NULL;
}

static bool suits(const Formula *formula, const Model *model) {
    int64_t occurrences = 0, comparisons = 0, booleans = 0;
    VEC_EACH (literal, formula->literals)
        occurrences += formula->tests.at[*literal >> 1].size;
    for (Var var = 0; var < model->variables.size; var++) {
        comparisons += formula->meanings.at[var] != NO_LIT;
        booleans +=
            formula->meanings.at[var] == NO_LIT && variable_is_boolean(&model->variables.at[var]);
    }
    return comparisons > COMPARISONS_PER_BOOLEAN * booleans &&
           occurrences <= MOST_GROWTH * ((int64_t)formula->terms.size + formula->literals.size);
}

static void start_values(CriticalMoves *walk) {
    const Formula *formula = &walk->formula;
    for (Var var = 0; var < walk->model->variables.size; var++) {
        Unknown *unknown = &walk->unknowns[var];
        unknown->lower = formula->ranges.at[var].lower;
        unknown->upper = formula->ranges.at[var].upper;
        unknown->value = MAX(unknown->lower, MIN(0, unknown->upper));
    }
    for (int test = 0; test < formula->tests.size; test++)
        for (int i = 0; i < formula->tests.at[test].size; i++) {
            Term term = formula->terms.at[formula->tests.at[test].start + i];
            VEC_PUSH(walk->unknowns[term.var].shares, (Share){test, (int)term.coef});
            walk->sums[test] += (int64_t)term.coef * walk->unknowns[term.var].value;
        }
}

static void start_clause(CriticalMoves *walk, int id) {
    const Formula *formula = &walk->formula;
    Standing *standing = &walk->standings[id];
    *standing = (Standing){.weight = 1, .place = walk->broken.size};
    for (int i = 0; i < formula->clauses.at[id].size; i++) {
        int literal = formula->literals.at[formula->clauses.at[id].start + i];
        const Test *test = &formula->tests.at[literal >> 1];
        standing->trues += holds(walk, literal, 0);
        for (int j = 0; j < test->size; j++) {
            Term term = formula->terms.at[test->start + j];
            VEC_PUSH(walk->unknowns[term.var].occurrences,
                     (Occurrence){id, literal, (int)term.coef});
        }
    }
    if (standing->trues == 0)
        VEC_PUSH(walk->broken, id);
}

CriticalMoves *critical_moves_create(const Model *model, uint64_t seed, int64_t *work) {
    Formula formula;
    bool built = formula_build(&formula, model);
    *work += (int64_t)formula.terms.size + formula.literals.size;
    if (!built || !suits(&formula, model)) {
        formula_free(&formula);
        return NULL;
    }
    CriticalMoves *walk = NEW(CriticalMoves);
    *walk = (CriticalMoves){model,
                            formula,
                            NEW_ARRAY(Unknown, model->variables.size),
                            NEW_ARRAY(int64_t, formula.tests.size),
                            NEW_ARRAY(Standing, formula.clauses.size),
                            .random = {seed}};
    start_values(walk);
    for (int id = 0; id < formula.clauses.size; id++)
        start_clause(walk, id);
    *work += 4 * ((int64_t)formula.terms.size + formula.literals.size);
    return walk;
}

void critical_moves_destroy(CriticalMoves *walk) {
    if (!walk)
        return;
    for (Var var = 0; var < walk->formula.meanings.size; var++) {
        VEC_FREE(walk->unknowns[var].occurrences);
        VEC_FREE(walk->unknowns[var].shares);
    }
    formula_free(&walk->formula);
    free(walk->unknowns);
    free(walk->sums);
    free(walk->standings);
    VEC_FREE(walk->broken);
    VEC_FREE(walk->events);
    free(walk);
}
