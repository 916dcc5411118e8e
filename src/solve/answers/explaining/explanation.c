#include "solve/answers/explaining/explanation.h"

void explanation_conclude(Explanation *explanation, const Inquiry *inquiry) {
    const char *limit = inquiry_limit(inquiry);
    if (explanation->status != STATUS_INFEASIBLE)
        VEC_FREE(explanation->members);
    if (explanation->status == STATUS_FEASIBLE || explanation->irreducible)
        explanation->reason[0] = '\0';
    else if (limit)
        snprintf(explanation->reason, REASON_SIZE, "%s", limit);
    explanation->solves = inquiry->solves;
    explanation->work = inquiry->work;
    explanation->seconds = inquiry_seconds(inquiry);
}

void explanation_free(Explanation *explanation) {
    VEC_EACH (wording, explanation->wordings) {
        free(wording->name);
        free(wording->text);
    }
    VEC_FREE(explanation->wordings);
    VEC_FREE(explanation->members);
    VEC_FREE(explanation->script);
    *explanation = (Explanation){0};
}
