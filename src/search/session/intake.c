#include "search/session/intake.h"

#include "core/definitions.h"
#include "core/late.h"
#include "theories/arithmetic/point.h"
#include "theories/theories.h"

enum { NEEDS_FUNCTIONS = 1, NEEDS_ARRAYS = 2, NEEDS_REALS = 4 };

static int new_needs(const Intake *intake) {
    const Model *source = intake->source;
    int needs = source->atoms.size > 0 ? NEEDS_FUNCTIONS : 0;
    for (Var var = intake->taken.variables; var < source->variables.size; var++) {
        const Variable *variable = &source->variables.at[var];
        needs |= model_is_real(source, var) ? NEEDS_REALS : 0;
        if (variable->kind == VAR_ABSTRACT)
            needs |= NEEDS_FUNCTIONS |
                     (source->sorts.at[variable->sort].kind == SORT_ARRAY ? NEEDS_ARRAYS : 0);
    }
    return needs;
}

static void drop_engine(Intake *intake) {
    if (!intake->engine)
        return;
    intake->past_work += intake->engine->work;
    engine_destroy(intake->engine);
    intake->engine = NULL;
    model_free(&intake->model);
}

static void make_engine(Intake *intake) {
    drop_engine(intake);
    intake->model = model_copy(intake->source);
    VEC_CLEAR(intake->variables);
    for (Var var = 0; var < intake->model.variables.size; var++)
        VEC_PUSH(intake->variables, var);
    Engine *engine = intake->engine = engine_create(&intake->model, intake->options, intake->stats);
    engine->interrupted = intake->interrupted;
    engine->interrupt_context = intake->context;
    theories_attach_built_in(engine);
    intake->arithmetic = arithmetic_attach(engine);
}

static Var add_variable(Intake *intake, Variable variable) {
    Model *model = &intake->model;
    variable.name = NO_NAME;
    Var own = engine_new_variable(intake->engine, variable.kind, variable.lower, variable.upper);
    while (model->variables.size < own)
        VEC_PUSH(model->variables, (Variable){.kind = VAR_INTEGER, .auxiliary = true});
    VEC_PUSH(model->variables, variable);
    return own;
}

static void take_variables(Intake *intake) {
    const Model *source = intake->source;
    Model *model = &intake->model;
    for (int i = model->sorts.size; i < source->sorts.size; i++)
        VEC_PUSH(model->sorts, source->sorts.at[i]);
    for (Var var = intake->taken.variables; var < source->variables.size; var++)
        VEC_PUSH(intake->variables, add_variable(intake, source->variables.at[var]));
}

static void take_clause(Intake *intake, Clause clause) {
    VEC_CLEAR(intake->literals);
    for (int i = clause.start; i < clause.start + clause.size; i++)
        VEC_PUSH(intake->literals, intake_lit(intake, intake->source->literals.at[i]));
    engine_add_clause(intake->engine, intake->literals.at, clause.size, FROM_MODEL);
}

// The arithmetic hears of a condition only as it becomes true. So one that is true already gets an
// echo, a new literal that is equal to it, and the levels on the trail can stay.
static Lit fresh_condition(Intake *intake, Lit source_condition) {
    Engine *engine = intake->engine;
    Lit condition =
        source_condition == NO_LIT ? engine->true_lit : intake_lit(intake, source_condition);
    if (engine->truth[condition] <= 0)
        return condition;
    if (engine_level(engine) == 0)
        return NO_LIT;
    if (intake->echoed != condition) {
        Variable variable = {.kind = VAR_INTEGER, .upper = 1, .auxiliary = true};
        Lit echo = intake->echo = lit_of(add_variable(intake, variable), true);
        intake->echoed = condition;
        engine_add_clause(engine, (Lit[]){lit_not(condition), echo}, 2, FROM_MODEL);
        engine_add_clause(engine, (Lit[]){condition, lit_not(echo)}, 2, FROM_MODEL);
    }
    return intake->echo;
}

// Its terms are in `wide_terms`, over the source's variables.
static void add_wide_row(Intake *intake, const WideRow *row) {
    VEC_EACH (term, intake->wide_terms)
        term->var = intake_var(intake, term->var);
    model_add_wide_row_like(&intake->model, fresh_condition(intake, row->condition),
                            intake->wide_terms.at, row);
}

// sign * sum <= sign * bound. The engine's bounds on reals bind nobody, so it becomes a wide row.
static void take_real_side(Intake *intake, const Row *row, int sign, double bound) {
    if (!isfinite(bound))
        return;
    VEC_CLEAR(intake->wide_terms);
    for (int i = row->start; i < row->start + row->size; i++) {
        Term term = intake->source->terms.at[i];
        VEC_PUSH(intake->wide_terms,
                 (WideTerm){.var = term.var, .coef.small = sign * (int64_t)term.coef});
    }
    add_wide_row(intake, &(WideRow){.size = row->size,
                                    .bound.small = sign * (int64_t)bound,
                                    .condition = row->condition});
}

