// Literals by their meaning, as nodes and lemmas carry them between engines.
#include "core/definitions.h"

static bool is_shared(const Engine *engine, Var var) {
    return var < engine->shared_count;
}

static bool name_bound(const Engine *engine, View view, double bound, Difference *meaning) {
    Var var = view_var(view);
    bool upper = view & 1;
    *meaning =
        (Difference){var, NO_VAR, upper ? AT_MOST : AT_LEAST, (upper ? -bound : bound) + 0.0};
    if (is_shared(engine, var))
        return true;
    const VarInfo *info = &engine->vars[var];
    if (info->definition != DEFINED_SUM && info->definition != DEFINED_SIGN)
        return false;
    const Linear *sum =
        (info->definition == DEFINED_SUM ? engine->sums.at : engine->signs.at)[info->ref].terms;
    if (sum->size != 2 || sum->terms[0].coef != 1 || sum->terms[1].coef != -1)
        return false;
    meaning->x = sum->terms[0].var;
    meaning->y = sum->terms[1].var;
    return is_shared(engine, meaning->y);
}

static bool name_variable(const Engine *engine, Var var, Difference *meaning) {
    const VarInfo *info = &engine->vars[var];
    if (info->definition == DEFINED_BOUND)
        return name_bound(engine, info->ref, info->bound, meaning);
    if (info->definition != DEFINED_EQUALITY)
        return name_bound(engine, view_of(var), 1, meaning);
    const EqualityAtom *atom = &engine->equalities.at[info->ref];
    *meaning = (Difference){atom->x, atom->y, EQUAL, atom->offset};
    return is_shared(engine, atom->x) && is_shared(engine, atom->y);
}

bool engine_name_lit(const Engine *engine, Lit lit, Difference *meaning) {
    if (!name_variable(engine, lit_var(lit), meaning))
        return false;
    if (lit_negated(lit))
        *meaning = difference_negated(*meaning);
    return true;
}

static bool compares_reals(const Engine *engine, Difference difference) {
    const VarInfo *vars = engine->vars;
    return difference.y != NO_VAR && engine_is_real(engine, difference.y) &&
           vars[difference.x].definition == DEFINED_NOT &&
           vars[difference.y].definition == DEFINED_NOT &&
           fabs(difference.k) <= (difference.relation < EQUAL);
}

static bool makes_sense(const Engine *engine, Difference difference) {
    Var x = difference.x, y = difference.y;
    if (x < 0 || y < NO_VAR || x == y || !is_shared(engine, x) || !is_shared(engine, y) ||
        difference.k != floor(difference.k) ||
        fabs(difference.k) > (engine->exact ? 2 * NARROW_MAX : 0x1p53))
        return false;
    if (engine_is_real(engine, x))
        return compares_reals(engine, difference);
    VarKind kind = engine->vars[x].kind;
    if (kind == VAR_ABSTRACT && (y == NO_VAR || difference.relation < EQUAL || difference.k != 0))
        return false;
    return kind != VAR_CONTINUOUS && (y == NO_VAR || engine->vars[y].kind == kind);
}

Lit engine_read_difference(Engine *engine, Difference difference) {
    if (!makes_sense(engine, difference))
        return NO_LIT;
    if (difference.relation == EQUAL || difference.relation == NOT_EQUAL)
        return engine_equality_lit(engine, difference.x, difference.y, difference.k) ^
               (difference.relation == NOT_EQUAL);
    View view = engine_difference(engine, difference.x, difference.y);
    return difference.relation == AT_LEAST
               ? engine_bound_lit(engine, view, difference.k)
               : engine_bound_lit(engine, view_negated(view), -difference.k);
}
