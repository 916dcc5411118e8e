// Operators with indices: divisibility, Z3's pseudo-Boolean constraints, testers, constant arrays.
// An index is a numeral's term, except for the name of `is` and the sort of `const`.
#include "smtlib/reading/parser.h"
#include "smtlib/reading/reals.h"
#include "smtlib/terms/logic.h"

// k, -k or (- k).
static Expr parse_integer(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    bool negated = lexer->token == TOKEN_OPEN;
    if (negated && (lexer_next(lexer) != TOKEN_SYMBOL || parse_symbol(parser) != WORD_MINUS ||
                    lexer_next(lexer) != TOKEN_NUMERAL)) {
        parser_unexpected(parser, "a numeral");
        return NO_EXPR;
    }
    Num value = {0};
    bool read = ((lexer->token == TOKEN_NUMERAL || lexer->token == TOKEN_SYMBOL) &&
                 num_parse(&value, lexer->text.at)) ||
                parser_unexpected(parser, "a numeral");
    if (negated)
        num_negate(&value, &value);
    Expr number = expr_number(&parser->exprs, &value);
    num_free(&value);
    return read && (!negated || parse_next_close(parser)) ? number : NO_EXPR;
}

static bool parse_numerals(Parser *parser, bool several) {
    lexer_next(&parser->lexer);
    do {
        VEC_PUSH(parser->operands, parse_integer(parser));
        if (VEC_LAST(parser->operands) == NO_EXPR)
            return false;
    } while (lexer_next(&parser->lexer) != TOKEN_CLOSE && several);
    return parser->lexer.token == TOKEN_CLOSE || parser_unexpected(parser, "')'");
}

static bool parse_divisor(Parser *parser) {
    bool given = lexer_next(&parser->lexer) == TOKEN_NUMERAL;
    VEC_PUSH(parser->operands, given ? parse_integer(parser) : ZERO_EXPR);
    return VEC_LAST(parser->operands) != ZERO_EXPR
               ? parse_next_close(parser)
               : parser_unexpected(parser, "a positive numeral");
}

// NAME, or as Z3 prints it, (NAME () SORT).
static bool parse_tested(Parser *parser) {
    bool full = lexer_next(&parser->lexer) == TOKEN_OPEN;
    VEC_PUSH(parser->operands, full ? parse_next_symbol(parser) : parse_symbol(parser));
    return VEC_LAST(parser->operands) != NO_SYMBOL &&
           (!full || (parse_next_open(parser) && parse_next_close(parser) &&
                      parse_next_sort(parser) != NO_SORT && parse_next_close(parser))) &&
           parse_next_close(parser);
}

static bool parse_array_sort(Parser *parser) {
    int sort = parse_next_sort(parser);
    if (sort == NO_SORT)
        return false;
    VEC_PUSH(parser->operands, sort);
    return parser->signature.sorts.at[sort].shape.kind == SORT_ARRAY
               ? parse_next_close(parser)
               : parser_fail(parser, "'const' needs the sort of an array");
}

bool parse_indices(Parser *parser, int name) {
    switch (name) {
    case WORD_CONST:
        return parse_array_sort(parser);
    case WORD_IS:
        return parse_tested(parser);
    case WORD_DIVISIBLE:
        return parse_divisor(parser);
    case WORD_COUNT_AT_MOST:
    case WORD_COUNT_AT_LEAST:
        return parse_numerals(parser, false);
    case WORD_WEIGHT_AT_MOST:
    case WORD_WEIGHT_AT_LEAST:
    case WORD_WEIGHT_EQUAL:
        return parse_numerals(parser, true);
    default:
        return parser_unknown(parser, "function", name);
    }
}

// The indices are the limit, and then any weights.
static Expr weigh(Parser *parser, int name, const Expr *indices, int index_count, Expr *formulas,
                  int count) {
    Exprs *exprs = &parser->exprs;
    bool weighted = name != WORD_COUNT_AT_MOST && name != WORD_COUNT_AT_LEAST;
    if (weighted && index_count != count + 1) {
        parser_fail(parser, "'%s' has %d weights for %d arguments",
                    name_text(&parser->signature, name), index_count - 1, count);
        return NO_EXPR;
    }
    for (int i = 0; i < count; i++) {
        char role[64] = "";
        if (expr_sort(exprs, formulas[i]) != BOOL_SORT)
            snprintf(role, sizeof role, "argument %d of '%s'", i + 1,
                     name_text(&parser->signature, name));
        if (!parser_check_sort(parser, formulas[i], BOOL_SORT, role))
            return NO_EXPR;
        formulas[i] = expr_ite(exprs, formulas[i], ONE_EXPR, ZERO_EXPR);
    }
    for (int i = 0; i < count; i++) {
        Num weight = expr_value(exprs, weighted ? indices[i + 1] : ONE_EXPR);
        sum_add(exprs, formulas[i], &weight);
    }
    Expr total = sum_finish(exprs), limit = indices[0];
    if (name == WORD_COUNT_AT_LEAST || name == WORD_WEIGHT_AT_LEAST)
        SWAP(total, limit);
    return expr_compare(exprs, name == WORD_WEIGHT_EQUAL ? EXPR_EQUAL : EXPR_AT_MOST, total, limit);
}

static Expr test_element(Parser *parser, int name, Expr term) {
    Exprs *exprs = &parser->exprs;
    Expr element = parser_element(parser, name, expr_sort(exprs, term));
    if (element != NO_EXPR)
        return expr_equal(exprs, expr_bare(exprs, term), expr_bare(exprs, element));
    parser_fail(parser, "'%.80s' is not an element of the sort that is tested",
                name_text(&parser->signature, name));
    return NO_EXPR;
}

Expr parser_apply_indexed(Parser *parser, int name, const int *indices, int index_count,
                          Expr *arguments, int count) {
    Exprs *exprs = &parser->exprs;
    if (name != WORD_CONST && name != WORD_IS && name != WORD_DIVISIBLE)
        return weigh(parser, name, indices, index_count, arguments, count);
    if (count != 1) {
        parser_fail(parser, "'%s' takes 1 argument, not %d", name_text(&parser->signature, name),
                    count);
        return NO_EXPR;
    }
    if (name == WORD_IS)
        return test_element(parser, *indices, *arguments);
    int sort = name == WORD_CONST ? parser->signature.sorts.at[*indices].shape.element : INT_SORT;
    *arguments = real_coerce(parser, *arguments, sort);
    if (name == WORD_CONST)
        return parser_check_sort(parser, *arguments, sort, "the element of the constant array")
                   ? expr_constant_array(exprs, *indices, expr_bare(exprs, *arguments))
                   : NO_EXPR;
    return parser_check_sort(parser, *arguments, INT_SORT, "the argument of 'divisible'")
               ? expr_equal(exprs, expr_product(exprs, PRODUCT_MOD, *arguments, *indices),
                            ZERO_EXPR)
               : NO_EXPR;
}
