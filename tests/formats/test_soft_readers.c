// WBO and WCNF: at every point of the user's variables, the model must agree with the text.
#include "model/check.h"
#include "support/model_text.h"
#include "support/random_mip.h"
#include "support/testing.h"

enum { VARIABLES = 4, POINTS = 1 << VARIABLES };

// What the text says of each point. Weights are written with `scale` after their digits.
typedef struct {
    bool allowed[POINTS];
    int cost[POINTS];
    const char *scale;
} Meaning;

static const char *const huge = "000000000000000000000000";

static Meaning blank_meaning(Random *random) {
    Meaning meaning = {.scale = random_below(random, 4) ? "" : huge};
    memset(meaning.allowed, true, sizeof meaning.allowed);
    return meaning;
}

// A weight of -1 is hard.
static void impose(Meaning *meaning, int point, bool holds, int weight) {
    meaning->allowed[point] &= holds || weight >= 0;
    meaning->cost[point] += holds || weight < 0 ? 0 : weight;
}

static void write_clause(FILE *file, Random *random, Meaning *meaning, int weight) {
    int ones = 0, zeros = 0;
    for (int size = random_between(random, weight < 0, 3); size > 0; size--) {
        int var = random_below(random, VARIABLES), negated = random_below(random, 2);
        fprintf(file, " %s%d", negated ? "-" : "", var + 1);
        *(negated ? &zeros : &ones) |= 1 << var;
    }
    fputs(" 0\n", file);
    for (int point = 0; point < POINTS; point++)
        impose(meaning, point, (point & ones) || (~point & zeros), weight);
}

static void write_wcnf(FILE *file, Random *random, Meaning *meaning) {
    enum { TOP = 50 };
    int clauses = random_between(random, 1, 8);
    bool old = random_below(random, 2);
    fputs("c a comment\n", file);
    if (old)
        fprintf(file, "p wcnf %d %d %d%s\n", VARIABLES, clauses + 1, TOP, meaning->scale);
    fputs("0 4 3 2 1 0\n", file);
    while (clauses-- > 0) {
        int weight = random_below(random, 4) ? random_below(random, 6) : -1;
        if (weight < 0 && !old)
            fputs("h", file);
        else
            fprintf(file, "%d%s", weight < 0 ? TOP + clauses % 2 : weight, meaning->scale);
        write_clause(file, random, meaning, weight);
    }
}

static void write_constraint(FILE *file, Random *random, Meaning *meaning, int weight) {
    static const char *const relations[] = {"<", "<=", "=", ">=", ">"};
    const char *scale = random_below(random, 4) ? "" : huge;
    int sum[POINTS] = {0};
    for (int terms = random_between(random, 1, 3); terms > 0; terms--) {
        int coef = random_between(random, -3, 3), ones = 0, zeros = 0;
        fprintf(file, " %+d%s", coef, scale);
        for (int factors = random_between(random, 1, 2); factors > 0; factors--) {
            int var = random_below(random, VARIABLES), negated = random_below(random, 2);
            fprintf(file, " %sx%d", negated ? "~" : "", var + 1);
            *(negated ? &zeros : &ones) |= 1 << var;
        }
        for (int point = 0; point < POINTS; point++)
            sum[point] += (point & ones) == ones && (point & zeros) == 0 ? coef : 0;
    }
    int relation = random_below(random, 5), side = random_between(random, -2, 2);
    fprintf(file, " %s %d%s ;\n", relations[relation], side, scale);
    for (int point = 0; point < POINTS; point++) {
        int excess = sum[point] - side;
        bool holds[] = {(excess < 0), excess <= 0, excess == 0, excess >= 0, (excess > 0)};
        impose(meaning, point, holds[relation], weight);
    }
}

static void write_wbo(FILE *file, Random *random, Meaning *meaning) {
    int top = random_below(random, 2) ? random_between(random, 1, 12) : 0;
    if (top)
        fprintf(file, "soft: %d%s ;\n", top, meaning->scale);
    else
        fputs("soft: ;\n", file);
    fputs("+1 x1 +1 x2 +1 x3 +1 x4 >= 0 ;\n", file);
    for (int constraints = random_between(random, 1, 4); constraints > 0; constraints--) {
        int weight = random_below(random, 5) ? random_below(random, 6) : -1;
        if (weight >= 0)
            fprintf(file, "[%d%s]", weight, meaning->scale);
        write_constraint(file, random, meaning, weight);
    }
    for (int point = 0; top && point < POINTS; point++)
        meaning->allowed[point] &= meaning->cost[point] < top;
}

static void check_point(const Model *model, const Meaning *meaning, int point, const char *text) {
    char values[100];
    int size = 0;
    for (int var = 0; var < VARIABLES; var++)
        size += snprintf(values + size, 20, "x%d %d\n", var + 1, point >> var & 1);
    Error error = {0};
    Input *input = input_from_memory("point", values, (size_t)size);
    Solution *solution = solution_read(input, model, NULL, &error);
    input_close(input);
    assert_non_null(solution);
    Num cost = {0};
    snprintf(values, sizeof values, "%d%s", meaning->cost[point], meaning->scale);
    num_parse(&cost, values);
    if (check_solution(model, solution, &error) != meaning->allowed[point] ||
        !num_equals(&cost, &solution->exact_objective))
        fail_msg("point %d of\n%s", point, text);
    num_free(&cost);
    solution_free(solution);
}

