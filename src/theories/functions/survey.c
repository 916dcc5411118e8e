#include "theories/functions/survey.h"

#include "core/theory.h"
#include "theories/functions/functions.h"

enum { MAX_CALL_OUTCOMES = 256, MAX_OUTCOMES = 20000, MAX_PROBING_WORK = 50000000 };
enum { UNCLAIMED = -1, ENTANGLED = -2 };

#define MAX_MAGNITUDE 1e6 // of arguments and results, which become coefficients

typedef struct {
    const Model *model;
    Engine *engine;
    int *owner;   // by variable: the one atom that has it as its result and may choose it freely
    IntVec *rows; // by atom: the rows with that result
    Table slots;  // of the current survey
} Surveyor;

void surveys_free(SurveyVec *surveys) {
    VEC_EACH (survey, *surveys) {
        VEC_EACH (slot, survey->slots)
            VEC_FREE(*slot);
        VEC_FREE(survey->slots);
        VEC_FREE(survey->outcomes);
        VEC_FREE(survey->values);
    }
    VEC_FREE(*surveys);
}

int survey_call_end(const Survey *survey, int first) {
    int end = first;
    while (end < survey->outcomes.size &&
           survey->outcomes.at[end].atom == survey->outcomes.at[first].atom)
        end++;
    return end;
}

static void entangle(Surveyor *surveyor, Var var) {
    if (var != NO_VAR)
        surveyor->owner[var] = ENTANGLED;
}

static bool stays_within(const Model *model, const Row *row, const Atom *atom) {
    if (row->condition != NO_LIT || row->size > atom->size + 1)
        return false;
    for (const Term *term = model_row_terms(model, row), *end = term + row->size; term < end;
         term++) {
        bool found = term->var == atom->result;
        for (int i = 0; i < atom->size; i++)
            found |= model->arguments.at[atom->start + i].var == term->var;
        if (!found || fabs(term->coef) > MAX_MAGNITUDE)
            return false;
    }
    return true;
}

static void assign_row(Surveyor *surveyor, int index) {
    const Model *model = surveyor->model;
    const Row *row = &model->rows.at[index];
    if (row->condition != NO_LIT)
        entangle(surveyor, lit_var(row->condition));
    for (int i = 0; i < row->size; i++) {
        Var var = model_row_terms(model, row)[i].var;
        int atom = surveyor->owner[var];
        if (atom >= 0 && stays_within(model, row, &model->atoms.at[atom]))
            VEC_PUSH(surveyor->rows[atom], index);
        else
            entangle(surveyor, var);
    }
}

static void find_owners(Surveyor *surveyor) {
    const Model *model = surveyor->model;
    int *owner = surveyor->owner;
    for (Var var = 0; var < model->variables.size; var++)
        owner[var] = UNCLAIMED;
    for (int i = 0; i < model->atoms.size; i++) {
        Atom atom = model->atoms.at[i];
        if (atom.result != NO_VAR)
            owner[atom.result] = owner[atom.result] == UNCLAIMED ? i : ENTANGLED;
        for (int j = 0; j < atom.size; j++)
            entangle(surveyor, model->arguments.at[atom.start + j].var);
    }
    VEC_EACH (lit, model->literals)
        entangle(surveyor, lit_var(*lit));
    VEC_EACH (term, model->wide_terms)
        entangle(surveyor, term->var);
    VEC_EACH (row, model->wide_rows)
        entangle(surveyor, row->condition == NO_LIT ? NO_VAR : lit_var(row->condition));
    VEC_EACH (equality, model->equalities) {
        entangle(surveyor, lit_var(equality->literal));
        entangle(surveyor, equality->x);
        entangle(surveyor, equality->y);
    }
    for (int i = 0; i < model->rows.size; i++)
        assign_row(surveyor, i);
}

