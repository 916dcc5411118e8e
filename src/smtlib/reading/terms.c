// Terms are read with a stack of open parentheses, so their depth is limited by memory alone. Each
// step returns a finished term, NO_EXPR after an error, or WANTS_TERM if the current token starts
// a part of the innermost open term.
#include "smtlib/reading/parser.h"
#include "smtlib/reading/reals.h"
#include "smtlib/terms/sum.h"

enum { WANTS_TERM = -2 };

bool parser_bind(Parser *parser, int first) {
    Name *names = parser->signature.names.at;
    for (int i = first; i < parser->locals.size; i++)
        parser->locals.at[i].hidden = names[parser->locals.at[i].name].local;
    for (int i = first; i < parser->locals.size; i++) {
        parser->locals.at[i].bound = true;
        names[parser->locals.at[i].name].local = NO_EXPR;
    }
    for (int i = first; i < parser->locals.size; i++) {
        const Local *local = &parser->locals.at[i];
        if (names[local->name].local != NO_EXPR)
            return parser_fail(parser, "'%.80s' is bound twice",
                               name_text(&parser->signature, local->name));
        names[local->name].local = local->value;
    }
    return true;
}

void parser_unbind(Parser *parser, int first) {
    while (parser->locals.size > first) {
        Local local = VEC_POP(parser->locals);
        if (local.bound)
            parser->signature.names.at[local.name].local = local.hidden;
    }
}

static Expr failed(bool reported) {
    (void)reported;
    return NO_EXPR;
}

static Expr numeral(Parser *parser, const char *text) {
    Num value = {0};
    Expr number = num_parse(&value, text) ? expr_number(&parser->exprs, &value) : NO_EXPR;
    num_free(&value);
    return parser->real_numerals ? real_coerce(parser, number, real_sort(parser)) : number;
}

static Expr resolve(Parser *parser, int name) {
    if (name == NO_SYMBOL)
        return NO_EXPR;
    const Name *known = &parser->signature.names.at[name];
    if (known->local != NO_EXPR)
        return known->local;
    if (known->term_meaning == NO_MEANING) { // as in Z3, -5 and -1.5 are numbers
        const char *text = name_text(&parser->signature, name);
        if (*text == '-' && is_decimal(text + 1)) {
            Expr size = real_decimal(parser, text + 1);
            return size == NO_EXPR ? NO_EXPR : expr_scale(&parser->exprs, size, NUM(-1));
        }
        Expr number = *text == '-' ? numeral(parser, text) : NO_EXPR;
        if (number != NO_EXPR)
            return number;
    }
    return parser_apply(parser, name, NULL, 0);
}

static void open_term(Parser *parser, int kind, int name) {
    VEC_PUSH(parser->open, (OpenTerm){kind, name, parser->operands.size, parser->locals.size,
                                      parser->lexer.line, 0});
}

static Expr want_term(Parser *parser) {
    lexer_next(&parser->lexer);
    return WANTS_TERM;
}

static Expr next_binding(Parser *parser) {
    OpenTerm *let = &VEC_LAST(parser->open);
    if (lexer_next(&parser->lexer) == TOKEN_CLOSE) {
        let->kind = IN_LET_BODY;
        return parser_bind(parser, let->locals) ? want_term(parser) : NO_EXPR;
    }
    if (parser->lexer.token != TOKEN_OPEN)
        return failed(parser_unexpected(parser, "a binding"));
    int name = parse_next_symbol(parser);
    if (name == NO_SYMBOL)
        return NO_EXPR;
    VEC_PUSH(parser->locals, (Local){.name = name});
    return want_term(parser);
}

static Expr next_argument(Parser *parser) {
    if (lexer_next(&parser->lexer) != TOKEN_CLOSE)
        return WANTS_TERM;
    OpenTerm call = VEC_POP(parser->open);
    int count = parser->operands.size - call.operands - call.indices;
    Expr *at = count + call.indices > 0 ? parser->operands.at + call.operands : NULL;
    parser->operands.size = call.operands;
    // Errors name the line on which the call begins.
    SWAP(parser->lexer.line, call.line);
    Expr result = call.kind == IN_CALL ? parser_apply(parser, call.name, at, count)
                                       : parser_apply_indexed(parser, call.name, at, call.indices,
                                                              at + call.indices, count);
    SWAP(parser->lexer.line, call.line);
    return result;
}

