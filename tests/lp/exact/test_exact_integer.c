// Small boxed systems are decided by enumeration. Adding free unknowns and then changing variables
// hides them in unbounded, thin polyhedra with large coefficients, and keeps the answer.
#include "lp/exact/system.h"
#include "support/testing.h"

enum { MOST_UNKNOWNS = 7, MOST_ROWS = 16, BOX = 3, BUDGET = 200000000 };

typedef struct {
    int unknowns, rows;
    Num coefs[MOST_ROWS][MOST_UNKNOWNS];
    int64_t bounds[MOST_ROWS][2];
    bool has[MOST_ROWS][2];
} Problem;

static void problem_free(Problem *problem) {
    for (int row = 0; row < problem->rows; row++)
        for (int i = 0; i < problem->unknowns; i++)
            num_free(&problem->coefs[row][i]);
}

static void add_row(Problem *problem, const int64_t *coefs, int64_t lower, int64_t upper) {
    int row = problem->rows++;
    for (int i = 0; i < problem->unknowns; i++)
        problem->coefs[row][i].small = coefs[i];
    problem->bounds[row][LOWER] = lower;
    problem->bounds[row][UPPER] = upper;
    problem->has[row][LOWER] = lower > INT64_MIN;
    problem->has[row][UPPER] = upper < INT64_MAX;
}

static bool satisfies(const Problem *problem, const Num *point) {
    bool holds = true;
    for (int row = 0; holds && row < problem->rows; row++) {
        Num sum = {0};
        for (int i = 0; i < problem->unknowns; i++)
            num_add_product(&sum, &problem->coefs[row][i], &point[i]);
        for (Side side = LOWER; side <= UPPER; side++)
            holds =
                holds && (!problem->has[row][side] ||
                          num_compare(&sum, NUM(problem->bounds[row][side])) != side_sign(side));
        num_free(&sum);
    }
    return holds;
}

static bool has_point_in_box(const Problem *problem) {
    Num point[MOST_UNKNOWNS] = {0};
    for (int i = 0; i < problem->unknowns; i++)
        point[i].small = -BOX;
    while (!satisfies(problem, point)) {
        int i = 0;
        for (; i < problem->unknowns && point[i].small == BOX; i++)
            point[i].small = -BOX;
        if (i == problem->unknowns)
            return false;
        point[i].small++;
    }
    return true;
}

// Checks a solution. Of a refutation it gives the reasons: 2 * row + side.
static bool solve(const Problem *problem, IntVec *reasons) {
    int64_t work = 0;
    Unions unions = {0};
    System *system =
        system_create(problem->unknowns, &unions, (Effort){.work = &work, .limit = BUDGET});
    system_follow_unknowns(system);
    for (int row = 0; row < problem->rows; row++) {
        Constraint *constraint = system_add(system, &(Form){0});
        for (int i = 0; i < problem->unknowns; i++)
            if (num_sign(&problem->coefs[row][i]) != 0)
                form_append(&constraint->form, i, &problem->coefs[row][i]);
        for (Side side = LOWER; side <= UPPER; side++)
            if (problem->has[row][side])
                constraint_bound(constraint, side, NUM(problem->bounds[row][side]),
                                 2 * row + (int)side);
    }
    NumVec values = {0};
    SystemStatus status = system_solve(system, &values);
    assert_int_not_equal(status, SYSTEM_OPEN);
    if (status == SYSTEM_SOLVED)
        assert_true(satisfies(problem, values.at));
    else if (reasons)
        reasons_list(&unions, system->refutation, reasons);
    nums_free(&values);
    system_destroy(system);
    VEC_FREE(unions);
    return status == SYSTEM_SOLVED;
}

static Problem random_boxed_problem(Random *random) {
    Problem problem = {.unknowns = random_between(random, 2, 4)};
    for (int i = 0; i < problem.unknowns; i++) {
        int64_t unit[MOST_UNKNOWNS] = {0};
        unit[i] = 1;
        add_row(&problem, unit, -BOX, BOX);
    }
    for (int rows = random_between(random, 1, 5); rows > 0; rows--) {
        int64_t coefs[MOST_UNKNOWNS], lower = random_between(random, -12, 12);
        for (int i = 0; i < problem.unknowns; i++)
            coefs[i] = random_between(random, -12, 12);
        add_row(&problem, coefs, lower,
                random_below(random, 3) ? lower + random_below(random, 9) : INT64_MAX);
    }
    return problem;
}

