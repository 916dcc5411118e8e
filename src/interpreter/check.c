#include "interpreter/check.h"

#include "interpreter/descent.h"
#include "interpreter/incremental.h"
#include "interpreter/optimize.h"
#include "interpreter/report.h"
#include "master/checkpoint.h"

enum { LATER_ORDINALS = 1 << 30 };

static double after(int64_t milliseconds) {
    return milliseconds ? clock_seconds() + (double)milliseconds / 1000 : INFINITY;
}

double check_deadline(const Script *script) {
    return fmin(script->deadline, after(script->settings.timeout));
}

static Finding solve_afresh(Script *script, double deadline) {
    IntVec facts = {0};
    VEC_EACH (assertion, script->assertions)
        VEC_PUSH(facts, assertion->formula);
    VEC_EACH (assumption, script->answer.assumptions)
        VEC_PUSH(facts, assumption->formula);
    int nodes = script->parser.exprs.nodes.size;
    Request request = {&facts, ZERO_EXPR, .deadline = deadline, .reported = true};
    Finding finding = script->objectives.size > 0 ? optimize(script, &facts, deadline)
                                                  : script_solve(script, &request);
    exprs_truncate(&script->parser.exprs, nodes);
    VEC_FREE(facts);
    return finding;
}

// A model of the rest says nothing about the script as it was meant.
static void disown(Answer *answer, Finding *finding) {
    finding_free(finding);
    *finding = (Finding){.bound = -INFINITY, .reason = "an earlier command was rejected"};
    VEC_EACH (optimum, answer->optima) {
        optimum->kind = OPTIMUM_OPEN;
        optimum->bounded = false;
    }
}

// The finding's model, if it has one, is the script's own.
static Finding solve_stack(Script *script) {
    bool optimizes = script->objectives.size > 0;
    double deadline =
        fmin(check_deadline(script), after(optimizes ? script->settings.opt_timeout : 0));
    Finding finding;
    if ((optimizes ? descent_check : incremental_check)(script, deadline, &finding))
        return finding;
    finding = solve_afresh(script, deadline);
    if (script->incomplete && finding.status != STATUS_INFEASIBLE)
        disown(&script->answer, &finding);
    incremental_notice(script, &finding);
    if (finding.model) {
        interpretation_free(script->model);
        script->model = finding.model;
    }
    return finding;
}

// A checkpoint names its solve by an ordinal. Which checks need a solve differs from run to run, so
// after the first check, each one takes as many ordinals as it could need. These start
// far up: a checkpoint with a low one that is still to come is from a run that counted solves.
static void count_check(Script *script, int before) {
    if (script->result->checks > 0) {
        if (!script->counts_solves)
            script->solves = before + 1 + script->objectives.size;
        return;
    }
    const char *resumed = script->setup->options->resume;
    CheckpointHead head = {0};
    if (resumed)
        checkpoint_peek(resumed, &head);
    free(head.switches);
    script->counts_solves = script->solves < head.ordinal && head.ordinal < LATER_ORDINALS;
    if (!script->counts_solves)
        script->solves = LATER_ORDINALS;
}

static bool check(Script *script) {
    double start = clock_seconds();
    Answer *answer = &script->answer;
    int64_t work = script->result->outcome.work;
    int solves = script->solves;
    Finding finding = solve_stack(script);
    count_check(script, solves);
    answer->verdict = finding_is_proved(&finding)           ? VERDICT_SAT
                      : finding.status == STATUS_INFEASIBLE ? VERDICT_UNSAT
                                                            : VERDICT_UNKNOWN;
    memcpy(answer->reason, finding.reason, sizeof answer->reason);
    answer->model = finding.model;
    answer->work = script->result->outcome.work - work;
    report_finding(script, &finding, script->objectives.size && script->objectives.at[0].maximize);
    num_free(&finding.value);
    num_free(&finding.scale);
    script->result->outcome.seconds += clock_seconds() - start;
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
