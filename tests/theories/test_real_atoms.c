// Functions and arrays over reals. A formula that only compares its numbers with each other cannot
// tell the reals from the integers, so the same formula over integers is the oracle.
#include "base/random.h"
#include "model/array_closure.h"
#include "solve/solve.h"
#include "support/testing.h"

enum { NUMBER_SORT, ARRAY_SORT };

typedef struct {
    Random random;
    Model model;
    bool real;
    IntVec numbers, arrays, lits;
} Formula;

static Var any(Formula *formula, const IntVec *among) {
    return among->at[random_below(&formula->random, among->size)];
}

static Var add_number(Formula *formula) {
    VEC_PUSH(formula->numbers,
             model_add_variable(&formula->model, formula->real ? VAR_CONTINUOUS : VAR_INTEGER,
                                -INFINITY, INFINITY, NULL));
    return VEC_LAST(formula->numbers);
}

static Var add_array(Formula *formula) {
    Var var = model_add_variable(&formula->model, VAR_ABSTRACT, -INFINITY, INFINITY, NULL);
    formula->model.variables.at[var].sort = ARRAY_SORT;
    VEC_PUSH(formula->arrays, var);
    return var;
}

static void add_terms(Formula *formula, bool arrays) {
    Model *model = &formula->model;
    int function = model_add_symbol(model, SYMBOL_FUNCTION, "f");
    int select = model_add_symbol(model, SYMBOL_SELECT, "select");
    int store = model_add_symbol(model, SYMBOL_STORE, "store");
    for (int i = random_between(&formula->random, 3, 8); i > 0; i--) {
        Argument at[3] = {{arrays ? any(formula, &formula->arrays) : NO_VAR, 0}};
        at[1].var = any(formula, &formula->numbers);
        at[2].var = any(formula, &formula->numbers);
        int kind = arrays ? random_below(&formula->random, 3) : 0;
        if (kind == 0)
            model_add_atom(model, function, add_number(formula), at + 1, 1);
        else if (kind == 1)
            model_add_atom(model, select, add_number(formula), at, 2);
        else
            model_add_atom(model, store, add_array(formula), at, 3);
    }
}

// less <=> x < y.
static void add_comparison(Formula *formula, Lit less, Var x, Var y) {
    Model *model = &formula->model;
    const WideTerm below[] = {{x, {1, NULL}}, {y, {-1, NULL}}};
    const WideTerm above[] = {{x, {-1, NULL}}, {y, {1, NULL}}};
    if (formula->real)
        model_add_strict_row(model, less, below, 2, NUM(0));
    else
        model_add_wide_row(model, less, below, 2, NUM(-1), false);
    model_add_wide_row(model, lit_not(less), above, 2, NUM(0), false);
}

static void add_literals(Formula *formula, int comparisons) {
    while (formula->lits.size < 14) {
        bool compares = formula->lits.size < comparisons;
        bool of_arrays =
            !compares && formula->arrays.size > 1 && !random_below(&formula->random, 4);
        const IntVec *among = of_arrays ? &formula->arrays : &formula->numbers;
        Var x = any(formula, among), y = any(formula, among);
        if (x == y)
            continue;
        Lit lit = lit_of(model_add_boolean(&formula->model), true);
        VEC_PUSH(formula->lits, lit);
        if (compares)
            add_comparison(formula, lit, x, y);
        else
            VEC_PUSH(formula->model.equalities, (Equality){lit, x, y, 0});
    }
}

static Model draw_model(int seed, bool real) {
    Formula formula = {.random = {(uint64_t)seed}, .model.exact = true, .real = real};
    VEC_PUSH(formula.model.sorts, (Sort){.kind = real ? SORT_REAL : SORT_INT});
    VEC_PUSH(formula.model.sorts,
             (Sort){.kind = SORT_ARRAY, .index = NUMBER_SORT, .element = NUMBER_SORT});
    for (int i = 0; i < 3; i++)
        add_number(&formula);
    if (seed % 2)
        add_array(&formula);
    add_terms(&formula, seed % 2);
    add_literals(&formula, random_below(&formula.random, 9));
    for (int i = 0; i < 13; i++) {
        Lit lits[] = {formula.lits.at[i], any(&formula, &formula.lits)};
        for (int k = 0; k < 2; k++)
            lits[k] ^= random_below(&formula.random, 2);
        model_add_clause(&formula.model, lits, 1 + random_below(&formula.random, 2));
    }
    model_close_arrays(&formula.model);
    VEC_FREE(formula.numbers);
    VEC_FREE(formula.arrays);
    VEC_FREE(formula.lits);
    return formula.model;
}

static Status status_of(int seed, bool real) {
    Model model = draw_model(seed, real);
    Options options = options_default();
    options.loose_integers = seed % 5 != 0;
    options.spreading = seed % 3 != 0;
    options.array_relays = seed % 7 < 3 ? 1 : options.array_relays;
    Outcome outcome;
    Error error = {0};
    if (!solve_model(NULL, &model, &options, NULL, &outcome, &error) || outcome.reason[0])
        fail_msg("seed %d: %s%s", seed, error.message, outcome.reason);
    outcome_free(&outcome);
    model_free(&model);
    return outcome.status;
}

static void reals_agree_with_integers_where_only_order_matters(void **state) {
    (void)state;
    int rounds = test_rounds(1500), satisfiable = 0;
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        Status status = status_of(seed, true);
        if (status != status_of(seed, false))
            fail_msg("seed %d: only over the reals it is %s", seed, status_name(status));
        satisfiable += status == STATUS_OPTIMAL;
    }
    assert_in_range(satisfiable, rounds / 10, rounds - rounds / 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reals_agree_with_integers_where_only_order_matters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