// Each new unknown has a positive coefficient in rows that have only a lower bound.
static void add_free_unknowns(Problem *problem, Random *random) {
    for (int count = random_below(random, 4); count > 0; count--) {
        problem->unknowns++;
        for (int rows = random_below(random, 3); rows > 0; rows--) {
            int64_t coefs[MOST_UNKNOWNS];
            for (int i = 0; i < problem->unknowns; i++)
                coefs[i] = random_between(random, i == problem->unknowns - 1 ? 1 : -9, 9);
            add_row(problem, coefs, random_between(random, -20, 20), INT64_MAX);
        }
    }
}

static void skew(Problem *problem, Random *random, int bits) {
    for (int step = 0; step < 3 * problem->unknowns; step++) {
        int to = random_below(random, problem->unknowns);
        int from = (to + random_between(random, 1, problem->unknowns - 1)) % problem->unknowns;
        Num factor = {random_between(random, -(1 << bits), 1 << bits), NULL};
        for (int row = 0; row < problem->rows; row++)
            num_add_product(&problem->coefs[row][to], &factor, &problem->coefs[row][from]);
    }
}

static void keep_only(Problem *problem, const IntVec *reasons) {
    memset(problem->has, 0, sizeof problem->has);
    VEC_EACH (reason, *reasons)
        problem->has[*reason / 2][*reason % 2] = true;
}

static void agrees_with_enumeration(void **state) {
    (void)state;
    int rounds = test_rounds(1500), solvable = 0;
    for (int seed = 0; seed < rounds; seed++) {
        Random random = {(uint64_t)seed};
        Problem problem = random_boxed_problem(&random);
        bool expected = has_point_in_box(&problem);
        add_free_unknowns(&problem, &random);
        if (seed % 3)
            skew(&problem, &random, seed % 3 == 1 ? 1 : 20);
        IntVec reasons = {0};
        assert_int_equal(solve(&problem, &reasons), expected);
        keep_only(&problem, &reasons);
        assert_true(expected || !solve(&problem, NULL));
        solvable += expected;
        VEC_FREE(reasons);
        problem_free(&problem);
    }
    assert_in_range(solvable, rounds / 5, rounds - rounds / 5);
}

// A triangle with no integer point, swept along a line: no row has two bounds.
static void ends_on_an_empty_prism(void **state) {
    (void)state;
    Problem problem = {.unknowns = 3};
    add_row(&problem, (int64_t[]){4, -1, -3}, 1, INT64_MAX);
    add_row(&problem, (int64_t[]){-1, 4, -3}, 1, INT64_MAX);
    add_row(&problem, (int64_t[]){-2, -3, 5}, -4, INT64_MAX);
    assert_false(solve(&problem, NULL));
    problem.bounds[2][LOWER] = -5;
    assert_true(solve(&problem, NULL));
}

// The Frobenius number of a and b is ab - a - b: all above it can be paid, and it cannot.
static void decides_a_knapsack_at_its_frobenius_number(void **state) {
    (void)state;
    const int64_t a = 1000000007, b = 998244353, frobenius = a * b - a - b;
    for (int64_t sum = frobenius; sum < frobenius + 5; sum++) {
        Problem problem = {.unknowns = 2};
        add_row(&problem, (int64_t[]){1, 0}, 0, INT64_MAX);
        add_row(&problem, (int64_t[]){0, 1}, 0, INT64_MAX);
        add_row(&problem, (int64_t[]){a, b}, sum, sum);
        assert_int_equal(solve(&problem, NULL), sum > frobenius);
    }
}

static void a_refutation_names_only_the_equations_it_needs(void **state) {
    (void)state;
    Problem problem = {.unknowns = 5};
    add_row(&problem, (int64_t[]){0, 0, 0, 3, -5}, 1, 1);
    add_row(&problem, (int64_t[]){1, -2, 0, 0, 0}, 0, 0);
    add_row(&problem, (int64_t[]){1, 0, -2, 0, 0}, 1, 1);
    IntVec reasons = {0};
    assert_false(solve(&problem, &reasons));
    assert_true(reasons.size >= 4);
    VEC_EACH (reason, reasons)
        assert_in_range(*reason / 2, 1, 2);
    VEC_FREE(reasons);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_enumeration),
        cmocka_unit_test(ends_on_an_empty_prism),
        cmocka_unit_test(decides_a_knapsack_at_its_frobenius_number),
        cmocka_unit_test(a_refutation_names_only_the_equations_it_needs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
