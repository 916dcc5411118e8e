// Seeded models against brute force. Every solution of the original must project to one of the
// reduced model that is as good, and every solution of that must come back with the same objective.
#include "model/check.h"
#include "presolve/presolve.h"
#include "support/random_mip.h"
#include "support/testing.h"

enum { BOX = 3, MAX_POINTS = 4000 };

typedef struct {
    const Model *from, *to;
    const Presolved *presolved;
    bool forward;
    int seed, points;
} Passage;

static double grid_step(const Variable *variable) {
    return variable->kind == VAR_CONTINUOUS ? 0.5 : 1;
}

// The model on a grid within a box, in steps of the grid: all that brute force can visit.
static Model on_grid(const Model *model) {
    Model grid = model_copy(model);
    VEC_EACH (term, grid.terms)
        term->coef *= grid_step(&model->variables.at[term->var]);
    VEC_EACH (variable, grid.variables) {
        double step = grid_step(variable);
        if (isinf(variable->lower))
            variable->lower = MIN(0, variable->upper) - BOX;
        variable->upper = MIN(variable->upper, variable->lower + 2 * BOX) / step;
        variable->lower /= step;
        variable->kind = VAR_INTEGER;
    }
    return grid;
}

static int64_t orderings_checked;

static void assert_in_order(const Model *model, const Solution *solution) {
    VEC_EACH (ordering, model->orderings) {
        double lead = 0;
        for (int at = ordering->start; at < ordering->start + ordering->size && lead == 0; at++)
            lead =
                solution->values[model->pairs.at[at].x] - solution->values[model->pairs.at[at].y];
        assert_true(lead >= 0);
        orderings_checked++;
    }
}

static void cross(void *context, const Solution *grid_point) {
    Passage *passage = context;
    if (++passage->points > MAX_POINTS)
        return;
    Solution *point = solution_copy(grid_point);
    for (Var var = 0; var < point->size; var++)
        solution_set(point, var, point->values[var] * grid_step(&passage->from->variables.at[var]));
    solution_evaluate(point, passage->from);
    if (presolved_infeasible(passage->presolved))
        fail_msg("seed %d: a feasible model is called infeasible", passage->seed);
    Solution *image = passage->forward ? presolved_project(passage->presolved, point)
                                       : postsolve(passage->presolved, point);
    Error why = {0};
    const char *way = passage->forward ? "forward" : "back";
    if (!check_solution(passage->to, image, &why))
        fail_msg("seed %d, %s: %s", passage->seed, way, why.message);
    assert_in_order(passage->to, image);
    double rise = image->objective - point->objective;
    if ((passage->forward ? rise : fabs(rise)) > 1e-6)
        fail_msg("seed %d, %s: the objective changes by %g", passage->seed, way, rise);
    solution_free(image);
    solution_free(point);
}

static void cross_all(Passage passage) {
    Model grid = on_grid(passage.from);
    each_solution(&grid, cross, &passage);
    model_free(&grid);
}

static void assert_narrow(double value) {
    assert_true(isinf(value) || (value == floor(value) && fabs(value) <= NARROW_MAX));
}

static void assert_exact(const Model *model) {
    assert_true(model->exact);
    assert_narrow(model->offset);
    VEC_EACH (variable, model->variables) {
        assert_int_equal(variable->kind, VAR_INTEGER);
        assert_narrow(variable->lower);
        assert_narrow(variable->upper);
        assert_narrow(variable->cost);
    }
    VEC_EACH (row, model->rows) {
        assert_narrow(row->lower);
        assert_narrow(row->upper);
    }
    VEC_EACH (term, model->terms)
        assert_narrow(term->coef);
}

static void check_model(const Model *model, PresolveRequest request, int seed) {
    Error error = {0};
    Presolved *presolved = presolve(model, &request, &error);
    assert_non_null(presolved);
    const Model *reduced = presolved_model(presolved);
    cross_all((Passage){model, reduced, presolved, true, seed, 0});
    if (!presolved_infeasible(presolved))
        cross_all((Passage){reduced, model, presolved, false, seed, 0});
    if (model->exact)
        assert_exact(reduced);
    if (request.keep_variables)
        assert_int_equal(reduced->variables.size, model->variables.size);
    presolved_free(presolved);
}

