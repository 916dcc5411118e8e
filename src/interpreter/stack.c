#include "interpreter/stack.h"

#include "interpreter/incremental.h"
#include "interpreter/report.h"
#include "interpreter/settings.h"
#include "smtlib/reading/reals.h"
#include "smtlib/terms/sum.h"
#include "theories/foreign.h"

#define MOST_PUSHES 1000000000000

void stack_open(Script *script) {
    Signature *signature = &script->parser.signature;
    const SolveHooks *hooks = script->setup->hooks;
    const coppice_theory *theory;
    for (int i = 0; (theory = foreign_theory_at(hooks ? hooks->theories : NULL,
                                                hooks ? hooks->theory_count : 0, i));
         i++) {
        for (int j = 0; j < theory->symbol_count; j++) {
            const coppice_symbol *symbol = &theory->symbols[j];
            Function function = {.sort = symbol->predicate ? BOOL_SORT : INT_SORT,
                                 .arity = symbol->arity < 0 ? ANY_ARITY : symbol->arity,
                                 .foreign = true};
            function.name = signature_name(signature, symbol->name, strlen(symbol->name));
            signature_declare(signature, function);
        }
    }
    script->predeclared = signature_mark(signature);
}

static void drop_assertions(Script *script, const Scope *scope) {
    script_notice_change(script);
    assertions_truncate(&script->assertions, scope->assertions);
    while (script->objectives.size > scope->objectives)
        free(VEC_POP(script->objectives).text);
    script->softs.size = scope->softs;
    script->incomplete = scope->incomplete;
}

void stack_free(Script *script) {
    report_complete(script);
    incremental_free(script);
    drop_assertions(script, &(Scope){0});
    interpretation_free(script->model);
    script->model = NULL;
    VEC_FREE(script->assertions);
    VEC_FREE(script->objectives);
    VEC_FREE(script->softs);
    VEC_FREE(script->scopes);
    script->depth = 0;
}

// The last label, among the meanings from `first` on, that names the formula.
static int label_of(const Signature *signature, int first, Expr formula) {
    for (int i = signature->meanings.size - 1; i >= first; i--)
        if (signature->meanings.at[i].value == formula)
            return signature->meanings.at[i].name;
    return NO_SYMBOL;
}

bool command_assert(Script *script) {
    Parser *parser = &script->parser;
    int meanings = parser->signature.meanings.size;
    Assertion assertion = {.scope = script->scopes.size};
    lexer_next(&parser->lexer);
    assertion.formula = script->settings.keep_assertions
                            ? script_parse_quoting(script, &assertion.text)
                            : parse_term(parser);
    script_notice_change(script);
    if (!parser_check_sort(parser, assertion.formula, BOOL_SORT, "the assertion") ||
        !parse_next_close(parser)) {
        free(assertion.text);
        return false;
    }
    assertion.label = label_of(&parser->signature, meanings, assertion.formula);
    VEC_PUSH(script->assertions, assertion);
    return true;
}

static bool add_objective(Script *script, bool maximize) {
    Parser *parser = &script->parser;
    Objective objective = {.maximize = maximize};
    lexer_next(&parser->lexer);
    objective.term = script_parse_quoting(script, &objective.text);
    script_notice_change(script);
    bool real = objective.term != NO_EXPR && expr_is_real(&parser->exprs, objective.term);
    if (!(real || parser_check_sort(parser, objective.term, INT_SORT, "the objective")) ||
        !parse_next_close(parser)) {
        free(objective.text);
        return false;
    }
    objective.denominator = expr_denominator(&parser->exprs, objective.term);
    objective.term = expr_numerator(&parser->exprs, objective.term);
    if (maximize)
        objective.term = expr_scale(&parser->exprs, objective.term, NUM(-1));
    VEC_PUSH(script->objectives, objective);
    return true;
}

bool command_minimize(Script *script) {
    return add_objective(script, false);
}

bool command_maximize(Script *script) {
    return add_objective(script, true);
}

static bool parse_weight(Parser *parser, Soft *soft) {
    const Exprs *exprs = &parser->exprs;
    Expr weight = soft->weight = parse_next_term(parser);
    return (weight != NO_EXPR && expr_is_numeral(exprs, weight)) ||
           parser_fail(parser, "a weight must be a number");
}

// Refuses one that would be too large now, so that a check never has to.
static bool find_common_denominator(Script *script, Soft *soft) {
    Parser *parser = &script->parser;
    Expr before = script->softs.size > 0 ? VEC_LAST(script->softs).common : ONE_EXPR;
    Expr unit = before == ONE_EXPR ? ONE_EXPR
                                   : expr_product(&parser->exprs, PRODUCT_RATIO, ONE_EXPR, before);
    soft->common = real_common_denominator(parser, (Expr[]){unit, soft->weight}, 2);
    return soft->common != NO_EXPR;
}

