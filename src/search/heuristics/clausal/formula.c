#include "search/heuristics/clausal/formula.h"

enum { MOST_ROUNDS = 32 };

typedef struct {
    Formula *formula;
    const Model *model;
    bool *in_sum;   // by variable
    int *own_tests; // by free variable: the literal that says it is 1, plus 1
    bool fits;
} Builder;

static int add_test(Builder *builder, const Term *terms, int size, double lower, double upper) {
    Formula *formula = builder->formula;
    double magnitude = 0;
    for (int i = 0; i < size; i++)
        magnitude += fabs(terms[i].coef);
    builder->fits &= magnitude <= FORMULA_RANGE;
    VEC_PUSH(formula->tests, (Test){formula->terms.size, size, (int64_t)fmax(lower, -0x1p60),
                                    (int64_t)fmin(upper, 0x1p60)});
    VEC_APPEND(formula->terms, terms, size);
    return 2 * (formula->tests.size - 1);
}

static int literal_of(Builder *builder, Lit lit) {
    Var var = lit_var(lit);
    int meaning = builder->formula->meanings.at[var];
    if (meaning == NO_LIT && !builder->own_tests[var])
        builder->own_tests[var] = 1 + add_test(builder, &(Term){var, 1}, 1, 1, INFINITY);
    return (meaning == NO_LIT ? builder->own_tests[var] - 1 : meaning) ^ lit_negated(lit);
}

static void add_clause(Formula *formula, const int *literals, int size) {
    VEC_PUSH(formula->clauses, (Clause){formula->literals.size, size});
    VEC_APPEND(formula->literals, literals, size);
}

// Makes `lit` stand for the test, if its variable is still free and in no sum.
static bool define(Builder *builder, Lit lit, int test) {
    Var var = lit_var(lit);
    Formula *formula = builder->formula;
    if (builder->in_sum[var] || builder->own_tests[var] || formula->meanings.at[var] != NO_LIT)
        return false;
    formula->meanings.at[var] = test ^ lit_negated(lit);
    const Variable *variable = &builder->model->variables.at[var];
    if (variable->lower == variable->upper)
        add_clause(formula, (int[]){literal_of(builder, lit_of(var, variable->lower > 0))}, 1);
    return true;
}

static void add_equality(Builder *builder, const Equality *equality) {
    Term terms[] = {{equality->x, 1}, {equality->y, -1}};
    int test =
        add_test(builder, terms, equality->y == NO_VAR ? 1 : 2, equality->offset, equality->offset);
    if (define(builder, equality->literal, test))
        return;
    int literal = literal_of(builder, equality->literal);
    add_clause(builder->formula, (int[]){literal ^ 1, test}, 2);
    add_clause(builder->formula, (int[]){literal, test ^ 1}, 2);
}

static void add_row(Builder *builder, const Row *row) {
    int test =
        add_test(builder, model_row_terms(builder->model, row), row->size, row->lower, row->upper);
    if (row->condition == NO_LIT)
        add_clause(builder->formula, &test, 1);
    else if (!define(builder, row->condition, test))
        add_clause(builder->formula, (int[]){literal_of(builder, row->condition) ^ 1, test}, 2);
}

static void add_constraints(Builder *builder) {
    const Model *model = builder->model;
    Formula *formula = builder->formula;
    VEC_EACH (term, model->terms)
        builder->in_sum[term->var] = true;
    VEC_EACH (equality, model->equalities) {
        builder->in_sum[equality->x] = true;
        builder->in_sum[equality->y == NO_VAR ? equality->x : equality->y] = true;
    }
    VEC_EACH (equality, model->equalities)
        add_equality(builder, equality);
    VEC_EACH (row, model->rows)
        add_row(builder, row);
    VEC_EACH (clause, model->clauses) {
        VEC_PUSH(formula->clauses, (Clause){formula->literals.size, clause->size});
        for (int i = 0; i < clause->size; i++)
            VEC_PUSH(formula->literals, literal_of(builder, model->literals.at[clause->start + i]));
    }
}

// The test of a clause with one literal; else NULL.
static const Test *sole_test(const Formula *formula, const Clause *clause) {
    return clause->size == 1 ? &formula->tests.at[formula->literals.at[clause->start] >> 1] : NULL;
}

