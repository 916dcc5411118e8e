// Two facts that set one term, c => x = a and (not c) => x = b, become x = (ite c a b). Many tools
// write assignments that way. As one equation, it can define x or be factored into a plain row.
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

// guard => equation, in which `term` has coefficient 1 or -1.
typedef struct {
    Expr guard, term, equation;
    bool negated; // the coefficient is -1
    int fact;
} Setting;

typedef VEC(Setting) SettingVec;

static void add_settings(const Exprs *exprs, SettingVec *settings, int fact, Expr guard,
                         Expr equation) {
    bool real = expr_kind(exprs, equation) == EXPR_REAL_EQUAL;
    if ((!real && expr_kind(exprs, equation) != EXPR_EQUAL) || expr_negated(equation) ||
        !expr_is_numeral(exprs, expr_argument(exprs, equation, 1)))
        return;
    Expr side = expr_argument(exprs, equation, 0);
    if (expr_kind(exprs, side) != EXPR_SUM) {
        VEC_PUSH(*settings, (Setting){guard, side, equation, false, fact});
        return;
    }
    for (int i = 0; i < sum_length(exprs, side) && sum_length(exprs, side) <= SHORT_SUM; i++) {
        Monomial monomial = sum_monomial(exprs, side, i);
        if (!monomial.coef.big && labs(monomial.coef.small) == 1 &&
            expr_is_real(exprs, monomial.expr) == real)
            VEC_PUSH(*settings,
                     (Setting){guard, monomial.expr, equation, monomial.coef.small < 0, fact});
    }
}

static void read_fact(const Exprs *exprs, SettingVec *settings, int index, Expr fact) {
    if (expr_kind(exprs, fact) == EXPR_ITE) {
        for (int i = 1; i <= 2; i++)
            add_settings(exprs, settings, index, expr_signed(expr_argument(exprs, fact, 0), i == 2),
                         expr_signed(expr_argument(exprs, fact, i), expr_negated(fact)));
    } else if (expr_is_or(exprs, fact) && expr_size(exprs, fact) == 2) {
        for (int i = 0; i < 2; i++)
            add_settings(exprs, settings, index, expr_argument(exprs, fact, i),
                         expr_not(expr_argument(exprs, fact, 1 - i)));
    }
}

// The latest term comes first, as the one most likely to be assigned to.
static int compare_settings(const void *first, const void *second) {
    const Setting *a = first, *b = second;
    return a->term != b->term     ? ORDER(b->term, a->term)
           : a->guard != b->guard ? ORDER(a->guard, b->guard)
                                  : ORDER(a->fact, b->fact);
}

static Expr assigned_value(Exprs *exprs, const Setting *setting) {
    int sign = setting->negated ? -1 : 1;
    sum_add(exprs, setting->term, NUM(1));
    sum_add(exprs, expr_argument(exprs, setting->equation, 0), NUM(-sign));
    sum_add(exprs, expr_argument(exprs, setting->equation, 1), NUM(sign));
    return sum_finish(exprs);
}

static bool can_join(const Exprs *exprs, const IntVec *facts, const Setting *a, const Setting *b) {
    if (a->term != b->term || a->guard != expr_not(b->guard))
        return false;
    Expr first = facts->at[a->fact], second = facts->at[b->fact];
    bool whole = a->fact == b->fact ? first != TRUE_EXPR
                                    : expr_is_or(exprs, first) && expr_is_or(exprs, second);
    return whole && (expr_is_constant(exprs, a->term) ||
                     expr_argument(exprs, a->equation, 0) == expr_argument(exprs, b->equation, 0));
}

int recover_ites(Exprs *exprs, Problem *problem) {
    IntVec *facts = &problem->facts;
    SettingVec settings = {0};
    for (int i = 0; i < facts->size; i++)
        read_fact(exprs, &settings, i, facts->at[i]);
    VEC_SORT(settings, compare_settings);
    int before = facts->size;
    for (int i = 1; i < settings.size && !exprs_halted(exprs); i++) {
        const Setting *a = &settings.at[i - 1], *b = &settings.at[i];
        if (!can_join(exprs, facts, a, b))
            continue;
        Expr first = assigned_value(exprs, a), second = assigned_value(exprs, b);
        facts->at[a->fact] = facts->at[b->fact] = TRUE_EXPR;
        VEC_PUSH(*facts, expr_equal(exprs, a->term, expr_ite(exprs, a->guard, first, second)));
    }
    VEC_FREE(settings);
    return facts->size - before;
}
