// Small models whose reduction is known, and the edges of presolve's contract.
#include "model/check.h"
#include "presolve/presolve.h"
#include "support/testing.h"

#define ROW(model, lower, upper, ...)                                                              \
    model_add_row(model, (Term[]){__VA_ARGS__}, COUNT_OF(((Term[]){__VA_ARGS__})), lower, upper)

static Var add(Model *model, VarKind kind, double lower, double upper, double cost) {
    Var var = model_add_variable(model, kind, lower, upper, NULL);
    model->variables.at[var].cost = cost;
    return var;
}

// Presolves with the reductions whose names occur in `names`, or with all if that is NULL.
static Presolved *reduce_with(const Model *model, const char *names) {
    Options options = options_default();
    Error error = {0};
    for (int index = 0; names && option_at(index); index++) {
        const char *name = option_at(index)->name;
        if (option_at(index)->kind == OPTION_FLAG && strncmp(name, "presolve_", 9) == 0)
            options_set(&options, name, strstr(names, name + 9) ? "on" : "off", &error);
    }
    options.presolve_logic = true;
    Presolved *presolved = presolve(model, &(PresolveRequest){.options = &options}, &error);
    assert_non_null(presolved);
    return presolved;
}

static void assert_row(const Model *model, int index, double lower, double upper, int size,
                       const double *coefs) {
    const Row *row = &model->rows.at[index];
    assert_true(row->lower == lower && row->upper == upper);
    assert_int_equal(row->size, size);
    for (int i = 0; i < size; i++)
        assert_true(model_row_terms(model, row)[i].coef == coefs[i]);
}

static void finish(Presolved *presolved, Model *model) {
    presolved_free(presolved);
    model_free(model);
}

static void a_big_m_shrinks_to_the_bound(void **state) {
    (void)state;
    Model model = {0};
    Var flow = add(&model, VAR_CONTINUOUS, 0, 7, -1), open = add(&model, VAR_INTEGER, 0, 1, 3);
    ROW(&model, -INFINITY, 0, {flow, 1}, {open, -1000});
    Presolved *presolved = reduce_with(&model, "coefficients");
    assert_row(presolved_model(presolved), 0, -INFINITY, 0, 2, (double[]){1, -7});
    finish(presolved, &model);
}

static void columns_follow_the_binary_that_frees_them(void **state) {
    (void)state;
    Model model = {0};
    Var x = add(&model, VAR_INTEGER, 0, 1, 0), z = add(&model, VAR_CONTINUOUS, 0, 2, -1);
    Var dear = add(&model, VAR_INTEGER, 0, 1, 1), open = add(&model, VAR_INTEGER, 0, 1, 5);
    ROW(&model, -INFINITY, 0, {x, 1}, {z, 1}, {dear, 1}, {open, -4});
    ROW(&model, 2, INFINITY, {x, 1}, {z, 3});
    Presolved *presolved = reduce_with(&model, "switched");
    const Model *reduced = presolved_model(presolved);
    assert_row(reduced, 0, -INFINITY, 0, 2, (double[]){1, -1});
    assert_row(reduced, 1, 2, INFINITY, 1, (double[]){7});
    assert_true(reduced->variables.at[1].cost == 3);
    finish(presolved, &model);
}

static void most_of_an_equation_becomes_a_bound(void **state) {
    (void)state;
    Model model = {0};
    for (int i = 0; i < 3; i++)
        add(&model, VAR_CONTINUOUS, 0, 20, 1);
    ROW(&model, -INFINITY, 9, {0, 1}, {1, 1});
    ROW(&model, 2, 2, {0, 1}, {1, 1}, {2, -1});
    Presolved *presolved = reduce_with(&model, "sparsify partial_sums redundancy");
    assert_int_equal(presolved_model(presolved)->rows.size, 1);
    assert_true(presolved_model(presolved)->variables.at[2].upper == 7);
    finish(presolved, &model);
}

static void a_triangle_becomes_one_clique(void **state) {
    (void)state;
    Model model = {0};
    for (int i = 0; i < 3; i++)
        add(&model, VAR_INTEGER, 0, 1, -1);
    for (Var var = 0; var < 3; var++)
        ROW(&model, -INFINITY, 1, {var, 1}, {(var + 1) % 3, 1});
    Presolved *presolved = reduce_with(&model, "cliques");
    assert_int_equal(presolved_model(presolved)->rows.size, 1);
    assert_row(presolved_model(presolved), 0, -INFINITY, 1, 3, (double[]){1, 1, 1});
    finish(presolved, &model);
}

static void parity_refutes_an_unbounded_equation(void **state) {
    (void)state;
    Model model = {.exact = true};
    for (int i = 0; i < 3; i++)
        add(&model, VAR_INTEGER, -INFINITY, INFINITY, 0);
    ROW(&model, 1, 1, {0, 6}, {1, 10}, {2, -4});
    Presolved *presolved = reduce_with(&model, NULL);
    assert_true(presolved_infeasible(presolved));
    finish(presolved, &model);
}

