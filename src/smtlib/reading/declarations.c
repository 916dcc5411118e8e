// The commands that give names their meanings.
#include "smtlib/reading/parser.h"
#include "smtlib/reading/reals.h"

enum { MOST_SORT_ARGUMENTS = 100 };

int parse_new_sort_name(Parser *parser) {
    int name = parse_symbol(parser);
    if (name == NO_SYMBOL ||
        signature_is_free(&parser->signature, parser->signature.names.at[name].sort_meaning))
        return name;
    parser_fail(parser, "sort '%.80s' is already declared", name_text(&parser->signature, name));
    return NO_SYMBOL;
}

bool parse_declare_sort(Parser *parser) {
    lexer_next(&parser->lexer);
    int name = parse_new_sort_name(parser);
    int64_t arity = 0;
    if (name == NO_SYMBOL ||
        (lexer_next(&parser->lexer) != TOKEN_CLOSE &&
         !(parse_count(parser, MOST_SORT_ARGUMENTS, &arity) && parse_next_close(parser))))
        return false;
    Signature *signature = &parser->signature;
    int constructor = name < WORD_COUNT ? signature_alias(signature, name) : name;
    signature_define(signature, (Meaning){MEANING_SORT, name, constructor, .arity = (int)arity});
    return true;
}

static bool parse_sort_parameters(Parser *parser) {
    if (!parse_next_open(parser))
        return false;
    while (lexer_next(&parser->lexer) != TOKEN_CLOSE) {
        VEC_PUSH(parser->sort_parameters, parse_symbol(parser));
        if (VEC_LAST(parser->sort_parameters) == NO_SYMBOL)
            return false;
        if (parser->sort_parameters.size > MOST_SORT_ARGUMENTS)
            return parser_fail(parser, "a sort may have at most %d parameters",
                               MOST_SORT_ARGUMENTS);
    }
    return true;
}

bool parse_define_sort(Parser *parser) {
    lexer_next(&parser->lexer);
    Meaning meaning = {.kind = MEANING_SORT_MACRO, .name = parse_new_sort_name(parser)};
    bool read = meaning.name != NO_SYMBOL && parse_sort_parameters(parser) &&
                (meaning.value = parse_next_sort(parser)) != NO_SORT && parse_next_close(parser);
    meaning.arity = parser->sort_parameters.size;
    VEC_CLEAR(parser->sort_parameters);
    if (read)
        signature_define(&parser->signature, meaning);
    return read;
}

static bool parse_argument_sorts(Parser *parser, IntVec *sorts) {
    if (!parse_next_open(parser))
        return false;
    while (lexer_next(&parser->lexer) != TOKEN_CLOSE) {
        VEC_PUSH(*sorts, parse_sort(parser));
        if (VEC_LAST(*sorts) == NO_SORT)
            return false;
    }
    return true;
}

static bool declare(Parser *parser, bool has_arguments) {
    Function function = {.name = parse_next_symbol(parser)};
    IntVec sorts = {0};
    bool read = parser_check_fresh(parser, function.name) &&
                (!has_arguments || parse_argument_sorts(parser, &sorts)) &&
                (function.sort = parse_next_sort(parser)) != NO_SORT && parse_next_close(parser);
    if (read) {
        function.arity = sorts.size;
        function.start = signature_list(&parser->signature, sorts.at, sorts.size);
        signature_declare(&parser->signature, function);
    }
    VEC_FREE(sorts);
    return read;
}

bool parse_declare_fun(Parser *parser) {
    return declare(parser, true);
}

bool parse_declare_const(Parser *parser) {
    return declare(parser, false);
}

static bool parse_parameters(Parser *parser, IntVec *sorts) {
    if (!parse_next_open(parser))
        return false;
    while (lexer_next(&parser->lexer) == TOKEN_OPEN) {
        int name = parse_next_symbol(parser);
        int sort = name == NO_SYMBOL ? NO_SORT : parse_next_sort(parser);
        if (sort == NO_SORT || !parse_next_close(parser))
            return false;
        Expr parameter =
            expr_parameter(&parser->exprs, sorts->size, carrier_sort(&parser->signature, sort));
        VEC_PUSH(parser->locals,
                 (Local){.name = name, .value = parser_tag(parser, parameter, sort)});
        VEC_PUSH(*sorts, sort);
    }
    return (parser->lexer.token == TOKEN_CLOSE || parser_unexpected(parser, "a parameter")) &&
           parser_bind(parser, 0);
}

static bool parse_body(Parser *parser, Meaning *macro) {
    int sort = parse_next_sort(parser);
    if (sort == NO_SORT)
        return false;
    macro->value = real_coerce(parser, parse_next_term(parser), sort);
    // The body may have taken the name for a label.
    return parser_check_sort(parser, macro->value, sort, "the body of the definition") &&
           parser_check_fresh(parser, macro->name) && parse_next_close(parser);
}

static bool define(Parser *parser, bool has_parameters) {
    Meaning macro = {.kind = MEANING_MACRO, .name = parse_next_symbol(parser)};
    IntVec sorts = {0};
    bool read = parser_check_fresh(parser, macro.name) &&
                (!has_parameters || parse_parameters(parser, &sorts)) && parse_body(parser, &macro);
    parser_unbind(parser, 0);
    if (read) {
        macro.arity = sorts.size;
        macro.start = signature_list(&parser->signature, sorts.at, sorts.size);
        signature_define(&parser->signature, macro);
    }
    VEC_FREE(sorts);
    return read;
}

bool parse_define_fun(Parser *parser) {
    return define(parser, true);
}

bool parse_define_const(Parser *parser) {
    return define(parser, false);
}

bool parse_model_note(Parser *parser) {
    return lexer_skip_to(&parser->lexer, 0) || parser_unexpected(parser, "')'");
}
