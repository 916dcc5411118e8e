// Mixed models under the plainest conflict-led search. The oracle enumerates the integers, and
// eliminates the reals by Fourier and Motzkin.
#include "base/ratio.h"
#include "core/candidate.h"
#include "lp/exact/number.h"
#include "model/check.h"
#include "support/bare_search.h"
#include "support/testing.h"
#include "theories/arithmetic/arithmetic.h"

enum { STEP_LIMIT = 20000 };
enum { BOOLEANS = 3, INTEGERS = 2, REALS = 3, FIRST_REAL = BOOLEANS + INTEGERS };
enum { VARIABLES = FIRST_REAL + REALS, RADIUS = 2 };

typedef enum { UNBOUNDED, REACHED, APPROACHED, INFEASIBLE } Kind;

typedef struct {
    Kind kind;
    Num numerator, denominator;
    int candidates, splits, simplex_conflicts;
} Answer;

static void answer_free(Answer *answer) {
    num_free(&answer->numerator);
    num_free(&answer->denominator);
}

static int compare_answers(const Answer *a, const Answer *b) {
    bool finite = (a->kind == REACHED || a->kind == APPROACHED) &&
                  (b->kind == REACHED || b->kind == APPROACHED);
    int order =
        finite ? ratio_compare(&a->numerator, &a->denominator, &b->numerator, &b->denominator) : 0;
    return order ? order : ORDER(a->kind, b->kind);
}

static void accept(Engine *engine, Arithmetic *arithmetic, Answer *best) {
    Solution *solution = candidate_solution(engine);
    Error why = {0};
    assert_true(check_solution(engine->model, solution, &why));
    Answer found = {solution->limit ? APPROACHED : REACHED, exact_copy(&solution->exact_objective),
                    exact_copy(ratio_denominator(&solution->denominator)),
                    .candidates = best->candidates + 1};
    assert_true(compare_answers(&found, best) < 0);
    answer_free(best);
    *best = found;
    solution_free(solution);
    if (arithmetic_unbounded(arithmetic)) {
        best->kind = UNBOUNDED;
    } else if (engine->real_cost) {
        engine_cut_off_ratio(engine, &best->numerator, &best->denominator, best->kind == REACHED);
    } else {
        Num limit = {0};
        num_subtract(&limit, &best->numerator, NUM(1));
        engine_cut_off(engine, num_to_double(&limit), &limit);
        num_free(&limit);
    }
}

static Answer solve(const Model *model, const Options *options, bool awake) {
    Answer best = {.kind = INFEASIBLE};
    Stats stats = {0};
    Engine *engine = engine_create(model, options, &stats);
    Arithmetic *arithmetic = arithmetic_attach(engine);
    arithmetic_wake(arithmetic, awake);
    for (int steps = STEP_LIMIT;
         best.kind != UNBOUNDED && next_candidate(engine, arithmetic, &steps);)
        accept(engine, arithmetic, &best);
    assert_false(engine->error.kind);
    engine_destroy(engine);
    best.splits = (int)stats_tally(&stats, "equality splits")->calls;
    best.simplex_conflicts = (int)stats_tally(&stats, "exact simplex")->successes;
    return best;
}

// The oracle.

// coefs * (the reals, then the objective) <= bound
typedef struct {
    int64_t coefs[REALS + 1], bound;
    bool strict;
} Half;

typedef VEC(Half) Halves;

static void add_half(Halves *halves, Half half, int sign) {
    for (int i = 0; i <= REALS; i++)
        half.coefs[i] *= sign;
    half.bound *= sign;
    VEC_PUSH(*halves, half);
}

static Half combine(const Half *above, const Half *below, int real) {
    int64_t a = -below->coefs[real], b = above->coefs[real];
    Half sum = {.bound = a * above->bound + b * below->bound,
                .strict = above->strict || below->strict};
    int64_t gcd = sum.bound;
    for (int i = 0; i <= REALS; i++) {
        sum.coefs[i] = a * above->coefs[i] + b * below->coefs[i];
        gcd = gcd64(gcd, sum.coefs[i]);
    }
    for (int i = 0; gcd > 1 && i <= REALS; i++)
        sum.coefs[i] /= gcd;
    sum.bound /= MAX(gcd, 1);
    return sum;
}