static bool is_moderate(const Engine *engine, Var var) {
    return engine_is_integer(engine, var) && engine_lower(engine, var) >= -MAX_MAGNITUDE &&
           engine_upper(engine, var) <= MAX_MAGNITUDE;
}

// An upper limit on the call's outcomes; infinite if it cannot be tabulated.
static double count_tuples(const Surveyor *surveyor, const Atom *atom) {
    const Engine *engine = surveyor->engine;
    if (surveyor->model->symbols.at[atom->symbol].kind != SYMBOL_FUNCTION ||
        !is_moderate(engine, atom->result) || atom->size > MAX_CALL_OUTCOMES)
        return INFINITY;
    double count = 1;
    for (int i = 0; i < atom->size; i++) {
        Var var = surveyor->model->arguments.at[atom->start + i].var;
        if (var != NO_VAR && !is_moderate(engine, var))
            return INFINITY;
        count *= var == NO_VAR ? 1 : engine_upper(engine, var) - engine_lower(engine, var) + 1;
    }
    return count <= MAX_CALL_OUTCOMES ? count : INFINITY;
}

// Separability rests on these rows, so it does not rely on the engine to have propagated them.
static void apply_own_rows(const Surveyor *surveyor, Outcome *outcome) {
    const Model *model = surveyor->model;
    Var result = model->atoms.at[outcome->atom].result;
    double slack = model->exact ? 0 : 1e-9;
    VEC_EACH (index, surveyor->rows[outcome->atom]) {
        const Row *row = &model->rows.at[*index];
        double rest = 0, coef = 1;
        for (int i = 0; i < row->size; i++) {
            Term term = model_row_terms(model, row)[i];
            if (term.var == result)
                coef = term.coef;
            else
                rest += term.coef * engine_lower(surveyor->engine, term.var);
        }
        double a = (row->lower - rest) / coef, b = (row->upper - rest) / coef;
        outcome->lower = fmax(outcome->lower, ceil(fmin(a, b) - slack));
        outcome->upper = fmin(outcome->upper, floor(fmax(a, b) + slack));
    }
}

static int find_slot(Surveyor *surveyor, Survey *survey, int start, int arity) {
    const int64_t *tuple = survey->values.at + start;
    size_t bytes = (size_t)arity * sizeof *tuple;
    uint32_t hash = hash_bytes(tuple, bytes);
    TABLE_EACH (slot, &surveyor->slots, hash) {
        const Outcome *first = &survey->outcomes.at[survey->slots.at[slot].at[0]];
        if (surveyor->model->atoms.at[first->atom].size == arity &&
            memcmp(tuple, survey->values.at + first->start, bytes) == 0)
            return slot;
    }
    table_insert(&surveyor->slots, hash, survey->slots.size);
    VEC_PUSH(survey->slots, (IntVec){0});
    return survey->slots.size - 1;
}

// The engine has fixed the call's arguments.
static void add_outcome(Surveyor *surveyor, Survey *survey, int index) {
    const Engine *engine = surveyor->engine;
    Atom atom = surveyor->model->atoms.at[index];
    Outcome outcome = {.atom = index,
                       .start = survey->values.size,
                       .lower = engine_lower(engine, atom.result),
                       .upper = engine_upper(engine, atom.result)};
    apply_own_rows(surveyor, &outcome);
    if (outcome.lower > outcome.upper)
        return;
    VEC_RESERVE(survey->values, 1);
    for (int i = 0; i < atom.size; i++) {
        Argument at = surveyor->model->arguments.at[atom.start + i];
        VEC_PUSH(survey->values,
                 at.offset + (at.var == NO_VAR ? 0 : (int64_t)engine_lower(engine, at.var)));
    }
    outcome.slot = find_slot(surveyor, survey, outcome.start, atom.size);
    VEC_PUSH(survey->slots.at[outcome.slot], survey->outcomes.size);
    VEC_PUSH(survey->outcomes, outcome);
}

