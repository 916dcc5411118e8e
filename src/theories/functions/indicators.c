#include "theories/functions/indicators.h"

// A spelling of a variable is a list of terms: it has the value `coef` just if `var` is 1, and
// exactly one is. Values may repeat.
struct Indicators {
    Model *model;
    int variables;      // how many the model had at first
    IntVec *equations;  // by variable: the plain rows with it, that have equal sides
    TermVec *spellings; // by variable
    TermVec row;
    Var one;
};

Indicators *indicators_create(Model *model) {
    Indicators *indicators = NEW(Indicators);
    *indicators = (Indicators){.model = model,
                               .variables = model->variables.size,
                               .equations = NEW_ARRAY(IntVec, model->variables.size),
                               .spellings = NEW_ARRAY(TermVec, model->variables.size),
                               .one = NO_VAR};
    for (int index = 0; index < model->rows.size; index++) {
        const Row *row = &model->rows.at[index];
        for (int i = 0; row->condition == NO_LIT && row->lower == row->upper && i < row->size; i++)
            VEC_PUSH(indicators->equations[model_row_terms(model, row)[i].var], index);
    }
    return indicators;
}

void indicators_free(Indicators *indicators) {
    for (Var var = 0; var < indicators->variables; var++) {
        VEC_FREE(indicators->equations[var]);
        VEC_FREE(indicators->spellings[var]);
    }
    free(indicators->equations);
    free(indicators->spellings);
    VEC_FREE(indicators->row);
    free(indicators);
}

Var indicators_one(Indicators *indicators) {
    if (indicators->one == NO_VAR) {
        indicators->one = model_add_boolean(indicators->model);
        indicators->model->variables.at[indicators->one].lower = 1;
    }
    return indicators->one;
}

static void add_equation(Indicators *indicators, double value) {
    model_add_row(indicators->model, indicators->row.at, indicators->row.size, value, value);
    VEC_CLEAR(indicators->row);
}

static double coef_in(const Model *model, const Row *row, Var var) {
    const Term *terms = model_row_terms(model, row);
    int low = 0, high = row->size - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if (terms[middle].var < var)
            low = middle + 1;
        else
            high = middle;
    }
    return terms[low].var == var ? terms[low].coef : 0;
}

// Whether `choice` says that exactly one of some 0-1 variables is 1, and `sum` has only those and
// x.
static bool spells(const Model *model, const Row *sum, const Row *choice, Var x) {
    int covered = 0;
    for (int i = 0; i < choice->size; i++) {
        Term term = model_row_terms(model, choice)[i];
        if (term.var == x || term.coef != choice->lower ||
            !variable_is_boolean(&model->variables.at[term.var]))
            return false;
        covered += coef_in(model, sum, term.var) != 0;
    }
    return covered == sum->size - 1;
}

static bool adopt_spelling(Indicators *indicators, Var x) {
    const Model *model = indicators->model;
    VEC_EACH (index, indicators->equations[x]) {
        const Row *sum = &model->rows.at[*index];
        const Term *terms = model_row_terms(model, sum);
        double scale = coef_in(model, sum, x);
        if (sum->size < 2 || fabs(scale) != 1)
            continue;
        VEC_EACH (other, indicators->equations[terms[terms[0].var == x].var]) {
            const Row *choice = &model->rows.at[*other];
            if (!spells(model, sum, choice, x))
                continue;
            for (int i = 0; i < choice->size; i++) {
                Var var = model_row_terms(model, choice)[i].var;
                double value = (sum->lower - coef_in(model, sum, var)) * scale;
                VEC_PUSH(indicators->spellings[x], (Term){var, nearbyint(value)});
            }
            return true;
        }
    }
    return false;
}

static double value_at(const Survey *survey, int outcome, int position, Argument argument) {
    return (double)(survey->values.at[survey->outcomes.at[outcome].start + position] -
                    argument.offset);
}

static bool has_value(const TermVec *spelling, double value) {
    VEC_EACH (term, *spelling)
        if (term->coef == value)
            return true;
    return false;
}

// Spells an argument with a new variable for each value that it has in the call's outcomes.
static void invent_spelling(Indicators *indicators, const Survey *survey, int first, int position,
                            Argument argument) {
    TermVec *spelling = &indicators->spellings[argument.var];
    for (int outcome = first, end = survey_call_end(survey, first); outcome < end; outcome++) {
        double value = value_at(survey, outcome, position, argument);
        if (!has_value(spelling, value))
            VEC_PUSH(*spelling, (Term){model_add_boolean(indicators->model), value});
    }
    VEC_EACH (term, *spelling)
        VEC_PUSH(indicators->row, (Term){term->var, 1});
    add_equation(indicators, 1);
    double least = spelling->at[0].coef;
    VEC_EACH (term, *spelling)
        VEC_PUSH(indicators->row, (Term){term->var, term->coef - least});
    VEC_PUSH(indicators->row, (Term){argument.var, -1});
    add_equation(indicators, -least);
}

// The picks of the outcomes with this value add up to its indicators. Where there is just one of
// each, they are the same variable.
static void tie_value(Indicators *indicators, Survey *survey, int first, int position,
                      Argument argument, double value) {
    TermVec *row = &indicators->row;
    VEC_EACH (term, indicators->spellings[argument.var])
        if (term->coef == value)
            VEC_PUSH(*row, (Term){term->var, -1});
    int end = survey_call_end(survey, first), matches = 0;
    for (int outcome = first; outcome < end; outcome++)
        matches += value_at(survey, outcome, position, argument) == value;
    bool same = matches == 1 && row->size == 1;
    for (int outcome = first; outcome < end; outcome++) {
        if (value_at(survey, outcome, position, argument) != value)
            continue;
        Var *pick = &survey->outcomes.at[outcome].pick;
        if (*pick == NO_VAR)
            *pick = same ? row->at[0].var : model_add_boolean(indicators->model);
        VEC_PUSH(*row, (Term){*pick, 1});
    }
    row->size = terms_normalize(row->at, row->size);
    if (row->size)
        add_equation(indicators, 0);
}

static void tie_argument(Indicators *indicators, Survey *survey, int first, int position,
                         Argument argument) {
    const TermVec *spelling = &indicators->spellings[argument.var];
    if (!spelling->size && !adopt_spelling(indicators, argument.var))
        invent_spelling(indicators, survey, first, position, argument);
    for (int i = 0; i < spelling->size; i++)
        if (!has_value(&(TermVec){.at = spelling->at, .size = i}, spelling->at[i].coef))
            tie_value(indicators, survey, first, position, argument, spelling->at[i].coef);
}

void indicators_pick(Indicators *indicators, Survey *survey) {
    Model *model = indicators->model;
    VEC_EACH (outcome, survey->outcomes)
        outcome->pick = NO_VAR;
    for (int first = 0, end; first < survey->outcomes.size; first = end) {
        end = survey_call_end(survey, first);
        Atom atom = model->atoms.at[survey->outcomes.at[first].atom];
        if (end == first + 1)
            survey->outcomes.at[first].pick = indicators_one(indicators);
        for (int i = 0; i < atom.size; i++)
            if (model->arguments.at[atom.start + i].var != NO_VAR)
                tie_argument(indicators, survey, first, i, model->arguments.at[atom.start + i]);
        // An outcome whose value the spelling lacks cannot happen.
        for (int outcome = first; outcome < end; outcome++) {
            Var *pick = &survey->outcomes.at[outcome].pick;
            if (*pick == NO_VAR)
                *pick = model_add_boolean(model);
            VEC_PUSH(indicators->row, (Term){*pick, 1});
        }
        add_equation(indicators, 1);
    }
}