static void count(void *total, const Solution *solution) {
    (void)solution;
    ++*(int *)total;
}

// No auxiliary variable may have a second value, at another cost.
static void check_count(const Model *model, const Meaning *meaning) {
    int solutions = 0, allowed = 0;
    each_solution(model, count, &solutions);
    for (int point = 0; point < POINTS; point++)
        allowed += meaning->allowed[point];
    assert_int_equal(solutions, allowed);
}

static void the_users_variables_decide_feasibility_and_cost(void **state) {
    (void)state;
    for (int seed = test_first_seed(), end = seed + test_rounds(600); seed < end; seed++) {
        Random random = {(uint64_t)seed};
        Meaning meaning = blank_meaning(&random);
        char *text;
        size_t size;
        FILE *file = open_memstream(&text, &size);
        (seed % 2 ? write_wbo : write_wcnf)(file, &random, &meaning);
        fclose(file);
        Model model = model_from_text(seed % 2 ? FORMAT_OPB : FORMAT_WCNF, text);
        for (int point = 0; point < POINTS; point++)
            check_point(&model, &meaning, point, text);
        if (!meaning.scale[0] && model.variables.size <= 11)
            check_count(&model, &meaning);
        model_free(&model);
        free(text);
    }
}

static void a_large_number_makes_one_variable(void **state) {
    (void)state;
    assert_reads_as(FORMAT_WCNF, "p wcnf 2147483647 2\n3 -007 0\n\t2  2000000000 0",
                    "min +3 x7 -2 x2000000000 +2\nint x7 [0,1]\nint x2000000000 [0,1]\n"
                    "int x2147483647 [0,1]\n");
}

static Format format_of(const char *name, const char *text) {
    Error error = {0};
    Input *input = input_from_memory(name, text, strlen(text));
    Format format = input_format(input, &error);
    input_close(input);
    return format;
}

static void the_format_is_told_by_name_or_by_content(void **state) {
    (void)state;
    static const char *const wcnf[] = {"c\n1 1 0", "c{\nc}", "p wcnf 1 1", "h 1 0", "3 -1 2 0\r\n"};
    static const char *const opb[] = {"soft: ;", "* c\nsoft: 3;", "3 x1 >= 0;", "3\nx1 >= 0;"};
    for (int i = 0; i < COUNT_OF(wcnf); i++)
        assert_int_equal(format_of("-", wcnf[i]), FORMAT_WCNF);
    for (int i = 0; i < COUNT_OF(opb); i++)
        assert_int_equal(format_of("-", opb[i]), FORMAT_OPB);
    assert_int_equal(format_of("a.WCNF.gz", ""), FORMAT_WCNF);
    assert_int_equal(format_of("a.wbo.bz2", ""), FORMAT_OPB);
}

static void names_the_line_and_the_cause_of_a_fault(void **state) {
    (void)state;
    static const char *const wcnf[][2] = {
        {"\n", "test:1: the file is empty"},
        {"h 1 2 0\n3 1 -2\n4 1 0\n", "test:2: the line is cut short"},
        {"p wcnf 2 2 9\n9 1 2 0\n", "test:2: the file is cut short: it has 1 clauses of 2"},
        {"p cnf 2 1\n1 2 0\n", "test:1: plain CNF"},
        {"p wcnf 2\n", "test:1: the line is cut short: expected the number of clauses"},
        {"1 1 0\np wcnf 1 1\n", "test:2: the p line must come once"},
        {"1.5 1 0\n", "test:1: expected a weight"},
        {"-3 1 0\n", "test:1: expected a weight"},
        {"3 x1 0\n", "test:1: expected a literal"},
        {"3 1 0 2 0\n", "test:1: expected the end of the line, not '2'"},
        {"3 2147483648 0\n", "test:1: 2147483648 is more than the limit"},
    };
    static const char *const wbo[][2] = {
        {"[2] 1 x >= 1;", "test:1: a soft constraint needs"},
        {"soft: 5;\n[2 1 x >= 1;", "test:2: expected ']'"},
        {"soft: 5;\n[-2] 1 x >= 1;", "test:2: a cost cannot be negative"},
        {"soft: 5;\n[2.5] 1 x >= 1;", "test:2: expected an integer"},
        {"soft: 5\n[2] 1 x >= 1;", "test:2: expected ';'"},
        {"soft: ;\nmin: 1 x;", "test:2: a second objective"},
    };
    for (int i = 0; i < COUNT_OF(wcnf); i++)
        assert_refused(FORMAT_WCNF, wcnf[i][0], wcnf[i][1]);
    for (int i = 0; i < COUNT_OF(wbo); i++)
        assert_refused(FORMAT_OPB, wbo[i][0], wbo[i][1]);
    assert_warns(FORMAT_WCNF, "p wcnf 1 1\n1 -2 3 0\n", "test:2: '-2' is beyond the variables");
    assert_warns(FORMAT_WCNF, "p wcnf 1 1\n1 1 0\n2 1 0\n", "test:3: '2' begins a clause beyond");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_users_variables_decide_feasibility_and_cost),
        cmocka_unit_test(a_large_number_makes_one_variable),
        cmocka_unit_test(the_format_is_told_by_name_or_by_content),
        cmocka_unit_test(names_the_line_and_the_cause_of_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
