// The functions of coppice/theory.h: what a theory may ask of the engine, and tell it.
#include "core/candidate.h"
#include "core/clauses.h"
#include "core/constraints.h"
#include "core/definitions.h"
#include "core/observer.h"
#include "core/theory.h"
#include "core/trail.h"

_Static_assert(sizeof(coppice_argument) == sizeof(Argument) &&
                   offsetof(coppice_argument, offset) == offsetof(Argument, offset),
               "arguments are handed out in place");

void coppice_fail(coppice_engine *engine, const char *message) {
    const char *name =
        engine->speaking < 0 ? "" : engine->theories.at[engine->speaking].table->name;
    error_set(&engine->error, ERROR_THEORY, "theory %s: %s", name, message);
}

static bool require(Engine *engine, bool condition, const char *complaint) {
    if (!condition)
        coppice_fail(engine, complaint);
    return condition;
}

static bool is_integer(const Engine *engine, Var var) {
    return var >= 0 && var < engine->var_count && engine_is_integer(engine, var);
}

static bool is_lit(const Engine *engine, Lit lit) {
    return is_integer(engine, lit_var(lit)) && engine->vars[lit_var(lit)].boolean;
}

static bool check_var(Engine *engine, Var var) {
    return require(engine, is_integer(engine, var), "not an integer variable");
}

static bool check_lit(Engine *engine, Lit lit) {
    return require(engine, is_lit(engine, lit), "not a literal");
}

static bool check_number(Engine *engine, int64_t k) {
    return require(engine, fabs((double)k) <= 2 * NARROW_MAX, "a number beyond 2^51");
}

static bool check_difference(Engine *engine, Var x, Var y, int64_t k) {
    return check_var(engine, x) && (y == NO_VAR || check_var(engine, y)) && check_number(engine, k);
}

static int64_t saturated(double value) {
    if (fabs(value) < 0x1p63)
        return (int64_t)value;
    return value > 0 ? COPPICE_INFINITY : -COPPICE_INFINITY;
}

int coppice_atom_count(coppice_engine *engine) {
    return engine->theories.at[engine->speaking].atoms.size;
}

coppice_atom coppice_atom_at(coppice_engine *engine, int index) {
    if (!require(engine, index >= 0 && index < coppice_atom_count(engine), "no such atom"))
        return (coppice_atom){"", COPPICE_NONE, 0, NULL};
    const Model *model = engine->model;
    const Atom *atom = &model->atoms.at[engine->theories.at[engine->speaking].atoms.at[index]];
    return (coppice_atom){
        model_name(model, model->symbols.at[atom->symbol].name), atom->result, atom->size,
        atom->size ? (const coppice_argument *)(model->arguments.at + atom->start) : NULL};
}

coppice_lit coppice_not(coppice_lit lit) {
    return lit_not(lit);
}

coppice_var coppice_lit_var(coppice_lit lit) {
    return lit_var(lit);
}

bool coppice_lit_negated(coppice_lit lit) {
    return lit_negated(lit);
}

coppice_lit coppice_at_least(coppice_engine *engine, coppice_var x, coppice_var y, int64_t k) {
    if (!check_difference(engine, x, y, k) || x == y)
        return engine->true_lit ^ (k > 0);
    return engine_bound_lit(engine, engine_difference(engine, x, y), (double)k);
}

coppice_lit coppice_at_most(coppice_engine *engine, coppice_var x, coppice_var y, int64_t k) {
    return lit_not(coppice_at_least(engine, x, y, k < INT64_MAX ? k + 1 : k));
}

coppice_lit coppice_equal(coppice_engine *engine, coppice_var x, coppice_var y, int64_t k) {
    bool abstract = x >= 0 && x < engine->var_count && engine->vars[x].kind == VAR_ABSTRACT;
    if (!abstract && !check_difference(engine, x, y, k))
        return engine->true_lit;
    return engine_equality_lit(engine, x, y, (double)k);
}

coppice_var coppice_difference(coppice_engine *engine, coppice_var x, coppice_var y) {
    if (!check_difference(engine, x, y, 0) || !require(engine, x < y, "a difference needs x < y"))
        return lit_var(engine->true_lit);
    return view_var(engine_difference(engine, x, y));
}

void coppice_watch(coppice_engine *engine, coppice_var var) {
    if (require(engine, var >= 0 && var < engine->var_count, "not a variable"))
        engine->vars[var].watchers |= 1U << engine->speaking;
}

