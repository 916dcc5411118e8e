// The members that further answers add to the JSON report, and the report of an explanation.
#pragma once

#include "solve/answers/answers.h"
#include "solve/answers/explaining/explanation.h"
#include "solve/report.h"

void report_add_answers(json_t *report, const Model *model, const Outcome *outcome,
                        const Answers *answers);

// The caller releases it with json_decref.
json_t *report_of_explanation(const Explanation *explanation);
