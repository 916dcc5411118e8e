#include "core/definitions.h"

#include "core/clauses.h"
#include "core/demands.h"
#include "core/late.h"
#include "core/rows.h"
#include "core/variables.h"

static void define(Engine *engine, Var var, DefinitionKind kind, int ref, double bound) {
    VarInfo *info = &engine->vars[var];
    info->definition = (uint8_t)kind;
    info->ref = ref;
    info->bound = bound;
}

static Var find_among(const Sum *sums, const Table *index, const Term *terms, int size) {
    uint32_t hash = terms_hash(terms, size);
    TABLE_EACH (id, index, hash) {
        const Sum *sum = &sums[id];
        if (sum->terms->size == size && terms_equal(sum->terms->terms, terms, size))
            return sum->var;
    }
    return NO_VAR;
}

static Var find_sum(const Engine *engine, const Term *terms, int size) {
    return find_among(engine->sums.at, &engine->sum_index, terms, size);
}

// The least value of sign * sum under the root bounds.
static double least_value(const Engine *engine, const Linear *sum, double sign) {
    double least = 0, magnitude = 0;
    for (int i = 0; i < sum->size; i++) {
        double coef = sign * sum->terms[i].coef;
        double part = fabs(coef) * engine->root_lower[view_of(sum->terms[i].var) + (coef < 0)];
        least += part;
        magnitude += fabs(part);
    }
    return magnitude <= (engine->exact ? NARROW_MAX : 1e9) ? least : -INFINITY;
}

static VarKind kind_of_sum(const Engine *engine, const Linear *sum) {
    for (int i = 0; i < sum->size; i++)
        if (!engine_is_integer(engine, sum->terms[i].var) ||
            sum->terms[i].coef != floor(sum->terms[i].coef))
            return VAR_CONTINUOUS;
    return VAR_INTEGER;
}

// Takes over `sum`, which has room for one more term.
static Var make_sum(Engine *engine, Linear *sum) {
    Var var = engine_new_quantity(engine, kind_of_sum(engine, sum), least_value(engine, sum, 1),
                                  -least_value(engine, sum, -1));
    define(engine, var, DEFINED_SUM, engine->sums.size, 0);
    table_insert(&engine->sum_index, terms_hash(sum->terms, sum->size), engine->sums.size);
    VEC_PUSH(engine->sums, (Sum){var, sum});
    for (int i = 0; i < sum->size; i++)
        engine->vars[sum->terms[i].var].loose = false;
    sum->terms[sum->size] = (Term){var, -1};
    rows_add_inequality(engine, sum->terms, sum->size + 1, 1, 0, false);
    rows_add_inequality(engine, sum->terms, sum->size + 1, -1, 0, false);
    return var;
}

View engine_sum(Engine *engine, const Term *terms, int size) {
    Linear *sum = memory_zeroed(1, sizeof(Linear) + (size_t)(size + 1) * sizeof(Term));
    memcpy(sum->terms, terms, (size_t)size * sizeof(Term));
    sum->size = terms_normalize(sum->terms, size);
    bool negated = sum->size > 0 && sum->terms[0].coef < 0;
    for (int i = 0; negated && i < sum->size; i++)
        sum->terms[i].coef = -sum->terms[i].coef;
    bool plain = sum->size == 1 && sum->terms[0].coef == 1;
    Var var = plain ? sum->terms[0].var : find_sum(engine, sum->terms, sum->size);
    if (var == NO_VAR)
        var = make_sum(engine, sum);
    else
        free(sum);
    return view_of(var) + negated;
}

View engine_find_difference(const Engine *engine, Var x, Var y) {
    if (y == NO_VAR)
        return view_of(x);
    const Term terms[] = {{MIN(x, y), 1}, {MAX(x, y), -1}};
    Var var = engine_is_real(engine, x)
                  ? find_among(engine->signs.at, &engine->sign_index, terms, 2)
                  : find_sum(engine, terms, 2);
    return var == NO_VAR ? -1 : view_of(var) + (x > y);
}

