// Small random models with functions, solved under every switch and held against brute force.
#include "solve/solve.h"
#include "support/atoms.h"
#include "support/random_mip.h"
#include "support/testing.h"

enum { LEAD_CHOICES = 3 };

static Var add_small(Model *model, Random *random, int most) {
    int lower = random_between(random, -2, 1);
    return add_int(model, lower, lower + random_between(random, 0, most));
}

static Argument random_argument(Random *random, int variables) {
    return random_below(random, 4)
               ? AT(random_below(random, variables), random_between(random, -1, 1))
               : NUMBER(random_between(random, -1, 2));
}

static void add_random_row(Model *model, Random *random, Var x, Var y) {
    Term terms[] = {{x, random_between(random, -3, 3)}, {y, random_between(random, -2, 2)}};
    model_add_row(model, terms, 2, -INFINITY, random_between(random, 0, 4));
}

// x = the sum of value * indicator, with some values repeated and some left out.
static Var add_spelled(Model *model, Random *random) {
    Term choice[3], sum[4];
    for (int i = 0; i < 3; i++) {
        choice[i] = (Term){add_int(model, 0, 1), 1};
        sum[i] = (Term){choice[i].var, random_between(random, -1, 2)};
    }
    sum[3] = (Term){add_int(model, -1, 2), -1};
    model_add_row(model, choice, 3, 1, 1);
    model_add_row(model, sum, 4, 0, 0);
    return sum[3].var;
}

// In a separable model, results meet only their own arguments.
static void add_calls(Model *model, Random *random, bool separable) {
    int f = model_add_symbol(model, SYMBOL_FUNCTION, "f"), arity = 1 + !random_below(random, 4);
    int inputs = model->variables.size;
    for (int calls = random_between(random, 2, 5); calls > 0; calls--) {
        int usable = separable ? inputs : model->variables.size;
        Argument arguments[] = {random_argument(random, usable), random_argument(random, usable)};
        Var result = add_small(model, random, 3);
        model_add_atom(model, f, result, arguments, arity);
        if (arguments[0].var != NO_VAR && random_below(random, 2))
            add_random_row(model, random, result, arguments[0].var);
    }
}

static void add_clauses(Model *model, Random *random) {
    int variables = model->variables.size;
    add_random_row(model, random, random_below(random, variables), random_below(random, variables));
    for (int clauses = random_below(random, 4); clauses > 0; clauses--) {
        Lit lits[2];
        for (int i = 0; i < 2; i++) {
            Var x = random_between(random, 1, variables - 1), y = random_between(random, -1, x - 1);
            lits[i] =
                add_equality(model, x, y, random_between(random, -1, 1)) ^ random_below(random, 2);
        }
        model_add_clause(model, lits, random_between(random, 1, 2));
    }
}

static Model random_model(Random *random, bool objective) {
    Model model = atoms_model();
    bool separable = objective && random_below(random, 2);
    if (random_below(random, 3) == 0)
        add_spelled(&model, random);
    else
        add_small(&model, random, 3);
    add_small(&model, random, 3);
    add_small(&model, random, 2);
    add_calls(&model, random, separable);
    int least = random_between(random, -3, 0), most = random_between(random, 0, 3);
    VEC_EACH (variable, model.variables)
        variable->cost =
            objective && random_below(random, 4) ? random_between(random, least, most) : 0;
    if (!separable)
        add_clauses(&model, random);
    return model;
}

static Options random_options(Random *random) {
    Options options = options_default();
    options.lead = random_below(random, LEAD_CHOICES);
    options.function_ranges = random_below(random, 4);
    options.loose_integers = random_below(random, 4);
    options.congruence_rows = random_below(random, 2);
    options.function_tables = random_below(random, 3);
    options.function_choices = random_below(random, 4);
    return options;
}

static void agree_with_brute_force(bool objective) {
    int feasible = 0, rounds = test_rounds(300);
    for (int seed = 0; seed < rounds; seed++) {
        Random random = {(uint64_t)seed};
        Model model = random_model(&random, objective);
        Options options = random_options(&random);
        Solution *best = brute_force_optimum(&model);
        Outcome outcome = {0};
        Error error = {0};
        if (!solve_model(NULL, &model, &options, &(SolveHooks){0}, &outcome, &error))
            fail_msg("seed %d: %s", seed, error.message);
        if (outcome.status != (best ? STATUS_OPTIMAL : STATUS_INFEASIBLE) ||
            (best && outcome.solution->objective != best->objective))
            fail_msg("seed %d: %s, and brute force disagrees", seed, status_name(outcome.status));
        feasible += best != NULL;
        solution_free(best);
        outcome_free(&outcome);
        model_free(&model);
    }
    assert_in_range(feasible, rounds / 10, rounds - rounds / 20);
}

static void satisfiability_agrees(void **state) {
    (void)state;
    agree_with_brute_force(false);
}

static void optima_agree(void **state) {
    (void)state;
    agree_with_brute_force(true);
}

// y = f(x), where only congruence says that f(x) is f(0) = 3.
static void a_table_keeps_what_congruence_fixed(void **state) {
    (void)state;
    Model model = atoms_model();
    int f = model_add_symbol(&model, SYMBOL_FUNCTION, "f");
    Var x = add_int(&model, 0, 0), y = add_int(&model, 0, 9);
    add_call(&model, f, add_int(&model, 3, 3), NUMBER(0));
    Var result = add_call(&model, f, add_int(&model, 0, 9), AT(x, 0));
    model_add_row(&model, (Term[]){{y, 1}, {result, -1}}, 2, 0, 0);
    model.variables.at[y].cost = -1;
    Options options = options_default();
    Outcome outcome = {0};
    assert_true(solve_model(NULL, &model, &options, &(SolveHooks){0}, &outcome, &(Error){0}));
    assert_int_equal(outcome.status, STATUS_OPTIMAL);
    assert_true(outcome.solution->objective == -3);
    outcome_free(&outcome);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(satisfiability_agrees),
        cmocka_unit_test(optima_agree),
        cmocka_unit_test(a_table_keeps_what_congruence_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
