// Columns for the sums that have a real. Rows whose forms are multiples of each other are a
// *family*, and share a column: the least multiple on which all their bounds are integers.
#include "theories/arithmetic/state.h"

#include "base/ratio.h"

// Common denominators grow to this many bits, and no further.
enum { SCALE_BITS = 36, UNIT_BITS = 128 };

typedef struct {
    Form form;  // primitive
    Num unit;   // the column is this many times the form
    int column; // NO_COLUMN while the unit may still grow
} Family;

// condition => this bound on the family's form
typedef struct {
    int family;
    Lit condition;
    Side side;
    bool strict;
    Num numerator, denominator;
} Pending;

typedef struct Families {
    VEC(Family) all;
    Table index;
    VEC(Pending) pending;
} Families;

void families_destroy(Families *families) {
    if (!families)
        return;
    VEC_EACH (family, families->all) {
        form_free(&family->form);
        exact_free(&family->unit);
    }
    VEC_FREE(families->all);
    table_free(&families->index);
    VEC_FREE(families->pending);
    free(families);
}

static Families *families_of(Arithmetic *arithmetic) {
    if (!arithmetic->families)
        arithmetic->families = NEW(Families);
    return arithmetic->families;
}

// Makes `common` a multiple of the denominator, unless it would then have more bits than this.
static bool share_denominator(Num *common, const Num *denominator, int bits) {
    Num multiple = exact_copy(common);
    exact_fold_lcm(&multiple, denominator);
    bool fits = exact_bits(&multiple) <= bits;
    if (fits)
        exact_set(common, &multiple);
    exact_free(&multiple);
    return fits;
}

// Where reals are compared with decimals, a common scale keeps the sums' coefficients at 1 and -1.
// It would only burden the integers in a sum of both kinds.
void families_choose_scale(Arithmetic *arithmetic) {
    const Engine *engine = arithmetic->engine;
    const Model *model = engine->model;
    Num bound = {0}, gcd = {0};
    bool mixed = false;
    for (int i = 0; engine->has_reals && i < model->wide_rows.size && !mixed; i++) {
        const WideRow *row = &model->wide_rows.at[i];
        int reals = 0;
        exact_free(&gcd);
        for (int j = row->start; j < row->start + row->size; j++) {
            reals += engine_is_real(engine, model->wide_terms.at[j].var);
            exact_fold_gcd(&gcd, &model->wide_terms.at[j].coef);
        }
        mixed = reals > 0 && reals < row->size;
        if (reals == 0 || num_sign(&gcd) == 0)
            continue;
        exact_make_positive(&gcd);
        exact_set(&bound, &row->bound);
        ratio_reduce(&bound, &gcd);
        share_denominator(&arithmetic->real_scale, &gcd, SCALE_BITS);
    }
    if (mixed)
        exact_set(&arithmetic->real_scale, NUM(1));
    exact_free(&bound);
    exact_free(&gcd);
}

bool form_has_real(const Arithmetic *arithmetic, const Form *form) {
    for (int i = 0; arithmetic->simplex->has_reals && i < form->size; i++)
        if (simplex_column(arithmetic->simplex, form->at[i].var)->real)
            return true;
    return false;
}

void families_rescale(const Arithmetic *arithmetic, Form *form) {
    VEC_EACH (term, *form)
        if (!simplex_column(arithmetic->simplex, term->var)->real)
            exact_multiply(&term->coef, &term->coef, &arithmetic->real_scale);
}

static int add_family(Families *families, Form *form, const Num *unit) {
    VEC_PUSH(families->all, (Family){*form, exact_copy(unit), NO_COLUMN});
    *form = (Form){0};
    return families->all.size - 1;
}

// A family for bounds with this denominator. It may take over the form.
static int find_family(Families *families, Form *form, const Num *denominator) {
    uint32_t hash = form_hash(form);
    TABLE_EACH (id, &families->index, hash) {
        Family *family = &families->all.at[id];
        if (form_equals(&family->form, form) &&
            (exact_divides(denominator, &family->unit) ||
             (family->column == NO_COLUMN &&
              share_denominator(&family->unit, denominator, UNIT_BITS))))
            return id;
    }
    table_insert(&families->index, hash, families->all.size);
    return add_family(families, form, denominator);
}