static void eliminate(Halves *halves, int real) {
    Halves rest = {0};
    VEC_EACH (above, *halves) {
        if (above->coefs[real] == 0)
            VEC_PUSH(rest, *above);
        for (int i = 0; above->coefs[real] > 0 && i < halves->size; i++)
            if (halves->at[i].coefs[real] < 0)
                VEC_PUSH(rest, combine(above, &halves->at[i], real));
    }
    VEC_FREE(*halves);
    *halves = rest;
}

// The objective's unknown has only lower bounds.
static Answer infimum(Halves *halves) {
    for (int real = 0; real < REALS; real++)
        eliminate(halves, real);
    Answer answer = {.kind = UNBOUNDED};
    VEC_EACH (half, *halves) {
        if (half->coefs[REALS] == 0 && half->bound < half->strict)
            return (Answer){.kind = INFEASIBLE};
        Answer bound = {half->strict ? APPROACHED : REACHED, .numerator.small = -half->bound,
                        .denominator.small = -half->coefs[REALS]};
        if (half->coefs[REALS] != 0 && compare_answers(&bound, &answer) > 0)
            answer = bound;
    }
    return answer;
}

static void add_term(Half *half, const int *point, Var var, int64_t coef) {
    if (var < FIRST_REAL)
        half->bound -= coef * point[var];
    else
        half->coefs[var - FIRST_REAL] += coef;
}

static bool holds(const int *point, Lit lit) {
    return lit == NO_LIT || point[lit_var(lit)] != lit_negated(lit);
}

// Bit i of `sides` tells on which side equality i fails, if it is false.
static Answer solve_reals(const Model *model, const int *point, int sides) {
    Halves halves = {0};
    Half objective = {.coefs[REALS] = -1};
    for (Var var = 0; var < VARIABLES; var++) {
        const Variable *variable = &model->variables.at[var];
        add_term(&objective, point, var, (int64_t)variable->cost);
        if (var < FIRST_REAL || !isfinite(variable->lower))
            continue;
        Half half = {.bound = (int64_t)variable->lower};
        add_term(&half, point, var, 1);
        add_half(&halves, half, -1);
    }
    add_half(&halves, objective, 1);
    VEC_EACH (row, model->wide_rows) {
        Half half = {.bound = row->bound.small, .strict = row->strict};
        for (int i = row->start; i < row->start + row->size; i++)
            add_term(&half, point, model->wide_terms.at[i].var, model->wide_terms.at[i].coef.small);
        for (int sign = row->equality ? -1 : 1; sign <= 1 && holds(point, row->condition);
             sign += 2)
            add_half(&halves, half, sign);
    }
    for (int i = 0; i < model->equalities.size; i++) {
        const Equality *equality = &model->equalities.at[i];
        Half half = {.strict = !holds(point, equality->literal)};
        add_term(&half, point, equality->x, 1);
        add_term(&half, point, equality->y, -1);
        add_half(&halves, half, sides >> i & 1 ? 1 : -1);
        if (!half.strict)
            add_half(&halves, half, sides >> i & 1 ? -1 : 1);
    }
    Answer answer = infimum(&halves);
    VEC_FREE(halves);
    return answer;
}

static Answer enumerate(const Model *model) {
    Answer best = {.kind = INFEASIBLE};
    int point[FIRST_REAL];
    for (Var var = 0; var < FIRST_REAL; var++)
        point[var] = (int)model->variables.at[var].lower;
    for (Var var = 0; var < FIRST_REAL;) {
        for (int sides = 0; sides < 1 << model->equalities.size; sides++) {
            Answer answer = solve_reals(model, point, sides);
            if (compare_answers(&answer, &best) < 0)
                best = answer;
        }
        for (var = 0; var < FIRST_REAL && point[var] == model->variables.at[var].upper; var++)
            point[var] = (int)model->variables.at[var].lower;
        if (var < FIRST_REAL)
            point[var]++;
    }
    return best;
}

// Random models.

typedef enum { UP_TO, BELOW, EXACTLY } Sense;

static void add_row(Model *model, Lit condition, const int64_t *coefs, Sense sense, int64_t bound) {
    WideTerm terms[VARIABLES + 1];
    int size = 0;
    for (Var var = 0; var < model->variables.size; var++)
        if (coefs[var] != 0)
            terms[size++] = (WideTerm){var, {coefs[var], NULL}};
    int row = model_add_wide_row(model, condition, terms, size, NUM(bound), sense == EXACTLY);
    model->wide_rows.at[row].strict = sense == BELOW;
}

