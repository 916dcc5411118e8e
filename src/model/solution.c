#include "model/solution.h"

#include "base/numeral.h"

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

static Num *copy_numbers(const Num *numbers, int size) {
    Num *copy = numbers ? NEW_ARRAY(Num, size) : NULL;
    for (int i = 0; numbers && i < size; i++)
        num_set(&copy[i], &numbers[i]);
    return copy;
}

static void free_numbers(Num *numbers, int size) {
    for (int i = 0; numbers && i < size; i++)
        num_free(&numbers[i]);
    free(numbers);
}

Solution *solution_copy(const Solution *solution) {
    Solution *copy = allocate(solution->size, false);
    memcpy(copy->values, solution->values, (size_t)copy->size * sizeof(double));
    copy->exact = copy_numbers(solution->exact, copy->size);
    copy->limit = copy_numbers(solution->limit, copy->size);
    num_set(&copy->scale, &solution->scale);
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
    for (Var var = 0; var < MIN(solution->size, fitted->size); var++)
        solution_copy_value(fitted, var, solution, var);
    VEC_EACH (extra, solution->extras)
        solution_add_extra(fitted, extra->name, extra->value);
    solution_evaluate(fitted, model);
    return fitted;
}

void solution_free(Solution *solution) {
    if (!solution)
        return;
    VEC_EACH (extra, solution->extras)
        free(extra->name);
    VEC_FREE(solution->extras);
    num_free(&solution->exact_objective);
    num_free(&solution->denominator);
    num_free(&solution->scale);
    free_numbers(solution->exact, solution->size);
    free_numbers(solution->limit, solution->size);
    free(solution->values);
    free(solution);
}

void solution_set(Solution *solution, Var var, double value) {
    solution->values[var] = solution->exact ? nearbyint(value) : value;
    if (solution->exact)
        num_set_double(&solution->exact[var], solution->values[var]);
    if (solution->limit)
        num_set_double(&solution->limit[var], solution->values[var]);
}

void solution_set_exact(Solution *solution, Var var, const Num *value) {
    solution->values[var] = num_to_double(value);
    if (solution->exact)
        num_set(&solution->exact[var], value);
    if (solution->limit)
        num_set(&solution->limit[var], value);
}

static void widen_scale(Solution *solution, const Model *model, const Num *factor) {
    num_multiply(&solution->scale, ratio_denominator(&solution->scale), factor);
    for (Var var = 0; var < solution->size; var++) {
        if (!model_is_real(model, var))
            continue;
        num_multiply(&solution->exact[var], &solution->exact[var], factor);
        if (solution->limit)
            num_multiply(&solution->limit[var], &solution->limit[var], factor);
    }
}

void solution_set_ratio(Solution *solution, const Model *model, Var var, const Num *numerator,
                        const Num *denominator) {
    Num top = {0}, bottom = {0};
    num_multiply(&top, numerator, solution_divisor(solution, model, var));
    num_set(&bottom, denominator);
    ratio_reduce(&top, &bottom);
    if (!num_equals(&bottom, NUM(1)))
        widen_scale(solution, model, &bottom);
    solution_set_exact(solution, var, &top);
    solution->values[var] = ratio_to_double(&top, solution_divisor(solution, model, var));
    num_free(&top);
    num_free(&bottom);
}

void solution_set_limit(Solution *solution, Var var, const Num *numerator) {
    if (!solution->limit)
        solution->limit = copy_numbers(solution->exact, solution->size);
    num_set(&solution->limit[var], numerator);
}

void solution_drop_limit(Solution *solution) {
    free_numbers(solution->limit, solution->size);
    solution->limit = NULL;
}

void solution_copy_value(Solution *to, Var var, const Solution *from, Var source) {
    if (!from->exact) {
        solution_set(to, var, from->values[source]);
        return;
    }
    solution_set_exact(to, var, &from->exact[source]);
    to->values[var] = from->values[source];
    if (!to->exact)
        return;
    if (num_sign(&from->scale) && !num_equals(&to->scale, &from->scale))
        num_set(&to->scale, &from->scale);
    if (from->limit)
        solution_set_limit(to, var, &from->limit[source]);
}

