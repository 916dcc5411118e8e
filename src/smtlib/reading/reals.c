#include "smtlib/reading/reals.h"

#include "smtlib/terms/logic.h"

enum { SHORT_DECIMAL = 18 }; // digits that fit a machine word

int real_sort(Parser *parser) {
    if (parser->exprs.real_sort == NO_SORT)
        parser->exprs.real_sort = signature_sort(&parser->signature, WORD_REAL, NULL, 0);
    return parser->exprs.real_sort;
}

static bool check_denominator(Parser *parser, const Num *denominator) {
    return !denominator->big || mpz_sizeinbase(denominator->big, 2) <= DENOMINATOR_BITS ||
           parser_fail(parser, "a denominator has more than %d bits", DENOMINATOR_BITS);
}

Expr real_checked(Parser *parser, Expr term) {
    if (term == NO_EXPR)
        return NO_EXPR;
    Num denominator = expr_value(&parser->exprs, expr_denominator(&parser->exprs, term));
    return check_denominator(parser, &denominator) ? term : NO_EXPR;
}

Expr real_coerce(Parser *parser, Expr term, int sort) {
    Exprs *exprs = &parser->exprs;
    if (term == NO_EXPR || sort == NO_SORT)
        return term;
    if (sort == exprs->real_sort && expr_sort(exprs, term) == INT_SORT)
        return expr_to_real(exprs, term);
    bool whole = sort == INT_SORT && expr_denominator(exprs, term) == ONE_EXPR;
    return whole && parser->real_numerals ? expr_numerator(exprs, term) : term;
}

static void read_long_decimal(const char *text, const char *point, Num *top, Num *bottom) {
    size_t places = strlen(point + 1);
    char *digits = memory_string(text);
    memcpy(digits + (point - text), point + 1, places + 1);
    num_parse(top, digits);
    memset(digits, '0', places + 1);
    digits[0] = '1';
    digits[places + 1] = '\0';
    num_parse(bottom, digits);
    free(digits);
}

Expr real_decimal(Parser *parser, const char *text) {
    const char *point = strchr(text, '.');
    Num top = {0}, bottom = {.small = 1};
    if (strlen(text) > SHORT_DECIMAL)
        read_long_decimal(text, point, &top, &bottom);
    else
        for (const char *digit = text; *digit; digit++) {
            top.small = digit == point ? top.small : 10 * top.small + (*digit - '0');
            bottom.small *= digit > point ? 10 : 1;
        }
    real_sort(parser);
    Expr numeral = expr_ratio(&parser->exprs, &top, &bottom);
    num_free(&top);
    num_free(&bottom);
    return real_checked(parser, numeral);
}

static Expr multiply(Parser *parser, Expr a, Expr b) {
    return real_checked(parser, expr_product_by_cases(&parser->exprs, PRODUCT_TIMES, a, b));
}

Expr real_power(Parser *parser, Expr base, Expr exponent) {
    Exprs *exprs = &parser->exprs;
    Expr whole = expr_numerator(exprs, exponent), power = ONE_EXPR;
    Num count = expr_is_number(exprs, whole) ? expr_value(exprs, whole) : (Num){0};
    if (count.big || count.small <= 0 || expr_denominator(exprs, exponent) != ONE_EXPR) {
        parser_fail(parser,
                    "non-linear terms are not supported: '^' needs a positive whole exponent");
        return NO_EXPR;
    }
    for (int bit = 63 - __builtin_clzll((uint64_t)count.small); bit >= 0 && power != NO_EXPR;
         bit--) {
        power = multiply(parser, power, power);
        if (power != NO_EXPR && count.small >> bit & 1)
            power = multiply(parser, power, base);
    }
    return power;
}

Expr real_common_denominator(Parser *parser, const Expr *terms, int count) {
    Exprs *exprs = &parser->exprs;
    Num common = {.small = 1}, factor = {0};
    bool fits = true;
    for (int i = 0; i < count && fits; i++) {
        Num own = expr_value(exprs, expr_denominator(exprs, terms[i]));
        if (num_equals(&own, NUM(1)))
            continue;
        num_gcd(&factor, &common, &own);
        num_floor_divide(&factor, &own, &factor);
        num_multiply(&common, &common, &factor);
        fits = check_denominator(parser, &common);
    }
    Expr denominator = fits ? expr_number(exprs, &common) : NO_EXPR;
    num_free(&common);
    num_free(&factor);
    return denominator;
}

Expr real_align(Parser *parser, Expr *terms, int count) {
    Exprs *exprs = &parser->exprs;
    Expr denominator = real_common_denominator(parser, terms, count);
    Num factor = {0};
    for (int i = 0; i < count && denominator != NO_EXPR; i++) {
        Num common = expr_value(exprs, denominator);
        Num own = expr_value(exprs, expr_denominator(exprs, terms[i]));
        num_floor_divide(&factor, &common, &own);
        terms[i] = expr_scale(exprs, expr_numerator(exprs, terms[i]), &factor);
    }
    num_free(&factor);
    return denominator;
}
