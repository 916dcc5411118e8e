// What a call means: the operators of the theories, declared functions and macros.
#include "smtlib/reading/parser.h"
#include "smtlib/reading/reals.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

#include <limits.h>

enum { MANY = INT_MAX, ANY_SORT = -2, SAME_SORT = -3 };

// A few lines can define a term that no memory holds. These limits refuse it.
enum { FREE_EXPANSION = 1 << 22, EXPANSION_PER_BYTE = 256 };

static const struct {
    int least, most, sort;
} OPERATORS[WORD_COUNT] = {
#define WORD(word, text)
#define OPERATOR(word, text, least, most, sort) [WORD_##word] = {least, most, sort},
#include "smtlib/terms/words.def"
};

typedef struct {
    Parser *parser;
    int name;
    Expr *at;
    int count;
} Call;

static const char *callee(const Call *call) {
    return name_text(&call->parser->signature, call->name);
}

static bool check_count(const Call *call, int least, int most) {
    return (call->count >= least && call->count <= most) ||
           parser_fail(call->parser, "'%.80s' takes %s%d argument%s, not %d", callee(call),
                       most == MANY ? "at least " : "", least, least == 1 ? "" : "s", call->count);
}

// It may coerce the argument.
static bool check_argument(const Call *call, int i, int sort) {
    if (expr_sort(&call->parser->exprs, call->at[i]) != sort)
        call->at[i] = real_coerce(call->parser, call->at[i], sort);
    if (expr_sort(&call->parser->exprs, call->at[i]) == sort)
        return true;
    char role[128];
    snprintf(role, sizeof role, "argument %d of '%.80s'", i + 1, callee(call));
    return parser_check_sort(call->parser, call->at[i], sort, role);
}

// After their sorts are checked.
static void drop_tags(const Call *call) {
    for (int i = 0; i < call->count; i++)
        call->at[i] = expr_bare(&call->parser->exprs, call->at[i]);
}

static bool check_operator(const Call *call) {
    int sort = OPERATORS[call->name].sort;
    for (int i = 0; i < call->count && sort != ANY_SORT; i++)
        if (!check_argument(call, i,
                            sort == SAME_SORT ? expr_sort(&call->parser->exprs, *call->at) : sort))
            return false;
    return true;
}

static Expr relate(Exprs *exprs, Word relation, Expr a, Expr b) {
    if (relation == WORD_EQUAL || relation == WORD_IFF)
        return expr_equal(exprs, expr_bare(exprs, a), expr_bare(exprs, b));
    if (relation == WORD_AT_LEAST || relation == WORD_LESS)
        SWAP(a, b);
    return expr_signed(expr_compare(exprs, EXPR_AT_MOST, a, b),
                       relation == WORD_LESS || relation == WORD_GREATER);
}

static Expr chain(const Call *call) {
    Exprs *exprs = &call->parser->exprs;
    for (int i = 0; i + 1 < call->count; i++)
        call->at[i] = relate(exprs, call->name, call->at[i], call->at[i + 1]);
    return expr_and(exprs, call->at, call->count - 1);
}

static Expr add(const Call *call) {
    for (int i = 0; i < call->count; i++) {
        bool minus = call->name == WORD_MINUS && (i > 0 || call->count == 1);
        sum_add(&call->parser->exprs, call->at[i], NUM(minus ? -1 : 1));
    }
    return sum_finish(&call->parser->exprs);
}

static Expr multiply(const Call *call, Product product) {
    Exprs *exprs = &call->parser->exprs;
    Expr result = call->at[0];
    for (int i = 1; i < call->count && result != NO_EXPR; i++)
        result =
            real_checked(call->parser, expr_product_by_cases(exprs, product, result, call->at[i]));
    return result;
}

// An array of several indices, as Z3 has them, is an array of arrays.
static Expr access_array(const Call *call) {
    Parser *parser = call->parser;
    Exprs *exprs = &parser->exprs;
    bool store = call->name == WORD_STORE;
    int last = call->count - 1 - store, sort = expr_sort(exprs, call->at[0]);
    IntVec arrays = {0};
    Expr result = call->at[0];
    for (int i = 1; i <= last && result != NO_EXPR; i++) {
        Sort shape = parser->signature.sorts.at[sort].shape;
        bool fits = shape.kind == SORT_ARRAY
                        ? check_argument(call, i, shape.index)
                        : parser_fail(parser, "argument 1 of '%s' is not an array%s", callee(call),
                                      i > 1 ? " with so many indices" : "");
        VEC_PUSH(arrays, result);
        sort = shape.element;
        result = fits ? expr_select(exprs, carrier_sort(&parser->signature, sort), result,
                                    expr_bare(exprs, call->at[i]))
                      : NO_EXPR;
    }
    if (result != NO_EXPR && store)
        result =
            check_argument(call, last + 1, sort) ? expr_bare(exprs, call->at[last + 1]) : NO_EXPR;
    for (int i = last; i > 0 && result != NO_EXPR && store; i--)
        result = expr_store(exprs, arrays.at[i - 1], expr_bare(exprs, call->at[i]), result);
    VEC_FREE(arrays);
    return result == NO_EXPR || store ? result : parser_tag(parser, result, sort);
}

