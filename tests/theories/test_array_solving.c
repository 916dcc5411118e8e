// Random formulas over two arrays of bits, held against an enumeration of the arrays themselves.
#include "base/random.h"
#include "model/array_closure.h"
#include "solve/solve.h"
#include "support/atoms.h"
#include "support/testing.h"

// The formula can name the first WIDTH cells. With integer indices there is one more, for the rest.
enum { INDICES = 3, WIDTH = 3, MAX_VARIABLES = 128 };

typedef struct {
    Model model;
    bool boolean_indices;
    IntVec arrays, bits;
} Formula;

static Var any(Random *random, const IntVec *vars) {
    return vars->at[random_below(random, vars->size)];
}

static void add_term(Formula *formula, Random *random) {
    Argument index = random_below(random, 5) ? AT(random_below(random, INDICES), 0)
                                             : NUMBER(random_below(random, 2));
    Var array = any(random, &formula->arrays);
    if (random_below(random, 2)) {
        VEC_PUSH(formula->bits, add_select(&formula->model, array, index));
        return;
    }
    Argument element = formula->bits.size && random_below(random, 4)
                           ? AT(any(random, &formula->bits), 0)
                           : NUMBER(random_below(random, 2));
    VEC_PUSH(formula->arrays, add_store(&formula->model, array, index, element));
}

static Lit random_literal(Formula *formula, Random *random) {
    int kind = random_below(random, 5), negated = random_below(random, 2);
    if (kind < 2 && formula->bits.size)
        return lit_of(any(random, &formula->bits), negated);
    Var x = kind == 2 ? 0 : any(random, &formula->arrays);
    Var y = kind == 2 ? random_between(random, 1, INDICES - 1) : any(random, &formula->arrays);
    return add_equality(&formula->model, x, y, 0) ^ negated;
}

// Variables 0 to INDICES - 1 are the indices, and the next two are the free arrays.
static Formula random_formula(Random *random) {
    Formula formula = {.model = atoms_model(), .boolean_indices = !random_below(random, 3)};
    Model *model = &formula.model;
    int sort = add_array_sort(model, formula.boolean_indices ? BOOL_SORT : INT_SORT, BOOL_SORT);
    for (int i = 0; i < INDICES; i++)
        add_int(model, 0, formula.boolean_indices ? 1 : WIDTH - 1);
    for (int i = 0; i < 2; i++)
        VEC_PUSH(formula.arrays, add_of_sort(model, sort));
    for (int terms = random_between(random, 4, 16); terms > 0; terms--)
        add_term(&formula, random);
    for (int clauses = random_between(random, 2, 8); clauses > 0; clauses--) {
        Lit lits[] = {random_literal(&formula, random), random_literal(&formula, random)};
        model_add_clause(model, lits, random_between(random, 1, 2));
    }
    return formula;
}

static int value_of(const int *values, Argument argument) {
    return (argument.var == NO_VAR ? 0 : values[argument.var]) + (int)argument.offset;
}

// An array's value is the mask of its bits.
static bool satisfies(const Model *model, int *values) {
    VEC_EACH (atom, model->atoms) {
        const Argument *arguments = model->arguments.at + atom->start;
        int array = value_of(values, arguments[0]), index = value_of(values, arguments[1]);
        values[atom->result] =
            atom->size == 2 ? array >> index & 1
                            : (array & ~(1 << index)) | value_of(values, arguments[2]) << index;
    }
    VEC_EACH (equality, model->equalities)
        values[lit_var(equality->literal)] = values[equality->x] == values[equality->y];
    VEC_EACH (clause, model->clauses) {
        bool holds = false;
        for (int i = 0; i < clause->size; i++) {
            Lit lit = model->literals.at[clause->start + i];
            holds |= values[lit_var(lit)] != lit_negated(lit);
        }
        if (!holds)
            return false;
    }
    return true;
}

