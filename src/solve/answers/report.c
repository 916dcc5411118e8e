#include "solve/answers/report.h"

#include "solve/answers/explaining/wording.h"

enum { EXPLANATION_FORMAT = 1 };

static json_t *json_number(double value) {
    return isfinite(value) ? json_real(value + 0.0) : json_null();
}

static json_t *json_name(const Model *model, int name) {
    return json_text(model_name(model, name));
}

static json_t *rows_of(const Model *model, const Duals *duals) {
    json_t *rows = json_array();
    for (int i = 0; i < model->rows.size; i++)
        json_array_append_new(rows, json_pack("{so so so}", "name",
                                              json_name(model, model->rows.at[i].name), "activity",
                                              json_number(duals->activities[i]), "dual",
                                              json_number(duals->duals[i])));
    return rows;
}

static json_t *variables_of(const Model *model, const Solution *solution, const Duals *duals) {
    json_t *variables = json_array();
    for (Var var = 0; var < model->variables.size; var++)
        json_array_append_new(variables,
                              json_pack("{so so so}", "name",
                                        json_name(model, model->variables.at[var].name), "value",
                                        json_number(solution->values[var]), "reduced_cost",
                                        json_number(duals->reduced_costs[var])));
    return variables;
}

static json_t *nonzeros_of(const Model *model, const Solution *solution) {
    json_t *values = json_object();
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        if (variable->auxiliary || solution->values[var] == 0)
            continue;
        json_t *name = json_name(model, variable->name);
        json_object_set_new(values, json_string_value(name), json_number(solution->values[var]));
        json_decref(name);
    }
    return values;
}

static json_t *solutions_of(const Model *model, const Kept *kept) {
    json_t *solutions = json_array();
    VEC_EACH (place, kept->places) {
        double objective = (model->maximize ? -1 : 1) * place->solution->objective;
        json_array_append_new(solutions, json_pack("{so so}", "objective", json_number(objective),
                                                   "values", nonzeros_of(model, place->solution)));
    }
    return solutions;
}

void report_add_answers(json_t *report, const Model *model, const Outcome *outcome,
                        const Answers *answers) {
    if (answers->duals.duals) {
        json_object_set_new(report, "rows", rows_of(model, &answers->duals));
        json_object_set_new(report, "variables",
                            variables_of(model, outcome->solution, &answers->duals));
    }
    if (answers->kept.room > 0) {
        json_object_set_new(report, "solutions", solutions_of(model, &answers->kept));
        json_object_set_new(report, "solutions_proved", json_boolean(answers->kept.proved));
    }
}

static json_t *members_of(const Explanation *explanation) {
    json_t *list = json_array();
    for (int i = 0; i < explanation->members.size; i++) {
        Member member = explanation->members.at[i];
        Wording wording = explanation->wordings.at[i];
        json_array_append_new(list,
                              json_pack("{ss si so so}", "kind", member_kind_name(member.kind),
                                        "index", member.index, "name", json_text(wording.name),
                                        "text", json_text(wording.text)));
    }
    return list;
}

json_t *report_of_explanation(const Explanation *explanation) {
    json_t *report = json_pack(
        "{si ss sb so sI sf sf}", "format", EXPLANATION_FORMAT, "status",
        status_name(explanation->status), "irreducible", explanation->irreducible, "members",
        members_of(explanation), "solves", (json_int_t)explanation->solves, "seconds",
        explanation->seconds, "work_seconds", work_in_seconds(explanation->work));
    if (explanation->reason[0])
        json_object_set_new(report, "reason", json_text(explanation->reason));
    return report;
}