static Expr choose(const Call *call) {
    Exprs *exprs = &call->parser->exprs;
    int sort = expr_sort(exprs, call->at[1]);
    if (!check_argument(call, 0, BOOL_SORT) || !check_argument(call, 2, sort))
        return NO_EXPR;
    drop_tags(call);
    return parser_tag(call->parser, expr_ite(exprs, call->at[0], call->at[1], call->at[2]), sort);
}

static Expr apply_operator(const Call *call) {
    Exprs *exprs = &call->parser->exprs;
    Expr *at = call->at;
    switch (call->name) {
    case WORD_TRUE:
        return TRUE_EXPR;
    case WORD_FALSE:
        return FALSE_EXPR;
    case WORD_NOT:
        return expr_not(at[0]);
    case WORD_AND:
        return expr_and(exprs, at, call->count);
    case WORD_OR:
        return expr_or(exprs, at, call->count);
    case WORD_IMPLIES:
    case WORD_SPELT_IMPLIES:
        at[call->count - 1] = expr_not(at[call->count - 1]);
        return expr_not(expr_and(exprs, at, call->count));
    case WORD_XOR:
        for (int i = 1; i < call->count; i++)
            at[0] = expr_not(expr_equal(exprs, at[0], at[i]));
        return at[0];
    case WORD_ITE:
        return choose(call);
    case WORD_DISTINCT:
        drop_tags(call);
        return call->count == 1 ? TRUE_EXPR : expr_distinct(exprs, at, call->count);
    case WORD_PLUS:
    case WORD_MINUS:
        return add(call);
    case WORD_TIMES:
        return multiply(call, PRODUCT_TIMES);
    case WORD_DIV:
        return multiply(call, PRODUCT_DIV);
    case WORD_MOD:
        return multiply(call, PRODUCT_MOD);
    case WORD_REM:
        return multiply(call, PRODUCT_REM);
    case WORD_DIVIDE:
        return multiply(call, PRODUCT_RATIO);
    case WORD_ABS:
        return expr_abs(exprs, at[0]);
    case WORD_SELECT:
    case WORD_STORE:
        return access_array(call);
    default:
        return chain(call);
    }
}

static bool is_on_reals(const Call *call) {
    if (call->name >= WORD_DIVIDE && call->name <= WORD_IS_INT)
        return true;
    int sort = OPERATORS[call->name].sort;
    if (call->name != WORD_ITE && sort != SAME_SORT &&
        (sort != INT_SORT || (call->name >= WORD_DIV && call->name <= WORD_REM)))
        return false;
    for (int i = 0; i < call->count; i++)
        if (expr_is_real(&call->parser->exprs, call->at[i]))
            return true;
    return false;
}

static Expr add_reals(const Call *call) {
    if (call->count > 2) {
        Expr denominator = real_common_denominator(call->parser, call->at, call->count);
        if (denominator == NO_EXPR)
            return NO_EXPR;
        Num common = expr_value(&call->parser->exprs, denominator);
        sum_divide(&call->parser->exprs, &common);
    }
    return add(call);
}

static Expr is_whole(Exprs *exprs, Expr term) {
    return expr_compare(exprs, EXPR_EQUAL, term, expr_product(exprs, PRODUCT_DIV, term, ONE_EXPR));
}

// As in Z3, an integer may stand wherever a real does. Only ite and distinct need to be told.
static Expr apply_to_reals(const Call *call) {
    Parser *parser = call->parser;
    Exprs *exprs = &parser->exprs;
    int sort = real_sort(parser);
    bool mixes = call->name != WORD_ITE && call->name != WORD_DISTINCT;
    for (int i = call->name == WORD_ITE; i < call->count; i++)
        if (!(mixes && expr_sort(exprs, call->at[i]) == INT_SORT) && !check_argument(call, i, sort))
            return NO_EXPR;
    switch (call->name) {
    case WORD_PLUS:
    case WORD_MINUS:
        return add_reals(call);
    case WORD_POWER:
        return real_power(parser, call->at[0], call->at[1]);
    case WORD_TO_REAL:
        return expr_to_real(exprs, call->at[0]);
    case WORD_TO_INT:
        return expr_product(exprs, PRODUCT_DIV, call->at[0], ONE_EXPR);
    case WORD_IS_INT:
        return is_whole(exprs, call->at[0]);
    default:
        return apply_operator(call);
    }
}