static bool is_satisfiable(const Formula *formula) {
    int width = formula->boolean_indices ? 2 : WIDTH;
    int masks = 1 << (width + !formula->boolean_indices), values[MAX_VARIABLES] = {0};
    for (int point = 0;; point++) {
        int rest = point;
        for (Var var = 0; var < INDICES + 2; var++) {
            int base = var < INDICES ? width : masks;
            values[var] = rest % base;
            rest /= base;
        }
        if (rest > 0)
            return false;
        if (satisfies(&formula->model, values))
            return true;
    }
}

static Status solve_closed(Model *model, const Options *options) {
    model_close_arrays(model);
    Outcome outcome = {0};
    Error error = {0};
    if (!solve_model(NULL, model, options, &(SolveHooks){0}, &outcome, &error))
        fail_msg("%s", error.message);
    Status status = outcome.status;
    outcome_free(&outcome);
    model_free(model);
    return status;
}

static void formulas_agree_with_enumeration(void **state) {
    (void)state;
    int satisfiable = 0, rounds = test_rounds(600);
    for (int seed = 0; seed < rounds; seed++) {
        Random random = {(uint64_t)seed};
        Formula formula = random_formula(&random);
        Options options = options_default();
        options.array_relays = random_below(&random, 3);
        formula.model.variables.at[0].cost = random_below(&random, 4) == 0;
        bool expected = is_satisfiable(&formula);
        Status status = solve_closed(&formula.model, &options);
        if (status != (expected ? STATUS_OPTIMAL : STATUS_INFEASIBLE))
            fail_msg("seed %d: %s", seed, status_name(status));
        satisfiable += expected;
        VEC_FREE(formula.arrays);
        VEC_FREE(formula.bits);
    }
    assert_in_range(satisfiable, rounds / 5, rounds - rounds / 5);
}

static Status solve_distinct(Model model, int sort, int count) {
    for (int i = 0; i < count; i++)
        add_of_sort(&model, sort);
    for (Var a = 0; a < count; a++)
        for (Var b = 0; b < a; b++)
            add_unit(&model, lit_not(add_equality(&model, a, b, 0)));
    Options options = options_default();
    return solve_closed(&model, &options);
}

static void finite_sorts_have_just_so_many_arrays(void **state) {
    (void)state;
    Model model = atoms_model();
    int four = add_array_sort(&model, BOOL_SORT, BOOL_SORT);
    int sixteen = add_array_sort(&model, four, BOOL_SORT);
    int endless = add_array_sort(&model, DECLARED_SORT, four);
    assert_int_equal(solve_distinct(model_copy(&model), four, 4), STATUS_OPTIMAL);
    assert_int_equal(solve_distinct(model_copy(&model), four, 5), STATUS_INFEASIBLE);
    assert_int_equal(solve_distinct(model_copy(&model), sixteen, 12), STATUS_OPTIMAL);
    assert_int_equal(solve_distinct(model, endless, 20), STATUS_OPTIMAL);
}

// Writing a row back with one of its own elements changes nothing, not even for a function.
static void equal_contents_give_equal_results(void **state) {
    (void)state;
    Model model = atoms_model();
    int rows = add_array_sort(&model, INT_SORT, INT_SORT);
    Var matrix = add_of_sort(&model, add_array_sort(&model, INT_SORT, rows));
    Argument i = AT(add_of_sort(&model, INT_SORT), 0), j = AT(add_of_sort(&model, INT_SORT), 0);
    Var row = add_select(&model, matrix, i);
    Var rewritten = add_store(&model, row, j, AT(add_select(&model, row, j), 0));
    Var copy = add_store(&model, matrix, i, AT(rewritten, 0));
    int f = model_add_symbol(&model, SYMBOL_FUNCTION, "f");
    add_call(&model, f, add_int(&model, 0, 4), AT(matrix, 0));
    add_call(&model, f, add_int(&model, 5, 9), AT(copy, 0));
    Options options = options_default();
    assert_int_equal(solve_closed(&model, &options), STATUS_INFEASIBLE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_agree_with_enumeration),
        cmocka_unit_test(finite_sorts_have_just_so_many_arrays),
        cmocka_unit_test(equal_contents_give_equal_results),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
