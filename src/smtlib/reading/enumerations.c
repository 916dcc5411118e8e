// Datatypes whose constructors have no fields. An element is its position, an integer, and only a
// tag tells the parser its sort.
#include "smtlib/reading/parser.h"
#include "smtlib/terms/logic.h"

enum { MOST_NAMESAKES = 1000 };

Expr parser_tag(Parser *parser, Expr term, int sort) {
    if (parser->signature.sorts.at[sort].shape.kind != SORT_FINITE)
        return term;
    ExprNode shape = {.kind = EXPR_TAGGED, .sort = sort, .size = 1};
    return expr_intern(&parser->exprs, shape, &term);
}

// The meaning, if it is an element; else NULL.
static const Meaning *as_element(const Signature *signature, int meaning) {
    return meaning != NO_MEANING && signature->meanings.at[meaning].kind == MEANING_ELEMENT
               ? &signature->meanings.at[meaning]
               : NULL;
}

Expr parser_element(const Parser *parser, int name, int sort) {
    const Signature *signature = &parser->signature;
    for (const Meaning *element = as_element(signature, signature->names.at[name].term_meaning);
         element; element = as_element(signature, element->hidden))
        if (sort == NO_SORT || expr_sort(&parser->exprs, element->value) == sort)
            return element->value;
    return NO_EXPR;
}

int parser_tested_element(Parser *parser, int name) {
    if (strncmp(name_text(&parser->signature, name), "is-", 3) != 0)
        return NO_SYMBOL;
    char *rest = memory_string(name_text(&parser->signature, name) + 3);
    int element = signature_name(&parser->signature, rest, strlen(rest));
    free(rest);
    return parser_element(parser, element, NO_SORT) != NO_EXPR ? element : NO_SYMBOL;
}

Expr parse_pattern(Parser *parser, Expr subject) {
    int sort = expr_sort(&parser->exprs, subject);
    if (parser->signature.sorts.at[sort].shape.kind != SORT_FINITE) {
        parser_fail(parser, "'match' needs a term of an enumeration");
        return NO_EXPR;
    }
    int name = parse_next_symbol(parser);
    if (name == NO_SYMBOL)
        return NO_EXPR;
    Expr element = parser_element(parser, name, sort);
    if (element != NO_EXPR)
        return element;
    VEC_PUSH(parser->locals, (Local){.name = name, .value = subject});
    return parser_bind(parser, parser->locals.size - 1) ? subject : NO_EXPR;
}

static bool is_exhaustive(const Parser *parser, Expr subject, const Expr *cases, int count) {
    IntVec patterns = {0};
    for (int i = 0; i < count; i++)
        VEC_PUSH(patterns, cases[2 * i]);
    VEC_SORT(patterns, compare_ints);
    int missing = parser->signature.sorts.at[expr_sort(&parser->exprs, subject)].shape.size;
    for (int i = 0; i < count && missing > 0; i++)
        missing -=
            patterns.at[i] == subject ? missing : i == 0 || patterns.at[i] != patterns.at[i - 1];
    VEC_FREE(patterns);
    return missing == 0;
}

Expr parser_match(Parser *parser, Expr subject, const Expr *cases, int count) {
    Exprs *exprs = &parser->exprs;
    if (!is_exhaustive(parser, subject, cases, count)) {
        parser_fail(parser, "'match' has no case for some element");
        return NO_EXPR;
    }
    Expr result = cases[2 * count - 1];
    for (int i = count - 2; i >= 0 && result != NO_EXPR; i--) {
        Expr fits = expr_equal(exprs, expr_bare(exprs, subject), expr_bare(exprs, cases[2 * i]));
        result = parser_apply(parser, WORD_ITE, (Expr[]){fits, cases[2 * i + 1], result}, 3);
    }
    return result;
}

static bool refuse(Parser *parser, int sort_name, const char *feature) {
    return parser_fail(parser,
                       "datatypes other than enumerations are not supported: '%.80s' has %s",
                       name_text(&parser->signature, sort_name), feature);
}

