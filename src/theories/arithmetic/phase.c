// Decides a comparison the way the relaxation's point already has it.
#include "theories/arithmetic/state.h"

static bool breaks_wide_row(const Arithmetic *arithmetic, Lit lit) {
    int next = lit < arithmetic->first_binding.size ? arithmetic->first_binding.at[lit] : -1;
    for (; next >= 0; next = arithmetic->bindings.at[next].next) {
        const Binding *binding = &arithmetic->bindings.at[next];
        int outwards = side_sign(binding->side);
        if (simplex_compare(arithmetic->simplex, binding->column, &binding->value,
                            binding->strict ? -outwards : 0) == outwards)
            return true;
    }
    return false;
}

static bool breaks_sign(const Arithmetic *arithmetic, const Demand *demand) {
    int column = column_of_sign(arithmetic, view_var(demand->view));
    if (column == NO_COLUMN)
        return false;
    int sign = simplex_compare(arithmetic->simplex, column, NUM(0), 0);
    return (demand->view & 1 ? -sign : sign) < demand->bound;
}

// Whether making `lit` true would move the relaxation's point.
static bool disturbs(const Arithmetic *arithmetic, Lit lit) {
    if (breaks_wide_row(arithmetic, lit))
        return true;
    VEC_EACH (demand, arithmetic->engine->links[lit].demands) {
        int column = column_of(arithmetic, view_var(demand->view));
        if (column == NO_COLUMN && breaks_sign(arithmetic, demand))
            return true;
        if (column == NO_COLUMN || simplex_column(arithmetic->simplex, column)->real)
            continue;
        double value = simplex_rough_value(arithmetic->simplex, column);
        if ((demand->view & 1 ? -value : value) < demand->bound - 0.5)
            return true;
    }
    int own = column_of(arithmetic, lit_var(lit));
    return own != NO_COLUMN &&
           fabs(simplex_rough_value(arithmetic->simplex, own) - !lit_negated(lit)) > 0.5;
}

Lit arithmetic_phase(Arithmetic *arithmetic, Lit lit) {
    if (!arithmetic->awake || !arithmetic->simplex || !arithmetic->options->exact_phase)
        return lit;
    return disturbs(arithmetic, lit) && !disturbs(arithmetic, lit_not(lit)) ? lit_not(lit) : lit;
}
