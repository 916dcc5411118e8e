// A model that is extended and solved again, against enumeration.
#include "support/testing.h"

#include "base/random.h"
#include "coppice/coppice.h"

#include <math.h>

enum { MOST_VARIABLES = 6, VALUES = 4, STEPS = 14 };

// value(condition) == 1 => coefs * x <= limit
typedef struct {
    int condition; // or -1
    double coefs[MOST_VARIABLES], limit;
} Constraint;

typedef struct {
    coppice_solver *solver;
    Random random;
    int variables, rows, calls;
    int sizes[MOST_VARIABLES];
    Constraint constraints[STEPS];
    int arguments[STEPS], results[STEPS]; // of f
    double costs[MOST_VARIABLES];
    int presolves;
} Draft;

static const coppice_var ALL[MOST_VARIABLES] = {0, 1, 2, 3, 4, 5};

#define assert_ok(call) assert_int_equal(call, COPPICE_OK)

static void add_variable(Draft *draft) {
    int size = draft->variables == 0 ? 2 : random_between(&draft->random, 2, VALUES);
    draft->sizes[draft->variables++] = size;
    assert_ok(coppice_add_variable(draft->solver, NULL, COPPICE_INTEGER, 0, size - 1, NULL));
}

static void add_row(Draft *draft) {
    Constraint *row = &draft->constraints[draft->rows++];
    row->condition = random_below(&draft->random, 3) == 0 ? 0 : -1;
    row->limit = random_between(&draft->random, -3, 2);
    for (int i = 0; i < draft->variables; i++)
        row->coefs[i] = random_between(&draft->random, -3, 2);
    if (row->condition < 0)
        assert_ok(coppice_add_row(draft->solver, NULL, draft->variables, ALL, row->coefs, -INFINITY,
                                  row->limit));
    else
        assert_ok(coppice_add_indicator(draft->solver, NULL, row->condition, true, draft->variables,
                                        ALL, row->coefs, -INFINITY, row->limit));
}

static void add_call(Draft *draft) {
    int argument = draft->arguments[draft->calls] = random_below(&draft->random, draft->variables);
    int result = draft->results[draft->calls++] = random_below(&draft->random, draft->variables);
    assert_ok(coppice_add_atom(draft->solver, "f", result, 1, &(coppice_argument){argument, 0}));
}

static void set_objective(Draft *draft) {
    for (int i = 0; i < draft->variables; i++)
        draft->costs[i] = random_between(&draft->random, -3, 3);
    assert_ok(coppice_set_objective(draft->solver, COPPICE_MINIMIZE, draft->variables, ALL,
                                    draft->costs, 0));
}

static double dot(const Draft *draft, const double *coefs, const double *x) {
    double sum = 0;
    for (int i = 0; i < draft->variables; i++)
        sum += coefs[i] * x[i];
    return sum;
}

static bool holds(const Draft *draft, const double *x) {
    for (const Constraint *row = draft->constraints; row < draft->constraints + draft->rows; row++)
        if ((row->condition < 0 || x[row->condition] == 1) &&
            dot(draft, row->coefs, x) > row->limit)
            return false;
    for (int i = 0; i < draft->calls; i++)
        for (int j = 0; j < i; j++)
            if (x[draft->arguments[i]] == x[draft->arguments[j]] &&
                x[draft->results[i]] != x[draft->results[j]])
                return false;
    return true;
}

static double enumerate(const Draft *draft) {
    double x[MOST_VARIABLES] = {0}, best = INFINITY;
    for (int digit = 0; digit < draft->variables;) {
        if (holds(draft, x))
            best = fmin(best, dot(draft, draft->costs, x));
        for (digit = 0; digit < draft->variables && ++x[digit] == draft->sizes[digit]; digit++)
            x[digit] = 0;
    }
    return best;
}

static void expect_answer(Draft *draft) {
    assert_ok(coppice_solve(draft->solver));
    const coppice_result *result = coppice_result_of(draft->solver);
    double best = enumerate(draft);
    assert_int_equal(result->status, isinf(best) ? COPPICE_INFEASIBLE : COPPICE_OPTIMAL);
    if (isinf(best))
        return;
    assert_true(holds(draft, result->values));
    assert_true(result->objective == best && fabs(result->bound - best) < 1e-3);
}