static void take_plain_row(Engine *engine, const Row *row, const Term *terms) {
    if (row->size != 1 || fabs(terms[0].coef) != 1) {
        // The exact arithmetic has read the model's rows already, but follows those of a peer.
        engine_add_row(engine, terms, row->size, row->lower, row->upper, FROM_PEER);
        return;
    }
    View view = view_of(terms[0].var) + (terms[0].coef < 0);
    engine_backtrack(engine, 0);
    engine_raise(engine, view, row->lower, (Reason){.kind = BY_DECISION});
    engine_raise(engine, view_negated(view), -row->upper, (Reason){.kind = BY_DECISION});
}

// Lists its condition's variable in `literals`, if that has got a demand.
static void take_row(Intake *intake, const Row *row) {
    Engine *engine = intake->engine;
    VEC_CLEAR(intake->terms);
    for (int i = row->start; i < row->start + row->size; i++) {
        Term term = intake->source->terms.at[i];
        VEC_PUSH(intake->terms, (Term){intake_var(intake, term.var), term.coef});
    }
    Lit condition =
        row->condition == NO_LIT ? engine->true_lit : intake_lit(intake, row->condition);
    if (model_row_has_real(intake->source, row)) {
        take_real_side(intake, row, 1, row->upper);
        take_real_side(intake, row, -1, row->lower);
    } else if (row->size == 0) {
        if (row->lower > 0 || row->upper < 0)
            engine_add_clause(engine, (Lit[]){lit_not(condition)}, 1, FROM_MODEL);
    } else if (row->condition == NO_LIT) {
        take_plain_row(engine, row, intake->terms.at);
    } else {
        View sum = engine_sum(engine, intake->terms.at, row->size);
        if (row->lower > -INFINITY)
            engine_add_demand(engine, condition, sum, row->lower);
        if (row->upper < INFINITY)
            engine_add_demand(engine, condition, view_negated(sum), -row->upper);
        VEC_PUSH(intake->literals, lit_var(condition));
    }
}

static void take_rows(Intake *intake) {
    IntVec *conditions = &intake->literals;
    VEC_CLEAR(*conditions);
    for (int i = intake->taken.rows; i < intake->source->rows.size; i++)
        take_row(intake, &intake->source->rows.at[i]);
    VEC_SORT(*conditions, compare_ints);
    VEC_EACH (var, *conditions)
        if (var == conditions->at || var[-1] != *var)
            late_literal(intake->engine, *var);
}

static void take_wide_row(Intake *intake, const WideRow *row) {
    VEC_CLEAR(intake->wide_terms);
    VEC_APPEND(intake->wide_terms, intake->source->wide_terms.at + row->start, row->size);
    add_wide_row(intake, row);
}

static void take_atoms(Intake *intake) {
    const Model *source = intake->source;
    Model *model = &intake->model;
    for (int i = model->symbols.size; i < source->symbols.size; i++)
        model_add_symbol(model, source->symbols.at[i].kind, NULL);
    for (int i = intake->taken.atoms; i < source->atoms.size; i++) {
        Atom atom = source->atoms.at[i];
        int start = model->arguments.size;
        model_add_atom(model, atom.symbol, intake_var(intake, atom.result),
                       source->arguments.at + atom.start, atom.size);
        for (int at = start; at < model->arguments.size; at++)
            model->arguments.at[at] = intake_argument(intake, model->arguments.at[at]);
    }
    if (intake->taken.atoms < source->atoms.size)
        arithmetic_notice_atoms(intake->arithmetic);
}

static void extend_engine(Intake *intake) {
    const Model *source = intake->source;
    intake->echoed = NO_LIT;
    take_variables(intake);
    for (int i = intake->taken.clauses; i < source->clauses.size; i++)
        take_clause(intake, source->clauses.at[i]);
    take_rows(intake);
    for (int i = intake->taken.equalities; i < source->equalities.size; i++) {
        Equality equality = source->equalities.at[i];
        engine_bind_equality(intake->engine, intake_lit(intake, equality.literal),
                             intake_var(intake, equality.x), intake_var(intake, equality.y),
                             equality.offset);
    }
    for (int i = intake->taken.wide_rows; i < source->wide_rows.size; i++)
        take_wide_row(intake, &source->wide_rows.at[i]);
    take_atoms(intake);
}

void intake_catch_up(Intake *intake) {
    int needs = intake->needs | new_needs(intake);
    if (intake->engine && (needs == intake->needs || intake->engine->refuted))
        extend_engine(intake);
    else
        make_engine(intake);
    intake->needs = needs;
    intake->taken = extent_of(intake->source);
}

void intake_free(Intake *intake) {
    drop_engine(intake);
    VEC_FREE(intake->variables);
    VEC_FREE(intake->literals);
    VEC_FREE(intake->terms);
    VEC_FREE(intake->wide_terms);
}
