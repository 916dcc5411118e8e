#include "search/session/repair.h"

#include "core/definitions.h"
#include "theories/arithmetic/point.h"
#include "theories/functions/lemma.h"

// Beyond this, fractions are better left to patching and the lattice search.
enum { MOST_BRANCHES = 16 };
// How often one repair may shrink delta. Beyond this, a candidate works out how small it must be.
enum { MOST_REFINEMENTS = 8 };

void repair_begin(Repair *repair) {
    VEC_EACH (var, repair->focus)
        repair->in_focus.at[*var] = false;
    VEC_CLEAR(repair->focus);
    VEC_RESIZE(repair->in_focus, repair->witness->values.size);
    repair->decided = repair->branches = repair->refinements = 0;
}

void repair_free(Repair *repair) {
    VEC_FREE(repair->focus);
    VEC_FREE(repair->in_focus);
    VEC_FREE(repair->members);
}

static bool is_open(const Repair *repair, Var var) {
    const Engine *engine = repair->intake->engine;
    Var own = intake_var(repair->intake, var);
    return engine->vars[own].boolean && !engine->truth[view_of(own)];
}

Lit repair_decision(Repair *repair) {
    for (; repair->decided < repair->focus.size; repair->decided++) {
        Var var = repair->focus.at[repair->decided];
        if (is_open(repair, var))
            return lit_of(intake_var(repair->intake, var),
                          witness_holds(repair->witness, lit_of(var, true)));
    }
    return NO_LIT;
}

static RepairStatus wish_for(Engine *engine, Lit lit) {
    if (engine->truth[lit])
        return REPAIR_FAILED;
    engine->wish = lit;
    return REPAIR_GOES_ON;
}

// The variable's value is a fraction just below `above`. It goes towards its old value.
static RepairStatus branch(Repair *repair, Var var, const Num *above) {
    if (++repair->branches > MOST_BRANCHES || !num_is_narrow(above))
        return REPAIR_FAILED;
    Engine *engine = repair->intake->engine;
    View view = view_of(intake_var(repair->intake, var));
    Lit up = engine_bound_lit(engine, view, (double)above->small);
    bool rises = num_compare(&repair->witness->values.at[var].top, above) >= 0;
    return wish_for(engine, rises ? up : lit_not(up));
}

// What holds for an infinitesimal delta may fail for the present one.
static RepairStatus refine(Repair *repair) {
    if (!repair->has_delta || ++repair->refinements > MOST_REFINEMENTS)
        return REPAIR_FAILED;
    arithmetic_shrink_delta(repair->intake->arithmetic);
    return REPAIR_GOES_ON;
}

static RepairStatus copy_real(Repair *repair, Var var) {
    const Variable *variable = &repair->witness->model->variables.at[var];
    Fraction value = {0};
    repair->has_delta |= arithmetic_read_real(
        repair->intake->arithmetic, intake_var(repair->intake, var), &value.top, &value.bottom);
    fraction_reduce(&value);
    bool fits = fraction_is_within(&value, variable->lower, variable->upper);
    if (fits)
        witness_set(repair->witness, var, &value);
    fraction_free(&value);
    return fits ? REPAIR_DONE : refine(repair);
}

// Gives REPAIR_DONE if the variable can have the engine's value.
static RepairStatus copy_value(Repair *repair, Var var) {
    const Engine *engine = repair->intake->engine;
    Var own = intake_var(repair->intake, var);
    if (engine_is_real(engine, own))
        return copy_real(repair, var);
    if (engine->vars[own].boolean) {
        if (engine->truth[view_of(own)])
            witness_set(repair->witness, var,
                        &(Fraction){.top.small = engine->truth[view_of(own)] > 0});
        return REPAIR_DONE;
    }
    Fraction value = {0};
    RepairStatus status = REPAIR_DONE;
    if (arithmetic_read(repair->intake->arithmetic, own, &value.top))
        witness_set(repair->witness, var, &value);
    else
        status = branch(repair, var, &value.top);
    fraction_free(&value);
    return status;
}

