// A result is the sum of its shares, one for each outcome: pick * entry, where the entry is the
// slot's variable. Each product is written as its convex hull.
#include "theories/functions/tables.h"

static Var add_integer(Model *model, double lower, double upper) {
    Var var = model_add_variable(model, VAR_INTEGER, lower, upper, NULL);
    model->variables.at[var].auxiliary = true;
    return var;
}

static Var add_entry(Model *model, const Survey *survey, const IntVec *slot) {
    double lower = INFINITY, upper = -INFINITY;
    VEC_EACH (id, *slot) {
        lower = fmin(lower, survey->outcomes.at[*id].lower);
        upper = fmax(upper, survey->outcomes.at[*id].upper);
    }
    return add_integer(model, lower, upper);
}

static Term add_share(Model *model, const Outcome *outcome, Var entry) {
    Var pick = outcome->pick;
    double lower = model->variables.at[entry].lower, upper = model->variables.at[entry].upper;
    if (lower == upper)
        return (Term){pick, lower};
    Var share = add_integer(model, fmin(0, outcome->lower), fmax(0, outcome->upper));
    model_add_row(model, (Term[]){{share, 1}, {pick, -outcome->lower}}, 2, 0, INFINITY);
    model_add_row(model, (Term[]){{share, 1}, {pick, -outcome->upper}}, 2, -INFINITY, 0);
    model_add_row(model, (Term[]){{entry, 1}, {share, -1}, {pick, lower}}, 3, lower, INFINITY);
    model_add_row(model, (Term[]){{entry, 1}, {share, -1}, {pick, upper}}, 3, -INFINITY, upper);
    return (Term){share, 1};
}

void tabulate_by_value(Model *model, Indicators *indicators, Survey *survey) {
    indicators_pick(indicators, survey);
    Var *entries = NEW_ARRAY(Var, survey->slots.size);
    for (int slot = 0; slot < survey->slots.size; slot++)
        entries[slot] = add_entry(model, survey, &survey->slots.at[slot]);
    TermVec row = {0};
    for (int first = 0, end; first < survey->outcomes.size; first = end) {
        const Outcome *outcomes = survey->outcomes.at;
        end = survey_call_end(survey, first);
        VEC_CLEAR(row);
        VEC_PUSH(row, (Term){model->atoms.at[outcomes[first].atom].result, -1});
        for (int i = first; i < end; i++)
            VEC_PUSH(row, add_share(model, &outcomes[i], entries[outcomes[i].slot]));
        model_add_row(model, row.at, row.size, 0, 0);
    }
    VEC_FREE(row);
    free(entries);
}
