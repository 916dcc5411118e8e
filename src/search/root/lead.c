#include "search/root/lead.h"

#include "search/state.h"

// The referee knows no theory, a trace no row but a whole one, and the LP no wide row.
static bool is_usable_outwards(const Search *search) {
    const Model *model = search->model;
    if (search->has_theories || search->trace || model->equalities.size > 0)
        return false;
    const Engine *engine = search->engine;
    bool asked = search->options.exact || search->options.lead == LEAD_LP;
    for (Var var = 0; var < model->variables.size; var++)
        if (engine->vars[var].kind == VAR_ABSTRACT ||
            (!asked && engine_is_integer(engine, var) &&
             engine_root_upper(engine, var) - engine_root_lower(engine, var) > 1e9))
            return false;
    VEC_EACH (term, model->terms)
        if (model_is_real(model, term->var))
            return true;
    return asked;
}

bool lead_lp_is_usable(const Search *search) {
    const Engine *engine = search->engine;
    const Model *model = search->model;
    if (engine->outward)
        return is_usable_outwards(search);
    double cost_range = 0;
    for (Var var = 0; var < model->variables.size; var++) {
        double size =
            fmax(fabs(engine_root_lower(engine, var)), fabs(engine_root_upper(engine, var)));
        if (engine->vars[var].kind == VAR_ABSTRACT || (model->exact && size > 1e9))
            return false;
        cost_range += model->exact ? fabs(model->variables.at[var].cost) * size : 0;
    }
    return model->wide_rows.size == 0 && cost_range < 1e13;
}

bool lead_is_mostly_logic(const Model *model) {
    int64_t plain = 0, logic = model->literals.size + 4LL * model->equalities.size;
    VEC_EACH (row, model->rows)
        *(row->condition == NO_LIT ? &plain : &logic) += row->size + 1;
    return logic > plain;
}

// Whether, but for one 0-1 variable that switches it, the row has one variable or a difference.
static bool is_precedence(const Model *model, const Row *row) {
    int times = 0;
    double balance = 0;
    for (int i = row->start; row->size <= 3 && i < row->start + row->size; i++) {
        Term term = model->terms.at[i];
        bool is_time = !variable_is_boolean(&model->variables.at[term.var]);
        times += is_time;
        balance += is_time ? term.coef : 0;
    }
    return row->size <= 3 && row->size - times <= 1 && (times < 2 || (times == 2 && balance == 0));
}

// A choice among precedences, for the least length. Its LP is no stronger than propagation.
static bool seeks_makespan(const Model *model) {
    int costs = 0;
    VEC_EACH (variable, model->variables)
        if (variable->cost != 0 && (++costs > 2 || variable_is_boolean(variable)))
            return false;
    VEC_EACH (row, model->rows)
        if (!is_precedence(model, row))
            return false;
    return model->exact && model->atoms.size == 0 && lead_is_mostly_logic(model);
}

bool lead_shuns_lp(const Search *search) {
    return search->options.lead == LEAD_CONFLICTS ||
           (search->options.lead == LEAD_AUTO && seeks_makespan(search->model));
}

bool lead_goes_to_lp(const Search *search) {
    if (lead_shuns_lp(search) || !lead_lp_is_usable(search))
        return false;
    return search->options.lead == LEAD_LP || !search->model->exact || search->has_objective ||
           !lead_is_mostly_logic(search->model);
}
