#include "model/array_closure.h"
#include "model/array_values.h"
#include "model/check_atoms.h"
#include "support/atoms.h"
#include "support/testing.h"

static Solution *solution_of(const Model *model, const int *values, int count) {
    assert_int_equal(count, model->variables.size);
    Solution *solution = solution_create(model);
    for (Var var = 0; var < count; var++)
        solution_set(solution, var, values[var]);
    return solution;
}

static bool passes(const Model *model, const int *values, int count) {
    Solution *solution = solution_of(model, values, count);
    Error why = {0};
    bool passed = check_atoms(model, solution, &why);
    assert_int_equal(passed, why.kind == ERROR_NONE);
    solution_free(solution);
    return passed;
}

// The values of all variables, in the order they were made.
#define VALUES(...) (int[]){__VA_ARGS__}, COUNT_OF(((int[]){__VA_ARGS__}))

static void functions_are_compared_through_offsets(void **state) {
    (void)state;
    Model model = atoms_model();
    int f = model_add_symbol(&model, SYMBOL_FUNCTION, "f");
    int g = model_add_symbol(&model, SYMBOL_FUNCTION, "g");
    Var x = add_int(&model, 0, 9);
    add_call(&model, f, add_int(&model, 0, 9), AT(x, 2));
    add_call(&model, f, add_int(&model, 0, 9), NUMBER(5));
    add_call(&model, g, add_int(&model, 0, 9), NUMBER(5));
    assert_true(passes(&model, VALUES(3, 7, 7, 1)));
    assert_true(passes(&model, VALUES(5, 7, 8, 1)));
    assert_false(passes(&model, VALUES(3, 7, 8, 1)));
    model_free(&model);
}

static void arguments_beyond_doubles_stay_apart(void **state) {
    (void)state;
    Model model = atoms_model();
    int f = model_add_symbol(&model, SYMBOL_FUNCTION, "f");
    Var x = add_of_sort(&model, INT_SORT), y = add_of_sort(&model, INT_SORT);
    add_call(&model, f, add_int(&model, 0, 1), AT(x, 0));
    add_call(&model, f, add_int(&model, 0, 1), AT(y, 1));
    Solution *solution = solution_of(&model, VALUES(0, 0, 0, 1));
    num_parse(&solution->exact[x], "1180591620717411303424");
    num_parse(&solution->exact[y], "1180591620717411303424");
    Error why = {0};
    assert_true(check_atoms(&model, solution, &why));
    num_parse(&solution->exact[y], "1180591620717411303423");
    assert_false(check_atoms(&model, solution, &why));
    assert_non_null(strstr(why.message, "function f"));
    solution_free(solution);
    model_free(&model);
}

static void stores_change_one_element(void **state) {
    (void)state;
    Model model = atoms_model();
    Var a = add_of_sort(&model, add_array_sort(&model, INT_SORT, INT_SORT));
    Var j = add_of_sort(&model, INT_SORT);
    Var b = add_store(&model, a, NUMBER(1), NUMBER(7));
    add_select(&model, a, AT(j, 0));
    add_select(&model, b, AT(j, 0));
    model_close_arrays(&model);
    // a, j, b, a[j], b[j], a[1]
    assert_true(passes(&model, VALUES(0, 2, 1, 4, 4, 3)));
    assert_true(passes(&model, VALUES(0, 1, 1, 3, 7, 3)));
    assert_true(passes(&model, VALUES(0, 2, 0, 4, 4, 7)));
    assert_false(passes(&model, VALUES(0, 2, 1, 4, 5, 3))); // changed elsewhere
    assert_false(passes(&model, VALUES(0, 1, 1, 3, 3, 3))); // not written
    assert_false(passes(&model, VALUES(0, 2, 0, 4, 4, 3))); // equal, yet changed
    assert_false(passes(&model, VALUES(0, 2, 1, 4, 4, 7))); // unequal, yet unchanged
    model_free(&model);
}

static void boolean_indices_leave_no_room_to_differ(void **state) {
    (void)state;
    Model model = atoms_model();
    int sort = add_array_sort(&model, BOOL_SORT, INT_SORT);
    add_of_sort(&model, sort);
    add_of_sort(&model, sort);
    model_close_arrays(&model);
    // a, b, false, true, a[false], a[true], b[false], b[true]
    assert_true(passes(&model, VALUES(0, 1, 0, 1, 5, 6, 5, 7)));
    assert_false(passes(&model, VALUES(0, 1, 0, 1, 5, 6, 5, 6)));
    assert_int_equal(sort_size(&model, sort), ENDLESS_SORT);
    int pairs = add_array_sort(&model, BOOL_SORT, BOOL_SORT);
    assert_int_equal(sort_size(&model, add_array_sort(&model, pairs, pairs)), 256);
    model_free(&model);
}

static void labels_of_nested_arrays_are_canonical(void **state) {
    (void)state;
    Model model = atoms_model();
    int inner = add_array_sort(&model, INT_SORT, BOOL_SORT);
    int outer = add_array_sort(&model, INT_SORT, inner);
    Var matrix = add_of_sort(&model, outer);
    add_of_sort(&model, inner);
    add_select(&model, add_select(&model, matrix, NUMBER(3)), NUMBER(4));
    model_close_arrays(&model);
    // matrix, an unrelated row, matrix[3], matrix[3][4]
    Solution *solution = solution_of(&model, VALUES(10, 20, 21, 1));
    Error why = {0};
    ArrayValues *values = array_values_create(&model, solution, &why);
    const Num *row = array_values_select(values, outer, NUM(10), NUM(3));
    assert_true(num_equals(row, NUM(21)));
    assert_true(num_equals(array_values_select(values, inner, row, NUM(4)), NUM(1)));

    const Num *cleared = array_values_store(values, inner, row, NUM(4), NUM(0));
    assert_false(num_equals(cleared, NUM(20)) || num_equals(cleared, row));
    assert_true(num_equals(array_values_store(values, inner, cleared, NUM(4), NUM(1)), row));

    ArrayCellVec cells = {0};
    array_values_cells(values, outer, array_values_blank(values, outer), &cells);
    array_values_cells(values, outer, NUM(10), &cells);
    assert_int_equal(cells.size, 1);
    assert_true(num_equals(cells.at[0].index, NUM(3)) && num_equals(cells.at[0].element, row));
    VEC_FREE(cells);
    array_values_free(values);
    solution_free(solution);
    model_free(&model);
}

static void long_chains_of_stores_are_checked(void **state) {
    (void)state;
    enum { LENGTH = 20000 };
    Model model = atoms_model();
    Var array = add_of_sort(&model, add_array_sort(&model, INT_SORT, INT_SORT));
    for (int i = 0; i < LENGTH; i++)
        array = add_store(&model, array, NUMBER(i), NUMBER(i + 1));
    Var first = add_select(&model, array, NUMBER(0));
    model_close_arrays(&model);
    Solution *solution = solution_create(&model);
    for (Var var = 0; var <= array; var++)
        solution_set(solution, var, var);
    Error why = {0};
    assert_false(check_atoms(&model, solution, &why));
    solution_set(solution, first, 1);
    assert_true(check_atoms(&model, solution, &why));
    solution_free(solution);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_are_compared_through_offsets),
        cmocka_unit_test(arguments_beyond_doubles_stay_apart),
        cmocka_unit_test(stores_change_one_element),
        cmocka_unit_test(boolean_indices_leave_no_room_to_differ),
        cmocka_unit_test(labels_of_nested_arrays_are_canonical),
        cmocka_unit_test(long_chains_of_stores_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
