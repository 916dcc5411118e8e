#include "interpreter/optimize.h"

#include "smtlib/reading/reals.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

// The total weight of an objective's soft assertions that fail, times the denominator.
static Expr soft_penalty(Script *script, int objective, Expr *denominator) {
    Exprs *exprs = &script->parser.exprs;
    IntVec penalties = {0};
    VEC_EACH (soft, script->softs)
        if (soft->objective == objective)
            VEC_PUSH(penalties, soft->weight);
    *denominator = real_align(&script->parser, penalties.at, penalties.size);
    for (int i = 0, next = 0; next < penalties.size; i++)
        if (script->softs.at[i].objective == objective) {
            penalties.at[next] =
                expr_ite(exprs, script->softs.at[i].formula, ZERO_EXPR, penalties.at[next]);
            next++;
        }
    VEC_EACH (penalty, penalties)
        sum_add(exprs, *penalty, NUM(1));
    VEC_FREE(penalties);
    return sum_finish(exprs);
}

// A real's bound is cut to so many parts of a unit.
enum { BOUND_SCALE = 1000000 };

// The bound may have been rounded upwards, if it is a real's or is not narrow.
static void raise_bound(Optimum *optimum, double bound, bool real) {
    if (!(fabs(bound) < 1e300))
        return;
    double error = 1e-12 * fabs(bound);
    Num proved = {0}, scale = {.small = real ? BOUND_SCALE : 1};
    num_set_double(&proved, real ? floor((bound - error) * BOUND_SCALE)
                                 : ceil(bound - (fabs(bound) > NARROW_MAX ? error : 1e-6)));
    if (!optimum->bounded ||
        ratio_compare(&proved, &scale, &optimum->bound, &optimum->bound_scale) > 0) {
        SWAP(proved, optimum->bound);
        num_set(&optimum->bound_scale, &scale);
    }
    optimum->bounded = true;
    num_free(&proved);
}

static void settle_optimum(Optimum *optimum) {
    optimum->bounded = true;
    num_set(&optimum->bound, &optimum->value);
    num_set(&optimum->bound_scale, &optimum->scale);
}

static void record_optimum(Optimum *optimum, const Finding *finding, bool real) {
    if (finding->model)
        optimum->kind = finding->status == STATUS_UNBOUNDED ? OPTIMUM_UNBOUNDED : OPTIMUM_VALUE;
    num_set(&optimum->value, &finding->value);
    num_set(&optimum->scale, &finding->scale);
    optimum->approached = finding->approached && optimum->kind == OPTIMUM_VALUE;
    if (finding->status == STATUS_OPTIMAL)
        settle_optimum(optimum);
    else
        raise_bound(optimum, finding->bound - (optimum->approached ? 0.5 / BOUND_SCALE : 0), real);
}

// Gives the objectives that are still open their values in a model.
static void evaluate_open_optima(Script *script, Interpretation *model, const IntVec *terms) {
    Evaluator evaluator = evaluator_begin(model, &script->parser.exprs, &script->parser.signature);
    for (int i = 0; i < terms->size; i++) {
        Optimum *optimum = &script->answer.optima.at[i];
        evaluate(&evaluator, terms->at[i]);
        if (optimum->kind == OPTIMUM_OPEN && !evaluator.undetermined) {
            optimum->kind = OPTIMUM_VALUE;
            evaluate_ratio(&evaluator, terms->at[i], &optimum->value, &optimum->scale);
        }
    }
    evaluator_free(&evaluator);
}

// Adds what the search for a later objective found to what the first one did.
static void merge_finding(Finding *total, Finding *later, bool box) {
    if (later->model && !box)
        SWAP(total->model, later->model);
    if (!finding_is_proved(later)) {
        total->status = STATUS_FEASIBLE;
        memcpy(total->reason, later->reason, sizeof total->reason);
    }
    finding_free(later);
}

static Expr numeral_of(Exprs *exprs, const Num *value, const Num *scale) {
    return num_equals(ratio_denominator(scale), NUM(1)) ? expr_number(exprs, value)
                                                        : expr_ratio(exprs, value, scale);
}