static View make_sign(Engine *engine, Var x, Var y) {
    const Term terms[] = {{MIN(x, y), 1}, {MAX(x, y), -1}};
    Var var = engine_new_quantity(engine, VAR_INTEGER, -1, 1);
    define(engine, var, DEFINED_SIGN, engine->signs.size, 0);
    table_insert(&engine->sign_index, terms_hash(terms, 2), engine->signs.size);
    VEC_PUSH(engine->signs, (Sum){var, linear_create(terms, 2, 0, 0)});
    engine->vars[x].loose = engine->vars[y].loose = false;
    return view_of(var) + (x > y);
}

View engine_difference(Engine *engine, Var x, Var y) {
    View view = engine_find_difference(engine, x, y);
    if (view >= 0)
        return view;
    return engine_is_real(engine, x) ? make_sign(engine, x, y)
                                     : engine_sum(engine, (Term[]){{x, 1}, {y, -1}}, 2);
}

static Limit *link_demand(Engine *engine, Lit lit, View view, double bound) {
    VEC_PUSH(engine->links[lit].demands, (Demand){view, bound});
    engine->vars[view_var(view)].demanded = true;
    ViewLinks *links = &engine->links[view_negated(view)];
    bool loading = engine->shared_count == 0; // then engine_index_demands sorts them all at once
    int at = loading ? links->limits.size : limits_search(links, nextafter(-bound, INFINITY));
    VEC_RESIZE(links->limits, links->limits.size + 1);
    Limit *limit = &links->limits.at[at];
    memmove(limit + 1, limit, (size_t)(links->limits.size - 1 - at) * sizeof *limit);
    *limit = (Limit){.limit = -bound, .lit = lit};
    return limit;
}

void engine_add_demand(Engine *engine, Lit lit, View view, double bound) {
    if (engine_is_integer(engine, view_var(view)))
        bound = ceil(bound - engine->tolerance);
    link_demand(engine, lit, view, bound);
}

static int compare_limits(const void *a, const void *b) {
    const Limit *first = a, *second = b;
    int order = ORDER(first->limit, second->limit);
    return order ? order : ORDER(first->lit, second->lit);
}

// Whether the literal's negation demands just the opposite. A bound's literal demands little else.
static bool is_paired(const Engine *engine, View view, const Limit *limit) {
    const ViewLinks *links = &engine->links[lit_not(limit->lit)];
    for (int i = 0; i < MIN(links->demands.size, 8); i++)
        if (links->demands.at[i].view == view && links->demands.at[i].bound == limit->limit + 1)
            return engine_is_integer(engine, view_var(view));
    return false;
}

void engine_index_demands(Engine *engine) {
    for (View view = 0; view < 2 * engine->var_count; view++) {
        VEC_SORT(engine->links[view].limits, compare_limits);
        VEC_EACH (limit, engine->links[view].limits)
            limit->exact = is_paired(engine, view, limit);
    }
    for (Var var = 0; var < engine->var_count; var++)
        if (engine->vars[var].boolean)
            late_literal(engine, var);
}

// The entry of the literal that says just view >= bound.
static const Limit *find_limit(const Engine *engine, View view, double bound) {
    const ViewLinks *links = &engine->links[view_negated(view)];
    for (int i = limits_search(links, -bound);
         i < links->limits.size && links->limits.at[i].limit == -bound; i++)
        if (links->limits.at[i].exact)
            return &links->limits.at[i];
    return NULL;
}

Lit engine_find_bound_lit(const Engine *engine, View view, double bound) {
    if (engine->vars[view_var(view)].boolean && bound == lit_bound(view))
        return view;
    const Limit *limit = find_limit(engine, view, bound);
    if (limit)
        return limit->lit;
    if (engine->root_lower[view] >= bound)
        return engine->true_lit;
    return -engine->root_lower[view_negated(view)] < bound ? lit_not(engine->true_lit) : NO_LIT;
}