// Adds a column like an existing one: a multiple of it, at times with another cost or entry.
static void add_relative(Model *model, Random *random) {
    Var source = random_below(random, model->variables.size), var = model->variables.size;
    int factor = random_below(random, 2) ? 1 : random_between(random, -2, 2);
    Variable variable = model->variables.at[source];
    variable.cost = variable.cost * factor + (random_below(random, 3) ? 0 : 1);
    variable.name = NO_NAME;
    VEC_PUSH(model->variables, variable);
    VEC_EACH (row, model->rows) {
        int start = model->terms.size;
        double coef = random_below(random, 12) ? 0 : random_between(random, -1, 1);
        for (int i = 0; i < row->size; i++) {
            Term term = model->terms.at[row->start + i];
            coef += term.var == source ? factor * term.coef : 0;
            VEC_PUSH(model->terms, term);
        }
        if (coef != 0)
            VEC_PUSH(model->terms, (Term){var, coef});
        row->start = start;
        row->size = model->terms.size - start;
    }
}

// Adds a row of a few unit terms, which may define one column by others.
static void add_short_row(Model *model, Random *random) {
    Term terms[4];
    int size = random_between(random, 2, 4), sense = random_below(random, 4);
    for (int i = 0; i < size; i++)
        terms[i] =
            (Term){random_below(random, model->variables.size), random_below(random, 4) ? 1 : -1};
    model_add_row(model, terms, size, sense < 2 ? 1 : -INFINITY, sense ? 1 : INFINITY);
}

// Makes the model symmetric: adds the images of its rows under a rotation of the first columns.
static void symmetrize(Model *model, Random *random) {
    int period = random_between(random, 2, 3), rows = model->rows.size;
    int moved = model->variables.size / period * period;
    for (Var var = 0; var < moved; var++)
        model->variables.at[var] = model->variables.at[var - var % period];
    TermVec terms = {0};
    for (int index = 0; index < rows * (period - 1); index++) {
        Row row = model->rows.at[index];
        VEC_CLEAR(terms);
        VEC_APPEND(terms, model_row_terms(model, &row), row.size);
        VEC_EACH (term, terms)
            if (term->var < moved)
                term->var += (term->var + 1) % period - term->var % period;
        model_add_row(model, terms.at, terms.size, row.lower, row.upper);
    }
    VEC_FREE(terms);
}

// Scales numbers to the edge of the narrow range, where an inexact step would show.
static void inflate(Model *model, Random *random) {
    VEC_EACH (row, model->rows) {
        double largest = MAX(isinf(row->lower) ? 1 : fabs(row->lower) + 1,
                             isinf(row->upper) ? 1 : fabs(row->upper) + 1);
        for (int i = 0; i < row->size; i++)
            largest = MAX(largest, fabs(model->terms.at[row->start + i].coef) + 1);
        double scale = MAX(1, floor(ldexp(1, random_between(random, 18, 49)) / largest));
        row->lower *= scale;
        row->upper *= scale;
        for (int i = 0; i < row->size; i++) {
            Term *term = &model->terms.at[row->start + i];
            term->coef =
                term->coef * scale + (random_below(random, 4) ? 0 : copysign(1, term->coef));
        }
    }
}