const Num *solution_divisor(const Solution *solution, const Model *model, Var var) {
    static const Num one = {1, NULL};
    return model_is_real(model, var) ? ratio_denominator(&solution->scale) : &one;
}

char *solution_value_digits(const Solution *solution, const Model *model, Var var) {
    return ratio_to_string(&solution->exact[var], solution_divisor(solution, model, var));
}

void solution_add_extra(Solution *solution, const char *name, int64_t value) {
    VEC_PUSH(solution->extras, (Extra){memory_string(name), value});
}

void solution_set_source(Solution *solution, const char *source) {
    snprintf(solution->source, sizeof solution->source, "%s", source);
}

// The objective's numerator over the scale.
static void add_costs(const Solution *solution, const Model *model, const Num *point, Num *total) {
    Num whole = {0};
    num_set_double(&whole, model->offset);
    num_set_int(total, 0);
    for (Var var = 0; var < solution->size; var++)
        num_add_product(model_is_real(model, var) ? total : &whole,
                        NUM((int64_t)model->variables.at[var].cost), &point[var]);
    num_add_product(total, &whole, ratio_denominator(&solution->scale));
    num_free(&whole);
}

static void shift_objective(Solution *solution, int shift) {
    Num power = {0};
    num_set_power_of_ten(&power, abs(shift));
    if (shift > 0)
        num_multiply(&solution->denominator, ratio_denominator(&solution->denominator), &power);
    else
        num_multiply(&solution->exact_objective, &solution->exact_objective, &power);
    num_free(&power);
}

static void evaluate_exactly(Solution *solution, const Model *model) {
    Num *objective = &solution->exact_objective, approached = {0};
    for (Var var = 0; var < solution->size; var++)
        if (model_is_real(model, var))
            solution->values[var] = ratio_to_double(&solution->exact[var], &solution->scale);
    add_costs(solution, model, solution->exact, objective);
    if (solution->limit)
        add_costs(solution, model, solution->limit, &approached);
    if (solution->limit && num_compare(&approached, objective) < 0)
        num_set(objective, &approached);
    else
        solution_drop_limit(solution);
    num_free(&approached);
    num_set(&solution->denominator, &solution->scale);
    if (model->objective_shift != 0)
        shift_objective(solution, model->objective_shift);
    ratio_reduce(objective, &solution->denominator);
    if (num_equals(&solution->denominator, NUM(1)))
        num_set_int(&solution->denominator, 0);
    solution->objective = ratio_to_double(objective, &solution->denominator);
}

void solution_evaluate(Solution *solution, const Model *model) {
    if (solution->exact) {
        evaluate_exactly(solution, model);
        return;
    }
    long double sum = model->offset;
    for (Var var = 0; var < solution->size; var++)
        sum += (long double)model->variables.at[var].cost * solution->values[var];
    solution->objective = (double)sum;
}

void solution_take_objective(Solution *guide, const Solution *from) {
    guide->objective = from->objective;
    num_set(&guide->exact_objective, &from->exact_objective);
    num_set(&guide->denominator, &from->denominator);
    if (!from->limit)
        solution_drop_limit(guide);
    else if (!guide->limit)
        guide->limit = copy_numbers(guide->exact, guide->size);
}

char *solution_objective_digits(const Solution *solution, bool maximize) {
    Num numerator = {0};
    num_multiply(&numerator, &solution->exact_objective, NUM(maximize ? -1 : 1));
    char *text = ratio_to_string(&numerator, &solution->denominator);
    num_free(&numerator);
    return text;
}

int solution_compare(const Solution *a, const Solution *b) {
    if (!a->exact || !b->exact)
        return ORDER(a->objective, b->objective);
    int order =
        ratio_compare(&a->exact_objective, &a->denominator, &b->exact_objective, &b->denominator);
    return order ? order : (a->limit != NULL) - (b->limit != NULL);
}

bool solution_improves(const Solution *a, const Solution *b) {
    return !b || solution_compare(a, b) < 0;
}
