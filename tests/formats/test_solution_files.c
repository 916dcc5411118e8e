#include "support/model_text.h"
#include "support/testing.h"

static Solution *read_text(const Model *model, const char *text, SolutionFile *file, Error *error) {
    Input *input = input_from_memory("test", text, strlen(text));
    Solution *solution = solution_read(input, model, file, error);
    input_close(input);
    return solution;
}

static void assert_rewritten(const Model *model, const char *text, const char *expected) {
    Error error = {0};
    Solution *solution = read_text(model, text, &(SolutionFile){.allow_extras = true}, &error);
    assert_string_equal(error.message, "");
    char *written;
    size_t size;
    FILE *file = open_memstream(&written, &size);
    assert_true(solution_write(file, model, solution, &error));
    fclose(file);
    assert_string_equal(written, expected);
    free(written);
    solution_free(solution);
}

static void keeps_values_names_and_extras(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_LP, "Max\n 2 x + 0 #y + 0 z + 1\nEnd");
    model_add_variable(&model, VAR_INTEGER, 0, 9, "two words");
    model_add_boolean(&model);
    const char *text = "=obj= 1.5\nx 0.25\n#y 0.30000000000000004\nz 0\ntwo words 3\noffset -7\n";
    assert_rewritten(&model, text, text);
    assert_rewritten(&model,
                     "# by hand\r\n\r\n two words\t3.0 (obj:0)\r\noffset -7\r\n"
                     "#y 0.30000000000000004\r\nx 25e-2",
                     text);
    model_free(&model);
}

static void keeps_exact_values_of_any_size(void **state) {
    (void)state;
    Model model = {.exact = true};
    model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, "n");
    model.variables.at[0].cost = -1;
    assert_rewritten(&model, "n +123456789012345678901234567891.00",
                     "=obj= -123456789012345678901234567891\nn 123456789012345678901234567891\n");
    Error error = {0};
    assert_null(read_text(&model, "n 0.5", NULL, &error));
    assert_string_equal(error.message, "test:1: '0.5' is not an integer");
    model_free(&model);
}

static void reports_the_claimed_objective(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_LP, "Max\n 2 x\nEnd");
    SolutionFile file = {0};
    Solution *solution = read_text(&model, "=obj= 7\nx 3\n", &file, &(Error){0});
    assert_true(file.has_objective && file.objective == 7 && solution->objective == -6);
    solution_free(solution);
    model_free(&model);
}

#define HIGHS_HEAD "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 8\n"
#define CBC_HEAD "Stopped on time - objective value -8.00000000\n"

// The first row is named like a variable.
static void reads_the_files_of_other_solvers(void **state) {
    (void)state;
    static const char *const texts[] = {
        "# Solution for model m\n# Objective value = 8.0e+00\nx 0\ny 0\nz 2\n",
        "solution status: optimal solution found\nobjective value: 8\nz 2 \t(obj:4)\n",
        CBC_HEAD "      2 z    2    -4\n",
        CBC_HEAD "      1 r    5     0\n      2 z    2    -4\n",
        CBC_HEAD "      0 x 7 0\n**    1 r 5 0\n      0 x 0 1\n      1 y -0 1\n      2 z 2 4\n",
        HIGHS_HEAD "# Columns 3\nx 0\ny 0\nz 2\n# Rows 2\nx 7\nr 5\n\n# Dual solution values\n"
                   "Feasible\n# Columns 3\nx 1\ny 1\nz 1\n",
        HIGHS_HEAD "# Columns -1\nz 2 2\n",
        "Columns\n    Index Status   Lower   Upper   Primal   Dual  Type        Name\n"
        "  0  LB  0  inf  0  3  Continuous  x\n  2  0  9  2  Integer  z\nRows\n  0  1 2 7  x\n",
    };
    Model model = model_from_text(FORMAT_LP, "Max\n x + y + 4 z\nst\n x: z <= 2\n r: y <= 1\nEnd");
    for (int i = 0; i < COUNT_OF(texts); i++) {
        assert_rewritten(&model, texts[i], "=obj= 8\nx 0\ny 0\nz 2\n");
        SolutionFile file = {0};
        solution_free(read_text(&model, texts[i], &file, &(Error){0}));
        assert_true(file.is_whole);
    }
    model_free(&model);
}

static void tells_which_values_are_given(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_OPB, "min: 1 x +1 y;\n");
    bool given[2] = {0};
    SolutionFile file = {.rounds = true, .given = given};
    Solution *solution = read_text(&model, "=obj= 2\ny 0.9999999\n", &file, &(Error){0});
    assert_true(!file.is_whole && !given[0] && given[1] && solution->values[1] == 1);
    solution_free(solution);
    model_free(&model);
}

static void names_the_line_and_the_cause_of_a_fault(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "test:1: the file is empty"},
        {"x 1\ny 2", "test:2: the model has no variable 'y'"},
        {"x 1\nx 1", "test:2: 'x' has a second value"},
        {"x inf", "test:1: 'inf' is not a finite number"},
        {"=obj= 1\nx", "test:2: expected a name and a value"},
        {"=infeas=", "test:1: the file holds no solution: it says =infeas="},
        {CBC_HEAD "0 x 1 0\n1 y 1 0\n", "test:3: the model has no variable 'y'"},
        {CBC_HEAD "x 1\n", "test:2: expected an index, a name, a value and a reduced cost, as in a "
                           "solution file of CBC"},
        {HIGHS_HEAD "# Columns 2\nx 1\n", "test:8: the file is cut short: it has 1 of 2 columns"},
        {HIGHS_HEAD "# Columns 0\nx 1\n", "test:8: there are more columns than the 0 stated"},
        {"Model status\nInfeasible\n\n# Primal solution values\nNone\n",
         "test:5: the file holds no solution"},
    };
    Model model = model_from_text(FORMAT_LP, "Min\n x\nEnd");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Error error = {0};
        assert_null(read_text(&model, cases[i][0], NULL, &error));
        assert_string_equal(error.message, cases[i][1]);
    }
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_values_names_and_extras),
        cmocka_unit_test(keeps_exact_values_of_any_size),
        cmocka_unit_test(reports_the_claimed_objective),
        cmocka_unit_test(reads_the_files_of_other_solvers),
        cmocka_unit_test(tells_which_values_are_given),
        cmocka_unit_test(names_the_line_and_the_cause_of_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
