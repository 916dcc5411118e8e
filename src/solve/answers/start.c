#include "solve/answers/start.h"

#include "model/check.h"
#include "theories/foreign.h"

// Of each solve, in seconds of counted work.
static const double least_patience = 0.5, patience_per_entry = 5e-6;
static const double completion_gap = 0.01, repair_gap = 0.2;

typedef struct {
    Inquiry *inquiry;
    const Model *model;
    const Start *start;
    bool *held; // by variable: whether the next solve keeps it at its value
    Solution *best;
} Mending;

void start_free(Start *start) {
    solution_free(start->values);
    free(start->given);
    *start = (Start){0};
}

static bool is_given(const Start *start, Var var) {
    return !start->given || start->given[var];
}

static bool holds(const Mending *mending, const Solution *solution, Error *why) {
    const SolveHooks *hooks = mending->inquiry->hooks;
    const Options *options = mending->inquiry->options;
    return check_solution_within(mending->model, solution, options, why) &&
           (hooks->theory_count == 0 || foreign_accept(mending->model, options, hooks->theories,
                                                       hooks->theory_count, solution, why));
}

// The nearest value that the variable may take.
static double allowed(const Variable *variable, double value) {
    bool integer = variable->kind == VAR_INTEGER;
    double lower = integer ? ceil(variable->lower - FEASIBILITY_TOLERANCE) : variable->lower;
    double upper = integer ? floor(variable->upper + FEASIBILITY_TOLERANCE) : variable->upper;
    double inside = fmin(fmax(integer ? nearbyint(value) : value, lower), upper);
    return variable->semi && fabs(value) < fabs(inside - value) ? 0 : inside;
}

// A number that cannot be a bound counts as not given: one that is too large, or a real's fraction.
static bool can_hold(const Mending *mending, Var var) {
    double value = mending->start->values->values[var];
    return is_given(mending->start, var) && fabs(value) <= NARROW_MAX &&
           (!model_is_real(mending->model, var) || value == floor(value));
}

// Returns how many are held.
static int hold(Mending *mending, bool integers_only) {
    int count = 0;
    for (Var var = 0; var < mending->model->variables.size; var++) {
        bool integer = mending->model->variables.at[var].kind == VAR_INTEGER;
        mending->held[var] = can_hold(mending, var) && (integer || !integers_only);
        count += mending->held[var];
    }
    return count;
}

static Model held_at(const Mending *mending, const Solution *guide) {
    Model part = model_copy(mending->model);
    for (Var var = 0; var < part.variables.size; var++) {
        Variable *variable = &part.variables.at[var];
        if (!mending->held[var] || fabs(guide->values[var]) > NARROW_MAX)
            continue;
        variable->lower = variable->upper = allowed(variable, guide->values[var]);
        variable->semi = false;
    }
    return part;
}

// Solves the part, which it frees, and keeps what it finds if that is the best so far.
static void search(Mending *mending, Model part, double gap) {
    Inquiry *inquiry = mending->inquiry;
    Question question = {.patience = least_patience + patience_per_entry * part.terms.size,
                         .gap = gap};
    Outcome outcome = {0};
    if (inquiry->error->kind == ERROR_NONE && !inquiry_limit(inquiry) &&
        inquiry_solve(inquiry, &part, &question, &outcome) && outcome.solution) {
        Solution *found = solution_in(mending->model, outcome.solution);
        if (solution_improves(found, mending->best) && holds(mending, found, &(Error){0}))
            SWAP(found, mending->best);
        solution_free(found);
    }
    outcome_free(&outcome);
    model_free(&part);
}

static void complete(Mending *mending, const Solution *guide) {
    search(mending, held_at(mending, guide), completion_gap);
}

// Adds |var - target| to the objective.
static void charge_distance(Model *part, Var var, double target) {
    Variable *variable = &part->variables.at[var];
    bool at_bound = target == variable->lower || target == variable->upper;
    if (at_bound && !variable->semi && fabs(target) <= 1) {
        variable->cost = target == variable->lower ? 1 : -1;
        part->offset -= variable->cost * target;
        return;
    }
    Var distance = model_add_variable(part, VAR_INTEGER, 0, INFINITY, NULL);
    part->variables.at[distance].cost = 1;
    model_add_row(part, (Term[]){{var, 1}, {distance, -1}}, 2, -INFINITY, target);
    model_add_row(part, (Term[]){{var, 1}, {distance, 1}}, 2, target, INFINITY);
}

static void move_least(Mending *mending) {
    const Model *model = mending->model;
    const Solution *wanted = mending->start->values;
    Model part = held_at(mending, wanted);
    part.offset = 0;
    VEC_EACH (variable, part.variables)
        variable->cost = 0;
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        if (variable->kind == VAR_INTEGER && can_hold(mending, var) && !mending->held[var])
            charge_distance(&part, var, allowed(variable, wanted->values[var]));
    }
    search(mending, part, repair_gap);
}