static Expr at_most(Exprs *exprs, Expr term, const Optimum *optimum) {
    Expr limit = numeral_of(exprs, &optimum->value, &optimum->scale);
    return expr_compare(exprs, EXPR_AT_MOST, term, limit);
}

static Finding optimize_in_turn(Script *script, IntVec *facts, const IntVec *terms,
                                Request request) {
    bool box = script->settings.priority == PRIORITY_BOX;
    Finding total = {0};
    for (int i = 0; i < terms->size && (i == 0 || finding_is_proved(&total)); i++) {
        Optimum *optimum = &script->answer.optima.at[i];
        request.objective = terms->at[i];
        request.maximize = script->objectives.at[i].maximize;
        request.reported = i == 0;
        Finding finding = script_solve(script, &request);
        record_optimum(optimum, &finding, expr_is_real(&script->parser.exprs, terms->at[i]));
        if (i == 0)
            total = finding;
        else
            merge_finding(&total, &finding, box);
        if (!box && (optimum->kind != OPTIMUM_VALUE || optimum->approached))
            break; // no solution is best, so there is no tie to break
        if (!box)
            VEC_PUSH(*facts, at_most(&script->parser.exprs, terms->at[i], optimum));
    }
    if (total.model && !finding_is_proved(&total))
        evaluate_open_optima(script, total.model, terms);
    return total;
}

// A front is that of one list of assumptions.
static void resume_front(Script *script) {
    Front *front = &script->front;
    const AssertionVec *assumptions = &script->answer.assumptions;
    bool same = front->assumptions.size == assumptions->size;
    for (int i = 0; same && i < assumptions->size; i++)
        same = front->assumptions.at[i] == assumptions->at[i].formula;
    if (same)
        return;
    front_clear(front);
    VEC_EACH (assumption, *assumptions)
        VEC_PUSH(front->assumptions, assumption->formula);
}

// A new point is better than each earlier one in some objective.
static void exclude_dominated(Script *script, IntVec *facts, const IntVec *terms) {
    Exprs *exprs = &script->parser.exprs;
    IntVec better = {0};
    Num value = {0}, scale = {0};
    VEC_EACH (code, script->front.values) {
        real_decode(&value, &scale, code);
        Expr term = terms->at[better.size], earlier = numeral_of(exprs, &value, &scale);
        VEC_PUSH(better, expr_not(expr_compare(exprs, EXPR_AT_MOST, earlier, term)));
        if (better.size < terms->size)
            continue;
        VEC_PUSH(*facts, expr_or(exprs, better.at, better.size));
        VEC_CLEAR(better);
    }
    VEC_FREE(better);
    num_free(&value);
    num_free(&scale);
}

enum { MOST_RETRIES = 3 };

static bool has_no_least(const Finding *finding) {
    return finding->status == STATUS_UNBOUNDED ||
           (finding->status == STATUS_OPTIMAL && finding->approached);
}

// Among the points that are no worse than this one in any objective.
static Finding minimize_below(Script *script, IntVec *facts, const IntVec *terms,
                              const Request *request, Interpretation *point) {
    evaluate_open_optima(script, point, terms);
    for (int i = 0; i < terms->size; i++) {
        Optimum *optimum = &script->answer.optima.at[i];
        VEC_PUSH(*facts, at_most(&script->parser.exprs, terms->at[i], optimum));
        optimum->kind = OPTIMUM_OPEN;
    }
    return script_solve(script, request);
}

// The sum may fall without end only as one objective grows, or have no least value only because of
// a strict bound far away. So the search goes on below the point that it has found, and then below
// the next. If it fails, the model is one that can be bettered in some objective at no cost.
static Finding retry_below(Script *script, IntVec *facts, const IntVec *terms,
                           const Request *request, Finding above) {
    for (int tries = 1;; tries++) {
        Finding below = minimize_below(script, facts, terms, request, above.model);
        bool endless = has_no_least(&below), unbounded = below.status == STATUS_UNBOUNDED;
        bool last = !endless || unbounded || tries == MOST_RETRIES;
        if (!below.model || (endless && last))
            SWAP(below.model, above.model);
        finding_free(&above);
        above = below;
        if (!last)
            continue;
        if (endless)
            snprintf(below.reason, sizeof below.reason, "%s",
                     unbounded ? "an objective is unbounded" : "an optimum is not reached");
        if (endless || below.status != STATUS_OPTIMAL)
            below.status = STATUS_FEASIBLE;
        return below;
    }
}

