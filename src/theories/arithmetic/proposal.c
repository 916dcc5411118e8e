// From the simplex's point to the engine's candidate. Delta becomes a number, and the reals get one
// denominator.
#include "theories/arithmetic/state.h"

#include "core/candidate.h"

// A real's value, in lowest terms at first and then over the common denominator.
typedef struct {
    Var var;
    Value value;
} Real;

typedef VEC(Real) Reals;

static void reduce_value(Value *value) {
    Num gcd = exact_copy(&value->denominator);
    exact_fold_gcd(&gcd, &value->numerator);
    exact_fold_gcd(&gcd, &value->slope);
    exact_divide(&value->numerator, &gcd);
    exact_divide(&value->slope, &gcd);
    exact_divide(&value->denominator, &gcd);
    exact_free(&gcd);
}

// Gives the largest slope, in magnitude.
static Num read_reals(Arithmetic *arithmetic, Reals *reals, Num *common) {
    Simplex *simplex = arithmetic->simplex;
    VEC_EACH (unknown, simplex->unknowns) {
        if (!simplex_column(simplex, *unknown)->real)
            continue;
        Real real = {.var = var_of(arithmetic, *unknown)};
        simplex_evaluate(simplex, *unknown, &real.value);
        reduce_value(&real.value);
        exact_fold_lcm(common, &real.value.denominator);
        VEC_PUSH(*reals, real);
    }
    Num factor = {0}, steepest = {0};
    VEC_EACH (real, *reals) {
        exact_set(&factor, common);
        exact_divide(&factor, &real->value.denominator);
        exact_multiply(&real->value.numerator, &real->value.numerator, &factor);
        exact_multiply(&real->value.slope, &real->value.slope, &factor);
        if (exact_compare_sizes(&real->value.slope, &steepest) > 0)
            exact_set(&steepest, &real->value.slope);
    }
    arithmetic->engine->work += 8L * reals->size * exact_weight(common);
    exact_free(&factor);
    exact_make_positive(&steepest);
    return steepest;
}

// Delta keeps every bound. Where reals are compared, it also keeps apart the values that differ:
// their numerators differ by at least 1, and their slopes by at most twice the steepest.
static void choose_delta(Arithmetic *arithmetic, const Num *steepest) {
    const Engine *engine = arithmetic->engine;
    Num *per_delta = &arithmetic->per_delta;
    exact_set(per_delta, NUM(1));
    if (num_sign(steepest) != 0 && engine->model->atoms.size + engine->equalities.size > 0)
        exact_add_product(per_delta, steepest, NUM(2));
    simplex_limit_delta(arithmetic->simplex, per_delta);
}

static bool is_approached(Arithmetic *arithmetic) {
    if (!objective_is_real(arithmetic) || arithmetic->on_ray)
        return false;
    Value value = {0};
    simplex_evaluate(arithmetic->simplex, arithmetic->objective, &value);
    bool approached = num_sign(&value.slope) > 0;
    value_free(&value);
    return approached;
}

static void propose_reals(Arithmetic *arithmetic) {
    Engine *engine = arithmetic->engine;
    Reals reals = {0};
    Num scale = {1, NULL}, steepest = read_reals(arithmetic, &reals, &scale);
    choose_delta(arithmetic, &steepest);
    exact_multiply(&scale, &scale, &arithmetic->per_delta);
    exact_multiply(&scale, &scale, &arithmetic->real_scale);
    candidate_set_scale(engine, &scale);
    bool approached = is_approached(arithmetic);
    VEC_EACH (real, reals) {
        Value *value = &real->value;
        exact_multiply(&value->numerator, &value->numerator, &arithmetic->per_delta);
        num_add(&value->slope, &value->slope, &value->numerator);
        candidate_set_exact(engine, real->var, &value->slope);
    }
    VEC_EACH (real, reals) {
        if (approached && real->var < engine->model->variables.size)
            candidate_set_limit(engine, real->var, &real->value.numerator);
        value_free(&real->value);
    }
    VEC_FREE(reals);
    exact_free(&scale);
    exact_free(&steepest);
}

void arithmetic_propose(Arithmetic *arithmetic) {
    Engine *engine = arithmetic->engine;
    candidate_begin(engine);
    if (arithmetic->simplex->has_reals)
        propose_reals(arithmetic);
    Num value = {0};
    for (Var var = 0; var < engine->var_count; var++) {
        const VarInfo *info = &engine->vars[var];
        if (info->kind != VAR_INTEGER || info->definition != DEFINED_NOT)
            continue;
        if (info->boolean) {
            candidate_set(engine, var, engine_lower(engine, var));
            continue;
        }
        const Expression *row =
            &simplex_column(arithmetic->simplex, column_of(arithmetic, var))->row;
        exact_set(&value, &row->numerator);
        exact_divide(&value, &row->denominator);
        candidate_set_exact(engine, var, &value);
    }
    exact_free(&value);
}
