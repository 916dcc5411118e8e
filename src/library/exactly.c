#include "library/exactly.h"

#include "model/exact_copy.h"

void exactly_renew(coppice_solver *solver) {
    Content *content = &solver->content;
    result_clear(solver);
    model_free(&content->exact_copy);
    if (solver->options.exact && content->kind == CONTENT_MODEL && !content->model.exact)
        content->exact_copy = exact_copy_create(&content->model, &content->numerals);
}

static void set_decimal(Solution *solution, const Model *model, Var var, const Numeral *value) {
    Num top = {0}, bottom = {0};
    int shift = MAX(0, -value->exponent);
    numeral_round(&top, value, shift, false);
    num_set_power_of_ten(&bottom, shift);
    solution_set_ratio(solution, model, var, &top, &bottom);
    num_free(&top);
    num_free(&bottom);
}

Start exactly_restate_start(const coppice_solver *solver) {
    const Content *content = &solver->content;
    const Model *model = &content->exact_copy;
    const Solution *values = content->start.values;
    Start start = {solution_create(model), NEW_ARRAY(bool, model->variables.size)};
    Numeral decimal = {0};
    for (Var var = 0; var < MIN(values->size, content->model.variables.size); var++) {
        start.given[var] = !content->start.given || content->start.given[var];
        numerals_find(&content->numerals, values->values[var], &decimal);
        if (model_is_real(model, var))
            set_decimal(start.values, model, var, &decimal);
        else
            solution_set(start.values, var, values->values[var]);
    }
    numeral_free(&decimal);
    VEC_EACH (extra, values->extras)
        solution_add_extra(start.values, extra->name, extra->value);
    exact_copy_derive(model, start.values);
    solution_evaluate(start.values, model);
    return start;
}