// Some rows are multiples of the one before, and some come with their negation.
static void add_random_rows(Model *model, Random *random, bool mixed) {
    int64_t form[VARIABLES] = {0}, coefs[VARIABLES];
    for (int rows = random_between(random, 2, 7), first = true; rows > 0; rows--, first = false) {
        if (first || random_below(random, 3)) {
            for (Var var = mixed ? BOOLEANS - 1 : FIRST_REAL; var < VARIABLES; var++)
                form[var] = random_below(random, 2) ? random_between(random, -4, 4) : 0;
            form[FIRST_REAL + random_below(random, REALS)] = random_between(random, 1, 2);
        }
        int factor = random_between(random, 1, 3) * (random_below(random, 2) ? 1 : -1);
        for (Var var = 0; var < VARIABLES; var++)
            coefs[var] = factor * form[var];
        Lit condition = random_below(random, 3) ? random_below(random, 2 * BOOLEANS) : NO_LIT;
        Sense sense = (Sense)(random_below(random, 5) / 2);
        int bound = random_below(random, 3) ? random_between(random, -5, 5) : 0;
        add_row(model, condition, coefs, sense, bound);
        if (condition == NO_LIT || sense == EXACTLY || random_below(random, 2))
            continue;
        for (Var var = 0; var < VARIABLES; var++)
            coefs[var] = -coefs[var];
        add_row(model, lit_not(condition), coefs, sense == BELOW ? UP_TO : BELOW, -bound);
    }
}

static Model random_model(Random *random) {
    Model model = {.exact = true};
    bool mixed = random_below(random, 3);
    for (int i = 0; i < BOOLEANS; i++)
        model_add_boolean(&model);
    for (int i = 0; i < INTEGERS; i++)
        model_add_variable(&model, VAR_INTEGER, -RADIUS, mixed ? RADIUS : -RADIUS, NULL);
    for (int i = 0; i < REALS; i++)
        model_add_variable(&model, VAR_CONTINUOUS,
                           random_below(random, 2) ? random_between(random, -2, 0) : -INFINITY,
                           INFINITY, NULL);
    add_random_rows(&model, random, mixed);
    for (int count = random_below(random, 3); count > 0; count--) {
        int x = random_below(random, REALS);
        VEC_PUSH(model.equalities, (Equality){random_below(random, 2 * BOOLEANS), FIRST_REAL + x,
                                              FIRST_REAL + (x + 1) % REALS, 0});
    }
    int costly = (int[]){0, FIRST_REAL, VARIABLES, VARIABLES, VARIABLES}[random_below(random, 5)];
    for (Var var = 0; var < costly; var++)
        model.variables.at[var].cost = random_between(random, var < FIRST_REAL ? -4 : -1, 4);
    return model;
}

// The same problem in x + t for each x that is not 0-1, where t is a new integer with no bounds. No
// branching on its variables could refute it.
static Model stretched(const Model *source) {
    Model model = {.exact = true};
    VEC_APPEND(model.variables, source->variables.at, VARIABLES);
    VEC_APPEND(model.equalities, source->equalities.at, source->equalities.size);
    Var t = model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, NULL);
    for (Var var = BOOLEANS; var < VARIABLES; var++) {
        Variable *variable = &model.variables.at[var];
        for (int sign = -1; sign <= 1; sign += 2) {
            double bound = sign < 0 ? variable->lower : variable->upper;
            int64_t coefs[VARIABLES + 1] = {0};
            coefs[var] = coefs[t] = sign;
            if (isfinite(bound))
                add_row(&model, NO_LIT, coefs, UP_TO, sign * (int64_t)bound);
        }
        variable->lower = -INFINITY;
        variable->upper = INFINITY;
        model.variables.at[t].cost += variable->cost;
    }
    VEC_EACH (row, source->wide_rows) {
        int64_t coefs[VARIABLES + 1] = {0};
        for (int i = row->start; i < row->start + row->size; i++) {
            const WideTerm *term = &source->wide_terms.at[i];
            coefs[term->var] = term->coef.small;
            coefs[t] += term->var < BOOLEANS ? 0 : term->coef.small;
        }
        add_row(&model, row->condition, coefs, row->equality ? EXACTLY : (Sense)row->strict,
                row->bound.small);
    }
    return model;
}

static void assert_answer(const Model *model, const Options *options, bool awake,
                          const Answer *expected, int seed) {
    Answer answer = solve(model, options, awake);
    if (compare_answers(&answer, expected) != 0)
        fail_msg("seed %d: kind %d, expected %d", seed, answer.kind, expected->kind);
    answer_free(&answer);
}

