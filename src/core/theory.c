#include "core/theory.h"

#include "core/candidate.h"

bool theory_declares(const coppice_theory *theory, const char *symbol) {
    for (int i = 0; i < theory->symbol_count; i++)
        if (strcmp(theory->symbols[i].name, symbol) == 0)
            return true;
    return false;
}

void engine_attach(Engine *engine, const coppice_theory *theory) {
    if (engine->theories.size == MAX_THEORIES) {
        error_set(&engine->error, ERROR_USAGE, "more than %d theories", MAX_THEORIES);
        return;
    }
    const Model *model = engine->model;
    TheorySlot slot = {theory, theory->data, {0}, stats_tally(engine->stats, theory->name)};
    for (int i = 0; theory->symbol_count > 0 && i < model->atoms.size; i++) {
        const Symbol *symbol = &model->symbols.at[model->atoms.at[i].symbol];
        if (symbol->kind == SYMBOL_FOREIGN &&
            theory_declares(theory, model_name(model, symbol->name)))
            VEC_PUSH(slot.atoms, i);
    }
    VEC_PUSH(engine->theories, slot);
    if (!theory->create)
        return;
    int index = engine->speaking = engine->theories.size - 1;
    void *state = theory->create(engine, theory->data);
    engine->theories.at[index].state = state;
    engine->speaking = -1;
}

void theories_destroy(Engine *engine) {
    while (engine->theories.size > 0) {
        TheorySlot slot = VEC_POP(engine->theories);
        if (slot.table->destroy)
            slot.table->destroy(slot.state);
        VEC_FREE(slot.atoms);
    }
    VEC_FREE(engine->theories);
}

void theories_notify(Engine *engine, Var var) {
    for (unsigned rest = engine->vars[var].watchers; rest; rest &= rest - 1) {
        const TheorySlot *slot = &engine->theories.at[__builtin_ctz(rest)];
        if (slot->table->notify)
            slot->table->notify(slot->state, var);
    }
}

bool theories_propagate(Engine *engine) {
    for (int i = 0; i < engine->theories.size; i++) {
        const TheorySlot *slot = &engine->theories.at[i];
        if (!slot->table->propagate)
            continue;
        int variables = engine->var_count, rows = engine->learned.size;
        engine->speaking = i;
        slot->table->propagate(slot->state, engine);
        engine->speaking = -1;
        if (engine->in_conflict || engine->bound_head < engine->trail.size ||
            engine->var_count > variables || engine->learned.size > rows)
            return true;
    }
    return false;
}

void theories_backtrack(Engine *engine, int level) {
    VEC_EACH (slot, engine->theories)
        if (slot->table->backtrack)
            slot->table->backtrack(slot->state, level);
}

void theories_explain(Engine *engine, Lit lit, Reason reason) {
    const TheorySlot *slot = &engine->theories.at[reason.theory];
    int speaking = engine->speaking;
    engine->speaking = reason.theory;
    slot->table->explain(slot->state, engine, lit, reason.ref);
    engine->speaking = speaking;
}

void theories_note_clause(Engine *engine, const Lit *lits, int size) {
    Lit open = NO_LIT;
    for (int i = 0; i < size; i++) {
        if (candidate_holds(engine, lits[i]))
            return;
        if (!engine->truth[lits[i]])
            open = lits[i];
    }
    engine->objection = true;
    if (engine->wish == NO_LIT)
        engine->wish = open;
}

void theories_note_row(Engine *engine, const Linear *row) {
    engine->objection |= candidate_violation(engine, row) != 0;
}

static bool ask(Engine *engine, int index) {
    const TheorySlot *slot = &engine->theories.at[index];
    int facts = engine->trail.size, variables = engine->var_count;
    double start = clock_seconds();
    engine->speaking = index;
    bool accepted = slot->table->judge(slot->state, engine);
    engine->speaking = -1;
    tally_record(slot->tally, start, !accepted);
    bool acted = engine->objection || engine->in_conflict || engine->wish != NO_LIT ||
                 engine->trail.size > facts || engine->var_count > variables;
    if (!accepted && !acted && !coppice_spend(engine, 0))
        error_set(&engine->error, ERROR_THEORY,
                  "theory %s rejected a candidate, but gave no row or clause that it violates",
                  slot->table->name);
    return accepted && !engine->objection && !engine->in_conflict && !engine->error.kind;
}

bool theories_judge(Engine *engine) {
    engine->judging = true;
    engine->objection = false;
    engine->wish = NO_LIT;
    bool accepted = true;
    for (int i = 0; accepted && i < engine->theories.size; i++)
        accepted = ask(engine, i);
    engine->judging = false;
    return accepted;
}

bool coppice_spend(coppice_engine *engine, int64_t work) {
    engine->work += MAX(work, 0);
    return engine->interrupted && engine->interrupted(engine->interrupt_context);
}
