#include "theories/functions/tables.h"
#include "theories/theories.h"

struct Strengthening {
    SettingVec settings;
};

static bool is_worth_surveying(const Model *model) {
    bool calls = false, lowered = model->sos.size == 0;
    VEC_EACH (atom, model->atoms)
        calls |= model->symbols.at[atom->symbol].kind == SYMBOL_FUNCTION;
    VEC_EACH (variable, model->variables)
        lowered &= !variable->semi;
    return calls && lowered && model_has_objective(model);
}

static bool tabulate(Model *model, const Options *options, Indicators *indicators, Survey *survey,
                     SettingVec *settings) {
    if (!survey->outcomes.size)
        return false;
    if (survey->separable && options->function_choices &&
        tabulate_by_choice(model, indicators, survey, settings))
        return true;
    if (survey->widest > options->function_table_width)
        return false;
    tabulate_by_value(model, indicators, survey);
    return true;
}

static void drop_atoms(Model *model, const bool *tabulated) {
    int kept = 0;
    VEC_EACH (atom, model->atoms)
        if (!tabulated[atom->symbol])
            model->atoms.at[kept++] = *atom;
    model->atoms.size = kept;
}

Strengthening *theories_strengthen(Model *model, const Options *options, Stats *stats) {
    if (!options->function_tables || !is_worth_surveying(model))
        return NULL;
    double start = clock_seconds();
    Strengthening *strengthening = NEW(Strengthening);
    SurveyVec surveys = survey_functions(model, options);
    Indicators *indicators = indicators_create(model);
    bool *tabulated = NEW_ARRAY(bool, surveys.size);
    int count = 0;
    for (int symbol = 0; symbol < surveys.size; symbol++) {
        tabulated[symbol] =
            tabulate(model, options, indicators, &surveys.at[symbol], &strengthening->settings);
        count += tabulated[symbol];
    }
    drop_atoms(model, tabulated);
    free(tabulated);
    indicators_free(indicators);
    surveys_free(&surveys);
    tally_record(stats_tally(stats, "function tables"), start, count);
    return strengthening;
}

void theories_restore(const Strengthening *strengthening, Solution *solution) {
    if (!strengthening)
        return;
    VEC_EACH (setting, strengthening->settings)
        if (solution->values[setting->pick] > 0.5 && solution->values[setting->choice] > 0.5)
            solution_set(solution, setting->result, setting->value);
}

void strengthening_free(Strengthening *strengthening) {
    if (!strengthening)
        return;
    VEC_FREE(strengthening->settings);
    free(strengthening);
}
