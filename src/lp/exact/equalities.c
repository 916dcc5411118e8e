// Diophantine elimination. Euclid's algorithm on the coefficients of a row, applied to all rows as
// a change of variables, leaves one unknown in that row. An equality then gives it its value.
#include "base/table.h"
#include "lp/exact/system.h"

static void index_rows(System *system) {
    VEC_RESIZE(system->holders, system->dimension);
    for (int index = 0; index < system->rows.size; index++)
        VEC_EACH (term, system->rows.at[index].form)
            VEC_PUSH(system->holders.at[term->var], index);
}

static void forget_index(System *system) {
    VEC_EACH (holders, system->holders)
        VEC_FREE(*holders);
    VEC_FREE(system->holders);
}

static void enqueue(System *system, int index) {
    Constraint *row = &system->rows.at[index];
    if (index >= system->value_count && !row->waiting) {
        row->waiting = true;
        VEC_PUSH(system->waiting, index);
    }
}

// The rows that hold an unknown, each once.
static const IntVec *holders_of(System *system, Var var) {
    IntVec *holders = &system->holders.at[var];
    VEC_SORT(*holders, compare_ints);
    int kept = 0;
    VEC_EACH (index, *holders)
        if ((kept == 0 || holders->at[kept - 1] != *index) &&
            form_find(&system->rows.at[*index].form, var))
            holders->at[kept++] = *index;
    *system->effort.work += 4L * holders->size;
    holders->size = kept;
    return holders;
}

// Replaces `var` by var + shear in every row.
static void apply_shear(System *system, Var var, const Form *shear) {
    Num coef = {0};
    VEC_EACH (index, *holders_of(system, var)) {
        Form *form = &system->rows.at[*index].form;
        exact_set(&coef, &form_find(form, var)->coef);
        form_add_multiple(form, &coef, shear, &system->merger);
        VEC_EACH (came, system->merger.came)
            VEC_PUSH(system->holders.at[*came], *index);
        *system->effort.work += form->size + (int64_t)shear->size * exact_weight(&coef);
    }
    exact_free(&coef);
}

// The smallest coefficient of an unknown that is not pinned; among equals, that of the rarest.
static const WideTerm *choose_divisor(const System *system, const Form *form, const bool *pinned) {
    const WideTerm *best = NULL;
    VEC_EACH (term, *form) {
        if (pinned && pinned[term->var])
            continue;
        int order = best ? exact_compare_sizes(&term->coef, &best->coef) : -1;
        if (order < 0 ||
            (order == 0 && system->holders.at[term->var].size < system->holders.at[best->var].size))
            best = term;
    }
    return best;
}

// Leaves at most one unknown that is not pinned in the form of a row, and gives it.
static Var isolate(System *system, const Form *form, const bool *pinned) {
    Form shear = {0};
    Num quotient = {0};
    const WideTerm *divisor;
    while ((divisor = choose_divisor(system, form, pinned))) {
        form_clear(&shear);
        VEC_EACH (term, *form) {
            if (term == divisor || (pinned && pinned[term->var]))
                continue;
            exact_round(&quotient, &term->coef, &divisor->coef);
            exact_negate(&quotient);
            form_append(&shear, term->var, &quotient);
            system->skewed |= !exact_is_unit(&quotient);
        }
        if (shear.size == 0)
            break;
        apply_shear(system, divisor->var, &shear);
    }
    form_free(&shear);
    exact_free(&quotient);
    return divisor ? divisor->var : NO_VAR;
}

void system_isolate(System *system, const bool *chosen) {
    bool *pinned = NEW_ARRAY(bool, system->dimension);
    index_rows(system);
    // Rows with one term come first: they need no change of variables.
    for (int pass = 0; pass < 2; pass++) {
        for (int index = 0; index < system->rows.size && !effort_is_spent(system->effort);
             index++) {
            const Form *form = &system->rows.at[index].form;
            Var var = chosen[index] && (pass > 0 || form->size == 1) ? isolate(system, form, pinned)
                                                                     : NO_VAR;
            if (var != NO_VAR)
                pinned[var] = true;
        }
    }
    forget_index(system);
    free(pinned);
}

// Moves the constant into the bounds, and divides by the gcd of the coefficients.
static void tighten(System *system, Constraint *row) {
    Num divisor = {0};
    form_make_primitive(&row->form, &divisor);
    if (num_sign(&divisor) < 0)
        SWAP(row->bounds[LOWER], row->bounds[UPPER]);
    for (Side side = LOWER; side <= UPPER; side++) {
        Bound *bound = &row->bounds[side];
        if (!bound->finite)
            continue;
        num_subtract(&bound->value, &bound->value, &row->constant);
        (side == LOWER ? num_ceil_divide : num_floor_divide)(&bound->value, &bound->value,
                                                             &divisor);
        bound->reason = reasons_unite(system->unions, bound->reason, row->reason);
    }
    exact_free(&row->constant);
    exact_free(&divisor);
    row->reason = NO_REASON;
    *system->effort.work += 4 + row->form.size;
}

