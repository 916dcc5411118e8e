#include "model/check.h"
#include "support/model_text.h"
#include "support/random_mip.h"
#include "support/testing.h"

static void reads_linear_constraints(void **state) {
    (void)state;
    assert_reads_as(FORMAT_OPB,
                    "* #variable= 2 #constraint= 3\nmin: +2 x1 -3 ~x2 ;\n"
                    "+1 x1 +4 ~x2 >= 2;\n* a comment\n3*x1\n -x2 +1 x1 = 3 ;\n+1 x2 < 1 ;",
                    "min +2 x1 +3 x2 -3\nint x1 [0,1]\nint x2 [0,1]\nline_3: +1 x1 -4 x2 [-2,inf]\n"
                    "line_6: +4 x1 -1 x2 [3,3]\nline_7: +1 x2 [-inf,0]\n");
}

static void equal_products_share_a_variable(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_OPB, "1 a ~b +2 ~b a a +1 a ~a +1 b b >= 1;");
    assert_int_equal(model.variables.size, 3);
    const Row *row = &VEC_LAST(model.rows);
    assert_int_equal(row->size, 2);
    assert_true(model_row_terms(&model, row)[1].coef == 3);
    model_free(&model);
}

enum { VARIABLES = 4, POINTS = 1 << VARIABLES };

// Writes a random sum, and stores its value at each point. Every coefficient is a small number,
// perhaps times 10^24: the two parts are added up apart.
static void write_sum(FILE *file, Random *random, int huge[POINTS], int small[POINTS]) {
    memset(huge, 0, POINTS * sizeof *huge);
    memset(small, 0, POINTS * sizeof *small);
    for (int terms = random_between(random, 1, 5); terms > 0; terms--) {
        int coef = random_between(random, -3, 3), ones = 0, zeros = 0;
        bool is_huge = random_below(random, 4) == 0;
        fprintf(file, " %+d%s", coef, is_huge ? "000000000000000000000000" : "");
        for (int factors = random_between(random, 1, 3); factors > 0; factors--) {
            int var = random_below(random, VARIABLES), negated = random_below(random, 2);
            fprintf(file, " %sx%d", negated ? "~" : "", var);
            *(negated ? &zeros : &ones) |= 1 << var;
        }
        for (int point = 0; point < POINTS; point++)
            if ((point & ones) == ones && (point & zeros) == 0)
                (is_huge ? huge : small)[point] += coef;
    }
}

static Solution *read_point(const Model *model, int point) {
    char text[100];
    int size = 0;
    for (int var = 0; var < VARIABLES; var++)
        size += snprintf(text + size, 20, "x%d %d\n", var, point >> var & 1);
    Error error = {0};
    Input *input = input_from_memory("point", text, (size_t)size);
    Solution *solution = solution_read(input, model, NULL, &error);
    input_close(input);
    assert_non_null(solution);
    return solution;
}

static void assert_objective(const Solution *solution, int huge, int small) {
    Num value = {0};
    num_multiply(&value, NUM(huge * 1000000000000), NUM(1000000000000));
    num_add(&value, &value, NUM(small));
    assert_true(num_equals(&value, &solution->exact_objective));
    num_free(&value);
}

static void the_users_variables_decide_feasibility_and_objective(void **state) {
    (void)state;
    for (int seed = 0; seed < test_rounds(300); seed++) {
        Random random = {(uint64_t)seed};
        int cost_huge[POINTS], cost_small[POINTS], huge[POINTS], small[POINTS];
        int relation = random_between(&random, -1, 1), side = random_between(&random, -2, 2);
        char *text;
        size_t size;
        FILE *file = open_memstream(&text, &size);
        fputs("min:", file);
        write_sum(file, &random, cost_huge, cost_small);
        fputs(";\n1 x0 +1 x1 +1 x2 +1 x3 >= 0;\n", file);
        write_sum(file, &random, huge, small);
        fprintf(file, " %s %d;\n", (const char *[]){"<=", "=", ">="}[relation + 1], side);
        fclose(file);
        Model model = model_from_text(FORMAT_OPB, text);
        for (int point = 0; point < POINTS; point++) {
            int order = huge[point] ? ORDER(huge[point], 0) : ORDER(small[point], side);
            Solution *solution = read_point(&model, point);
            assert_int_equal(check_solution(&model, solution, &(Error){0}),
                             order == 0 || order == relation);
            assert_objective(solution, cost_huge[point], cost_small[point]);
            solution_free(solution);
        }
        model_free(&model);
        free(text);
    }
}

static void count(void *context, const Solution *solution) {
    (void)solution;
    ++*(int *)context;
}

static void a_product_has_one_value_at_each_point(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_OPB, "1 a ~b c +1 ~a ~c >= 0;");
    int solutions = 0;
    each_solution(&model, count, &solutions);
    assert_int_equal(solutions, 8);
    model_free(&model);
}

static void names_the_line_and_the_cause_of_a_fault(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"* nothing\n", "test:1: the file is empty"},
        {"1 x >= 1;\n1 y >= 1", "test:2: the file is cut short"},
        {"* #variable= 1 #constraint= 2\n1 x >= 1;\n", "test:2: the file is cut short: it has 1"},
        {"1 x >= 1\n1 y >= 1;", "test:2: expected ';'"},
        {"1.5 x >= 1;", "test:1: expected an integer, not '1.5'"},
        {"1e3 x >= 1;", "test:1: expected an integer, not '1e3'"},
        {"1 x +2 >= 1;", "test:1: expected a variable"},
        {"1 x;", "test:1: expected a term, >=, <= or ="},
        {"min: 1 x;\nmax: 1 x;", "test:2: a second objective"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(FORMAT_OPB, cases[i][0], cases[i][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_linear_constraints),
        cmocka_unit_test(equal_products_share_a_variable),
        cmocka_unit_test(the_users_variables_decide_feasibility_and_objective),
        cmocka_unit_test(a_product_has_one_value_at_each_point),
        cmocka_unit_test(names_the_line_and_the_cause_of_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