static Expr apply_built_in(const Call *call) {
    if (!check_count(call, OPERATORS[call->name].least, OPERATORS[call->name].most))
        return NO_EXPR;
    if (is_on_reals(call))
        return apply_to_reals(call);
    return check_operator(call) ? apply_operator(call) : NO_EXPR;
}

static Expr apply_element(const Call *call, const Meaning *element) {
    const Signature *signature = &call->parser->signature;
    if (!signature_is_free(signature, element->hidden)) {
        parser_fail(call->parser, "'%.80s' is in several enumerations: write (as %.80s SORT)",
                    callee(call), callee(call));
        return NO_EXPR;
    }
    return check_count(call, 0, 0) ? element->value : NO_EXPR;
}

static Expr apply_function(const Call *call, int index) {
    const Signature *signature = &call->parser->signature;
    const Function *function = &signature->functions.at[index];
    if (function->arity != ANY_ARITY && !check_count(call, function->arity, function->arity))
        return NO_EXPR;
    for (int i = 0; i < call->count; i++)
        if (!check_argument(call, i, function_argument_sort(signature, function, i)))
            return NO_EXPR;
    drop_tags(call);
    ExprNode shape = {.kind = EXPR_APPLY,
                      .flags = function->foreign ? HAS_FOREIGN : 0,
                      .sort = carrier_sort(signature, function->sort),
                      .payload = index,
                      .size = call->count};
    return parser_tag(call->parser, expr_intern(&call->parser->exprs, shape, call->at),
                      function->sort);
}

static Expr expand_macro(const Call *call, const Meaning *macro) {
    Parser *parser = call->parser;
    if (!check_count(call, macro->arity, macro->arity))
        return NO_EXPR;
    bool substitutes = false; // else the caller passes its own parameters on, in their places
    exprs_begin_pass(&parser->exprs);
    for (int i = 0; i < call->count; i++) {
        int sort = parser->signature.lists.at[macro->start + i];
        if (!check_argument(call, i, sort))
            return NO_EXPR;
        Expr parameter = expr_parameter(&parser->exprs, i, carrier_sort(&parser->signature, sort));
        Expr argument = expr_bare(&parser->exprs, call->at[i]);
        expr_set_note(&parser->exprs, parameter, argument);
        substitutes |= parameter != argument;
    }
    if (!substitutes)
        return macro->value;
    if (parser->expander.visits > FREE_EXPANSION + EXPANSION_PER_BYTE * parser->lexer.bytes) {
        parser_fail(parser, "definitions expand to more than %d terms for each byte of the script",
                    EXPANSION_PER_BYTE);
        return NO_EXPR;
    }
    return rewrite(&parser->expander, macro->value);
}

static Expr apply(const Call *call) {
    const Signature *signature = &call->parser->signature;
    int index = signature->names.at[call->name].term_meaning;
    if (index != NO_MEANING) {
        const Meaning *meaning = &signature->meanings.at[index];
        if (meaning->kind == MEANING_ELEMENT)
            return apply_element(call, meaning);
        return meaning->kind == MEANING_FUNCTION ? apply_function(call, meaning->value)
                                                 : expand_macro(call, meaning);
    }
    if (call->name >= WORD_TRUE && call->name < WORD_COUNT)
        return apply_built_in(call);
    parser_unknown(call->parser, "constant", call->name);
    return NO_EXPR;
}

Expr parser_apply(Parser *parser, int name, Expr *arguments, int count) {
    Call call = {parser, name, arguments, count};
    Expr result = real_checked(parser, apply(&call));
    int flags = result == NO_EXPR ? 0 : expr_node(&parser->exprs, result)->flags;
    if (!(flags & HAS_NONLINEAR) || flags & HAS_PARAMETER)
        return result;
    if (flags & HAS_HUGE_PRODUCT)
        parser_fail(parser, "a product has more than %d bits", PRODUCT_BITS);
    else
        parser_fail(parser, "non-linear terms are not supported: '%.80s' %s", callee(&call),
                    name == WORD_TIMES ? "has two factors that are not constant"
                    : name >= WORD_DIV && name <= WORD_DIVIDE ? "has a divisor that is not constant"
                                                              : "makes one");
    return NO_EXPR;
}