// Tries each value of the arguments from this position on.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the arity, which is limited
static void probe(Surveyor *surveyor, Survey *survey, int index, int position) {
    Engine *engine = surveyor->engine;
    Atom atom = surveyor->model->atoms.at[index];
    if (position == atom.size) {
        add_outcome(surveyor, survey, index);
        return;
    }
    Var var = surveyor->model->arguments.at[atom.start + position].var;
    if (var == NO_VAR) {
        probe(surveyor, survey, index, position + 1);
        return;
    }
    int level = engine_level(engine), last = (int)engine_upper(engine, var);
    Reason tried = {.kind = BY_DECISION};
    for (int value = (int)engine_lower(engine, var); value <= last; value++) {
        engine_open_level(engine);
        if (engine_raise(engine, view_of(var), value, tried) &&
            engine_raise(engine, view_negated(view_of(var)), -value, tried) &&
            (engine->work > MAX_PROBING_WORK || engine_propagate(engine)))
            probe(surveyor, survey, index, position + 1);
        engine_backtrack(engine, level);
    }
}

// Returns false if the call has no outcome. The search is left to find that there is no solution.
static bool survey_call(Surveyor *surveyor, Survey *survey, int index) {
    int before = survey->outcomes.size;
    probe(surveyor, survey, index, 0);
    Var result = surveyor->model->atoms.at[index].result;
    bool free_to_choose =
        surveyor->owner[result] == index || engine_is_fixed(surveyor->engine, result);
    survey->separable = free_to_choose && (survey->separable || survey->calls == 0);
    survey->calls++;
    int open = 0;
    for (int i = before; i < survey->outcomes.size; i++)
        open += survey->outcomes.at[i].lower < survey->outcomes.at[i].upper;
    survey->widest = MAX(survey->widest, open);
    return survey->outcomes.size > before;
}

static void survey_symbol(Surveyor *surveyor, Survey *survey, const IntVec *atoms) {
    double tuples = 0;
    VEC_EACH (atom, *atoms)
        tuples += count_tuples(surveyor, &surveyor->model->atoms.at[*atom]);
    table_free(&surveyor->slots);
    for (int i = 0; tuples <= MAX_OUTCOMES && i < atoms->size; i++)
        if (!survey_call(surveyor, survey, atoms->at[i])) {
            VEC_CLEAR(survey->outcomes);
            return;
        }
}

static void survey_symbols(Surveyor *surveyor, SurveyVec *surveys) {
    const Model *model = surveyor->model;
    IntVec *atoms = NEW_ARRAY(IntVec, model->symbols.size);
    for (int i = 0; i < model->atoms.size; i++)
        VEC_PUSH(atoms[model->atoms.at[i].symbol], i);
    for (int symbol = 0; symbol < model->symbols.size; symbol++) {
        survey_symbol(surveyor, &surveys->at[symbol], &atoms[symbol]);
        VEC_FREE(atoms[symbol]);
    }
    free(atoms);
}

SurveyVec survey_functions(const Model *model, const Options *options) {
    SurveyVec surveys = {0};
    VEC_RESIZE(surveys, model->symbols.size);
    Stats *unreported = NEW(Stats);
    Surveyor surveyor = {.model = model,
                         .engine = engine_create(model, options, unreported),
                         .owner = NEW_ARRAY(int, model->variables.size),
                         .rows = NEW_ARRAY(IntVec, model->atoms.size)};
    engine_attach(surveyor.engine, &functions_theory);
    find_owners(&surveyor);
    if (engine_propagate(surveyor.engine))
        survey_symbols(&surveyor, &surveys);

    for (int i = 0; i < model->atoms.size; i++)
        VEC_FREE(surveyor.rows[i]);
    free(surveyor.rows);
    free(surveyor.owner);
    table_free(&surveyor.slots);
    engine_destroy(surveyor.engine);
    free(unreported);
    return surveys;
}
