#include "interpreter/unsat_core.h"

#include "interpreter/check.h"
#include "interpreter/solve.h"

// Time for one solve and for all, as multiples of the check's own plus seconds.
static const double PROBE_FACTOR = 4, PROBE_SECONDS = 1, TOTAL_FACTOR = 30, TOTAL_SECONDS = 10;

static const Assertion *member(const Script *script, int index) {
    int assertions = script->assertions.size;
    return index < assertions ? &script->assertions.at[index]
                              : &script->answer.assumptions.at[index - assertions];
}

static bool is_unsat_without(Script *script, int first, int end, double deadline) {
    const IntVec *core = &script->answer.core;
    IntVec facts = {0};
    VEC_EACH (assertion, script->assertions)
        if (assertion->label == NO_SYMBOL)
            VEC_PUSH(facts, assertion->formula);
    for (int i = 0; i < core->size; i++)
        if (i < first || i >= end)
            VEC_PUSH(facts, member(script, core->at[i])->formula);
    double patience = PROBE_SECONDS + PROBE_FACTOR * script->answer.seconds;
    Request request = {.facts = &facts,
                       .objective = ZERO_EXPR,
                       .deadline = MIN(deadline, clock_seconds() + patience)};
    Finding finding = script_solve(script, &request);
    finding_free(&finding);
    VEC_FREE(facts);
    return finding.status == STATUS_INFEASIBLE;
}

static void drop_runs(Script *script, int length, double deadline) {
    IntVec *core = &script->answer.core;
    for (int end = core->size; end > 0 && clock_seconds() < deadline; end -= length) {
        int first = MAX(0, end - length);
        if (!is_unsat_without(script, first, end, deadline))
            continue;
        memmove(core->at + first, core->at + end, (size_t)(core->size - end) * sizeof *core->at);
        core->size -= end - first;
    }
}

static void find_core(Script *script) {
    Answer *answer = &script->answer;
    for (int i = 0; i < script->assertions.size + answer->assumptions.size; i++)
        if (i >= script->assertions.size || script->assertions.at[i].label != NO_SYMBOL)
            VEC_PUSH(answer->core, i);
    double budget = TOTAL_SECONDS + TOTAL_FACTOR * answer->seconds;
    double deadline = MIN(check_deadline(script), clock_seconds() + budget);
    int length = answer->core.size;
    do {
        length = (MIN(length, answer->core.size) + 1) / 2;
        drop_runs(script, length, deadline);
    } while (length > 1);
    answer->has_core = true;
}

static bool list_core(Script *script, bool with_labels) {
    if (!parse_next_close(&script->parser))
        return false;
    if (script->answer.verdict != VERDICT_UNSAT)
        return script_refuse(script, "no core is available: the last check did not answer unsat");
    if (!script->answer.has_core)
        find_core(script);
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
