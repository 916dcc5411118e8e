#include "interpreter/descent.h"

#include "interpreter/incremental.h"
#include "interpreter/optimize.h"
#include "smtlib/terms/sum.h"

// An objective that still falls after a step of this size may be unbounded, which no question
// shows.
#define LONGEST_STEP (INT64_C(1) << 44)

// The search counts nothing for making a question, or for evaluating a node of the objective.
enum { WORK_PER_QUESTION = 500, WORK_PER_NODE = 20 };

typedef struct {
    Script *script;
    double deadline;
    int64_t work; // that is left
} Descent;

static Status ask(Descent *descent) {
    Script *script = descent->script;
    if (descent->work <= 0)
        return STATUS_UNKNOWN;
    int64_t before = script->result->outcome.work;
    Status status = incremental_ask(script, descent->work, descent->deadline);
    descent->work -= WORK_PER_QUESTION + script->result->outcome.work - before;
    return status;
}

static void assume_at_most(Script *script, Expr term, const Num *limit) {
    Exprs *exprs = &script->parser.exprs;
    Expr formula = expr_compare(exprs, EXPR_AT_MOST, term, expr_number(exprs, limit));
    VEC_PUSH(script->answer.assumptions, (Assertion){.formula = formula, .label = NO_SYMBOL});
}

static Status ask_at_most(Descent *descent, Expr term, const Num *limit) {
    Script *script = descent->script;
    int nodes = script->parser.exprs.nodes.size;
    assume_at_most(script, term, limit);
    Status status = ask(descent);
    script->answer.assumptions.size--;
    incremental_drop_nodes(script, nodes);
    return status;
}

static void read_value(Descent *descent, Expr term, Num *value) {
    Script *script = descent->script;
    Evaluator evaluator =
        evaluator_begin(script->model, &script->parser.exprs, &script->parser.signature);
    Num borrowed = evaluate(&evaluator, term);
    num_set(value, &borrowed);
    descent->work -= (int64_t)WORK_PER_NODE * evaluator.order.size;
    evaluator_free(&evaluator);
}

// From the script's model to one with the least value. Returns false if it gave up.
static bool minimize(Descent *descent, Expr term, Optimum *optimum) {
    Num *best = &optimum->value, *least = &optimum->bound, limit = {0};
    read_value(descent, term, best);
    Status status = STATUS_OPTIMAL;
    for (int64_t step = 1; status != STATUS_UNKNOWN && step <= LONGEST_STEP;) {
        if (!optimum->bounded) {
            num_subtract(&limit, best, NUM(step));
            step *= 2;
        } else if (num_compare(least, best) < 0) {
            num_add(&limit, least, best);
            num_floor_divide(&limit, &limit, NUM(2));
        } else {
            optimum->kind = OPTIMUM_VALUE;
            break;
        }
        status = ask_at_most(descent, term, &limit);
        if (status == STATUS_OPTIMAL)
            read_value(descent, term, best);
        if (status == STATUS_INFEASIBLE)
            num_add(least, &limit, NUM(1));
        optimum->bounded |= status == STATUS_INFEASIBLE;
    }
    num_free(&limit);
    return optimum->kind == OPTIMUM_VALUE;
}

static Status descend(Descent *descent, const IntVec *terms) {
    Script *script = descent->script;
    VEC_EACH (term, *terms)
        if (!incremental_can_take(script, *term))
            return STATUS_UNKNOWN;
    Status status = ask(descent);
    for (int i = 0; status == STATUS_OPTIMAL && i < terms->size; i++) {
        Optimum *optimum = &script->answer.optima.at[i];
        if (!minimize(descent, terms->at[i], optimum))
            return STATUS_UNKNOWN;
        assume_at_most(script, terms->at[i], &optimum->value);
    }
    return status;
}

bool descent_check(Script *script, double deadline, Finding *finding) {
    Priority priority = script->settings.priority;
    if (priority == PRIORITY_PARETO || (priority == PRIORITY_BOX && script->objectives.size > 1))
        return false;
    Descent descent = {script, deadline, incremental_begin(script, deadline)};
    if (descent.work <= 0)
        return false;
    Answer *answer = &script->answer;
    int nodes = script->parser.exprs.nodes.size, assumptions = answer->assumptions.size;
    IntVec terms = optimize_terms(script);
    Status status = descend(&descent, &terms);
    VEC_FREE(terms);
    answer->assumptions.size = assumptions;
    incremental_drop_nodes(script, nodes);
    if (!incremental_end(script, status, finding)) {
        answer_clear_optima(answer);
        return false;
    }
    if (finding->model) {
        num_set(&finding->value, &answer->optima.at[0].value);
        finding->bound = num_to_double(&finding->value);
    }
    return true;
}
