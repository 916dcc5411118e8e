#include "interpreter/check.h"

#include "interpreter/solve.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

double check_deadline(const Script *script) {
    int64_t timeout = script->settings.timeout;
    return MIN(script->deadline, timeout ? clock_seconds() + (double)timeout / 1000 : INFINITY);
}

// The total weight of an objective's soft assertions that fail, in units of 10^-decimals.
static Expr soft_penalty(Script *script, int objective, int *decimals) {
    Exprs *exprs = &script->parser.exprs;
    VEC_EACH (soft, script->softs)
        if (soft->objective == objective)
            *decimals = MAX(*decimals, soft->decimals);
    IntVec penalties = {0};
    Num weight = {0};
    VEC_EACH (soft, script->softs) {
        if (soft->objective != objective)
            continue;
        num_set(&weight, &soft->weight);
        for (int i = soft->decimals; i < *decimals; i++)
            num_multiply(&weight, &weight, NUM(10));
        VEC_PUSH(penalties, expr_ite(exprs, soft->formula, ZERO_EXPR, expr_number(exprs, &weight)));
    }
    VEC_EACH (penalty, penalties)
        sum_add(exprs, *penalty, NUM(1));
    num_free(&weight);
    VEC_FREE(penalties);
    return sum_finish(exprs);
}

static bool is_proved(const Finding *finding) {
    return finding->model &&
           (finding->status == STATUS_OPTIMAL || finding->status == STATUS_UNBOUNDED);
}

static void record_optimum(Optimum *optimum, const Finding *finding) {
    if (finding->model)
        optimum->kind = finding->status == STATUS_UNBOUNDED ? OPTIMUM_UNBOUNDED : OPTIMUM_VALUE;
    num_set(&optimum->value, &finding->value);
}

// Gives the objectives that a stopped search left open their values in the best model.
static void evaluate_open_optima(Script *script, const Finding *best, const IntVec *terms) {
    Evaluator evaluator =
        evaluator_begin(best->model, &script->parser.exprs, &script->parser.signature);
    for (int i = 0; i < terms->size; i++) {
        Optimum *optimum = &script->answer.optima.at[i];
        Num value = evaluate(&evaluator, terms->at[i]);
        if (optimum->kind == OPTIMUM_OPEN && !evaluator.undetermined) {
            optimum->kind = OPTIMUM_VALUE;
            num_set(&optimum->value, &value);
        }
    }
    evaluator_free(&evaluator);
}

// Adds what the search for a later objective found to what the first one did.
static void merge_finding(Finding *total, Finding *later, bool box) {
    if (later->model && !box)
        SWAP(total->model, later->model);
    if (!is_proved(later)) {
        total->status = STATUS_FEASIBLE;
        memcpy(total->reason, later->reason, sizeof total->reason);
    }
    finding_free(later);
}

// Returns the first objective's finding, with the last model if the order is lexicographic.
static Finding optimize(Script *script, IntVec *facts, Request request) {
    Exprs *exprs = &script->parser.exprs;
    bool box = script->settings.box;
    IntVec terms = {0};
    for (int i = 0; i < script->objectives.size; i++) {
        Expr term = script->objectives.at[i].term;
        VEC_PUSH(terms, term != NO_EXPR
                            ? term
                            : soft_penalty(script, i, &script->answer.optima.at[i].decimals));
    }
    Finding total = {0};
    for (int i = 0; i < terms.size && (i == 0 || is_proved(&total)); i++) {
        Optimum *optimum = &script->answer.optima.at[i];
        request.objective = terms.at[i];
        request.maximize = script->objectives.at[i].maximize;
        request.reported = i == 0;
        Finding finding = script_solve(script, &request);
        record_optimum(optimum, &finding);
        if (i == 0)
            total = finding;
        else
            merge_finding(&total, &finding, box);
        if (!box && optimum->kind != OPTIMUM_VALUE)
            break;
        if (!box)
            VEC_PUSH(*facts, expr_compare(exprs, EXPR_AT_MOST, terms.at[i],
                                          expr_number(exprs, &optimum->value)));
    }
    if (total.model && !is_proved(&total))
        evaluate_open_optima(script, &total, &terms);
    VEC_FREE(terms);
    return total;
}

static Finding solve_stack(Script *script) {
    IntVec facts = {0};
    VEC_EACH (assertion, script->assertions)
        VEC_PUSH(facts, assertion->formula);
    VEC_EACH (assumption, script->answer.assumptions)
        VEC_PUSH(facts, assumption->formula);
    int nodes = script->parser.exprs.nodes.size;
    Request request = {&facts, ZERO_EXPR, false, check_deadline(script), true};
    VEC_RESIZE(script->answer.optima, script->objectives.size);
    Finding finding = script->objectives.size > 0 ? optimize(script, &facts, request)
                                                  : script_solve(script, &request);
    exprs_truncate(&script->parser.exprs, nodes);
    VEC_FREE(facts);
    return finding;
}

// A model of the rest says nothing about the script as it was meant.
static void disown(Answer *answer, Finding *finding) {
    finding_free(finding);
    *finding = (Finding){.bound = -INFINITY, .reason = "an earlier command was rejected"};
    VEC_EACH (optimum, answer->optima)
        optimum->kind = OPTIMUM_OPEN;
}

static bool check(Script *script) {
    double start = clock_seconds();
    Answer *answer = &script->answer;
    Finding finding = solve_stack(script);
    if (script->incomplete && finding.status != STATUS_INFEASIBLE)
        disown(answer, &finding);
    answer->verdict = is_proved(&finding)                   ? VERDICT_SAT
                      : finding.status == STATUS_INFEASIBLE ? VERDICT_UNSAT
                                                            : VERDICT_UNKNOWN;
    memcpy(answer->reason, finding.reason, sizeof answer->reason);
    script_report(script, &finding, script->objectives.size && script->objectives.at[0].maximize);
    SWAP(answer->model, finding.model);
    finding_free(&finding);
    answer->seconds = clock_seconds() - start;
    script->result->outcome.seconds += answer->seconds;
    script->result->checks++;
    text_add(&script->response, answer->verdict == VERDICT_SAT     ? "sat"
                                : answer->verdict == VERDICT_UNSAT ? "unsat"
                                                                   : "unknown");
    return true;
}

// Reads formulas up to a closing parenthesis.
static bool parse_assumptions(Script *script) {
    Parser *parser = &script->parser;
    answer_clear(&script->answer);
    while (lexer_next(&parser->lexer) != TOKEN_CLOSE) {
        Assertion assumption = {.label = NO_SYMBOL};
        assumption.formula = script_parse_quoting(script, &assumption.text);
        VEC_PUSH(script->answer.assumptions, assumption);
        if (!parser_check_sort(parser, assumption.formula, BOOL_SORT, "an assumption"))
            return false;
    }
    return true;
}

// Z3 lets check-sat take assumptions too.
bool command_check_sat(Script *script) {
    return parse_assumptions(script) && check(script);
}

bool command_check_sat_assuming(Script *script) {
    return parse_next_open(&script->parser) && parse_assumptions(script) &&
           parse_next_close(&script->parser) && check(script);
}