static int column_of_family(Arithmetic *arithmetic, int id) {
    Family *family = &arithmetic->families->all.at[id];
    if (family->column != NO_COLUMN)
        return family->column;
    if (family->form.size == 1 && exact_is(&family->unit, 1))
        return family->column = family->form.at[0].var;
    form_scale(&family->form, &family->unit);
    family->column = simplex_add_sum(arithmetic->simplex, &family->form);
    form_divide(&family->form, &family->unit);
    inference_add_row(arithmetic, family->column);
    return family->column;
}

// A row may come after its condition has been taken in. Gives the condition that is left.
static Lit revisit_condition(Arithmetic *arithmetic, Lit condition) {
    const Engine *engine = arithmetic->engine;
    if (condition == NO_LIT || engine->truth[condition] <= 0)
        return condition;
    if (lit_level(engine, condition) == 0)
        return NO_LIT;
    if (engine->latest[condition] < arithmetic->head)
        arithmetic_retreat(arithmetic, lit_level(engine, condition) - 1);
    return condition;
}

void families_add_row(Arithmetic *arithmetic, Lit condition, Form *form, const Num *const ends[2],
                      bool strict) {
    Families *families = families_of(arithmetic);
    condition = revisit_condition(arithmetic, condition);
    Num divisor = {0}, common = {1, NULL};
    families_rescale(arithmetic, form);
    form_make_primitive(form, &divisor);
    int first = families->pending.size;
    for (Side side = LOWER; side <= UPPER; side++) {
        if (!ends[side])
            continue;
        Pending bound = {.condition = condition,
                         .side = side_through(side, &divisor),
                         .strict = strict,
                         .denominator = exact_copy(&divisor)};
        exact_multiply(&bound.numerator, ends[side], &arithmetic->real_scale);
        if (num_sign(&divisor) < 0)
            exact_negate(&bound.numerator);
        exact_make_positive(&bound.denominator);
        ratio_reduce(&bound.numerator, &bound.denominator);
        exact_fold_lcm(&common, &bound.denominator);
        VEC_PUSH(families->pending, bound);
    }
    // Above level 0, a bound that holds for good needs a column that has no others.
    bool apart = condition == NO_LIT && arithmetic->marks.size > 0;
    if (apart && form->size == 1)
        exact_multiply(&common, &common, NUM(2));
    int family = apart ? add_family(families, form, &common) : find_family(families, form, &common);
    for (int i = first; i < families->pending.size; i++)
        families->pending.at[i].family = family;
    form_free(form);
    exact_free(&divisor);
    exact_free(&common);
}

static void settle_bound(Arithmetic *arithmetic, Pending *bound) {
    Binding binding = {.column = column_of_family(arithmetic, bound->family),
                       .side = bound->side,
                       .strict = bound->strict};
    exact_multiply(&binding.value, &bound->numerator,
                   &arithmetic->families->all.at[bound->family].unit);
    exact_divide(&binding.value, &bound->denominator);
    if (bound->condition != NO_LIT)
        ladders_add_rung(arithmetic, bound->condition, &binding);
    arithmetic_bind(arithmetic, bound->condition, binding);
    exact_free(&bound->numerator);
    exact_free(&bound->denominator);
}

// Reals get their columns in the order of their variables, so this form is primitive.
static void settle_sign(Arithmetic *arithmetic, const Sum *sign) {
    Form form = {0};
    for (int i = 0; i < 2; i++)
        form_append(&form, column_of(arithmetic, sign->terms->terms[i].var), NUM(i ? -1 : 1));
    int column = column_of_family(arithmetic, find_family(arithmetic->families, &form, NUM(1)));
    VEC_PUSH(arithmetic->sign_columns, column);
    ladders_add_sign(arithmetic, column, sign->var);
    form_free(&form);
}

void families_settle(Arithmetic *arithmetic) {
    Families *families = families_of(arithmetic);
    VEC_EACH (bound, families->pending)
        settle_bound(arithmetic, bound);
    VEC_CLEAR(families->pending);
    const Engine *engine = arithmetic->engine;
    while (arithmetic->sign_columns.size < engine->signs.size)
        settle_sign(arithmetic, &engine->signs.at[arithmetic->sign_columns.size]);
}
