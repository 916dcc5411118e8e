#include "core/explain.h"

#include "core/clauses.h"
#include "core/inequality.h"
#include "core/rows.h"
#include "core/theory.h"
#include "core/trail.h"

static void explain_clause(const Engine *engine, int ref, Lit implied, IntVec *facts) {
    const StoredClause *clause = clause_at(engine, ref);
    VEC_RESERVE(*facts, (int64_t)facts->size + clause->size);
    for (int i = 0; i < clause->size; i++)
        if (clause->lits[i] != implied)
            facts->at[facts->size++] = engine->latest[lit_not(clause->lits[i])];
}

static void explain_theory(Engine *engine, const TrailEntry *entry, Fact position, IntVec *facts) {
    int start = engine->because.size;
    theories_explain(engine, entry->view, entry->reason);
    for (int i = start; i < engine->because.size; i++) {
        if (engine->because.at[i] < position)
            VEC_PUSH(*facts, engine->because.at[i]);
        else
            error_set(&engine->error, ERROR_THEORY, "a theory explained a literal by a later fact");
    }
    engine->because.size = start;
}

void explain_entry(Engine *engine, const TrailEntry *entry, Fact position, IntVec *facts) {
    Reason reason = entry->reason;
    switch ((ReasonKind)reason.kind) {
    case BY_DECISION:
        break;
    case BY_FACT:
    case BY_BOUND:
        VEC_PUSH(*facts, reason.ref);
        break;
    case BY_CLAUSE:
        explain_clause(engine, reason.ref, entry->view, facts);
        break;
    case BY_ROW:
    case BY_PROOF:
        inequality_explain(engine, rows_reason(engine, reason), entry->view, entry->bound, position,
                           facts);
        break;
    case BY_LIST:
        VEC_APPEND(*facts, engine->reasons.at + reason.ref + 1, engine->reasons.at[reason.ref]);
        break;
    case BY_THEORY:
        explain_theory(engine, entry, position, facts);
        break;
    }
}

void explain_by_decisions(Engine *engine, Fact fact, IntVec *decisions) {
    bool *seen = NEW_ARRAY(bool, engine->trail.size);
    IntVec pending = {0};
    VEC_PUSH(pending, fact);
    while (pending.size > 0) {
        Fact next = VEC_POP(pending);
        if (fact_level(engine, next) == 0 || seen[next])
            continue;
        seen[next] = true;
        TrailEntry entry = engine->trail.at[next];
        if (entry.reason.kind == BY_DECISION)
            VEC_PUSH(*decisions, entry.view);
        explain_entry(engine, &entry, next, &pending);
    }
    VEC_FREE(pending);
    free(seen);
}
