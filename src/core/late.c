#include "core/late.h"

#include "core/demands.h"
#include "core/trail.h"

// A record is its items, their count, and its level. A count of -1 marks one item, a variable.
typedef struct Late {
    IntVec records; // by rising level
    IntVec undone;  // records taken off by backtracking
} Late;

enum { A_VARIABLE = -1 };

Late *late_create(void) {
    return NEW(Late);
}

void late_destroy(Late *late) {
    VEC_FREE(late->records);
    VEC_FREE(late->undone);
    free(late);
}

static void record(Engine *engine, const int *items, int count) {
    if (engine_level(engine) == 0)
        return;
    IntVec *records = &engine->late->records;
    VEC_APPEND(*records, items, abs(count));
    VEC_PUSH(*records, count);
    VEC_PUSH(*records, engine_level(engine));
}

static int last_record_start(const IntVec *records) {
    return records->size - 2 - abs(records->at[records->size - 2]);
}

void late_clause(Engine *engine, const Lit *lits, int size) {
    Lit survivor = NO_LIT;
    for (int i = 0; i < size; i++) {
        if (engine->truth[lits[i]] < 0)
            continue;
        if (survivor != NO_LIT)
            return;
        survivor = lits[i];
    }
    record(engine, lits, size);
    if (survivor == NO_LIT) {
        if (trail_begin_conflict(engine))
            for (int i = 0; i < size; i++)
                VEC_PUSH(engine->conflict, engine->latest[lit_not(lits[i])]);
    } else if (!engine->truth[survivor] && !engine->in_conflict) {
        Reason reason = {.kind = BY_LIST, .ref = engine->reasons.size};
        VEC_PUSH(engine->reasons, size - 1);
        for (int i = 0; i < size; i++)
            if (lits[i] != survivor)
                VEC_PUSH(engine->reasons, engine->latest[lit_not(lits[i])]);
        trail_assign(engine, survivor, reason);
    }
}

void late_literal(Engine *engine, Var var) {
    if (!engine->in_conflict)
        demands_revisit(engine, var);
    if (engine->in_conflict || engine_is_fixed(engine, var))
        record(engine, &var, A_VARIABLE);
}

void late_backtrack(Engine *engine, int level) {
    Late *late = engine->late;
    while (late->records.size > 0 && VEC_LAST(late->records) > level) {
        int start = last_record_start(&late->records);
        VEC_APPEND(late->undone, late->records.at + start, late->records.size - start);
        late->records.size = start;
    }
}

void late_settle(Engine *engine) {
    IntVec *undone = &engine->late->undone;
    while (undone->size > 0) {
        int start = last_record_start(undone), count = undone->at[undone->size - 2];
        undone->size = start;
        engine->work += 2;
        if (count == A_VARIABLE)
            late_literal(engine, undone->at[start]);
        else
            late_clause(engine, undone->at + start, count);
    }
}
