#include "interpreter/state.h"

void assertions_truncate(AssertionVec *assertions, int size) {
    while (assertions->size > size)
        free(VEC_POP(*assertions).text);
}

void answer_clear_optima(Answer *answer) {
    VEC_EACH (optimum, answer->optima) {
        num_free(&optimum->value);
        num_free(&optimum->denominator);
        num_free(&optimum->bound);
        num_free(&optimum->scale);
        num_free(&optimum->bound_scale);
    }
    VEC_FREE(answer->optima);
}

void answer_clear(Answer *answer) {
    if (answer->verdict == NOT_CHECKED && answer->assumptions.capacity == 0)
        return;
    printer_free(&answer->printer);
    answer_clear_optima(answer);
    assertions_truncate(&answer->assumptions, 0);
    VEC_FREE(answer->assumptions);
    VEC_FREE(answer->core);
    *answer = (Answer){0};
}

void front_clear(Front *front) {
    VEC_EACH (value, front->values)
        num_free(value);
    VEC_FREE(front->values);
    VEC_FREE(front->assumptions);
}

void script_notice_change(Script *script) {
    answer_clear(&script->answer);
    front_clear(&script->front);
}

bool script_refuse(Script *script, const char *cause) {
    script->untimely = true;
    return parser_fail(&script->parser, "%s", cause);
}

bool command_unsupported(Script *script) {
    text_add(&script->response, "unsupported");
    return lexer_skip_to(&script->parser.lexer, 0) || parser_unexpected(&script->parser, "')'");
}

Expr script_parse_quoting(Script *script, char **text) {
    CharVec echo = {0};
    lexer_echo(&script->parser.lexer, &echo);
    Expr term = parse_term(&script->parser);
    script->parser.lexer.echo = NULL;
    if (term == NO_EXPR)
        VEC_FREE(echo);
    *text = echo.at;
    return term;
}

Num script_denominator(const Script *script) {
    const Optimum *first = script->answer.optima.size > 0 ? script->answer.optima.at : NULL;
    return first && num_sign(&first->denominator) > 0 ? first->denominator : *NUM(1);
}
