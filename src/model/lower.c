#include "model/lower.h"

// A bound up to BIG_M_USEFUL serves as a big-M, for the LP's sake. Above BIG_M_SAFE the integrality
// tolerance would let too much through that row alone, so a conditional row states it.
#define BIG_M_USEFUL 1e7
#define BIG_M_SAFE 1e3

typedef struct {
    Model *model;
    const Solution *solution; // of the original, or NULL
    IntVec raised;            // the new Booleans that are 1 in its extension
    bool share;
    int *switches; // by variable: one more than its latest SOS1 switch, or 0
} Lowering;

static bool is_used(const Lowering *lowering, Var var) {
    const Solution *solution = lowering->solution;
    if (solution && solution->exact)
        return num_sign(&solution->exact[var]) ||
               (solution->limit && num_sign(&solution->limit[var]));
    return solution && fabs(solution->values[var]) > FEASIBILITY_TOLERANCE;
}

static Var add_switch(Lowering *lowering, bool value) {
    Var var = model_add_boolean(lowering->model);
    if (value && lowering->solution)
        VEC_PUSH(lowering->raised, var);
    return var;
}

// Unless `on` is 1, sign * var <= 0.
static void gate_side(Model *model, Var var, Var on, double sign) {
    const Variable *variable = &model->variables.at[var];
    double reach = sign > 0 ? variable->upper : -variable->lower;
    const Term terms[] = {{var, sign}, {on, -reach}};
    if (reach > 0 && reach <= BIG_M_USEFUL)
        model_add_row(model, terms, 2, -INFINITY, 0);
    if (reach > BIG_M_SAFE)
        model_add_conditional_row(model, lit_of(on, false), terms, 1, -INFINITY, 0);
    // The exact arithmetic takes a real's conditions only from wide rows.
    if (reach > BIG_M_USEFUL && model_is_real(model, var))
        model_add_wide_row(model, lit_of(on, false), &(WideTerm){var, {(int64_t)sign, NULL}}, 1,
                           NUM(0), false);
}

// Unless `on` is 1, var = 0.
static void gate(Model *model, Var var, Var on) {
    gate_side(model, var, on, 1);
    gate_side(model, var, on, -1);
}

static void lower_semi(Lowering *lowering, Var var) {
    Model *model = lowering->model;
    Variable *variable = &model->variables.at[var];
    double lower = variable->lower, upper = variable->upper;
    variable->semi = false;
    variable->lower = lower > upper ? 0 : fmin(lower, 0);
    variable->upper = lower > upper ? 0 : fmax(upper, 0);
    if (lower > upper || (lower <= 0 && upper >= 0))
        return;
    Var on = add_switch(lowering, is_used(lowering, var));
    gate(model, var, on);
    const Term away_from_zero[] = {{var, lower > 0 ? 1 : -1}, {on, lower > 0 ? -lower : upper}};
    model_add_row(model, away_from_zero, 2, 0, INFINITY);
}

static Var member(const Model *model, const Sos *set, int position) {
    return model->terms.at[set->start + position].var;
}

// A binary member is its own switch.
static Var switch_of(Lowering *lowering, Var var) {
    if (variable_is_boolean(&lowering->model->variables.at[var]))
        return var;
    if (!lowering->share || !lowering->switches[var]) {
        Var on = add_switch(lowering, is_used(lowering, var));
        gate(lowering->model, var, on);
        lowering->switches[var] = on + 1;
    }
    return lowering->switches[var] - 1;
}

// One switch for each member, of which at most one is on.
static void lower_sos1(Lowering *lowering, const Sos *set) {
    Model *model = lowering->model;
    TermVec switches = {0};
    for (int i = 0; i < set->size; i++)
        VEC_PUSH(switches, (Term){switch_of(lowering, member(model, set, i)), 1});
    model_add_row(model, switches.at, switches.size, -INFINITY, 1);
    VEC_FREE(switches);
}

// Unless one of two segments, which exclude each other, is chosen, var = 0.
static void gate_by_either(Lowering *lowering, Var var, Var segment, bool chosen) {
    Model *model = lowering->model;
    const Variable *variable = &model->variables.at[var];
    if (variable->lower >= 0 && variable->upper <= BIG_M_SAFE) {
        const Term terms[] = {
            {var, 1}, {segment, -variable->upper}, {segment + 1, -variable->upper}};
        model_add_row(model, terms, 3, -INFINITY, 0);
        return;
    }
    Var on = add_switch(lowering, chosen);
    model_add_row(model, (Term[]){{segment, 1}, {segment + 1, 1}, {on, -1}}, 3, 0, 0);
    gate(model, var, on);
}

// One switch for each segment between neighbours, of which exactly one is on.
static void lower_sos2(Lowering *lowering, const Sos *set) {
    Model *model = lowering->model;
    int segments = set->size - 1, chosen = 0;
    while (chosen < segments - 1 && !is_used(lowering, member(model, set, chosen)))
        chosen++;
    Var first = model->variables.size;
    TermVec switches = {0};
    for (int i = 0; i < segments; i++)
        VEC_PUSH(switches, (Term){add_switch(lowering, i == chosen), 1});
    model_add_row(model, switches.at, switches.size, 1, 1);
    VEC_FREE(switches);
    gate(model, member(model, set, 0), first);
    for (int i = 1; i < segments; i++)
        gate_by_either(lowering, member(model, set, i), first + i - 1,
                       chosen == i - 1 || chosen == i);
    gate(model, member(model, set, segments), first + segments - 1);
}

static void lower_all(Lowering *lowering) {
    Model *model = lowering->model;
    lowering->switches = NEW_ARRAY(int, model->variables.size);
    for (Var var = 0; var < model->variables.size; var++)
        if (model->variables.at[var].semi)
            lower_semi(lowering, var);
    VEC_EACH (set, model->sos)
        if (set->size > set->type)
            (set->type == 1 ? lower_sos1 : lower_sos2)(lowering, set);
    VEC_FREE(model->sos);
    free(lowering->switches);
}

bool model_needs_lowering(const Model *model) {
    VEC_EACH (variable, model->variables)
        if (variable->semi)
            return true;
    return model->sos.size > 0;
}

void model_lower(Model *model, bool share) {
    lower_all(&(Lowering){.model = model, .share = share});
}

Solution *solution_lower(const Model *original, const Solution *solution, bool share) {
    Model model = model_copy(original);
    Lowering lowering = {.model = &model, .solution = solution, .share = share};
    lower_all(&lowering);
    Solution *extended = solution_create(&model);
    for (Var var = 0; var < solution->size; var++)
        solution_copy_value(extended, var, solution, var);
    VEC_EACH (var, lowering.raised)
        solution_set(extended, *var, 1);
    VEC_EACH (extra, solution->extras)
        solution_add_extra(extended, extra->name, extra->value);
    solution_evaluate(extended, &model);
    VEC_FREE(lowering.raised);
    model_free(&model);
    return extended;
}
