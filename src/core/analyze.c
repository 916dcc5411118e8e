#include "core/analyze.h"

#include "core/clauses.h"
#include "core/definitions.h"
#include "core/explain.h"
#include "core/late.h"
#include "core/levels.h"
#include "core/order.h"
#include "core/rows.h"
#include "core/trail.h"

enum { UNSEEN, SEEN, REMOVABLE, POISONED };
enum { MINIMIZE_DEPTH = 100, MINIMIZE_ROW_SIZE = 24, USEFUL_GLUE = 6 };

typedef struct Analysis {
    ByteVec marks;   // by fact
    IntVec touched;  // the facts with a mark
    ByteVec in_use;  // by level: whether the clause has a fact there
    IntVec pending;  // facts to be taken in
    IntVec kept;     // the clause's facts below the conflict's level
    int level, open; // the conflict's level, and how many of its facts are unresolved
    VEC(Demand) bounds;
    IntVec clause;
} Analysis;

Analysis *analysis_create(void) {
    return NEW(Analysis);
}

void analysis_destroy(Analysis *analysis) {
    VEC_FREE(analysis->marks);
    VEC_FREE(analysis->touched);
    VEC_FREE(analysis->in_use);
    VEC_FREE(analysis->pending);
    VEC_FREE(analysis->kept);
    VEC_FREE(analysis->bounds);
    VEC_FREE(analysis->clause);
    free(analysis);
}

static void mark(Analysis *analysis, Fact fact, uint8_t value) {
    analysis->marks.at[fact] = value;
    VEC_PUSH(analysis->touched, fact);
}

static void clear_marks(Analysis *analysis) {
    VEC_EACH (fact, analysis->touched)
        analysis->marks.at[*fact] = UNSEEN;
    VEC_CLEAR(analysis->touched);
}

// A bound that a literal demands is known by that literal, unless the literal says more. Half of an
// equation makes a clause that serves in more places than the whole.
static bool stands_for_literal(const Engine *engine, const TrailEntry *entry) {
    Fact cause = entry->reason.ref;
    return entry->reason.kind == BY_FACT &&
           (cause == NO_FACT || engine->links[engine->trail.at[cause].view].demands.size <= 1);
}

static bool has_literal(const Engine *engine, const TrailEntry *entry) {
    const VarInfo *info = &engine->vars[view_var(entry->view)];
    if (info->boolean)
        return true;
    if (info->kind != VAR_INTEGER || stands_for_literal(engine, entry) ||
        fabs(entry->bound) > NARROW_MAX)
        return false;
    return engine->links[entry->view].limits.size < engine->options->bound_literals ||
           engine_find_bound_lit(engine, entry->view, entry->bound) != NO_LIT;
}

static void resolve(Engine *engine, Fact fact) {
    TrailEntry entry = engine->trail.at[fact];
    if (entry.reason.kind == BY_CLAUSE) {
        StoredClause *clause = clause_at(engine, entry.reason.ref);
        clause->life = 1 + (clause->glue <= USEFUL_GLUE);
    }
    explain_entry(engine, &entry, fact, &engine->analysis->pending);
}

static void take_in_pending(Engine *engine) {
    Analysis *analysis = engine->analysis;
    while (analysis->pending.size > 0) {
        Fact fact = VEC_POP(analysis->pending);
        engine->work++;
        if (fact_level(engine, fact) == 0 || analysis->marks.at[fact])
            continue;
        const TrailEntry *entry = &engine->trail.at[fact];
        mark(analysis, fact, SEEN);
        if (engine->truth[entry->view])
            order_bump(engine, view_var(entry->view));
        if (entry->level == analysis->level)
            analysis->open++;
        else if (has_literal(engine, entry))
            VEC_PUSH(analysis->kept, fact);
        else
            resolve(engine, fact);
    }
}

// A literal set late stands, for the analysis, at the level of the bound behind it.
static bool is_late(const Engine *engine, const TrailEntry *entry) {
    return entry->reason.kind == BY_BOUND && fact_level(engine, entry->reason.ref) < entry->level;
}

// Returns NO_FACT if the facts of this level all turn out to follow from lower ones.
static Fact find_uip(Engine *engine) {
    Analysis *analysis = engine->analysis;
    int level = analysis->level;
    Fact fact = level < engine_level(engine) ? engine->levels.at[level].trail : engine->trail.size;
    for (take_in_pending(engine); analysis->open > 0; take_in_pending(engine)) {
        do
            fact--;
        while (!analysis->marks.at[fact]);
        const TrailEntry *entry = &engine->trail.at[fact];
        if (--analysis->open == 0 && has_literal(engine, entry) && !is_late(engine, entry))
            return fact;
        resolve(engine, fact);
    }
    return NO_FACT;
}

static Fact analyze(Engine *engine) {
    Analysis *analysis = engine->analysis;
    VEC_CLEAR(analysis->kept);
    VEC_APPEND(analysis->kept, engine->conflict.at, engine->conflict.size);
    for (;;) {
        SWAP(analysis->kept, analysis->pending);
        VEC_CLEAR(analysis->kept);
        clear_marks(analysis);
        analysis->level = 0;
        VEC_EACH (fact, analysis->pending)
            analysis->level = MAX(analysis->level, fact_level(engine, *fact));
        if (analysis->level == 0)
            return NO_FACT;
        Fact uip = find_uip(engine);
        if (uip != NO_FACT)
            return uip;
    }
}