int coppice_level(const coppice_engine *engine) {
    return engine_level(engine);
}

coppice_truth coppice_truth_of(const coppice_engine *engine, coppice_lit lit) {
    return is_lit(engine, lit) ? engine->truth[lit] : COPPICE_OPEN;
}

int64_t coppice_lower(const coppice_engine *engine, coppice_var var) {
    return is_integer(engine, var) ? saturated(engine_lower(engine, var)) : -COPPICE_INFINITY;
}

int64_t coppice_upper(const coppice_engine *engine, coppice_var var) {
    return is_integer(engine, var) ? saturated(engine_upper(engine, var)) : COPPICE_INFINITY;
}

void coppice_because(coppice_engine *engine, coppice_lit lit) {
    if (check_lit(engine, lit))
        engine_because_lit(engine, lit);
}

void coppice_because_at_least(coppice_engine *engine, coppice_var var, int64_t k) {
    if (k > -COPPICE_INFINITY && check_var(engine, var))
        engine_because(engine, view_of(var), (double)k);
}

void coppice_because_at_most(coppice_engine *engine, coppice_var var, int64_t k) {
    if (k < COPPICE_INFINITY && check_var(engine, var))
        engine_because(engine, view_negated(view_of(var)), -(double)k);
}

bool coppice_imply(coppice_engine *engine, coppice_lit lit) {
    return check_lit(engine, lit) && engine_imply_lit(engine, lit);
}

bool coppice_imply_at_least(coppice_engine *engine, coppice_var var, int64_t k) {
    return check_difference(engine, var, NO_VAR, k) &&
           engine_imply(engine, view_of(var), (double)k);
}

bool coppice_imply_at_most(coppice_engine *engine, coppice_var var, int64_t k) {
    return check_difference(engine, var, NO_VAR, k) &&
           engine_imply(engine, view_negated(view_of(var)), -(double)k);
}

void coppice_conflict(coppice_engine *engine) {
    engine_fail(engine);
}

bool coppice_imply_lazily(coppice_engine *engine, coppice_lit lit, int tag) {
    if (!check_lit(engine, lit) ||
        !require(engine, engine->theories.at[engine->speaking].table->explain,
                 "a lazy implication needs `explain`"))
        return false;
    Reason reason = {BY_THEORY, (uint8_t)engine->speaking, tag};
    if (engine->truth[lit] > 0 || !engine->observer || !engine->observer->theory_step)
        return engine_raise(engine, lit, lit_bound(lit), reason);
    theories_explain(engine, lit, reason);
    return engine_imply_lit(engine, lit);
}

void coppice_learn_clause(coppice_engine *engine, int size, const coppice_lit *lits) {
    for (int i = 0; i < size; i++)
        if (!check_lit(engine, lits[i]))
            return;
    engine_add_clause(engine, lits, MAX(size, 0), FROM_THEORY);
}

void coppice_learn_row(coppice_engine *engine, int size, const coppice_var *vars,
                       const int64_t *coefs, int64_t lower, int64_t upper) {
    bool has_lower = lower > -COPPICE_INFINITY, has_upper = upper < COPPICE_INFINITY;
    bool valid =
        check_number(engine, has_lower ? lower : 0) && check_number(engine, has_upper ? upper : 0);
    TermVec terms = {0};
    for (int i = 0; valid && i < size; i++) {
        valid = check_difference(engine, vars[i], NO_VAR, coefs[i]);
        VEC_PUSH(terms, (Term){vars[i], (double)coefs[i]});
    }
    if (valid)
        engine_add_row(engine, terms.at, terms.size, has_lower ? (double)lower : -INFINITY,
                       has_upper ? (double)upper : INFINITY, FROM_THEORY);
    VEC_FREE(terms);
}

void coppice_branch(coppice_engine *engine, coppice_lit lit) {
    if (check_lit(engine, lit) && !engine->truth[lit])
        engine->wish = lit;
}

int64_t coppice_value(coppice_engine *engine, coppice_var var) {
    if (!require(engine, engine->judging, "there is a candidate only in `judge`") ||
        !check_var(engine, var))
        return 0;
    const Num *value = candidate_exact(engine, var);
    return value->big ? num_sign(value) * COPPICE_INFINITY : value->small;
}

void coppice_write(coppice_engine *engine, const char *name, int64_t value) {
    if (require(engine, engine->judging, "there is a solution to write only in `judge`"))
        solution_add_extra(engine->candidate.draft, name, value);
}