static void an_improving_ray_is_left_to_the_search(void **state) {
    (void)state;
    Model model = {0};
    Var ray = add(&model, VAR_CONTINUOUS, 0, INFINITY, -1), x = add(&model, VAR_INTEGER, 0, 5, 1);
    ROW(&model, 2, INFINITY, {ray, 1}, {x, 1});
    Presolved *presolved = reduce_with(&model, NULL);
    const Model *reduced = presolved_model(presolved);
    assert_false(presolved_infeasible(presolved));
    assert_int_equal(reduced->variables.size, 1);
    assert_true(reduced->variables.at[0].cost < 0 && reduced->variables.at[0].upper == INFINITY);
    finish(presolved, &model);
}

static void postsolve_is_exact_beyond_64_bits_and_keeps_extras(void **state) {
    (void)state;
    Model model = {.exact = true};
    Var x = add(&model, VAR_INTEGER, -INFINITY, INFINITY, 0);
    Var y = add(&model, VAR_INTEGER, -INFINITY, INFINITY, 0);
    ROW(&model, 1, 1, {x, 1}, {y, -1000003});
    Num big = {0};
    num_parse(&big, "100000000000000000000000");
    model_add_wide_row(&model, NO_LIT, &(WideTerm){y, *NUM(1)}, 1, &big, true);
    Presolved *presolved = reduce_with(&model, NULL);
    assert_int_equal(presolved_model(presolved)->variables.size, 1);
    assert_int_equal(presolved_model(presolved)->wide_terms.at[0].var, 0);

    Solution *reduced = solution_create(presolved_model(presolved));
    solution_set_exact(reduced, 0, &big);
    solution_add_extra(reduced, "offset", 42);
    Solution *solution = postsolve(presolved, reduced);
    num_parse(&big, "100000300000000000000000000001");
    assert_true(num_equals(&solution->exact[x], &big));
    assert_int_equal(solution->extras.size, 1);
    assert_int_equal(solution->extras.at[0].value, 42);
    num_free(&big);
    solution_free(reduced);
    solution_free(solution);
    finish(presolved, &model);
}

static void what_a_theory_sees_stays_unfixed(void **state) {
    (void)state;
    Model model = {.exact = true};
    add(&model, VAR_INTEGER, 0, 9, 1);
    Var argument = add(&model, VAR_INTEGER, 0, 9, 1), result = add(&model, VAR_INTEGER, 0, 9, 1);
    model_add_atom(&model, model_add_symbol(&model, SYMBOL_FUNCTION, "f"), result,
                   &(Argument){argument, 2}, 1);
    Presolved *presolved = reduce_with(&model, NULL);
    const Model *reduced = presolved_model(presolved);
    assert_int_equal(reduced->variables.size, 2);
    VEC_EACH (variable, reduced->variables)
        assert_true(variable->lower == 0 && variable->upper == 9);
    assert_int_equal(reduced->atoms.at[0].result, 1);
    assert_int_equal(reduced->arguments.at[0].var, 0);
    assert_string_equal(model_name(reduced, reduced->symbols.at[0].name), "f");
    finish(presolved, &model);
}

static void a_fixed_literal_simplifies_clauses_and_conditions(void **state) {
    (void)state;
    Model model = {.exact = true};
    Var on = add(&model, VAR_INTEGER, 1, 1, 0), a = add(&model, VAR_INTEGER, 0, 1, 1);
    Var b = add(&model, VAR_INTEGER, 0, 1, 1), x = add(&model, VAR_INTEGER, 0, 9, -1);
    model_add_clause(&model, (Lit[]){lit_of(on, false), lit_of(a, true), lit_of(b, true)}, 3);
    model_add_conditional_row(&model, lit_of(on, true), (Term[]){{a, 1}, {x, 1}}, 2, 3, 5);
    model_add_conditional_row(&model, lit_of(on, false), (Term[]){{b, 1}, {x, 1}}, 2, 1, 2);
    Presolved *presolved = reduce_with(&model, "redundancy fixed");
    const Model *reduced = presolved_model(presolved);
    assert_int_equal(reduced->variables.size, 3);
    assert_int_equal(reduced->clauses.size, 1);
    assert_int_equal(reduced->clauses.at[0].size, 2);
    assert_int_equal(reduced->rows.size, 1);
    assert_int_equal(reduced->rows.at[0].condition, NO_LIT);
    assert_row(reduced, 0, 3, 5, 2, (double[]){1, 1});
    finish(presolved, &model);
}

static void logic_without_an_objective_is_left_alone(void **state) {
    (void)state;
    Model model = {.exact = true};
    Lit literals[] = {lit_of(model_add_boolean(&model), true),
                      lit_of(model_add_boolean(&model), true)};
    model_add_clause(&model, literals, 2);
    Options options = options_default();
    Error error = {0};
    Presolved *presolved = presolve(&model, &(PresolveRequest){.options = &options}, &error);
    assert_ptr_equal(presolved_model(presolved), &model);
    assert_int_equal(presolved_work(presolved), 0);
    finish(presolved, &model);
}