static bool is_cheap_to_explain(const Engine *engine, Reason reason) {
    if (reason.kind == BY_ROW)
        return rows_reason(engine, reason).size <= MINIMIZE_ROW_SIZE;
    return reason.kind != BY_DECISION && reason.kind != BY_PROOF && reason.kind != BY_THEORY;
}

// Whether the fact follows from the clause's earlier facts.
// NOLINTNEXTLINE(misc-no-recursion): the depth is limited
static bool is_redundant(Engine *engine, Fact fact, int depth) {
    Analysis *analysis = engine->analysis;
    if (fact_level(engine, fact) == 0)
        return true;
    if (depth > 0 && analysis->marks.at[fact])
        return analysis->marks.at[fact] != POISONED;
    TrailEntry entry = engine->trail.at[fact];
    if (depth > MINIMIZE_DEPTH || !analysis->in_use.at[entry.level] ||
        !is_cheap_to_explain(engine, entry.reason))
        return false;
    int start = analysis->pending.size;
    explain_entry(engine, &entry, fact, &analysis->pending);
    bool redundant = true;
    for (int i = start; redundant && i < analysis->pending.size; i++)
        redundant = is_redundant(engine, analysis->pending.at[i], depth + 1);
    engine->work += 2;
    analysis->pending.size = start;
    if (depth > 0)
        mark(analysis, fact, redundant ? REMOVABLE : POISONED);
    return redundant;
}

static void minimize(Engine *engine) {
    Analysis *analysis = engine->analysis;
    VEC_CLEAR(analysis->in_use);
    VEC_RESIZE(analysis->in_use, analysis->level + 1);
    VEC_EACH (fact, analysis->kept)
        analysis->in_use.at[fact_level(engine, *fact)] = true;
    int count = 0;
    VEC_EACH (fact, analysis->kept)
        if (!is_redundant(engine, *fact, 0))
            analysis->kept.at[count++] = *fact;
    analysis->kept.size = count;
}

// Of several bounds on one view, the clause needs only the last.
static void drop_weaker_bounds(Engine *engine) {
    Analysis *analysis = engine->analysis;
    clear_marks(analysis);
    VEC_EACH (fact, analysis->kept)
        for (Fact earlier = engine->trail.at[*fact].previous;
             fact_level(engine, earlier) > 0 && !analysis->marks.at[earlier];
             earlier = engine->trail.at[earlier].previous)
            mark(analysis, earlier, REMOVABLE);
    int count = 0;
    VEC_EACH (fact, analysis->kept)
        if (!analysis->marks.at[*fact])
            analysis->kept.at[count++] = *fact;
    analysis->kept.size = count;
    clear_marks(analysis);
}

// Puts the two latest facts first, and counts the levels.
static int arrange(Engine *engine) {
    Analysis *analysis = engine->analysis;
    Fact *facts = analysis->kept.at;
    int glue = 0;
    for (int i = 0; i < analysis->kept.size; i++) {
        int level = fact_level(engine, facts[i]);
        glue += analysis->in_use.at[level];
        analysis->in_use.at[level] = false;
        if (i > 1 && facts[i] > facts[1])
            SWAP(facts[1], facts[i]);
        if (i > 0 && facts[1] > facts[0])
            SWAP(facts[0], facts[1]);
    }
    return glue;
}

// Literals are made after the backjump, so that the new ones get their values at once.
static void backjump_and_learn(Engine *engine, int glue) {
    Analysis *analysis = engine->analysis;
    VEC_CLEAR(analysis->bounds);
    VEC_EACH (fact, analysis->kept)
        VEC_PUSH(analysis->bounds,
                 (Demand){engine->trail.at[*fact].view, engine->trail.at[*fact].bound});
    engine_backtrack(engine,
                     analysis->kept.size > 1 ? fact_level(engine, analysis->kept.at[1]) : 0);
    late_settle(engine);
    VEC_CLEAR(analysis->clause);
    bool asserting = true;
    VEC_EACH (bound, analysis->bounds) {
        Lit lit = engine_bound_lit(engine, bound->view, bound->bound);
        if (lit != bound->view)
            order_bump(engine, lit_var(lit));
        asserting &= analysis->clause.size == 0 || engine->truth[lit] > 0;
        VEC_PUSH(analysis->clause, lit_not(lit));
    }
    if (asserting)
        clauses_learn(engine, analysis->clause.at, analysis->clause.size, glue);
    else
        engine_add_clause(engine, analysis->clause.at, analysis->clause.size, FROM_LEARNING);
}

Lesson engine_analyze(Engine *engine, int size_limit) {
    Analysis *analysis = engine->analysis;
    if (analysis->marks.size < engine->trail.size)
        VEC_RESIZE(analysis->marks, engine->trail.size);
    Fact uip = engine->refuted ? NO_FACT : analyze(engine);
    if (uip == NO_FACT) {
        engine->refuted = true;
        return (Lesson){0};
    }
    minimize(engine);
    VEC_PUSH(analysis->kept, uip);
    drop_weaker_bounds(engine);
    int glue = arrange(engine);
    order_decay(engine);
    if (analysis->kept.size > size_limit)
        return (Lesson){0};
    backjump_and_learn(engine, glue);
    return (Lesson){analysis->clause.size, MAX(glue, 1)};
}
