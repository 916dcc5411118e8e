#include "interpreter/queries.h"

static bool has_model(Script *script) {
    return script->answer.model ||
           script_refuse(script, script->answer.verdict == NOT_CHECKED
                                     ? "model is not available: check-sat must come first"
                                     : "model is not available: the last check found none");
}

static Evaluator begin_evaluation(Script *script) {
    return evaluator_begin(script->answer.model, &script->parser.exprs, &script->parser.signature);
}

static void add_value(Script *script, Evaluator *evaluator, Expr term) {
    Num value = evaluate(evaluator, term);
    print_value(&script->response, &script->answer.printer, script->answer.model,
                &script->parser.signature, &script->parser.exprs, term, &value);
}

static bool end_evaluation(Script *script, Evaluator *evaluator) {
    evaluator_free(evaluator);
    return !evaluator->undetermined ||
           script_refuse(script, "a theory's symbol has a value only where an assertion uses it");
}

bool command_get_model(Script *script) {
    if (!parse_next_close(&script->parser) || !has_model(script))
        return false;
    print_model(&script->response, &script->answer.printer, script->answer.model,
                &script->parser.signature);
    return true;
}

static bool parse_terms(Script *script, AssertionVec *terms) {
    Parser *parser = &script->parser;
    if (!parse_next_open(parser))
        return false;
    while (lexer_next(&parser->lexer) != TOKEN_CLOSE) {
        Assertion term = {0};
        term.formula = script_parse_quoting(script, &term.text);
        if (term.formula == NO_EXPR)
            return false;
        VEC_PUSH(*terms, term);
    }
    return parse_next_close(parser);
}

static bool list_values(Script *script, const AssertionVec *terms) {
    Evaluator evaluator = begin_evaluation(script);
    text_add(&script->response, "(");
    VEC_EACH (term, *terms) {
        text_format(&script->response, "%s(%s ", term == terms->at ? "" : "\n ", term->text);
        add_value(script, &evaluator, term->formula);
        text_add(&script->response, ")");
    }
    text_add(&script->response, ")");
    return end_evaluation(script, &evaluator);
}

bool command_get_value(Script *script) {
    AssertionVec terms = {0};
    bool answered = parse_terms(script, &terms) && has_model(script) && list_values(script, &terms);
    assertions_truncate(&terms, 0);
    VEC_FREE(terms);
    return answered;
}

// Z3's command. Its attributes ask for a total model, which every model here is.
bool command_eval(Script *script) {
    Parser *parser = &script->parser;
    Expr term = parse_next_term(parser);
    if (term == NO_EXPR)
        return false;
    for (lexer_next(&parser->lexer); parser->lexer.token != TOKEN_CLOSE;)
        if (parser->lexer.token != TOKEN_KEYWORD || !parse_past_attribute(parser))
            return parser_unexpected(parser, "')'");
    if (!has_model(script))
        return false;
    Evaluator evaluator = begin_evaluation(script);
    add_value(script, &evaluator, term);
    return end_evaluation(script, &evaluator);
}

bool command_get_assignment(Script *script) {
    if (!parse_next_close(&script->parser) || !has_model(script))
        return false;
    const Signature *signature = &script->parser.signature;
    CharVec *out = &script->response;
    Evaluator evaluator = begin_evaluation(script);
    text_add(out, "(");
    VEC_EACH (meaning, signature->meanings) {
        if (meaning->kind != MEANING_LABEL || meaning->yields ||
            expr_sort(&script->parser.exprs, meaning->value) != BOOL_SORT)
            continue;
        text_add(out, out->size > 1 ? " (" : "(");
        print_symbol(out, name_text(signature, meaning->name));
        text_add(out, " ");
        add_value(script, &evaluator, meaning->value);
        text_add(out, ")");
    }
    text_add(out, ")");
    return end_evaluation(script, &evaluator);
}

// Z3 writes a whole optimum as an integer, even that of a real term.
static void add_fraction(CharVec *out, const Num *numerator, const Num *denominator) {
    Num part = {0};
    num_modulo(&part, numerator, denominator);
    if (num_sign(&part) == 0) {
        num_floor_divide(&part, numerator, denominator);
        print_integer(out, &part);
    } else {
        print_real(out, numerator, denominator);
    }
    num_free(&part);
}

// One end of what is known of an optimum, as minimised.
typedef struct {
    const Num *value, *scale; // no value stands for infinity
    int sign;                 // of that infinity
    bool approached;
} End;

static void add_approached(CharVec *out, const Num *top, const Num *bottom, bool maximize) {
    const char *epsilon = maximize ? "(* (- 1.0) epsilon)" : "epsilon";
    if (num_sign(top) == 0) {
        text_add(out, epsilon);
        return;
    }
    text_add(out, "(+ ");
    print_real(out, top, bottom);
    text_format(out, " %s)", epsilon);
}

