// The rows are those of facility location: a call is served by one (slot, value), and only if the
// slot chose that value.
#include "theories/functions/tables.h"

enum { MAX_SERVICES = 50000 };

typedef struct {
    Model *model;
    const Survey *survey;
    TermVec *menus; // by slot: rising values, each with the variable that chooses it
    TermVec row, result_row;
} Choices;

static Var result_of(const Choices *choices, const Outcome *outcome) {
    return choices->model->atoms.at[outcome->atom].result;
}

// A result that cannot move has no say in the choice.
static double cost_of(const Choices *choices, const Outcome *outcome) {
    const Variable *result = &choices->model->variables.at[result_of(choices, outcome)];
    return result->lower == result->upper ? 0 : result->cost;
}

static bool admits(const Outcome *outcome, double value) {
    return outcome->lower <= value && value <= outcome->upper;
}

static int compare_values(const void *a, const void *b) {
    return ORDER(((const Term *)a)->coef, ((const Term *)b)->coef);
}

// Whether some outcome admits `value` but not the lower `previous`.
static bool opens_outcome(const Survey *survey, int slot, double previous, double value) {
    VEC_EACH (id, survey->slots.at[slot])
        if (survey->outcomes.at[*id].lower > previous && survey->outcomes.at[*id].lower <= value)
            return true;
    return false;
}

// The outcomes that meet at a slot admit an interval, and their costs prefer one of its ends.
// Without costs, it is enough to have a value for each maximal set of outcomes that can meet.
static void list_values(Choices *choices, int slot) {
    const Survey *survey = choices->survey;
    TermVec *menu = &choices->menus[slot];
    bool rising = false, falling = false;
    VEC_EACH (id, survey->slots.at[slot]) {
        rising |= cost_of(choices, &survey->outcomes.at[*id]) < 0;
        falling |= cost_of(choices, &survey->outcomes.at[*id]) > 0;
    }
    VEC_EACH (id, survey->slots.at[slot]) {
        if (falling)
            VEC_PUSH(*menu, (Term){NO_VAR, survey->outcomes.at[*id].lower});
        if (rising || !falling)
            VEC_PUSH(*menu, (Term){NO_VAR, survey->outcomes.at[*id].upper});
    }
    VEC_SORT(*menu, compare_values);
    int kept = 0;
    double previous = -INFINITY;
    VEC_EACH (item, *menu)
        if (item->coef > previous &&
            (rising || falling || opens_outcome(survey, slot, previous, item->coef))) {
            previous = item->coef;
            menu->at[kept++] = *item;
        }
    menu->size = kept;
}

static void add_row(Choices *choices, TermVec *row, double lower, double upper) {
    model_add_row(choices->model, row->at, row->size, lower, upper);
    VEC_CLEAR(*row);
}

static void add_menu(Choices *choices, TermVec *menu) {
    VEC_EACH (item, *menu) {
        item->var = model_add_boolean(choices->model);
        VEC_PUSH(choices->row, (Term){item->var, 1});
    }
    add_row(choices, &choices->row, 1, 1);
}

// pick <= the sum of the choices that it admits.
static void add_free_outcome(Choices *choices, const Outcome *outcome, SettingVec *settings) {
    const TermVec *menu = &choices->menus[outcome->slot];
    VEC_EACH (item, *menu)
        if (admits(outcome, item->coef)) {
            VEC_PUSH(choices->row, (Term){item->var, 1});
            VEC_PUSH(*settings,
                     (Setting){outcome->pick, item->var, result_of(choices, outcome), item->coef});
        }
    VEC_PUSH(choices->row, (Term){outcome->pick, -1});
    if (choices->row.size <= menu->size)
        add_row(choices, &choices->row, 0, INFINITY);
    VEC_CLEAR(choices->row);
}

// pick = the sum of its services, each at most its choice.
static void add_costly_outcome(Choices *choices, const Outcome *outcome) {
    VEC_EACH (item, choices->menus[outcome->slot]) {
        if (!admits(outcome, item->coef))
            continue;
        Var service = model_add_boolean(choices->model);
        model_add_row(choices->model, (Term[]){{service, 1}, {item->var, -1}}, 2, -INFINITY, 0);
        VEC_PUSH(choices->row, (Term){service, 1});
        VEC_PUSH(choices->result_row, (Term){service, item->coef});
    }
    VEC_PUSH(choices->row, (Term){outcome->pick, -1});
    add_row(choices, &choices->row, 0, 0);
}

static void add_calls(Choices *choices, SettingVec *settings) {
    const Survey *survey = choices->survey;
    for (int first = 0, end; first < survey->outcomes.size; first = end) {
        const Outcome *outcomes = survey->outcomes.at;
        end = survey_call_end(survey, first);
        bool costly = cost_of(choices, &outcomes[first]) != 0;
        for (int i = first; i < end; i++)
            if (costly)
                add_costly_outcome(choices, &outcomes[i]);
            else
                add_free_outcome(choices, &outcomes[i], settings);
        if (costly) {
            VEC_PUSH(choices->result_row, (Term){result_of(choices, &outcomes[first]), -1});
            add_row(choices, &choices->result_row, 0, 0);
        }
    }
}

// A result may count as separable because congruence fixes it. Its other rows must see that value
// once the atoms are gone, so each result's bounds become the hull of its outcomes.
static void bound_results(Model *model, const Survey *survey) {
    for (int first = 0, end; first < survey->outcomes.size; first = end) {
        end = survey_call_end(survey, first);
        double lower = INFINITY, upper = -INFINITY;
        for (int i = first; i < end; i++) {
            lower = fmin(lower, survey->outcomes.at[i].lower);
            upper = fmax(upper, survey->outcomes.at[i].upper);
        }
        Var var = model->atoms.at[survey->outcomes.at[first].atom].result;
        model->variables.at[var].lower = fmax(model->variables.at[var].lower, lower);
        model->variables.at[var].upper = fmin(model->variables.at[var].upper, upper);
    }
}

bool tabulate_by_choice(Model *model, Indicators *indicators, Survey *survey,
                        SettingVec *settings) {
    Choices choices = {
        .model = model, .survey = survey, .menus = NEW_ARRAY(TermVec, survey->slots.size)};
    bound_results(model, survey);
    int64_t services = 0;
    for (int slot = 0; slot < survey->slots.size && services <= MAX_SERVICES; slot++) {
        list_values(&choices, slot);
        services += (int64_t)choices.menus[slot].size * survey->slots.at[slot].size;
    }
    if (services <= MAX_SERVICES) {
        indicators_pick(indicators, survey);
        for (int slot = 0; slot < survey->slots.size; slot++)
            add_menu(&choices, &choices.menus[slot]);
        add_calls(&choices, settings);
    }
    for (int slot = 0; slot < survey->slots.size; slot++)
        VEC_FREE(choices.menus[slot]);
    free(choices.menus);
    VEC_FREE(choices.row);
    VEC_FREE(choices.result_row);
    return services <= MAX_SERVICES;
}