static bool parse_soft_attributes(Parser *parser, Soft *soft, CharVec *id) {
    while (lexer_next(&parser->lexer) != TOKEN_CLOSE) {
        const char *keyword = parser->lexer.token == TOKEN_KEYWORD ? parser->lexer.text.at : "";
        if (strcmp(keyword, ":weight") == 0 || strcmp(keyword, ":dweight") == 0) {
            if (!parse_weight(parser, soft))
                return false;
        } else if (strcmp(keyword, ":id") == 0) {
            if (parse_next_symbol(parser) == NO_SYMBOL)
                return false;
            VEC_CLEAR(*id);
            print_symbol(id, parser->lexer.text.at);
        } else {
            return parser_unexpected(parser, ":weight or :id");
        }
    }
    return true;
}

static int soft_objective(Script *script, const char *id) {
    for (int i = script->objectives.size - 1; i >= 0; i--)
        if (script->objectives.at[i].term == NO_EXPR &&
            strcmp(script->objectives.at[i].text, id) == 0)
            return i;
    VEC_PUSH(script->objectives, (Objective){.term = NO_EXPR, .text = memory_string(id)});
    return script->objectives.size - 1;
}

bool command_assert_soft(Script *script) {
    Parser *parser = &script->parser;
    Soft soft = {.formula = parse_next_term(parser), .weight = ONE_EXPR};
    CharVec id = {0};
    script_notice_change(script);
    bool read = parser_check_sort(parser, soft.formula, BOOL_SORT, "the soft assertion") &&
                parse_soft_attributes(parser, &soft, &id) && find_common_denominator(script, &soft);
    if (read) {
        soft.objective = soft_objective(script, text_terminate(&id));
        VEC_PUSH(script->softs, soft);
    }
    VEC_FREE(id);
    return read;
}

static bool parse_levels(Parser *parser, int64_t *count) {
    *count = 1;
    return lexer_next(&parser->lexer) == TOKEN_CLOSE ||
           (parse_count(parser, MOST_PUSHES, count) && parse_next_close(parser));
}

bool command_push(Script *script) {
    int64_t count;
    if (!parse_levels(&script->parser, &count))
        return false;
    if (script->depth + count > MOST_PUSHES)
        return parser_fail(&script->parser, "at most %ld scopes may be open", MOST_PUSHES);
    if (count == 0)
        return true;
    script_notice_change(script);
    script->depth += count;
    VEC_PUSH(script->scopes,
             (Scope){count, script->assertions.size, script->objectives.size, script->softs.size,
                     script->parser.exprs.nodes.size, signature_mark(&script->parser.signature),
                     script->incomplete});
    return true;
}

static void drop_declarations(Script *script, const Scope *scope) {
    report_keep_constants(script, scope->signature.functions);
    if (script->model)
        interpretation_forget(script->model, scope->signature.functions);
    signature_restore(&script->parser.signature, scope->signature);
    exprs_truncate(&script->parser.exprs, scope->nodes);
}

static void pop(Script *script, int64_t count) {
    script->depth -= count;
    while (count > 0) {
        Scope *scope = &VEC_LAST(script->scopes);
        incremental_pop(script, scope);
        drop_assertions(script, scope);
        if (!script->settings.global_declarations)
            drop_declarations(script, scope);
        int64_t popped = MIN(count, scope->count);
        count -= popped;
        scope->count -= popped;
        script->scopes.size -= scope->count == 0;
    }
}

bool command_pop(Script *script) {
    int64_t count;
    if (!parse_levels(&script->parser, &count))
        return false;
    if (count > script->depth)
        return parser_fail(&script->parser, "cannot pop %ld of %ld scopes", count, script->depth);
    pop(script, count);
    return true;
}

// By the standard, this forgets the outermost declarations; Z3 keeps them. Here they stay until the
// script declares their names again, which suits scripts of both kinds.
bool command_reset_assertions(Script *script) {
    if (!parse_next_close(&script->parser))
        return false;
    pop(script, script->depth);
    stack_free(script);
    Signature *signature = &script->parser.signature;
    for (int i = signature->meanings.size - 1;
         i >= script->predeclared.meanings && !signature->meanings.at[i].yields; i--)
        signature->meanings.at[i].yields = !script->settings.global_declarations;
    return true;
}

bool command_reset(Script *script) {
    if (!parse_next_close(&script->parser))
        return false;
    stack_free(script);
    parser_forget(&script->parser);
    stack_open(script);
    bool print_success = script->settings.print_success; // whoever waits for it still does
    settings_free(&script->settings);
    script->settings = settings_default(script->setup->options);
    script->settings.print_success = print_success;
    return true;
}
