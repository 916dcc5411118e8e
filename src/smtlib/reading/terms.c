// Terms are read with a stack of open parentheses, so their depth is limited by memory alone. Each
// step returns a finished term, NO_EXPR after an error, or WANTS_TERM if the current token starts
// a part of the innermost open term.
#include "smtlib/reading/parser.h"
#include "smtlib/terms/logic.h"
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
    return number;
}

static Expr resolve(Parser *parser, int name) {
    if (name == NO_SYMBOL)
        return NO_EXPR;
    const Name *known = &parser->signature.names.at[name];
    if (known->local != NO_EXPR)
        return known->local;
    if (known->term_meaning == NO_MEANING) { // Z3 reads -5 as a numeral, and scripts rely on it
        const char *text = name_text(&parser->signature, name);
        Expr number = *text == '-' ? numeral(parser, text) : NO_EXPR;
        if (number != NO_EXPR)
            return number;
    }
    return parser_apply(parser, name, NULL, 0);
}

static void open_term(Parser *parser, int kind, int name) {
    VEC_PUSH(parser->open, (OpenTerm){kind, name, parser->operands.size, parser->locals.size,
                                      parser->lexer.line});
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

static Expr divisible(Parser *parser, Expr term, Expr divisor) {
    if (!parser_check_sort(parser, term, INT_SORT, "the argument of 'divisible'"))
        return NO_EXPR;
    Exprs *exprs = &parser->exprs;
    return expr_equal(exprs, expr_product(exprs, PRODUCT_MOD, term, divisor), ZERO_EXPR);
}

static Expr next_argument(Parser *parser) {
    if (lexer_next(&parser->lexer) != TOKEN_CLOSE)
        return WANTS_TERM;
    OpenTerm call = VEC_POP(parser->open);
    int count = parser->operands.size - call.operands;
    parser->operands.size = call.operands;
    // Errors name the line on which the call begins.
    SWAP(parser->lexer.line, call.line);
    Expr result =
        parser_apply(parser, call.name, count ? parser->operands.at + call.operands : NULL, count);
    SWAP(parser->lexer.line, call.line);
    return result;
}

// ((_ divisible n) t), from its second parenthesis: no other indexed operator is supported.
static Expr begin_indexed_call(Parser *parser) {
    int word = parse_next_symbol(parser);
    int name = word == WORD_INDEXED || word == WORD_AS ? parse_next_symbol(parser) : NO_SYMBOL;
    if (name == NO_SYMBOL)
        return failed(parser_fail(parser, "expected the name of a function after '('"));
    if (word == WORD_AS && parser->signature.names.at[name].term_meaning != NO_MEANING) {
        open_term(parser, IN_CALL, name);
        return parse_next_sort(parser) != NO_SORT && parse_next_close(parser)
                   ? next_argument(parser)
                   : NO_EXPR;
    }
    if (word == WORD_AS || strcmp(name_text(&parser->signature, name), "divisible") != 0)
        return failed(parser_unknown(parser, "function", name));
    bool given = lexer_next(&parser->lexer) == TOKEN_NUMERAL;
    Expr divisor = given ? numeral(parser, parser->lexer.text.at) : ZERO_EXPR;
    if (divisor == ZERO_EXPR)
        return failed(parser_unexpected(parser, "a positive numeral"));
    open_term(parser, IN_DIVISIBLE, NO_SYMBOL);
    VEC_PUSH(parser->operands, divisor);
    return parse_next_close(parser) ? want_term(parser) : NO_EXPR;
}

static Expr qualified(Parser *parser) {
    Expr term = resolve(parser, parse_next_symbol(parser));
    return term != NO_EXPR &&
                   parser_check_sort(parser, term, parse_next_sort(parser), "the symbol in 'as'") &&
                   parse_next_close(parser)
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
        return failed(parser_unknown(parser, "function", name));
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
        return failed(parser_fail(parser, "reals are not supported: '%.80s'", text));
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

// Hands a finished part to the innermost open term.
static Expr continue_term(Parser *parser, Expr part) {
    switch (VEC_LAST(parser->open).kind) {
    case IN_CALL:
        VEC_PUSH(parser->operands, part);
        return next_argument(parser);
    case IN_BINDINGS:
        VEC_LAST(parser->locals).value = part;
        return parse_next_close(parser) ? next_binding(parser) : NO_EXPR;
    case IN_LET_BODY:
        parser_unbind(parser, VEC_POP(parser->open).locals);
        return parse_next_close(parser) ? part : NO_EXPR;
    case IN_DIVISIBLE:
        parser->open.size--;
        part = divisible(parser, part, VEC_POP(parser->operands));
        return part != NO_EXPR && parse_next_close(parser) ? part : NO_EXPR;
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
