#include "model/solution.h"

#include <stdio.h>

static Solution *allocate(int size, bool exact) {
    Solution *solution = NEW(Solution);
    solution->size = size;
    solution->values = NEW_ARRAY(double, size);
    solution->exact = exact ? NEW_ARRAY(Num, size) : NULL;
    return solution;
}

Solution *solution_create(const Model *model) {
    return allocate(model->variables.size, model->exact);
}

Solution *solution_copy(const Solution *solution) {
    Solution *copy = allocate(solution->size, solution->exact);
    memcpy(copy->values, solution->values, (size_t)copy->size * sizeof(double));
    for (Var var = 0; solution->exact && var < copy->size; var++)
        num_set(&copy->exact[var], &solution->exact[var]);
    copy->objective = solution->objective;
    num_set(&copy->exact_objective, &solution->exact_objective);
    num_set(&copy->denominator, &solution->denominator);
    VEC_EACH (extra, solution->extras)
        solution_add_extra(copy, extra->name, extra->value);
    solution_set_source(copy, solution->source);
    return copy;
}

Solution *solution_fit(const Solution *solution, const Model *model) {
    Solution *fitted = solution_create(model);
    for (Var var = 0; var < MIN(solution->size, fitted->size); var++) {
        if (solution->exact)
            solution_set_exact(fitted, var, &solution->exact[var]);
        else
            solution_set(fitted, var, solution->values[var]);
    }
    VEC_EACH (extra, solution->extras)
        solution_add_extra(fitted, extra->name, extra->value);
    solution_evaluate(fitted, model);
    return fitted;
}

void solution_free(Solution *solution) {
    if (!solution)
        return;
    for (Var var = 0; solution->exact && var < solution->size; var++)
        num_free(&solution->exact[var]);
    VEC_EACH (extra, solution->extras)
        free(extra->name);
    VEC_FREE(solution->extras);
    num_free(&solution->exact_objective);
    num_free(&solution->denominator);
    free(solution->exact);
    free(solution->values);
    free(solution);
}

void solution_set(Solution *solution, Var var, double value) {
    solution->values[var] = solution->exact ? nearbyint(value) : value;
    if (solution->exact)
        num_set_double(&solution->exact[var], solution->values[var]);
}

void solution_set_exact(Solution *solution, Var var, const Num *value) {
    solution->values[var] = num_to_double(value);
    if (solution->exact)
        num_set(&solution->exact[var], value);
}

void solution_add_extra(Solution *solution, const char *name, int64_t value) {
    VEC_PUSH(solution->extras, (Extra){memory_string(name), value});
}

void solution_set_source(Solution *solution, const char *source) {
    snprintf(solution->source, sizeof solution->source, "%s", source);
}

void solution_evaluate(Solution *solution, const Model *model) {
    const Variable *variables = model->variables.at;
    if (!solution->exact) {
        long double sum = model->offset;
        for (Var var = 0; var < solution->size; var++)
            sum += (long double)variables[var].cost * solution->values[var];
        solution->objective = (double)sum;
        return;
    }
    num_set_double(&solution->exact_objective, model->offset);
    for (Var var = 0; var < solution->size; var++)
        num_add_product(&solution->exact_objective, NUM((int64_t)variables[var].cost),
                        &solution->exact[var]);
    solution->objective = num_to_double(&solution->exact_objective);
}

char *solution_objective_digits(const Solution *solution, bool maximize) {
    const Num *one = NUM(1);
    const Num *denominator = num_sign(&solution->denominator) ? &solution->denominator : one;
    Num top = {0}, bottom = {0}, common = {0};
    num_gcd(&common, &solution->exact_objective, denominator);
    num_floor_divide(&bottom, denominator, &common);
    num_multiply(&top, &solution->exact_objective, NUM(maximize ? -1 : 1));
    num_floor_divide(&top, &top, &common);
    char *above = num_to_string(&top), *below = num_to_string(&bottom);
    size_t size = strlen(above) + strlen(below) + 2;
    char *text = NEW_ARRAY(char, size);
    bool whole = num_equals(&bottom, one);
    snprintf(text, size, "%s%s%s", above, whole ? "" : "/", whole ? "" : below);
    free(above);
    free(below);
    num_free(&top);
    num_free(&bottom);
    num_free(&common);
    return text;
}

bool solution_improves(const Solution *a, const Solution *b) {
    if (!b)
        return true;
    if (a->exact && b->exact)
        return num_compare(&a->exact_objective, &b->exact_objective) < 0;
    return a->objective < b->objective;
}