static void agrees_with_elimination(void **state) {
    (void)state;
    int rounds = test_rounds(800), kinds[INFEASIBLE + 1] = {0};
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        Random random = {(uint64_t)seed};
        Model model = random_model(&random), unbounded = stretched(&model);
        Options options = options_default();
        options.patching = random_below(&random, 2);
        options.bound_inference = random_below(&random, 4);
        options.gcd_test = random_below(&random, 2);
        options.spreading = random_below(&random, 2);
        Answer expected = enumerate(&model);
        kinds[expected.kind]++;
        assert_answer(&unbounded, &options, random_below(&random, 4), &expected, seed);
        options.lattice = random_below(&random, 2);
        assert_answer(&model, &options, random_below(&random, 4), &expected, seed);
        model_free(&model);
        model_free(&unbounded);
    }
    for (int kind = 0; kind <= INFEASIBLE; kind++)
        assert_true(kinds[kind] >= rounds / 40);
}

static Answer solve_plainly(Model *model) {
    Options options = options_default();
    Answer answer = solve(model, &options, true);
    model_free(model);
    return answer;
}

static void a_far_mixed_optimum_takes_few_candidates(void **state) {
    (void)state;
    Model model = {.exact = true};
    model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, NULL);
    model_add_variable(&model, VAR_INTEGER, -INFINITY, 1e9, NULL);
    Var real = model_add_variable(&model, VAR_CONTINUOUS, 0, INFINITY, NULL);
    model.variables.at[real].cost = -1;
    add_row(&model, NO_LIT, (int64_t[]){1009, -100003, 0}, EXACTLY, 1);
    add_row(&model, NO_LIT, (int64_t[]){0, -1, 7}, BELOW, 0);
    int64_t y = 1000000000;
    while ((100003 * y + 1) % 1009 != 0)
        y--;
    Answer answer = solve_plainly(&model);
    Answer expected = {APPROACHED, .numerator.small = -y, .denominator.small = 7};
    assert_int_equal(compare_answers(&answer, &expected), 0);
    assert_in_range(answer.candidates, 1, 2);
    answer_free(&answer);
}

static void distinct_reals_need_no_splits(void **state) {
    (void)state;
    enum { SIZE = 20 };
    Model model = {.exact = true};
    for (int i = 0; i < SIZE; i++)
        model_add_variable(&model, VAR_CONTINUOUS, 0, 1, NULL);
    Lit never = lit_of(model_add_variable(&model, VAR_INTEGER, 0, 0, NULL), true);
    for (Var x = 0; x < SIZE; x++)
        for (Var y = 0; y < x; y++)
            VEC_PUSH(model.equalities, (Equality){never, x, y, 0});
    Answer answer = solve_plainly(&model);
    assert_int_equal(answer.kind, REACHED);
    assert_int_equal(answer.splits, 0);
    answer_free(&answer);
}

// 0 <= x < y <= z, and a literal chooses between z <= 0 and z <= -1.
static void bounds_pass_along_sums_without_the_simplex(void **state) {
    (void)state;
    for (int inference = 0; inference < 2; inference++) {
        Model model = {.exact = true};
        Lit lit = lit_of(model_add_boolean(&model), true);
        for (int i = 0; i < 3; i++)
            model_add_variable(&model, VAR_CONTINUOUS, i ? -INFINITY : 0, INFINITY, NULL);
        add_row(&model, NO_LIT, (int64_t[]){0, 1, -1, 0}, BELOW, 0);
        add_row(&model, NO_LIT, (int64_t[]){0, 0, 1, -1}, UP_TO, 0);
        add_row(&model, lit, (int64_t[]){0, 0, 0, 1}, UP_TO, 0);
        add_row(&model, lit_not(lit), (int64_t[]){0, 0, 0, 1}, UP_TO, -1);
        Options options = options_default();
        options.bound_inference = inference;
        Answer answer = solve(&model, &options, true);
        assert_int_equal(answer.kind, INFEASIBLE);
        assert_int_equal(answer.simplex_conflicts == 0, inference);
        model_free(&model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_elimination),
        cmocka_unit_test(a_far_mixed_optimum_takes_few_candidates),
        cmocka_unit_test(bounds_pass_along_sums_without_the_simplex),
        cmocka_unit_test(distinct_reals_need_no_splits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