static void count_presolve(void *context, const coppice_model_summary *before,
                           const coppice_model_summary *after) {
    (void)before;
    (void)after;
    ((Draft *)context)->presolves++;
}

// Returns how many of the solves began from nothing.
static int grow_and_solve(int seed, bool exact, bool optimizes) {
    Draft draft = {.solver = coppice_create(), .random = {(uint64_t)seed}};
    coppice_on_presolved(draft.solver, count_presolve, &draft);
    if (exact)
        assert_ok(coppice_require_exact(draft.solver));
    assert_ok(coppice_add_function(draft.solver, "f", 1));
    for (int i = 0; i < 3; i++)
        add_variable(&draft);
    for (int step = 0; step < STEPS; step++) {
        int choice = random_below(&draft.random, 6);
        if (optimizes && (step == 0 || choice == 0))
            set_objective(&draft);
        else if (choice <= 2 && draft.variables < MOST_VARIABLES)
            add_variable(&draft);
        else if (choice == 3)
            add_call(&draft);
        else
            add_row(&draft);
        expect_answer(&draft);
    }
    coppice_destroy(draft.solver);
    return draft.presolves;
}

static void an_exact_model_without_an_objective_is_presolved_once(void **state) {
    (void)state;
    for (int seed = test_first_seed(); seed < test_first_seed() + test_rounds(150); seed++)
        assert_in_range(grow_and_solve(seed, true, false), 0, 1);
}

static void an_optimum_that_still_holds_is_not_sought_again(void **state) {
    (void)state;
    int rounds = test_rounds(100), presolves = 0;
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++)
        presolves += grow_and_solve(seed, seed % 2, true);
    assert_in_range(presolves, rounds, rounds * STEPS / 2);
}

enum { ITEMS = 22, SHARES = 3 };

// Splits items as evenly as can be, in each of a few measures: a search with a weak bound. The last
// variable is in no row.
static coppice_solver *market_split(void) {
    coppice_solver *solver = coppice_create();
    Random random = {7};
    coppice_var vars[ITEMS + 2];
    double coefs[ITEMS + 2] = {[ITEMS] = 1, -1};
    for (int i = 0; i < ITEMS; i++)
        assert_ok(coppice_add_variable(solver, NULL, COPPICE_INTEGER, 0, 1, &vars[i]));
    for (int row = 0; row < SHARES; row++) {
        double sum = 0;
        for (int i = 0; i < ITEMS; i++)
            sum += coefs[i] = random_below(&random, 1000);
        vars[ITEMS] = ITEMS + 2 * row;
        vars[ITEMS + 1] = vars[ITEMS] + 1;
        assert_ok(coppice_add_variables(solver, 2, NULL, NULL, NULL, NULL, (double[]){1, 1}));
        assert_ok(
            coppice_add_row(solver, NULL, ITEMS + 2, vars, coefs, floor(sum / 2), floor(sum / 2)));
    }
    assert_ok(coppice_add_variable(solver, NULL, COPPICE_INTEGER, 0, 1, NULL));
    return solver;
}

static void the_old_bound_holds_from_the_start_and_ends_the_search(void **state) {
    (void)state;
    coppice_solver *solver = market_split();
    assert_ok(coppice_solve(solver));
    coppice_result first = *coppice_result_of(solver);
    coppice_var spare = ITEMS + 2 * SHARES;
    double other = 1 - first.values[spare];
    assert_ok(coppice_add_row(solver, NULL, 1, &spare, (double[]){1}, other, other));
    assert_ok(coppice_solve(solver));
    const coppice_result *second = coppice_result_of(solver);
    assert_int_equal(second->status, COPPICE_OPTIMAL);
    assert_true(first.objective > 0 && fabs(second->objective - first.objective) < 1e-6);
    assert_true(second->values[spare] == other);
    assert_in_range(second->nodes, 0, first.nodes * 3 / 4);
    coppice_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exact_model_without_an_objective_is_presolved_once),
        cmocka_unit_test(an_optimum_that_still_holds_is_not_sought_again),
        cmocka_unit_test(the_old_bound_holds_from_the_start_and_ends_the_search),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