// The three-way branch, for two of the engine's arguments that must differ, and do not.
static RepairStatus separate(Engine *engine, Argument a, Argument b) {
    if (a.var == NO_VAR)
        SWAP(a, b);
    if (a.var == b.var)
        return REPAIR_FAILED;
    View difference = engine_difference(engine, a.var, b.var);
    return wish_for(engine,
                    engine_bound_lit(engine, difference, (double)(b.offset - a.offset + 1)));
}

// Once the engine knows that the arguments are equal, congruence closure sees to the results.
static RepairStatus reconcile(Repair *repair, int call, int rival) {
    const Intake *intake = repair->intake;
    const Model *model = intake->source;
    Engine *engine = intake->engine;
    Atom first = model->atoms.at[call], second = model->atoms.at[rival];
    int variables = engine->var_count;
    for (int i = 0; i < first.size; i++) {
        Argument a = intake_argument(intake, model->arguments.at[first.start + i]);
        Argument b = intake_argument(intake, model->arguments.at[second.start + i]);
        Lit equal = equality_of(engine, a, b);
        if (engine->truth[equal] == 0)
            return wish_for(engine, equal);
        if (engine->var_count > variables)
            return REPAIR_GOES_ON;
        if (engine->truth[equal] < 0)
            return separate(engine, a, b);
    }
    return REPAIR_FAILED;
}

// The engine's own values violate the rule, which is one that it enforces only on a candidate.
static RepairStatus enforce(Repair *repair, const Rule *rule) {
    const Witness *witness = repair->witness;
    const Intake *intake = repair->intake;
    if (rule->kind == RULE_CALL)
        return reconcile(repair, rule->index, witness->rules.at[witness->rival].index);
    if (rule->kind != RULE_EQUALITY)
        return REPAIR_FAILED;
    Equality equality = intake->source->equalities.at[rule->index];
    return separate(intake->engine, (Argument){intake_var(intake, equality.x), 0},
                    (Argument){intake_var(intake, equality.y), (int64_t)equality.offset});
}

// Gives REPAIR_DONE if the sweep can go on.
static RepairStatus attend(Repair *repair, int id) {
    Witness *witness = repair->witness;
    const Rule *rule = &witness->rules.at[id];
    if (rule->kind == RULE_ARRAY)
        return REPAIR_FAILED;
    VEC_CLEAR(repair->members);
    witness_list_variables(witness, id, &repair->members);
    if (rule->kind == RULE_CALL)
        witness_list_variables(witness, witness->rival, &repair->members);
    witness->work += repair->members.size;
    int before = repair->focus.size;
    bool open = false;
    VEC_EACH (var, repair->members) {
        if (witness->model->variables.at[*var].kind == VAR_ABSTRACT)
            return REPAIR_FAILED;
        open |= is_open(repair, *var);
        if (!repair->in_focus.at[*var])
            VEC_PUSH(repair->focus, *var);
        repair->in_focus.at[*var] = true;
    }
    if (open)
        witness_set_aside(witness);
    if (open || repair->focus.size > before)
        return REPAIR_DONE;
    RepairStatus status = enforce(repair, rule);
    return status == REPAIR_FAILED ? refine(repair) : status;
}

RepairStatus repair_sweep(Repair *repair) {
    Witness *witness = repair->witness;
    if (!arithmetic_is_feasible(repair->intake->arithmetic))
        return REPAIR_GOES_ON;
    int64_t before = witness->work;
    RepairStatus status = REPAIR_DONE;
    repair->has_delta = false;
    for (int copied = 0, rule; status == REPAIR_DONE;) {
        if (copied < repair->focus.size)
            status = copy_value(repair, repair->focus.at[copied++]);
        else if ((rule = witness_violated(witness)) != NO_RULE)
            status = attend(repair, rule);
        else
            break;
    }
    repair->decided = 0;
    repair->intake->engine->work += witness->work - before + 2L * repair->focus.size;
    return witness_take_up(witness) && status == REPAIR_DONE ? REPAIR_GOES_ON : status;
}