static bool is_difference(const Formula *formula, const Test *test) {
    return test->size == 2 && fabs(formula->terms.at[test->start].coef) == 1 &&
           formula->terms.at[test->start].coef == -formula->terms.at[test->start + 1].coef;
}

// Difference logic names its 0, and any solution can be shifted to make it so. That is the
// variable that most asserted differences have. NO_VAR if the integers cannot all be shifted.
static Var find_origin(const Formula *formula, const Model *model) {
    VEC_EACH (test, formula->tests)
        for (int i = 0; i < test->size; i++) {
            const Variable *variable = &model->variables.at[formula->terms.at[test->start + i].var];
            bool shifts =
                is_difference(formula, test) && isinf(variable->lower) && isinf(variable->upper);
            if (!shifts && (test->size > 1 || !variable_is_boolean(variable)))
                return NO_VAR;
        }
    int *counts = NEW_ARRAY(int, model->variables.size);
    Var origin = NO_VAR;
    VEC_EACH (clause, formula->clauses) {
        const Test *test = sole_test(formula, clause);
        for (int i = 0; test && test->size == 2 && i < 2; i++) {
            Var var = formula->terms.at[test->start + i].var;
            counts[var]++;
            origin = origin == NO_VAR || counts[var] > counts[origin] ? var : origin;
        }
    }
    free(counts);
    return origin;
}

// Keeps x - y within the limits, unless that would leave x no value.
static bool narrow(Range *x, Range y, int64_t lower, int64_t upper) {
    Range within = {y.lower > -FORMULA_RANGE ? MAX(x->lower, y.lower + lower) : x->lower,
                    y.upper < FORMULA_RANGE ? MIN(x->upper, y.upper + upper) : x->upper};
    if (within.lower > within.upper || (within.lower == x->lower && within.upper == x->upper))
        return false;
    *x = within;
    return true;
}

// Within the ranges that asserted differences leave, one move can mend each of them.
static bool narrow_ranges(Formula *formula) {
    bool changed = false;
    VEC_EACH (clause, formula->clauses) {
        const Test *test = sole_test(formula, clause);
        if (!test || !is_difference(formula, test) || formula->literals.at[clause->start] & 1)
            continue;
        const Term *terms = &formula->terms.at[test->start];
        Range *plus = &formula->ranges.at[terms[terms[0].coef < 0].var];
        Range *minus = &formula->ranges.at[terms[terms[0].coef > 0].var];
        changed |= narrow(plus, *minus, test->lower, test->upper);
        changed |= narrow(minus, *plus, -test->upper, -test->lower);
    }
    return changed;
}

bool formula_build(Formula *formula, const Model *model) {
    *formula = (Formula){0};
    if (!model->exact || model_has_objective(model) || model->atoms.size > 0 ||
        model->wide_rows.size > 0 || model->sos.size > 0)
        return false;
    VEC_EACH (variable, model->variables) {
        if (variable->kind != VAR_INTEGER || variable->semi || variable->lower > FORMULA_RANGE ||
            variable->upper < -FORMULA_RANGE)
            return false;
        VEC_PUSH(formula->meanings, NO_LIT);
        VEC_PUSH(formula->ranges, (Range){(int64_t)fmax(variable->lower, -FORMULA_RANGE),
                                          (int64_t)fmin(variable->upper, FORMULA_RANGE)});
    }
    Builder builder = {formula, model, NEW_ARRAY(bool, model->variables.size),
                       NEW_ARRAY(int, model->variables.size), true};
    add_constraints(&builder);
    Var origin = find_origin(formula, model);
    if (origin != NO_VAR)
        formula->ranges.at[origin] = (Range){0, 0};
    for (int round = 0; round < MOST_ROUNDS && narrow_ranges(formula);)
        round++;
    free(builder.in_sum);
    free(builder.own_tests);
    return builder.fits;
}

void formula_free(Formula *formula) {
    VEC_FREE(formula->terms);
    VEC_FREE(formula->tests);
    VEC_FREE(formula->clauses);
    VEC_FREE(formula->literals);
    VEC_FREE(formula->meanings);
    VEC_FREE(formula->ranges);
}