// Whatever dominates a point has a lower sum of the objectives, so the least sum is on the front.
static Finding minimize_sum(Script *script, IntVec *facts, const IntVec *terms, Request request) {
    Exprs *exprs = &script->parser.exprs;
    VEC_EACH (term, *terms)
        sum_add(exprs, *term, NUM(1));
    request.objective = sum_finish(exprs);
    Finding finding = script_solve(script, &request);
    if (has_no_least(&finding))
        finding = retry_below(script, facts, terms, &request, finding);
    if (finding.status != STATUS_INFEASIBLE)
        finding.bound = -INFINITY;
    if (!finding.model)
        return finding;
    evaluate_open_optima(script, finding.model, terms);
    num_set(&finding.value, &script->answer.optima.at[0].value);
    num_set(&finding.scale, &script->answer.optima.at[0].scale);
    finding.approached = false;
    if (VEC_LAST(script->answer.optima).kind == OPTIMUM_OPEN) { // the call cancels out of the sum
        finding.status = STATUS_FEASIBLE;
        snprintf(finding.reason, sizeof finding.reason, "a theory's symbol has no value");
    }
    if (finding.status != STATUS_OPTIMAL)
        return finding;
    finding.bound = ratio_to_double(&finding.value, &finding.scale);
    VEC_EACH (optimum, script->answer.optima)
        settle_optimum(optimum);
    return finding;
}

// As in Z3, the front starts over after its end.
static Finding next_point(Script *script, IntVec *facts, const IntVec *terms, Request request) {
    Front *front = &script->front;
    resume_front(script);
    exclude_dominated(script, facts, terms);
    Finding finding = minimize_sum(script, facts, terms, request);
    if (finding.status == STATUS_INFEASIBLE) {
        script->answer.ends_front = front->values.size > 0;
        front_clear(front);
    }
    for (int i = 0; finding_is_proved(&finding) && i < terms->size; i++) {
        const Optimum *optimum = &script->answer.optima.at[i];
        VEC_PUSH(front->values, (Num){0});
        real_encode(&VEC_LAST(front->values), &optimum->value, &optimum->scale);
    }
    return finding;
}

IntVec optimize_terms(Script *script) {
    IntVec terms = {0};
    VEC_RESIZE(script->answer.optima, script->objectives.size);
    for (int i = 0; i < script->objectives.size; i++) {
        Objective objective = script->objectives.at[i];
        VEC_PUSH(terms, objective.term != NO_EXPR
                            ? objective.term
                            : soft_penalty(script, i, &objective.denominator));
        Num denominator = expr_value(&script->parser.exprs, objective.denominator);
        num_set(&script->answer.optima.at[i].denominator, &denominator);
    }
    return terms;
}

Finding optimize(Script *script, IntVec *facts, double deadline) {
    IntVec terms = optimize_terms(script);
    Request request = {.facts = facts, .deadline = deadline, .reported = true};
    Finding finding = script->settings.priority == PRIORITY_PARETO && terms.size > 1
                          ? next_point(script, facts, &terms, request)
                          : optimize_in_turn(script, facts, &terms, request);
    bool stopped = !finding_is_proved(&finding) && finding.status != STATUS_INFEASIBLE;
    // An approached value may yet be reached, so a bound at that value would claim too much.
    for (int i = 0; stopped && i < terms.size; i++)
        if (expr_node(&script->parser.exprs, terms.at[i])->sign & NEVER_NEGATIVE &&
            !script->answer.optima.at[i].approached)
            raise_bound(&script->answer.optima.at[i], 0, false);
    VEC_FREE(terms);
    return finding;
}