static Expr end_indices(Parser *parser) {
    VEC_LAST(parser->open).indices = parser->operands.size - VEC_LAST(parser->open).operands;
    return next_argument(parser);
}

// From the second parenthesis of ((_ name indices) arguments) or ((as name sort) arguments).
static Expr begin_indexed_call(Parser *parser) {
    int word = parse_next_symbol(parser);
    int name = word == WORD_INDEXED || word == WORD_AS ? parse_next_symbol(parser) : NO_SYMBOL;
    if (name == NO_SYMBOL)
        return failed(parser_fail(parser, "expected the name of a function after '('"));
    if (word == WORD_AS && name != WORD_CONST &&
        parser->signature.names.at[name].term_meaning != NO_MEANING) {
        open_term(parser, IN_CALL, name);
        return parse_next_sort(parser) != NO_SORT && parse_next_close(parser)
                   ? next_argument(parser)
                   : NO_EXPR;
    }
    if ((word == WORD_AS) != (name == WORD_CONST))
        return failed(parser_unknown(parser, "function", name));
    open_term(parser, IN_INDEXED, name);
    return parse_indices(parser, name) ? end_indices(parser) : NO_EXPR;
}

// (is-NAME t), Z3's older way to write ((_ is NAME) t).
static Expr begin_tester(Parser *parser, int name) {
    int element = parser_tested_element(parser, name);
    if (element == NO_SYMBOL)
        return failed(parser_unknown(parser, "function", name));
    open_term(parser, IN_INDEXED, WORD_IS);
    VEC_PUSH(parser->operands, element);
    return end_indices(parser);
}

static Expr qualified(Parser *parser) {
    int name = parse_next_symbol(parser);
    int sort = name == NO_SYMBOL ? NO_SORT : parse_next_sort(parser);
    if (sort == NO_SORT)
        return NO_EXPR;
    bool local = parser->signature.names.at[name].local != NO_EXPR;
    Expr term = local ? NO_EXPR : parser_element(parser, name, sort);
    if (term == NO_EXPR)
        term = resolve(parser, name);
    return parser_check_sort(parser, term, sort, "the symbol in 'as'") && parse_next_close(parser)
               ? term
               : NO_EXPR;
}

static Expr begin_compound(Parser *parser) {
    if (lexer_next(&parser->lexer) == TOKEN_OPEN)
        return begin_indexed_call(parser);
    int name = parse_symbol(parser);
    if (name == NO_SYMBOL)
        return NO_EXPR;
    switch (parser->lexer.token == TOKEN_QUOTED ? NO_SYMBOL : name) {
    case WORD_LET:
        open_term(parser, IN_BINDINGS, name);
        return parse_next_open(parser) ? next_binding(parser) : NO_EXPR;
    case WORD_ANNOTATE:
        open_term(parser, IN_ANNOTATION, name);
        return want_term(parser);
    case WORD_MATCH:
        open_term(parser, IN_MATCH, name);
        return want_term(parser);
    case WORD_AS:
        return qualified(parser);
    case WORD_INDEXED:
        name = parse_next_symbol(parser);
        return failed(name != NO_SYMBOL && parser_unknown(parser, "indexed symbol", name));
    default:
        break;
    }
    const Name *known = &parser->signature.names.at[name];
    if (known->local != NO_EXPR)
        return failed(parser_fail(parser, "'%.80s' is a variable here, and takes no arguments",
                                  name_text(&parser->signature, name)));
    if (known->term_meaning == NO_MEANING && (name < WORD_TRUE || name >= WORD_COUNT))
        return begin_tester(parser, name);
    open_term(parser, IN_CALL, name);
    return next_argument(parser);
}