static int both_reasons(System *system, const Constraint *row) {
    return reasons_unite(system->unions, row->bounds[LOWER].reason, row->bounds[UPPER].reason);
}

static void solve_equality(System *system, Constraint *equality) {
    Var var = isolate(system, &equality->form, NULL);
    Num value = {0};
    exact_multiply(&value, &equality->bounds[LOWER].value, &equality->form.at[0].coef);
    int reason = both_reasons(system, equality);
    constraint_free(equality);
    VEC_EACH (index, *holders_of(system, var)) {
        Constraint *row = &system->rows.at[*index];
        WideTerm *term = form_find(&row->form, var);
        exact_add_product(&row->constant, &term->coef, &value);
        form_remove(&row->form, term);
        row->reason = reasons_unite(system->unions, row->reason, reason);
        enqueue(system, *index);
    }
    exact_free(&value);
}

// The sign of lower - upper in a tightened row.
static int crossing(const Constraint *row) {
    const Bound *bounds = row->bounds;
    return bounds[LOWER].finite && bounds[UPPER].finite
               ? exact_compare(&bounds[LOWER].value, &bounds[UPPER].value)
               : -1;
}

// Tightens a row, and gives false if it cannot hold.
static bool review(System *system, Constraint *row) {
    tighten(system, row);
    for (Side side = LOWER; row->form.size == 0 && side <= UPPER; side++) {
        if (row->bounds[side].finite && num_sign(&row->bounds[side].value) == -side_sign(side)) {
            system->refutation = row->bounds[side].reason;
            return false;
        }
    }
    if (crossing(row) <= 0)
        return true;
    system->refutation = both_reasons(system, row);
    return false;
}

// Every waiting row is tightened before the next equality is solved: that finds a refutation while
// it rests on the fewest equalities.
static bool solve_equalities(System *system) {
    IntVec equalities = {0};
    bool consistent = true;
    for (int next = 0; consistent && !effort_is_spent(system->effort);) {
        if (system->waiting.size > 0) {
            int index = VEC_POP(system->waiting);
            Constraint *row = &system->rows.at[index];
            row->waiting = false;
            consistent = review(system, row);
            if (crossing(row) == 0)
                VEC_PUSH(equalities, index);
        } else if (next < equalities.size) {
            Constraint *row = &system->rows.at[equalities.at[next++]];
            if (row->form.size > 0)
                solve_equality(system, row);
        } else {
            break;
        }
    }
    VEC_FREE(equalities);
    return consistent;
}

static int find_twin(const System *system, const Table *table, uint32_t hash, const Form *form) {
    TABLE_EACH (index, table, hash)
        if (form_equals(&system->rows.at[index].form, form))
            return index;
    return -1;
}

// Rows with the same form pool their bounds, which may make an equality or a refutation.
static void merge_twins(System *system) {
    Table table = {0};
    for (int index = system->value_count; index < system->rows.size; index++) {
        Constraint *row = &system->rows.at[index];
        if (row->form.size == 0)
            continue;
        uint32_t hash = form_hash(&row->form);
        int twin = find_twin(system, &table, hash, &row->form);
        *system->effort.work += 4 + row->form.size;
        if (twin < 0) {
            table_insert(&table, hash, index);
            continue;
        }
        for (Side side = LOWER; side <= UPPER; side++)
            if (row->bounds[side].finite)
                constraint_bound(&system->rows.at[twin], side, &row->bounds[side].value,
                                 row->bounds[side].reason);
        constraint_free(row);
        if (crossing(&system->rows.at[twin]) >= 0)
            enqueue(system, twin);
    }
    table_free(&table);
}

// Drops empty constraints, and numbers the unknowns that are left from 0.
static void compact(System *system) {
    int *renamed = NEW_ARRAY(int, system->dimension), count = 0, kept = 0;
    VEC_EACH (row, system->rows)
        VEC_EACH (term, row->form)
            renamed[term->var] = 1;
    for (Var var = 0; var < system->dimension; var++)
        renamed[var] = renamed[var] ? count++ : NO_VAR;
    VEC_EACH (row, system->rows) {
        VEC_EACH (term, row->form)
            term->var = renamed[term->var];
        if (kept < system->value_count || row->form.size > 0)
            system->rows.at[kept++] = *row;
        else
            constraint_free(row);
    }
    system->rows.size = kept;
    system->dimension = count;
    free(renamed);
}

SystemStatus system_eliminate(System *system) {
    index_rows(system);
    for (int index = system->rows.size - 1; index >= 0; index--)
        enqueue(system, index);
    bool consistent;
    do {
        consistent = solve_equalities(system);
        if (!consistent || effort_is_spent(system->effort))
            break;
        merge_twins(system);
    } while (system->waiting.size > 0);
    forget_index(system);
    if (consistent && !effort_is_spent(system->effort))
        compact(system);
    return consistent ? SYSTEM_OPEN : SYSTEM_REFUTED;
}
