#include "smtlib/reading/reals.h"

#include "smtlib/terms/logic.h"
#include "smtlib/text.h"

int real_sort(Parser *parser) {
    return signature_sort(&parser->signature, WORD_REAL, NULL, 0);
}

Expr real_denominator(const Exprs *exprs, Expr term) {
    return expr_is_real(exprs, term) ? expr_argument(exprs, term, 1) : ONE_EXPR;
}

static bool check_denominator(Parser *parser, const Num *denominator) {
    return !denominator->big || mpz_sizeinbase(denominator->big, 2) <= DENOMINATOR_BITS ||
           parser_fail(parser, "a denominator has more than %d bits", DENOMINATOR_BITS);
}

static void reduce(Exprs *exprs, Expr *numerator, Expr *denominator) {
    Num top = expr_value(exprs, *numerator), bottom = expr_value(exprs, *denominator);
    Num common = {0}, part = {0};
    num_gcd(&common, &top, &bottom);
    num_floor_divide(&part, &top, &common);
    *numerator = expr_number(exprs, &part);
    num_floor_divide(&part, &bottom, &common);
    *denominator = expr_number(exprs, &part);
    num_free(&common);
    num_free(&part);
}

Expr real_fraction(Parser *parser, Expr numerator, Expr denominator) {
    Exprs *exprs = &parser->exprs;
    Num bottom = expr_value(exprs, denominator);
    if (!check_denominator(parser, &bottom))
        return NO_EXPR;
    if (expr_is_number(exprs, numerator))
        reduce(exprs, &numerator, &denominator);
    ExprNode shape = {.kind = EXPR_TAGGED, .sort = real_sort(parser), .size = 2};
    return expr_intern(exprs, shape, (Expr[]){numerator, denominator});
}

static Expr number_of_digits(Exprs *exprs, CharVec *digits) {
    Num value = {0};
    num_parse(&value, digits->at);
    Expr number = expr_number(exprs, &value);
    num_free(&value);
    VEC_FREE(*digits);
    return number;
}

Expr real_decimal(Parser *parser, const char *text) {
    const char *point = strchr(text, '.');
    CharVec above = {0}, below = {0};
    text_format(&above, "%.*s%s", (int)(point - text), text, point + 1);
    text_add(&below, "1");
    for (const char *digit = point + 1; *digit; digit++)
        text_add(&below, "0");
    Expr numerator = number_of_digits(&parser->exprs, &above);
    return real_fraction(parser, numerator, number_of_digits(&parser->exprs, &below));
}

Expr real_multiply(Parser *parser, Expr a, Expr b) {
    Exprs *exprs = &parser->exprs;
    Expr numerator =
        expr_product_by_cases(exprs, PRODUCT_TIMES, expr_bare(exprs, a), expr_bare(exprs, b));
    Num factor = expr_value(exprs, real_denominator(exprs, b));
    return real_fraction(parser, numerator, expr_scale(exprs, real_denominator(exprs, a), &factor));
}

Expr real_divide(Parser *parser, Expr a, Expr b) {
    Exprs *exprs = &parser->exprs;
    Expr divisor = expr_bare(exprs, b);
    if (!expr_is_number(exprs, divisor) || divisor == ZERO_EXPR) {
        parser_fail(parser, divisor == ZERO_EXPR ? "reals are not supported: '/' has the divisor 0"
                                                 : "non-linear terms are not supported: '/' has a "
                                                   "divisor that is not constant");
        return NO_EXPR;
    }
    Num value = expr_value(exprs, divisor);
    Expr above = expr_scale(exprs, real_denominator(exprs, b), NUM(num_sign(&value)));
    Expr inverse = real_fraction(parser, above, expr_scale(exprs, divisor, NUM(num_sign(&value))));
    return inverse == NO_EXPR ? NO_EXPR : real_multiply(parser, a, inverse);
}

Expr real_power(Parser *parser, Expr base, Expr exponent) {
    Exprs *exprs = &parser->exprs;
    Expr whole = expr_bare(exprs, exponent), power = ONE_EXPR;
    Num count = expr_is_number(exprs, whole) ? expr_value(exprs, whole) : (Num){0};
    if (count.big || count.small <= 0 || real_denominator(exprs, exponent) != ONE_EXPR) {
        parser_fail(parser,
                    "non-linear terms are not supported: '^' needs a positive whole exponent");
        return NO_EXPR;
    }
    for (int bit = 63 - __builtin_clzll((uint64_t)count.small); bit >= 0 && power != NO_EXPR;
         bit--) {
        power = real_multiply(parser, power, power);
        if (power != NO_EXPR && count.small >> bit & 1)
            power = real_multiply(parser, power, base);
    }
    return power == NO_EXPR || expr_is_real(exprs, base) ? power : expr_bare(exprs, power);
}

Expr real_align(Parser *parser, Expr *terms, int count) {
    Exprs *exprs = &parser->exprs;
    Num common = {.small = 1}, factor = {0};
    bool fits = true;
    for (int i = 0; i < count && fits; i++) {
        Num own = expr_value(exprs, real_denominator(exprs, terms[i]));
        num_gcd(&factor, &common, &own);
        num_floor_divide(&factor, &own, &factor);
        num_multiply(&common, &common, &factor);
        fits = check_denominator(parser, &common);
    }
    for (int i = 0; i < count && fits; i++) {
        Num own = expr_value(exprs, real_denominator(exprs, terms[i]));
        num_floor_divide(&factor, &common, &own);
        terms[i] = expr_scale(exprs, expr_bare(exprs, terms[i]), &factor);
    }
    Expr denominator = fits ? expr_number(exprs, &common) : NO_EXPR;
    num_free(&common);
    num_free(&factor);
    return denominator;
}
