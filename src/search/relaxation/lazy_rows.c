#include "search/relaxation/lazy_rows.h"

// Beyond this a big-M row is too weak to pay for the numerical trouble.
static const double big_m_limit = 1e5;
static const double least_violation = 1e-4;

enum { ROWS_PER_ROUND = 1000 };

static double lit_value(const double *x, Lit lit) {
    return lit_negated(lit) ? 1 - x[lit_var(lit)] : x[lit_var(lit)];
}

// Adds coef * lit to the left of "sum >= lower".
static void add_lit(TermVec *terms, double *lower, Lit lit, double coef) {
    VEC_PUSH(*terms, (Term){lit_var(lit), lit_negated(lit) ? -coef : coef});
    *lower -= lit_negated(lit) ? coef : 0;
}

static void push_row(LinearVec *rows, TermVec *terms, double lower) {
    int size = terms_normalize(terms->at, terms->size);
    VEC_PUSH(*rows, linear_create(terms->at, size, lower, INFINITY));
    VEC_FREE(*terms);
}

static bool add_violated_sums(Relaxation *relaxation) {
    const Engine *engine = relaxation->engine;
    bool added = false;
    VEC_EACH (sum, engine->sums) {
        if (sum->var >= relaxation->x.size || engine->vars[sum->var].counter ||
            relaxation_has_column(relaxation, sum->var))
            continue;
        double value = relaxation->x.at[sum->var];
        if (value < engine_lower(engine, sum->var) - engine->tolerance / 2 ||
            value > engine_upper(engine, sum->var) + engine->tolerance / 2) {
            relaxation_add_column(relaxation, sum->var);
            added = true;
        }
    }
    return added;
}

static void find_clauses(const Relaxation *relaxation, LinearVec *rows) {
    const Model *model = relaxation->engine->model;
    VEC_EACH (clause, model->clauses) {
        double sum = 0, lower = 1;
        for (int i = 0; i < clause->size && sum < 1; i++)
            sum += lit_value(relaxation->x.at, model->literals.at[clause->start + i]);
        if (sum > 1 - least_violation || rows->size >= ROWS_PER_ROUND)
            continue;
        TermVec terms = {0};
        for (int i = 0; i < clause->size; i++)
            add_lit(&terms, &lower, model->literals.at[clause->start + i], 1);
        push_row(rows, &terms, lower);
    }
    relaxation->engine->work += model->clauses.size;
}

// lit => view >= bound becomes view >= root + (bound - root) * lit.
static void find_big_m_rows(const Relaxation *relaxation, Lit lit, LinearVec *rows) {
    const Engine *engine = relaxation->engine;
    VEC_EACH (demand, engine->links[lit].demands) {
        double lower = engine->root_lower[demand->view], big_m = demand->bound - lower;
        double sign = demand->view & 1 ? -1 : 1;
        Var var = view_var(demand->view);
        if (!(big_m > 0 && big_m <= big_m_limit) || rows->size >= ROWS_PER_ROUND ||
            lower + big_m * lit_value(relaxation->x.at, lit) - sign * relaxation->x.at[var] <
                least_violation * MAX(big_m, 1))
            continue;
        TermVec terms = {0};
        VEC_PUSH(terms, (Term){var, sign});
        add_lit(&terms, &lower, lit, -big_m);
        push_row(rows, &terms, lower);
    }
}

bool lazy_rows_add(Relaxation *relaxation) {
    const Engine *engine = relaxation->engine;
    LinearVec rows = {0};
    learned_rows_separate(&relaxation->learned, relaxation->engine, relaxation->x.at, &rows);
    find_clauses(relaxation, &rows);
    bool conditional = engine->sums.size > 0 || engine->equalities.size > 0 ||
                       engine->learned.size > 0 || relaxation->has_conditions;
    for (int i = 0; conditional && i < relaxation->integers.size; i++) {
        find_big_m_rows(relaxation, lit_of(relaxation->integers.at[i], true), &rows);
        find_big_m_rows(relaxation, lit_of(relaxation->integers.at[i], false), &rows);
    }
    bool added = add_violated_sums(relaxation) || rows.size > 0;
    relaxation_add_rows(relaxation, &rows, ROW_LAZY);
    VEC_FREE(rows);
    return added;
}
