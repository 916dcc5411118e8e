#include "solve/answers/plain_lp.h"

#include <limits.h>

static bool pulse(void *context, int64_t work) {
    PlainLp *plain = context;
    plain->inquiry->work += work;
    return work_in_seconds(plain->inquiry->work) < plain->last_work &&
           !inquiry_limit(plain->inquiry);
}

void plain_lp_open(PlainLp *plain, Inquiry *inquiry, const Model *model, double patience) {
    DoubleVec costs = {0}, lower = {0}, upper = {0}, values = {0};
    IntVec starts = {0}, columns = {0};
    VEC_EACH (variable, model->variables) {
        VEC_PUSH(costs, variable->cost);
        VEC_PUSH(lower, variable->lower);
        VEC_PUSH(upper, variable->upper);
    }
    VEC_PUSH(starts, 0);
    VEC_EACH (row, model->rows) {
        const Term *terms = model_row_terms(model, row);
        for (int i = 0; i < row->size; i++) {
            VEC_PUSH(columns, terms[i].var);
            VEC_PUSH(values, terms[i].coef);
        }
        VEC_PUSH(starts, columns.size);
        VEC_PUSH(lower, row->lower);
        VEC_PUSH(upper, row->upper);
    }
    int count = model->variables.size;
    *plain = (PlainLp){.inquiry = inquiry, .last_work = work_in_seconds(inquiry->work) + patience};
    plain->lp = lp_create(
        &(LpColumns){count, costs.at, lower.at, upper.at},
        &(LpRows){model->rows.size, starts.at, columns.at, values.at, lower.at + count,
                  upper.at + count},
        &(LpSetup){.pulse = pulse, .context = plain, .warm_pivots = inquiry->options->warm_pivots});
    VEC_FREE(costs);
    VEC_FREE(lower);
    VEC_FREE(upper);
    VEC_FREE(values);
    VEC_FREE(starts);
    VEC_FREE(columns);
}

LpStatus plain_lp_solve(PlainLp *plain, LpCare care) {
    return lp_solve(plain->lp, care, INFINITY, INT_MAX);
}

void plain_lp_close(PlainLp *plain) {
    lp_destroy(plain->lp);
}