static void add_end(CharVec *out, End end, const Num *denominator, bool maximize) {
    if (!end.value) {
        text_add(out, (end.sign > 0) != maximize ? "oo" : "(* (- 1) oo)");
        return;
    }
    Num top = {0}, bottom = {0};
    num_multiply(&top, end.value, NUM(maximize ? -1 : 1));
    num_multiply(&bottom, ratio_denominator(end.scale), denominator);
    if (end.approached)
        add_approached(out, &top, &bottom, maximize);
    else
        add_fraction(out, &top, &bottom);
    num_free(&top);
    num_free(&bottom);
}

static void add_optimum(CharVec *out, const Optimum *optimum, bool maximize) {
    End best = {optimum->kind == OPTIMUM_VALUE ? &optimum->value : NULL, &optimum->scale,
                optimum->kind == OPTIMUM_UNBOUNDED ? -1 : 1, optimum->approached};
    End bound = {optimum->bounded ? &optimum->bound : NULL, &optimum->bound_scale, -1, false};
    if (optimum->kind == OPTIMUM_UNBOUNDED ||
        (best.value && bound.value &&
         ratio_compare(bound.value, bound.scale, best.value, best.scale) >= 0)) {
        add_end(out, best, &optimum->denominator, maximize);
        return;
    }
    text_add(out, " (interval ");
    add_end(out, maximize ? best : bound, &optimum->denominator, maximize);
    text_add(out, " ");
    add_end(out, maximize ? bound : best, &optimum->denominator, maximize);
    text_add(out, ")");
}

bool command_get_objectives(Script *script) {
    if (!parse_next_close(&script->parser))
        return false;
    if (script->answer.verdict == NOT_CHECKED)
        return script_refuse(script, "objectives are not available: check-sat must come first");
    CharVec *out = &script->response;
    text_add(out, "(objectives\n");
    for (int i = 0; i < script->objectives.size; i++) {
        text_format(out, " (%s ", script->objectives.at[i].text);
        add_optimum(out, &script->answer.optima.at[i], script->objectives.at[i].maximize);
        text_add(out, ")\n");
    }
    text_add(out, ")");
    return true;
}

bool command_get_assertions(Script *script) {
    if (!parse_next_close(&script->parser))
        return false;
    text_add(&script->response, "(");
    VEC_EACH (assertion, script->assertions) {
        if (!assertion->text)
            return script_refuse(script, "set :produce-assertions to true before asserting");
        text_format(&script->response, "%s%s", assertion == script->assertions.at ? "" : "\n ",
                    assertion->text);
    }
    text_add(&script->response, ")");
    return true;
}

static void add_statistics(Script *script) {
    const ScriptResult *result = script->result;
    text_format(&script->response, "(:checks %d\n :nodes %ld\n :workers %d\n :time %.3f)",
                result->checks, result->outcome.nodes, result->outcome.workers,
                result->outcome.seconds);
}

static void add_info(Script *script, const char *flag) {
    static const char *const FIXED[][2] = {
        {":name", "\"Coppice\""},
        {":version", "\"" COPPICE_VERSION "\""},
        {":authors", "\"The Coppice project\""},
        {":error-behavior", "continued-execution"},
    };
    CharVec *out = &script->response;
    for (int i = 0; i < COUNT_OF(FIXED); i++)
        if (strcmp(flag, FIXED[i][0]) == 0)
            text_format(out, "(%s %s)", flag, FIXED[i][1]);
    if (strcmp(flag, ":assertion-stack-levels") == 0) {
        text_format(out, "(%s %ld)", flag, script->depth);
    } else if (strcmp(flag, ":reason-unknown") == 0) {
        text_format(out, "(%s ", flag);
        text_add_string(out,
                        script->answer.verdict == VERDICT_UNKNOWN ? script->answer.reason : "");
        text_add(out, ")");
    } else if (strcmp(flag, ":all-statistics") == 0) {
        add_statistics(script);
    } else if (out->size == 0) {
        text_add(out, "unsupported");
    }
}

bool command_get_info(Script *script) {
    Parser *parser = &script->parser;
    if (lexer_next(&parser->lexer) != TOKEN_KEYWORD)
        return parser_unexpected(parser, "a keyword");
    add_info(script, parser->lexer.text.at);
    return parse_next_close(parser);
}

bool command_echo(Script *script) {
    Parser *parser = &script->parser;
    if (lexer_next(&parser->lexer) != TOKEN_STRING)
        return parser_unexpected(parser, "a string");
    text_add_string(&script->response, parser->lexer.text.at);
    return parse_next_close(parser);
}
