#include "search/known.h"

#include "search/incumbent/incumbent.h"
#include "search/state.h"

// The known optimum passed the checker's tolerance, and rows derived from it may magnify that.
static const double slack = 1e-5;

static bool is_at_stake(const Search *search) {
    const Solution *known = search->setup.known;
    return known && known->objective <= incumbent_threshold(search) &&
           (!search->engine->real_cost || solution_improves(known, incumbent_best(search)));
}

// NaN for a variable that the optimum says nothing about; comparisons then find no fault.
// NOLINTNEXTLINE(misc-no-recursion): a definition names only earlier variables
static double value_of(const Search *search, Var var) {
    const Engine *engine = search->engine;
    const VarInfo *info = &engine->vars[var];
    if (var < search->setup.known->size)
        return search->setup.known->values[var];
    if (info->definition == DEFINED_SUM) {
        const Linear *sum = engine->sums.at[info->ref].terms;
        double total = 0;
        for (int i = 0; i < sum->size; i++)
            total += sum->terms[i].coef * value_of(search, sum->terms[i].var);
        return total;
    }
    if (info->definition == DEFINED_SIGN) {
        const Term *terms = engine->signs.at[info->ref].terms->terms;
        const Solution *known = search->setup.known;
        if (terms[1].var >= known->size)
            return NAN;
        return num_compare(&known->exact[terms[0].var], &known->exact[terms[1].var]);
    }
    if (info->definition == DEFINED_BOUND) {
        double value = (info->ref & 1 ? -1 : 1) * value_of(search, view_var(info->ref));
        return isnan(value) ? NAN : value > info->bound - 0.5;
    }
    if (info->definition == DEFINED_EQUALITY &&
        engine->equalities.at[info->ref].subject != NO_VAR) {
        const EqualityAtom *atom = &engine->equalities.at[info->ref];
        double value = value_of(search, atom->subject);
        return isnan(value) ? NAN : fabs(value - atom->offset) < 0.5;
    }
    return var == lit_var(engine->true_lit) ? 1 : NAN;
}

static double shortfall(const Search *search, View view, double bound) {
    return (bound - (view & 1 ? -1 : 1) * value_of(search, view_var(view))) / (1 + fabs(bound));
}

static bool surely_holds(const Search *search, Lit lit) {
    return shortfall(search, lit, lit_bound(lit)) <= slack;
}

static void blame(Search *search, const char *what) {
    error_set(&search->engine->error, ERROR_INTERNAL, "%s loses the known optimum, at node %lld",
              what, (long long)search->nodes);
}

static bool exceeds(mpq_srcptr activity, double side, int sign) {
    if (isinf(side))
        return false;
    mpq_t limit;
    mpq_init(limit);
    mpq_set_d(limit, side);
    bool beyond = sign * ORDER(mpq_cmp(activity, limit), 0) > 0;
    mpq_clear(limit);
    return beyond;
}

// A row that was rounded outwards must hold with no slack at all.
static bool is_violated_exactly(const Search *search, const Linear *row) {
    const Solution *known = search->setup.known;
    for (int i = 0; i < row->size; i++)
        if (row->terms[i].var >= known->size)
            return false;
    mpq_t activity, coef, value;
    mpq_inits(activity, coef, value, NULL);
    for (int i = 0; i < row->size; i++) {
        Var var = row->terms[i].var;
        num_get_mpz(mpq_numref(value), &known->exact[var]);
        num_get_mpz(mpq_denref(value), solution_divisor(known, search->model, var));
        mpq_canonicalize(value);
        mpq_set_d(coef, row->terms[i].coef);
        mpq_mul(value, value, coef);
        mpq_add(activity, activity, value);
    }
    bool violated = exceeds(activity, row->upper, 1) || exceeds(activity, row->lower, -1);
    mpq_clears(activity, coef, value, NULL);
    return violated;
}

void known_check_row(Search *search, const Linear *row, const char *what) {
    if (!is_at_stake(search))
        return;
    if (search->engine->outward && is_violated_exactly(search, row))
        blame(search, what);
    double activity = 0, largest = 1;
    for (int i = 0; i < row->size; i++) {
        double part = row->terms[i].coef * value_of(search, row->terms[i].var);
        activity += part;
        largest = fmax(largest, fabs(part));
    }
    if (activity > row->upper + slack * largest || activity < row->lower - slack * largest)
        blame(search, what);
}

void known_check_clause(Search *search, const Lit *lits, int size) {
    if (!is_at_stake(search))
        return;
    for (int i = 0; i < size; i++)
        if (!surely_holds(search, lit_not(lits[i])))
            return;
    blame(search, "a learned clause");
}

void known_check_bounds(Search *search) {
    static const char *const causes[] = {"a decision", "a literal",    "a bound", "a clause",
                                         "a row",      "a dual proof", "a probe", "a theory"};
    if (!is_at_stake(search))
        return;
    VEC_EACH (entry, search->engine->trail) {
        double missed = shortfall(search, entry->view, entry->bound);
        if (entry->reason.kind == BY_DECISION && !(missed <= slack))
            return;
        if (missed > slack)
            blame(search, causes[entry->reason.kind]);
    }
    if (search->engine->refuted)
        blame(search, "a conflict at the root");
}

void known_check_closed(Search *search, const IntVec *path, bool by_objective) {
    if (!is_at_stake(search))
        return;
    known_check_bounds(search);
    VEC_EACH (lit, *path)
        if (!surely_holds(search, *lit))
            return;
    blame(search, by_objective ? "a prune" : "a drop");
}