static Expr begin_term(Parser *parser) {
    const char *text = parser->lexer.text.at;
    switch (parser->lexer.token) {
    case TOKEN_OPEN:
        return begin_compound(parser);
    case TOKEN_SYMBOL:
    case TOKEN_QUOTED:
        return resolve(parser, parse_symbol(parser));
    case TOKEN_NUMERAL:
        return numeral(parser, text);
    case TOKEN_DECIMAL:
        return real_decimal(parser, text);
    case TOKEN_BITS:
        return failed(parser_fail(parser, "bit-vectors are not supported: '%.80s'", text));
    case TOKEN_STRING:
        return failed(parser_fail(parser, "strings are not supported"));
    default:
        return failed(parser_unexpected(parser, "a term"));
    }
}

static bool parse_label(Parser *parser, Expr term) {
    int name = parse_next_symbol(parser);
    if (!parser_check_fresh(parser, name))
        return false;
    if (expr_node(&parser->exprs, term)->flags & HAS_PARAMETER)
        return parser_fail(parser, "a named term may not contain a parameter");
    signature_define(&parser->signature,
                     (Meaning){.kind = MEANING_LABEL, .name = name, .value = term});
    lexer_next(&parser->lexer);
    return true;
}

// Attributes other than :named do not change what a term means.
static bool parse_attributes(Parser *parser, Expr term) {
    for (lexer_next(&parser->lexer); parser->lexer.token == TOKEN_KEYWORD;) {
        bool named = strcmp(parser->lexer.text.at, ":named") == 0;
        if (!(named ? parse_label(parser, term) : parse_past_attribute(parser)))
            return false;
    }
    return parser->lexer.token == TOKEN_CLOSE || parser_unexpected(parser, "an attribute");
}

// The operands are the subject, and then a pattern and a term for each case.
static Expr continue_match(Parser *parser, Expr part) {
    OpenTerm match = VEC_LAST(parser->open);
    bool first = parser->operands.size == match.operands;
    VEC_PUSH(parser->operands, part);
    parser_unbind(parser, match.locals);
    if (!(first ? parse_next_open(parser) : parse_next_close(parser)))
        return NO_EXPR;
    Expr subject = parser->operands.at[match.operands];
    if (lexer_next(&parser->lexer) == TOKEN_OPEN) {
        VEC_PUSH(parser->operands, parse_pattern(parser, subject));
        return VEC_LAST(parser->operands) == NO_EXPR ? NO_EXPR : want_term(parser);
    }
    if (parser->lexer.token != TOKEN_CLOSE || first)
        return failed(parser_unexpected(parser, "a case"));
    Expr result = parser_match(parser, subject, parser->operands.at + match.operands + 1,
                               (parser->operands.size - match.operands) / 2);
    parser->operands.size = match.operands;
    parser->open.size--;
    return result != NO_EXPR && parse_next_close(parser) ? result : NO_EXPR;
}

// Hands a finished part to the innermost open term.
static Expr continue_term(Parser *parser, Expr part) {
    switch (VEC_LAST(parser->open).kind) {
    case IN_CALL:
    case IN_INDEXED:
        VEC_PUSH(parser->operands, part);
        return next_argument(parser);
    case IN_BINDINGS:
        VEC_LAST(parser->locals).value = part;
        return parse_next_close(parser) ? next_binding(parser) : NO_EXPR;
    case IN_LET_BODY:
        parser_unbind(parser, VEC_POP(parser->open).locals);
        return parse_next_close(parser) ? part : NO_EXPR;
    case IN_MATCH:
        return continue_match(parser, part);
    default:
        parser->open.size--;
        return parse_attributes(parser, part) ? part : NO_EXPR;
    }
}

Expr parse_term(Parser *parser) {
    int locals = parser->locals.size;
    Expr term = WANTS_TERM;
    while (term == WANTS_TERM || (term != NO_EXPR && parser->open.size > 0)) {
        term = term == WANTS_TERM ? begin_term(parser) : continue_term(parser, term);
        if (exprs_halted(&parser->exprs))
            term = failed(parser_fail(parser, "reading was stopped"));
    }
    parser_unbind(parser, locals);
    VEC_CLEAR(parser->open);
    VEC_CLEAR(parser->operands);
    return term;
}

Expr parse_next_term(Parser *parser) {
    lexer_next(&parser->lexer);
    return parse_term(parser);
}
