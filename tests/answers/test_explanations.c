// Explanations of seeded random models, which GLPK judges: each is infeasible, and feasible without
// any one member.
#include "support/testing.h"

#include "solve/answers/explaining/explain.h"
#include "support/glpsol.h"
#include "support/random_mip.h"

static Explanation explain_within(const Model *model, const Options *options) {
    Error error = {0};
    Inquiry inquiry = inquiry_begin(NULL, options, &(SolveHooks){0}, &error);
    Explanation explanation;
    if (!explain_model(&inquiry, model, &explanation))
        fail_msg("%s", error.message);
    return explanation;
}

static Explanation explain(const Model *model) {
    Options options = options_default();
    return explain_within(model, &options);
}

static void make_integer(Model *part, Var var) {
    if (var != NO_VAR)
        part->variables.at[var].kind = VAR_INTEGER;
}

static void restore(Model *part, const Model *model, Member member) {
    int i = member.index;
    if (member.kind == MEMBER_ROW) {
        VEC_PUSH(part->rows, model->rows.at[i]);
        if (model->rows.at[i].condition == NO_LIT)
            return;
        Variable *condition = &part->variables.at[lit_var(model->rows.at[i].condition)];
        *condition = (Variable){0, 1, .kind = VAR_INTEGER};
    } else if (member.kind == MEMBER_SOS) {
        VEC_PUSH(part->sos, model->sos.at[i]);
    } else if (member.kind == MEMBER_ATOM) {
        Atom atom = model->atoms.at[i];
        VEC_PUSH(part->atoms, atom);
        make_integer(part, atom.result);
        for (int k = 0; k < atom.size; k++)
            make_integer(part, model->arguments.at[atom.start + k].var);
    } else if (member.kind == MEMBER_INTEGRALITY) {
        make_integer(part, i);
    } else {
        part->variables.at[i].semi = member.kind == MEMBER_SEMI;
        if (member.kind != MEMBER_UPPER)
            part->variables.at[i].lower = model->variables.at[i].lower;
        if (member.kind != MEMBER_LOWER)
            part->variables.at[i].upper = model->variables.at[i].upper;
    }
}

// What the members say but for one, put together without the code under test.
static Model part_without(const Model *model, const MemberVec *members, int left_out) {
    Model part = model_copy(model);
    part.rows.size = part.sos.size = part.atoms.size = 0;
    VEC_EACH (variable, part.variables) {
        variable->cost = 0;
        if (!model->exact || !variable_is_boolean(variable) || variable->semi)
            *variable = (Variable){-INFINITY, INFINITY,
                                   .kind = model->exact ? VAR_INTEGER : VAR_CONTINUOUS};
    }
    for (int i = 0; i < members->size; i++)
        if (i != left_out)
            restore(&part, model, members->at[i]);
    return part;
}

static void bound_difference(Model *model, Argument a, Argument b, double lower, double upper) {
    Term terms[2];
    int size = 0;
    if (a.var != NO_VAR)
        terms[size++] = (Term){a.var, 1};
    if (b.var != NO_VAR)
        terms[size++] = (Term){b.var, -1};
    double shift = (double)(b.offset - a.offset);
    model_add_row(model, terms, size, lower + shift, upper + shift);
}

// Two calls differ in an argument, one way or the other, or else agree in their results. This tries
// each case for the pairs from `pair` on. Returns as glpsol_optimum.
static double optimum_with_calls(const Model *model, int pair) {
    int count = model->atoms.size;
    while (pair < count * count &&
           (pair / count >= pair % count ||
            model->atoms.at[pair / count].symbol != model->atoms.at[pair % count].symbol))
        pair++;
    Model linear = *model;
    linear.atoms.size = 0;
    double best = glpsol_optimum(&linear);
    if (pair >= count * count || !isfinite(best))
        return best;
    Atom a = model->atoms.at[pair / count], b = model->atoms.at[pair % count];
    best = INFINITY;
    for (int choice = 0; choice <= 2 * a.size && best == INFINITY; choice++) {
        Model part = model_copy(model);
        if (choice == 2 * a.size)
            bound_difference(&part, (Argument){a.result, 0}, (Argument){b.result, 0}, 0, 0);
        else
            bound_difference(&part, model->arguments.at[a.start + choice / 2],
                             model->arguments.at[b.start + choice / 2], choice % 2 ? 1 : -INFINITY,
                             choice % 2 ? INFINITY : -1);
        best = optimum_with_calls(&part, pair + 1);
        model_free(&part);
    }
    return best;
}

// Returns whether GLPK reached all its verdicts.
static bool assert_irreducible(const Model *model, const Explanation *explanation, int seed) {
    bool decided = explanation->irreducible;
    for (int i = -1; decided && i < explanation->members.size; i++) {
        Model part = part_without(model, &explanation->members, i);
        double optimum = optimum_with_calls(&part, 0);
        model_free(&part);
        decided = !isnan(optimum);
        if (decided && (optimum == INFINITY) != (i < 0))
            fail_msg("seed %d: wrong without member %d of %d", seed, i, explanation->members.size);
    }
    return decided;
}

static void drop_integrality(Model *model) {
    VEC_EACH (variable, model->variables)
        variable->kind = VAR_CONTINUOUS;
}

static void tighten(Random *random, Model *model) {
    Row *row = &model->rows.at[random_below(random, model->rows.size)];
    double shift = random_between(random, 1, 4) * (isfinite(row->lower) ? 1 : -1);
    row->lower += row->size > 0 ? shift : 0;
    row->upper += row->size > 0 ? shift : 0;
}