// NAME or (NAME), up to a closing parenthesis.
static bool parse_elements(Parser *parser, int sort_name, IntVec *names) {
    Lexer *lexer = &parser->lexer;
    while (lexer_next(lexer) != TOKEN_CLOSE) {
        bool enclosed = lexer->token == TOKEN_OPEN;
        if (lexer->token == TOKEN_SYMBOL && strcmp(lexer->text.at, "par") == 0)
            return refuse(parser, sort_name, "parameters");
        VEC_PUSH(*names, enclosed ? parse_next_symbol(parser) : parse_symbol(parser));
        if (VEC_LAST(*names) == NO_SYMBOL)
            return false;
        if (enclosed && lexer_next(lexer) != TOKEN_CLOSE)
            return lexer->token == TOKEN_OPEN
                       ? refuse(parser, sort_name, "a constructor with fields")
                       : parser_unexpected(parser, "')'");
    }
    return names->size > 0 || parser_unexpected(parser, "a constructor");
}

// Enumerations may share a name, which `as` then tells apart.
static bool check_element_name(Parser *parser, int name, int sort) {
    const Signature *signature = &parser->signature;
    const Meaning *other = as_element(signature, signature->names.at[name].term_meaning);
    if (!other || expr_sort(&parser->exprs, other->value) == sort)
        return parser_check_fresh(parser, name);
    int namesakes = 0;
    for (; other && !other->yields; other = as_element(signature, other->hidden))
        namesakes++;
    return namesakes < MOST_NAMESAKES ||
           parser_fail(parser, "at most %d enumerations may share a name", MOST_NAMESAKES);
}

static bool define_enumeration(Parser *parser, int sort_name, const IntVec *names) {
    Signature *signature = &parser->signature;
    if (!signature_is_free(signature, signature->names.at[sort_name].sort_meaning))
        return parser_fail(parser, "sort '%.80s' is declared twice",
                           name_text(signature, sort_name));
    int sort = signature_enumeration(signature, sort_name, names->at, names->size);
    signature_define(signature, (Meaning){MEANING_SORT_MACRO, sort_name, .value = sort});
    for (int i = 0; i < names->size; i++) {
        if (!check_element_name(parser, names->at[i], sort))
            return false;
        Expr element = parser_tag(parser, expr_number(&parser->exprs, NUM(i)), sort);
        signature_define(signature, (Meaning){MEANING_ELEMENT, names->at[i], .value = element});
    }
    return true;
}

static bool parse_enumeration(Parser *parser, int sort_name) {
    IntVec names = {0};
    bool read = sort_name != NO_SYMBOL && parse_elements(parser, sort_name, &names) &&
                define_enumeration(parser, sort_name, &names);
    VEC_FREE(names);
    return read;
}

static int parse_next_sort_name(Parser *parser) {
    lexer_next(&parser->lexer);
    return parse_new_sort_name(parser);
}

bool parse_declare_datatype(Parser *parser) {
    int name = parse_next_sort_name(parser);
    return name != NO_SYMBOL && parse_next_open(parser) && parse_enumeration(parser, name) &&
           parse_next_close(parser);
}

// ((NAME 0) ...)
static bool parse_sort_names(Parser *parser, IntVec *names) {
    Lexer *lexer = &parser->lexer;
    while (lexer_next(lexer) == TOKEN_OPEN) {
        int64_t arity = 0;
        VEC_PUSH(*names, parse_next_sort_name(parser));
        if (VEC_LAST(*names) == NO_SYMBOL)
            return false;
        lexer_next(lexer);
        if (!parse_count(parser, INT64_MAX, &arity) || !parse_next_close(parser))
            return false;
        if (arity > 0)
            return refuse(parser, VEC_LAST(*names), "parameters");
    }
    if (lexer->token == TOKEN_SYMBOL && names->size == 0)
        return parser_fail(parser,
                           "datatypes other than enumerations are not supported: "
                           "'%.80s' is a parameter",
                           lexer->text.at);
    return lexer->token == TOKEN_CLOSE || parser_unexpected(parser, "a sort's name and arity");
}

// Before SMT-LIB 2.6 the first list was empty, and each datatype began with its name.
static bool parse_datatypes(Parser *parser, const IntVec *names) {
    for (int i = 0; i < names->size; i++)
        if (!parse_next_open(parser) || !parse_enumeration(parser, names->at[i]))
            return false;
    while (lexer_next(&parser->lexer) == TOKEN_OPEN && names->size == 0)
        if (!parse_enumeration(parser, parse_next_sort_name(parser)))
            return false;
    return parser->lexer.token == TOKEN_CLOSE || parser_unexpected(parser, "')'");
}

bool parse_declare_datatypes(Parser *parser) {
    IntVec names = {0};
    bool read = parse_next_open(parser) && parse_sort_names(parser, &names) &&
                parse_next_open(parser) && parse_datatypes(parser, &names) &&
                parse_next_close(parser);
    VEC_FREE(names);
    return read;
}