// The known point meets the row only within the tolerance, which the bound does not inherit.
static void losing_the_known_optimum_names_the_reduction(void **state) {
    (void)state;
    Model model = {0};
    Var x = add(&model, VAR_CONTINUOUS, 0, 1, -1);
    ROW(&model, -INFINITY, 0, {x, 1e-5});
    Solution *known = solution_create(&model);
    solution_set(known, x, 0.05);
    Options options = options_default();
    options.presolve_scaling = false;
    Error error = {0};
    assert_null(presolve(&model, &(PresolveRequest){.options = &options, .known = known}, &error));
    assert_non_null(strstr(error.message, "presolve redundancy loses the known optimum"));
    solution_free(known);
    model_free(&model);
}

static void the_known_optimum_follows_a_symmetry(void **state) {
    (void)state;
    Model model = {0};
    for (int i = 0; i < 5; i++)
        add(&model, VAR_INTEGER, 0, 1, 1);
    for (Var var = 0; var < 5; var++)
        ROW(&model, 1, INFINITY, {var, 1}, {(var + 1) % 5, 1});
    Solution *known = solution_create(&model);
    solution_set(known, 1, 1);
    solution_set(known, 2, 1);
    solution_set(known, 4, 1);
    Options options = options_default();
    Stats stats = {0};
    Error error = {0};
    Presolved *presolved = presolve(
        &model, &(PresolveRequest){.options = &options, .stats = &stats, .known = known}, &error);
    assert_non_null(presolved);
    assert_true(stats_tally(&stats, "presolve symmetry")->successes > 0);
    assert_true(check_solution(presolved_model(presolved), presolved_known(presolved), &error));
    assert_true(presolved_known(presolved)->objective == 3);
    solution_free(known);
    finish(presolved, &model);
}

static bool stop_at_once(void *context) {
    ++*(int *)context;
    return true;
}

static void stopping_leaves_a_valid_model(void **state) {
    (void)state;
    Model model = {0};
    add(&model, VAR_INTEGER, 0, 9, 1);
    Options options = options_default();
    Error error = {0};
    int asked = 0;
    Presolved *presolved = presolve(
        &model, &(PresolveRequest){.options = &options, .stop = stop_at_once, .context = &asked},
        &error);
    assert_int_equal(asked, 1);
    assert_int_equal(presolved_model(presolved)->variables.size, 1);
    finish(presolved, &model);
}

// A chain of equations or implications beside one row of everything: each step along the chain
// changes the long row.
static Model chain_with_long_row(int size, int kind) {
    Model model = {0};
    TermVec all = {0};
    for (Var var = 0; var < size; var++) {
        add(&model, kind == 2 ? VAR_CONTINUOUS : VAR_INTEGER, var == size - 1, 1, var % 7 - 3);
        VEC_PUSH(all, (Term){var, kind == 3 ? 2e6 + var : 2 + var % 5});
    }
    for (Var var = 0; var + 1 < size; var++)
        ROW(&model, 0, kind == 1 ? 0 : INFINITY, {var, 1}, {var + 1, -1});
    VEC_PUSH(all, (Term){add(&model, VAR_CONTINUOUS, 0, INFINITY, 1), -1});
    model_add_row(&model, all.at, all.size, -INFINITY, 0);
    VEC_FREE(all);
    return model;
}

static void chains_collapse_in_linear_work(void **state) {
    (void)state;
    for (int kind = 0; kind < 4; kind++) {
        Model model = chain_with_long_row(20000, kind);
        Presolved *presolved = reduce_with(&model, NULL);
        assert_int_equal(presolved_model(presolved)->variables.size, 0);
        assert_in_range(presolved_work(presolved), 1, 40 * model.terms.size);
        finish(presolved, &model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_big_m_shrinks_to_the_bound),
        cmocka_unit_test(columns_follow_the_binary_that_frees_them),
        cmocka_unit_test(most_of_an_equation_becomes_a_bound),
        cmocka_unit_test(a_triangle_becomes_one_clique),
        cmocka_unit_test(parity_refutes_an_unbounded_equation),
        cmocka_unit_test(an_improving_ray_is_left_to_the_search),
        cmocka_unit_test(postsolve_is_exact_beyond_64_bits_and_keeps_extras),
        cmocka_unit_test(what_a_theory_sees_stays_unfixed),
        cmocka_unit_test(a_fixed_literal_simplifies_clauses_and_conditions),
        cmocka_unit_test(logic_without_an_objective_is_left_alone),
        cmocka_unit_test(losing_the_known_optimum_names_the_reduction),
        cmocka_unit_test(the_known_optimum_follows_a_symmetry),
        cmocka_unit_test(stopping_leaves_a_valid_model),
        cmocka_unit_test(chains_collapse_in_linear_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
