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

static void names_the_line_and_the_cause_of_a_fault(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "test:1: the file is empty"},
        {"x 1\ny 2", "test:2: the model has no variable 'y'"},
        {"x 1\nx 1", "test:2: 'x' has a second value"},
        {"x inf", "test:1: 'inf' is not a finite number"},
        {"=obj= 1\nx", "test:2: expected a name and a value"},
        {"=infeas=", "test:1: the file holds no solution: it says =infeas="},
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
        cmocka_unit_test(names_the_line_and_the_cause_of_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