// Moves rows until the model is only just infeasible. Counts the kinds of the members.
static int judge_random_models(MipShape shape, bool linear, int rounds, int *kinds) {
    int judged = 0;
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        Random random = {(uint64_t)seed};
        Model model = random_mip(&random, shape);
        model.equalities.size = 0;
        if (linear)
            drop_integrality(&model);
        Explanation explanation = explain(&model);
        for (int i = 0; i < 40 && explanation.status == STATUS_FEASIBLE; i++) {
            tighten(&random, &model);
            explanation = explain(&model);
        }
        if (explanation.status == STATUS_INFEASIBLE)
            judged += assert_irreducible(&model, &explanation, seed);
        VEC_EACH (member, explanation.members)
            kinds[member->kind]++;
        explanation_free(&explanation);
        model_free(&model);
    }
    return judged;
}

static void assert_explains(MipShape shape, bool linear, int usual, MemberKind expected) {
    if (!glpsol_is_installed())
        skip();
    int rounds = test_rounds(usual), kinds[MEMBER_UPPER + 1] = {0};
    int judged = judge_random_models(shape, linear, rounds, kinds);
    assert_true(rounds < usual || (judged > rounds / 2 && kinds[expected] > 0));
}

static void explains_lps(void **state) {
    (void)state;
    assert_explains((MipShape){12, 24, .continuous = true, .unbounded = true}, true, 40,
                    MEMBER_LOWER);
}

static void explains_mips(void **state) {
    (void)state;
    assert_explains((MipShape){8, 10, .continuous = true}, false, 40, MEMBER_INTEGRALITY);
}

static void explains_exact_models(void **state) {
    (void)state;
    assert_explains((MipShape){8, 10, .exact = true}, false, 20, MEMBER_ROW);
}

static void explains_indicators_and_sets(void **state) {
    (void)state;
    assert_explains((MipShape){7, 8, .continuous = true, .conditional = true, .sets = true}, false,
                    40, MEMBER_SOS);
}

static void explains_functions(void **state) {
    (void)state;
    assert_explains((MipShape){6, 4, .functions = true}, false, 30, MEMBER_ATOM);
}

// x[i + 1] >= x[i] + 1 around a ring of free variables, among rows that do not matter.
static void one_lp_shows_a_long_conflict_to_be_irreducible(void **state) {
    (void)state;
    enum { RING = 2000 };
    Model model = {0};
    for (int i = 0; i < 2 * RING; i++)
        model_add_variable(&model, VAR_CONTINUOUS, -INFINITY, INFINITY, NULL);
    for (int i = 0; i < RING; i++) {
        model_add_row(&model, (Term[]){{(i + 1) % RING, 1}, {i, -1}}, 2, 1, INFINITY);
        model_add_row(&model, (Term[]){{i, 3}, {RING + i, 1}}, 2, 0, 5);
    }
    Explanation explanation = explain(&model);
    assert_true(explanation.irreducible);
    assert_int_equal(explanation.members.size, RING);
    assert_in_range(explanation.solves, 1, 2);
    explanation_free(&explanation);
    model_free(&model);
}

// An odd cycle of x + y = 1, among rows that do not matter. Neither bounds nor the LP show it.
static Model odd_cycle(int length, int others) {
    Model model = {0};
    for (int i = 0; i < length + others; i++)
        model_add_variable(&model, VAR_INTEGER, 0, 1, NULL);
    for (int i = 0; i < others; i++) {
        model_add_row(&model, (Term[]){{i % length, 1}, {length + i, 1}}, 2, 1, INFINITY);
        int edge = i / (others / length);
        if (i % (others / length) == 0 && edge < length)
            model_add_row(&model, (Term[]){{edge, 1}, {(edge + 1) % length, 1}}, 2, 1, 1);
    }
    return model;
}

static void groups_are_deleted_at_once(void **state) {
    (void)state;
    Model model = odd_cycle(5, 2000);
    Explanation explanation = explain(&model);
    assert_true(explanation.irreducible);
    assert_int_equal(explanation.members.size, 5 + 1); // and that one variable is an integer
    assert_in_range(explanation.solves, 1, 120);
    explanation_free(&explanation);
    model_free(&model);
}

static void a_limit_leaves_a_conflict_that_may_be_reducible(void **state) {
    (void)state;
    Model model = odd_cycle(5, 2000);
    Options options = options_default();
    options.work_limit = 0.004;
    Explanation explanation = explain_within(&model, &options);
    assert_int_equal(explanation.status, STATUS_INFEASIBLE);
    assert_false(explanation.irreducible);
    assert_string_equal(explanation.reason, "work limit");
    int edges = 0;
    VEC_EACH (member, explanation.members)
        edges += member->kind == MEMBER_ROW && model.rows.at[member->index].upper == 1;
    assert_int_equal(edges, 5);
    explanation_free(&explanation);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(explains_lps),
        cmocka_unit_test(explains_mips),
        cmocka_unit_test(explains_exact_models),
        cmocka_unit_test(explains_indicators_and_sets),
        cmocka_unit_test(explains_functions),
        cmocka_unit_test(one_lp_shows_a_long_conflict_to_be_irreducible),
        cmocka_unit_test(groups_are_deleted_at_once),
        cmocka_unit_test(a_limit_leaves_a_conflict_that_may_be_reducible),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
