#include "search/rational/account.h"

#include "search/incumbent/incumbent.h"
#include "search/incumbent/judging.h"
#include "search/state.h"

Rational *rational_create(void) {
    return NEW(Rational);
}

void rational_destroy(Rational *rational) {
    program_destroy(rational->program);
    free(rational);
}

Program *account_program(Search *search, const double *lower, int64_t budget) {
    Engine *engine = search->engine;
    Rational *rational = search->rational;
    Effort effort = {&engine->work, engine->work + budget, engine->interrupted,
                     engine->interrupt_context};
    if (!rational->program)
        rational->program = program_create(search->model, effort);
    rational->program->simplex->effort = effort;
    program_restrict(rational->program, lower);
    return rational->program;
}

bool account_matches(Search *search, const double *values) {
    if (judge_point(search, values))
        return true;
    Solution *point = solution_create(search->model);
    for (Var var = 0; var < point->size; var++)
        solution_set(point, var, values[var]);
    solution_evaluate(point, search->model);
    bool matched = !solution_improves(point, incumbent_best(search));
    solution_free(point);
    return matched;
}
