#include "interpreter/unsat_core.h"

#include "interpreter/check.h"
#include "interpreter/incremental.h"

// Where only fresh solves can refute: the work for one and for all, plus multiples of the check's.
enum { PROBE_WORK = 50000000, PROBE_FACTOR = 4, TOTAL_WORK = 200000000, TOTAL_FACTOR = 30 };

typedef struct {
    double deadline;
    int64_t work; // that is left
} Budget;

static const Assertion *member(const Script *script, int index) {
    int assertions = script->assertions.size;
    return index < assertions ? &script->assertions.at[index]
                              : &script->answer.assumptions.at[index - assertions];
}

static bool is_unsat_without(Script *script, int first, int end, Budget *budget) {
    const IntVec *core = &script->answer.core;
    IntVec facts = {0};
    VEC_EACH (assertion, script->assertions)
        if (assertion->label == NO_SYMBOL)
            VEC_PUSH(facts, assertion->formula);
    for (int i = 0; i < core->size; i++)
        if (i < first || i >= end)
            VEC_PUSH(facts, member(script, core->at[i])->formula);
    Request request = {&facts, ZERO_EXPR, .deadline = budget->deadline,
                       .work = MIN(budget->work, PROBE_WORK + PROBE_FACTOR * script->answer.work)};
    Finding finding = script_solve(script, &request);
    budget->work = script_stop_reason(script, budget->deadline) ? 0 : budget->work - finding.work;
    finding_free(&finding);
    VEC_FREE(facts);
    return finding.status == STATUS_INFEASIBLE;
}

static void drop_runs(Script *script, int length, Budget *budget) {
    IntVec *core = &script->answer.core;
    for (int end = core->size; end > 0 && budget->work > 0; end -= length) {
        int first = MAX(0, end - length);
        if (!is_unsat_without(script, first, end, budget))
            continue;
        memmove(core->at + first, core->at + end, (size_t)(core->size - end) * sizeof *core->at);
        core->size -= end - first;
    }
}

static void find_core_afresh(Script *script, double deadline) {
    Answer *answer = &script->answer;
    for (int i = 0; i < script->assertions.size + answer->assumptions.size; i++)
        if (i >= script->assertions.size || script->assertions.at[i].label != NO_SYMBOL)
            VEC_PUSH(answer->core, i);
    Budget budget = {deadline, TOTAL_WORK + TOTAL_FACTOR * answer->work};
    int length = answer->core.size;
    do {
        length = (MIN(length, answer->core.size) + 1) / 2;
        drop_runs(script, length, &budget);
    } while (length > 1);
}

static bool list_core(Script *script, bool with_labels) {
    if (!parse_next_close(&script->parser))
        return false;
    if (script->answer.verdict != VERDICT_UNSAT)
        return script_refuse(script, "no core is available: the last check did not answer unsat");
    if (script->answer.ends_front)
        return script_refuse(script, "no core is available: the Pareto front has only ended");
    double deadline = check_deadline(script);
    if (!script->answer.has_core && !incremental_core(script, deadline))
        find_core_afresh(script, deadline);
    script->answer.has_core = true;
    CharVec *out = &script->response;
    text_add(out, "(");
    VEC_EACH (index, script->answer.core) {
        const Assertion *assertion = member(script, *index);
        if (assertion->label != NO_SYMBOL && !with_labels)
            continue;
        text_add(out, out->size > 1 ? " " : "");
        if (assertion->label == NO_SYMBOL)
            text_add(out, assertion->text);
        else
            print_symbol(out, name_text(&script->parser.signature, assertion->label));
    }
    text_add(out, ")");
    return true;
}

// As in Z3, the core includes the assumptions that it needs.
bool command_get_unsat_core(Script *script) {
    return list_core(script, true);
}

bool command_get_unsat_assumptions(Script *script) {
    return list_core(script, false);
}
