#include "master/lessons.h"

#include "master/state.h"

// So few observations stand for a variable's history that the new tree soon corrects them.
static const float kept_observations = 4;

// By variable of the original: the one that means the same in the reduced model, or NO_VAR.
static Var *reduced_numbers(const Job *job) {
    int count = job->original->variables.size;
    Var *numbers = NEW_ARRAY(Var, count);
    for (Var var = 0; var < count; var++)
        numbers[var] = var;
    for (int stage = -1; job->presolved && stage < job->stages.size; stage++) {
        Translation translation =
            presolved_translation(stage < 0 ? job->presolved : job->stages.at[stage]->presolved);
        for (Var var = 0; var < count; var++)
            if (numbers[var] != NO_VAR)
                numbers[var] = translate_variable(&translation, numbers[var]);
        translation_free(&translation);
    }
    return numbers;
}

// A double may lie above an exact optimum that is a fraction, or is wide.
static bool is_safe(const Model *model, double bound) {
    return !model->exact || (fabs(bound) <= NARROW_MAX && !model_has_reals(model));
}

void master_heed(Master *master, const Lessons *lessons) {
    const Job *job = master->job;
    if (job->infeasible)
        return;
    if (is_safe(job->original, lessons->bound)) {
        master->root_bound = fmax(master->root_bound, lessons->bound);
        floor_raise(master, lessons->bound);
    }
    if (lessons->pseudocosts.size == 0)
        return;
    Var *numbers = reduced_numbers(job);
    Findings findings = {0};
    VEC_EACH (known, lessons->pseudocosts)
        if (known->var < job->original->variables.size && numbers[known->var] != NO_VAR) {
            VEC_PUSH(findings.pseudocosts, *known);
            VEC_LAST(findings.pseudocosts).var = numbers[known->var];
        }
    exchange_publish(&master->exchange, &findings, NO_AUTHOR);
    findings_free(&findings);
    free(numbers);
}

static Pseudocost *sums_of(const PseudocostVec *observations, int count) {
    Pseudocost *sums = NEW_ARRAY(Pseudocost, count);
    VEC_EACH (observed, *observations)
        for (int up = 0; up < 2 && observed->var < count; up++) {
            sums[observed->var].sum[up] += observed->sum[up];
            sums[observed->var].count[up] += observed->count[up];
        }
    return sums;
}

static bool is_known(const Pseudocost *pseudocost) {
    return pseudocost->count[0] + pseudocost->count[1] > 0;
}

static Pseudocost summary_of(Pseudocost sum, Var var) {
    sum.var = var;
    for (int up = 0; up < 2; up++)
        if (sum.count[up] > kept_observations) {
            sum.sum[up] *= kept_observations / sum.count[up];
            sum.count[up] = kept_observations;
        }
    return sum;
}

void master_draw_lessons(const Master *master, const PseudocostVec *local, Lessons *lessons) {
    const Job *job = master->job;
    const PseudocostVec *observations = local->size ? local : &master->exchange.log.pseudocosts;
    if (job->infeasible || observations->size == 0)
        return;
    int count = job->original->variables.size;
    Var *numbers = reduced_numbers(job);
    Pseudocost *older = sums_of(&lessons->pseudocosts, count);
    Pseudocost *newer = sums_of(observations, job->reduced->variables.size);
    VEC_CLEAR(lessons->pseudocosts);
    for (Var var = 0; var < count; var++) {
        bool renewed = numbers[var] != NO_VAR && is_known(&newer[numbers[var]]);
        Pseudocost latest = renewed ? newer[numbers[var]] : older[var];
        if (is_known(&latest))
            VEC_PUSH(lessons->pseudocosts, summary_of(latest, var));
    }
    free(numbers);
    free(older);
    free(newer);
}