static Model draw_model(Random *random, bool exact) {
    int kind = random_below(random, 8);
    bool plain = kind == 0; // symmetrize would break what needs a column to be Boolean
    MipShape shape = {.variables = plain ? 6 : random_between(random, 4, 8),
                      .rows = plain ? 2 : random_between(random, 2, 7),
                      .exact = exact,
                      .continuous = !random_below(random, 2),
                      .unbounded = !random_below(random, 3),
                      .conditional = !plain && !random_below(random, 3),
                      .clauses = !plain && !random_below(random, 3),
                      .functions = !plain && !random_below(random, 6)};
    if (shape.unbounded || (shape.continuous && !exact))
        shape.variables = MIN(shape.variables, 4);
    Model model = random_mip(random, shape);
    if (kind == 0)
        symmetrize(&model, random);
    if (kind == 1 || kind == 2)
        add_relative(&model, random);
    for (int count = kind == 3 || kind == 4 ? random_between(random, 1, 4) : 0; count; count--)
        add_short_row(&model, random);
    if (exact && !random_below(random, 4))
        inflate(&model, random);
    return model;
}

// Set packing, covering and partitioning, on which the combinatorial reductions work.
static Model draw_set_model(Random *random, bool exact) {
    Model model = {.exact = exact};
    for (int count = random_between(random, 5, 10); count > 0; count--) {
        model_add_boolean(&model);
        VEC_LAST(model.variables).cost = random_between(random, -3, 2);
    }
    for (int count = random_between(random, 3, 9); count > 0; count--)
        add_short_row(&model, random);
    return model;
}

static bool is_reduction_switch(const Option *option) {
    return option->kind == OPTION_FLAG && strncmp(option->name, "presolve_", 9) == 0 &&
           strcmp(option->name, "presolve_logic") != 0;
}

// Each switch is on with a chance of `share` in 4.
static Options draw_options(Random *random, int share) {
    Options options = options_default();
    Error error = {0};
    options.presolve_logic = true;
    options.symmetry_weight = 1 << random_below(random, 6);
    for (int index = 0; option_at(index); index++)
        if (is_reduction_switch(option_at(index)))
            options_set(&options, option_at(index)->name,
                        random_below(random, 4) < share ? "on" : "off", &error);
    return options;
}

// Such switches shape the reduced model too, but belong to lowering or to the master.
static bool is_outside_presolve(const Option *option) {
    return strstr(option->name, "_sets") || strstr(option->name, "_components") ||
           strstr(option->name, "_restarts");
}

// Such switches widen another reduction, and are counted with it.
static bool is_extension(const Option *option) {
    return strstr(option->name, "_partial_sums") || strstr(option->name, "_long_probing");
}

static void run_seeds(bool exact) {
    static Stats stats;
    stats = (Stats){0};
    orderings_checked = 0;
    for (int seed = 0; seed < test_rounds(3000); seed++) {
        Random random = {(uint64_t)seed};
        Model model = seed % 4 ? draw_model(&random, exact) : draw_set_model(&random, exact);
        for (int share = 1; share <= 4; share++) {
            Options options = draw_options(&random, share);
            PresolveRequest request = {.options = &options,
                                       .stats = &stats,
                                       .keep_variables = !random_below(&random, 12),
                                       .quick = !random_below(&random, 12)};
            check_model(&model, request, seed);
            options_free(&options);
        }
        model_free(&model);
    }
    stats_tally(&stats, "presolve orderings")->successes = orderings_checked;
    // A reduction that never applied would have passed for nothing.
    for (int index = 0; option_at(index); index++) {
        const Option *option = option_at(index);
        char name[TALLY_NAME_SIZE];
        bool inexact_only =
            strstr(option->name, "implied_integers") || strstr(option->name, "big_m");
        // The numbers here are moderate; test_magnitudes has the others.
        if (!is_reduction_switch(option) || (exact && inexact_only) ||
            strstr(option->name, "scaling") || is_outside_presolve(option) || is_extension(option))
            continue;
        snprintf(name, sizeof name, "presolve %s", option->name + 9);
        if (stats_tally(&stats, name)->successes < 10)
            fail_msg("%s hardly ever applied", name);
    }
}

static void inexact_models_keep_their_solutions(void **state) {
    (void)state;
    run_seeds(false);
}

static void exact_models_keep_their_solutions(void **state) {
    (void)state;
    run_seeds(true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inexact_models_keep_their_solutions),
        cmocka_unit_test(exact_models_keep_their_solutions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