Lit engine_bound_lit(Engine *engine, View view, double bound) {
    Lit lit = engine_find_bound_lit(engine, view, bound);
    if (lit != NO_LIT)
        return lit;
    Var var = engine_new_variable(engine, VAR_INTEGER, 0, 1);
    define(engine, var, DEFINED_BOUND, view, bound);
    lit = lit_of(var, true);
    link_demand(engine, lit, view, bound)->exact = true;
    link_demand(engine, lit_not(lit), view_negated(view), 1 - bound)->exact = true;
    late_literal(engine, var);
    return lit;
}

static EqualityAtom oriented(Var x, Var y, double k) {
    bool flip = y != NO_VAR && y < x;
    return (EqualityAtom){NO_LIT, flip ? y : x, flip ? x : y, NO_VAR, flip ? -k : k};
}

static uint32_t hash_equality(EqualityAtom atom) {
    return hash_double(hash_mix((uint32_t)atom.x, (uint64_t)atom.y), atom.offset);
}

Lit engine_find_equality_lit(const Engine *engine, Var x, Var y, double k) {
    if (x == y)
        return engine->true_lit ^ (k != 0);
    EqualityAtom wanted = oriented(x, y, k);
    uint32_t hash = hash_equality(wanted);
    TABLE_EACH (id, &engine->equality_index, hash) {
        const EqualityAtom *atom = &engine->equalities.at[id];
        if (atom->x == wanted.x && atom->y == wanted.y && atom->offset == wanted.offset)
            return atom->literal;
    }
    return NO_LIT;
}

static bool needs_subject(const Engine *engine, Var x, Var y, double k) {
    return engine->vars[x].kind != VAR_ABSTRACT &&
           (y == NO_VAR || k != 0 || (!engine->vars[x].loose && !engine->vars[y].loose));
}

static void add_equality(Engine *engine, Lit lit, EqualityAtom atom) {
    int id = engine->equalities.size;
    atom.literal = lit;
    if (needs_subject(engine, atom.x, atom.y, atom.offset)) {
        View view = engine_difference(engine, atom.x, atom.y);
        atom.subject = view_var(view);
        link_demand(engine, lit, view, atom.offset)->equality = true;
        link_demand(engine, lit, view_negated(view), -atom.offset)->equality = true;
        VEC_PUSH(engine->links[view].equalities, id);
        VEC_PUSH(engine->links[lit_not(lit)].denied, id);
    }
    VEC_PUSH(engine->equalities, atom);
    table_insert(&engine->equality_index, hash_equality(atom), id);
    if (atom.subject != NO_VAR)
        late_literal(engine, lit_var(lit));
}

void engine_bind_equality(Engine *engine, Lit lit, Var x, Var y, double k) {
    Lit twin = engine_find_equality_lit(engine, x, y, k);
    if (twin == NO_LIT) {
        add_equality(engine, lit, oriented(x, y, k));
        return;
    }
    engine_add_clause(engine, (Lit[]){lit, lit_not(twin)}, 2, FROM_MODEL);
    engine_add_clause(engine, (Lit[]){lit_not(lit), twin}, 2, FROM_MODEL);
}

Lit engine_equality_lit(Engine *engine, Var x, Var y, double k) {
    Lit lit = engine_find_equality_lit(engine, x, y, k);
    if (lit != NO_LIT)
        return lit;
    if (needs_subject(engine, x, y, k))
        engine_difference(engine, x, y); // so that a definition names only earlier variables
    Var var = engine_new_variable(engine, VAR_INTEGER, 0, 1);
    define(engine, var, DEFINED_EQUALITY, engine->equalities.size, 0);
    add_equality(engine, lit_of(var, true), oriented(x, y, k));
    return lit_of(var, true);
}
