#include "interpreter/descent.h"

#include "interpreter/incremental.h"
#include "interpreter/optimize.h"
#include "search/session/fraction.h"
#include "smtlib/terms/sum.h"

// An objective that still falls after a step of this size may be unbounded, which no question
// shows.
#define LONGEST_STEP (INT64_C(1) << 44)

// No question shows that a real's optimum is only approached, so its range is cut only so often.
enum { MOST_CUTS = 64 };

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

static void assume_below(Script *script, Expr term, const Fraction *limit, bool strict) {
    Exprs *exprs = &script->parser.exprs;
    Expr number = fraction_is_whole(limit) ? expr_number(exprs, &limit->top)
                                           : expr_ratio(exprs, &limit->top, &limit->bottom);
    Expr formula = strict ? expr_not(expr_compare(exprs, EXPR_AT_MOST, number, term))
                          : expr_compare(exprs, EXPR_AT_MOST, term, number);
    VEC_PUSH(script->answer.assumptions, (Assertion){.formula = formula, .label = NO_SYMBOL});
}

// The least value of a term is above `low`, if that is known, and at most `best`.
typedef struct {
    Expr term;
    bool has_low, settled; // then it is `best`
    Fraction low, best;
} Range;

static void read_value(Descent *descent, Range *range) {
    Script *script = descent->script;
    Evaluator evaluator =
        evaluator_begin(script->model, &script->parser.exprs, &script->parser.signature);
    evaluate_ratio(&evaluator, range->term, &range->best.top, &range->best.bottom);
    fraction_reduce(&range->best);
    descent->work -= (int64_t)WORK_PER_NODE * evaluator.order.size;
    evaluator_free(&evaluator);
}

// Asks for a value of at most `limit`, which it frees; or for a lower one, if that is the best.
// Returns false if there was no answer.
static bool cut(Descent *descent, Range *range, Fraction limit) {
    Script *script = descent->script;
    int nodes = script->parser.exprs.nodes.size;
    bool strict = fraction_equals(&limit, &range->best);
    assume_below(script, range->term, &limit, strict);
    Status status = ask(descent);
    script->answer.assumptions.size--;
    incremental_drop_nodes(script, nodes);
    if (status == STATUS_OPTIMAL)
        read_value(descent, range);
    if (status == STATUS_INFEASIBLE) {
        SWAP(range->low, limit);
        range->has_low = true;
        range->settled = strict;
    }
    fraction_free(&limit);
    return status != STATUS_UNKNOWN;
}

// The point so many eighths of the way from `low` to `best`.
static Fraction point_at(const Range *range, int eighths) {
    Fraction point = {0};
    fraction_add_product(&point, NUM(8 - eighths), &range->low);
    fraction_add_product(&point, NUM(eighths), &range->best);
    num_multiply(&point.bottom, ratio_denominator(&point.bottom), NUM(8));
    fraction_reduce(&point);
    return point;
}

static Fraction whole_below(Fraction point) {
    num_floor_divide(&point.top, &point.top, ratio_denominator(&point.bottom));
    exact_free(&point.bottom);
    return point;
}

static bool find_low(Descent *descent, Range *range) {
    for (int64_t step = 1; !range->has_low && step <= LONGEST_STEP; step *= 2) {
        Fraction limit = whole_below(fraction_copy(&range->best));
        num_subtract(&limit.top, &limit.top, NUM(step));
        if (!cut(descent, range, limit))
            return false;
    }
    return range->has_low;
}

// Halves the range until it is shorter than 2, which settles a whole term.
static bool cut_at_wholes(Descent *descent, Range *range) {
    for (;;) {
        Fraction limit = whole_below(point_at(range, 4));
        if (fraction_equals(&limit, &range->low)) {
            fraction_free(&limit);
            return true;
        }
        if (!cut(descent, range, limit))
            return false;
    }
}

// An optimum p/q is the simplest fraction of every range around it that is shorter than 1/q^2. So
// guesses at it take turns with cuts near the middle, which keep the numbers small too.
static bool cut_at_fractions(Descent *descent, Range *range) {
    for (int i = 0; i < MOST_CUTS && !range->settled; i++) {
        bool guesses = i < 2 || i % 2;
        Fraction from = point_at(range, guesses ? 0 : 3), to = point_at(range, guesses ? 8 : 5);
        Fraction limit = fraction_simplest(&from, &to);
        fraction_free(&from);
        fraction_free(&to);
        if (!cut(descent, range, limit))
            return false;
    }
    return range->settled;
}

// From the script's model to one with the least value, which is then assumed. Returns false if it
// gave up.
static bool minimize(Descent *descent, Expr term, Optimum *optimum) {
    Script *script = descent->script;
    Range range = {.term = term};
    read_value(descent, &range);
    bool found = find_low(descent, &range) && cut_at_wholes(descent, &range) &&
                 (!expr_is_real(&script->parser.exprs, term) || cut_at_fractions(descent, &range));
    if (found) {
        optimum->kind = OPTIMUM_VALUE;
        optimum->bounded = true;
        num_set(&optimum->value, &range.best.top);
        num_set(&optimum->scale, &range.best.bottom);
        num_set(&optimum->bound, &range.best.top);
        num_set(&optimum->bound_scale, &range.best.bottom);
        assume_below(script, term, &range.best, false);
    }
    fraction_free(&range.low);
    fraction_free(&range.best);
    return found;
}

static Status descend(Descent *descent, const IntVec *terms) {
    Script *script = descent->script;
    VEC_EACH (term, *terms)
        if (!incremental_can_take(script, *term))
            return STATUS_UNKNOWN;
    Status status = ask(descent);
    for (int i = 0; status == STATUS_OPTIMAL && i < terms->size; i++)
        if (!minimize(descent, terms->at[i], &script->answer.optima.at[i]))
            return STATUS_UNKNOWN;
    return status;
}

bool descent_check(Script *script, double deadline, Finding *finding) {
    if (script->settings.priority != PRIORITY_LEX && script->objectives.size > 1)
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
        num_set(&finding->scale, &answer->optima.at[0].scale);
        finding->bound = ratio_to_double(&finding->value, &finding->scale);
    }
    return true;
}
