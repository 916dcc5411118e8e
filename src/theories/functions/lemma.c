#include "theories/functions/lemma.h"

#include "core/definitions.h"
#include "core/order.h"

// A variable that the root fixes is better named by its value: that needs no difference variable.
static Argument simplified(const Engine *engine, Argument argument) {
    if (argument.var == NO_VAR || !engine_is_integer(engine, argument.var))
        return argument;
    double lower = engine_root_lower(engine, argument.var);
    if (lower < engine_root_upper(engine, argument.var) || fabs(lower) > INT32_MAX)
        return argument;
    return (Argument){NO_VAR, argument.offset + (int64_t)lower};
}

Lit equality_of(Engine *engine, Argument a, Argument b) {
    a = simplified(engine, a);
    b = simplified(engine, b);
    if (a.var == b.var)
        return a.offset == b.offset ? engine->true_lit : lit_not(engine->true_lit);
    if (a.var == NO_VAR)
        SWAP(a, b);
    return engine_equality_lit(engine, a.var, b.var, (double)(b.offset - a.offset));
}

void drafts_free(Drafts *drafts) {
    VEC_FREE(drafts->premises);
    VEC_FREE(drafts->drafts);
    VEC_FREE(drafts->clause);
}

void draft_if_equal(Drafts *drafts, Argument a, Argument b) {
    if (a.var != b.var)
        VEC_PUSH(drafts->premises, (Premise){a, b, true});
}

void draft_if_unequal(Drafts *drafts, Argument a, Argument b) {
    if (a.var != b.var)
        VEC_PUSH(drafts->premises, (Premise){a, b, false});
}

void draft_then_equal(Drafts *drafts, Argument a, Argument b) {
    VEC_PUSH(drafts->drafts, (Draft){drafts->premises.size, a, b});
}

void draft_abandon(Drafts *drafts) {
    drafts->premises.size = drafts->drafts.size ? VEC_LAST(drafts->drafts).end : 0;
}

// The search leans towards the candidate: it keeps the premises and changes the conclusion.
static Lit lean_towards(Engine *engine, Lit lit) {
    if (engine->truth[lit] == 0)
        order_prefer(engine, lit);
    return lit;
}

// Returns an open premise, or NO_LIT.
static Lit learn(Drafts *drafts, Engine *engine, int start, Draft draft) {
    IntVec *clause = &drafts->clause;
    VEC_CLEAR(*clause);
    for (int i = start; i < draft.end; i++) {
        Premise premise = drafts->premises.at[i];
        Lit equal = equality_of(engine, premise.a, premise.b);
        VEC_PUSH(*clause, lit_not(lean_towards(engine, premise.equal ? equal : lit_not(equal))));
    }
    VEC_PUSH(*clause, lean_towards(engine, equality_of(engine, draft.a, draft.b)));
    coppice_learn_clause(engine, clause->size, clause->at);
    for (int i = 0; i + 1 < clause->size; i++)
        if (engine->truth[clause->at[i]] == 0)
            return lit_not(clause->at[i]);
    return NO_LIT;
}

void drafts_learn(Drafts *drafts, Engine *engine) {
    int start = 0;
    Lit branch = NO_LIT;
    VEC_EACH (draft, drafts->drafts) {
        Lit open = learn(drafts, engine, start, *draft);
        branch = branch == NO_LIT ? open : branch;
        start = draft->end;
    }
    if (branch != NO_LIT)
        coppice_branch(engine, branch);
    VEC_CLEAR(drafts->drafts);
    VEC_CLEAR(drafts->premises);
}