// Whether the given values break the row, whatever the missing ones are.
static bool is_violated(const Mending *mending, const Row *row) {
    const Model *model = mending->model;
    const double *values = mending->start->values->values;
    Lit condition = row->condition;
    if (condition != NO_LIT && is_given(mending->start, lit_var(condition)) &&
        (values[lit_var(condition)] > 0.5) == lit_negated(condition))
        return false;
    const Term *terms = model_row_terms(model, row);
    double least = 0, most = 0;
    for (int i = 0; i < row->size; i++) {
        const Variable *variable = &model->variables.at[terms[i].var];
        double lower = variable->semi ? fmin(variable->lower, 0) : variable->lower;
        double upper = variable->semi ? fmax(variable->upper, 0) : variable->upper;
        if (is_given(mending->start, terms[i].var))
            lower = upper = allowed(variable, values[terms[i].var]);
        least += terms[i].coef * (terms[i].coef > 0 ? lower : upper);
        most += terms[i].coef * (terms[i].coef > 0 ? upper : lower);
    }
    return least > row->upper + FEASIBILITY_TOLERANCE || most < row->lower - FEASIBILITY_TOLERANCE;
}

static bool touches(const Model *model, const Row *row, const bool *reached) {
    const Term *terms = model_row_terms(model, row);
    for (int i = 0; i < row->size; i++)
        if (reached[terms[i].var])
            return true;
    return row->condition != NO_LIT && reached[lit_var(row->condition)];
}

// Adds to `reached` the variables of the rows that it touches, or that are violated, and holds them
// no longer. Returns how many had been held.
static int widen(Mending *mending, bool *reached) {
    const Model *model = mending->model;
    bool *before = COPY_ARRAY(reached, model->variables.size);
    VEC_EACH (row, model->rows) {
        if (!touches(model, row, before) && !is_violated(mending, row))
            continue;
        for (int i = row->start; i < row->start + row->size; i++)
            reached[model->terms.at[i].var] = true;
        if (row->condition != NO_LIT)
            reached[lit_var(row->condition)] = true;
    }
    free(before);
    int released = 0;
    for (Var var = 0; var < model->variables.size; var++) {
        released += mending->held[var] && reached[var];
        mending->held[var] &= !reached[var];
    }
    return released;
}

static void repair(Mending *mending) {
    enum { RINGS = 2 };
    int size = mending->model->variables.size, held = hold(mending, true);
    bool *reached = NEW_ARRAY(bool, size);
    for (int ring = 0; ring <= RINGS && held > 0 && !mending->best; ring++) {
        if (ring == RINGS)
            memset(reached, true, (size_t)size);
        int released = widen(mending, reached);
        held -= released;
        if (released > 0)
            move_least(mending);
    }
    free(reached);
    hold(mending, true);
    if (mending->best) // so far, the objective has had no say
        complete(mending, mending->best);
}

static bool is_partial(const Model *model, const Start *start) {
    for (Var var = 0; var < model->variables.size; var++)
        if (!is_given(start, var) && !model->variables.at[var].auxiliary)
            return true;
    return false;
}

static int count_changes(const Mending *mending) {
    const double *wanted = mending->start->values->values;
    int count = 0;
    for (Var var = 0; var < mending->best->size; var++) {
        const Variable *variable = &mending->model->variables.at[var];
        double size = variable->kind == VAR_CONTINUOUS ? fmax(1, fabs(wanted[var])) : 1;
        count += is_given(mending->start, var) && !variable->auxiliary &&
                 fabs(mending->best->values[var] - wanted[var]) > FEASIBILITY_TOLERANCE * size;
    }
    return count;
}

static void tell(const Mending *mending, const char *fault) {
    int changes = mending->best ? count_changes(mending) : 0;
    if (!mending->best)
        inquiry_warn(mending->inquiry, "the start is dropped, since no repair was found: %.800s",
                     fault);
    else if (changes > 0)
        inquiry_warn(mending->inquiry, "the start is repaired by changing %d value%s: %.800s",
                     changes, changes == 1 ? "" : "s", fault);
}

bool start_settle(Inquiry *inquiry, const Model *model, const Start *start, Solution **incumbent) {
    Mending mending = {inquiry, model, start, NEW_ARRAY(bool, model->variables.size), NULL};
    Error why = {0};
    if (holds(&mending, start->values, &why))
        mending.best = solution_copy(start->values);
    bool partial = is_partial(model, start);
    int values = hold(&mending, false);
    if (partial)
        complete(&mending, start->values);
    if (!mending.best && (hold(&mending, true) < values || !partial))
        complete(&mending, start->values);
    if (!mending.best)
        repair(&mending);
    bool settled = inquiry->error->kind == ERROR_NONE;
    if (settled)
        tell(&mending, partial ? "it could not be completed as it stands" : why.message);
    if (mending.best)
        solution_set_source(mending.best, "start");
    *incumbent = mending.best;
    free(mending.held);
    return settled;
}
