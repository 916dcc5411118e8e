// Proofs from duals in doubles, for an exact model.
#include "search/relaxation/relaxation.h"

#include "base/outward.h"

enum {
    PROOF_BITS = 47,     // of a proof's activity
    RAY_BITS = 30,       // that a ray keeps on the second try
    SCALED_BITS = 20,    // of a scaled row's largest coefficient
    NEGLIGIBLE = 1 << 8, // a term that can move the activity by no more is left out
};

// Smaller duals leave a share of each cost in its reduced cost, which outweighs a rounding error.
static const double shrinking = 1 - 0x1p-30;
static const double least_multiplier = 1e-100, greatest_multiplier = 1e100;

// The rows' sum is by variable, with each coefficient followed by a bound on its error.
static double *place_of(Proof *proof, Var var) {
    return &proof->sums.at[2 * (size_t)var];
}

static void add_quickly(Proof *proof, const Linear *row, double factor) {
    for (int k = 0; k < row->size; k++) {
        double *place = place_of(proof, row->terms[k].var), step = factor * row->terms[k].coef;
        place[0] += step;
        place[1] += ROUNDOFF * (fabs(step) + fabs(place[0]));
    }
}

// A sum that happens to be exact has no error.
static void add_precisely(Proof *proof, const Linear *row, double factor) {
    for (int k = 0; k < row->size; k++) {
        double *place = place_of(proof, row->terms[k].var), coef = row->terms[k].coef;
        double step = factor * coef, sum = place[0] + step;
        place[1] += 2 * (fabs(fma(factor, coef, -step)) + fabs(sum_error(place[0], step, sum)));
        place[0] = sum;
    }
}

static double largest_multiplier(const Relaxation *relaxation) {
    double largest = 0;
    VEC_EACH (multiplier, relaxation->by_row)
        largest = fabs(*multiplier) <= largest ? largest
                  : isnan(*multiplier)         ? INFINITY
                                               : fabs(*multiplier);
    return largest;
}

// The second try changes the multipliers, so that errors vanish or fall on the harmless side.
static void combine(Relaxation *relaxation, bool with_costs, double largest, bool second) {
    Proof *proof = &relaxation->proof;
    VEC_RESIZE(proof->sums, 2 * relaxation->engine->var_count);
    for (int j = 0; j < relaxation->columns.size; j++) {
        double *place = place_of(proof, relaxation->columns.at[j]);
        place[0] = with_costs ? relaxation->costs.at[j] : 0;
        place[1] = 0;
    }
    int64_t entries = 3LL * relaxation->columns.size + relaxation->rows.size;
    for (int i = 0; i < relaxation->rows.size; i++) {
        const Linear *row = relaxation->rows.at[i];
        double multiplier = relaxation->by_row.at[i];
        if (second && multiplier != 0)
            multiplier = with_costs ? multiplier * shrinking
                                    : nearbyint(ldexp(multiplier / largest, RAY_BITS));
        double side = multiplier > 0 ? row->lower : row->upper;
        if (fabs(multiplier) < least_multiplier || isinf(side))
            continue;
        proof->rhs = sum_up(proof->rhs, product_up(-multiplier, side));
        (second ? add_precisely : add_quickly)(proof, row, -multiplier);
        entries += (second ? 3 : 1) * row->size;
    }
    relaxation->engine->work += entries / 3;
}

static Bracket root_range(const Engine *engine, Var var) {
    return (Bracket){engine_root_lower(engine, var), engine_root_upper(engine, var)};
}

static Bracket bracket_at(Proof *proof, Var var) {
    return bracket_around(place_of(proof, var)[0], place_of(proof, var)[1]);
}

static void charge(Proof *proof, Bracket coef, Bracket range) {
    if (coef.lower < 0 || range.lower != 0)
        proof->rhs = sum_up(proof->rhs, -least_product(coef, range));
}

// Charges the reals, and lists the other terms. Returns the size of their activity.
static double take_columns(Relaxation *relaxation) {
    const Engine *engine = relaxation->engine;
    Proof *proof = &relaxation->proof;
    double magnitude = 0;
    VEC_EACH (var, relaxation->columns) {
        const double *place = place_of(proof, *var);
        if (place[0] == 0 && place[1] == 0)
            continue;
        if (!relaxation_follows(engine, *var)) {
            charge(proof, bracket_at(proof, *var), root_range(engine, *var));
            continue;
        }
        double bound = fabs(engine->lower[view_of(*var) + (place[0] < 0)]);
        magnitude += fabs(place[0]) * (1 + (isinf(bound) ? 0 : bound));
        VEC_PUSH(proof->terms, (Term){*var, 0});
    }
    return magnitude;
}

// Returns the whole coefficient that stays, and charges the rest.
static double round_term(Proof *proof, Bracket coef, Bracket range) {
    double size = fmax(fabs(coef.lower), fabs(coef.upper)), whole = 0;
    bool bounded =
        (coef.lower >= 0 || range.upper < INFINITY) && (coef.upper <= 0 || range.lower > -INFINITY);
    if (!bounded || (size >= 1 && size * (range.upper - range.lower) > NEGLIGIBLE))
        whole = fabs(range.lower) <= fabs(range.upper) ? floor(coef.lower) : ceil(coef.upper);
    charge(proof, (Bracket){sum_down(coef.lower, -whole), sum_up(coef.upper, -whole)}, range);
    return whole;
}

static bool make_whole(Relaxation *relaxation, double magnitude, bool with_costs) {
    Proof *proof = &relaxation->proof;
    magnitude += fabs(proof->rhs);
    if (!(magnitude < 1e200))
        return false;
    double scale = ldexp(1, PROOF_BITS - ilogb(fmax(magnitude, with_costs ? 1 : 1e-100)));
    proof->rhs *= scale;
    int kept = 0;
    VEC_EACH (term, proof->terms) {
        const double *place = place_of(proof, term->var);
        double whole = round_term(proof, bracket_around(scale * place[0], scale * place[1]),
                                  root_range(relaxation->engine, term->var));
        if (whole != 0)
            proof->terms.at[kept++] = (Term){term->var, whole};
    }
    relaxation->engine->work += proof->terms.size;
    proof->terms.size = kept;
    proof->rhs = ceil(proof->rhs);
    proof->weight = with_costs ? scale : 0;
    return fabs(proof->rhs) < NARROW_MAX;
}

bool outward_prove(Relaxation *relaxation, bool with_costs) {
    Proof *proof = &relaxation->proof;
    double largest = largest_multiplier(relaxation);
    if (largest > greatest_multiplier || (largest == 0 && !with_costs))
        return false;
    for (int attempt = 0; attempt < 2; attempt++) {
        VEC_CLEAR(proof->terms);
        proof->rhs = with_costs ? sum_up(-relaxation->fixed_cost, relaxation->fixed_error) : 0;
        combine(relaxation, with_costs, largest, attempt > 0);
        if (make_whole(relaxation, take_columns(relaxation), with_costs) &&
            outward_excess(proof, relaxation->engine->lower) > -INFINITY)
            return true;
    }
    relaxation->enclosure.wanted |= with_costs;
    return false;
}

void outward_bound_columns(Relaxation *relaxation) {
    Engine *engine = relaxation->engine;
    Proof *proof = &relaxation->proof;
    double largest = largest_multiplier(relaxation);
    if (largest == 0 || largest > greatest_multiplier)
        return;
    proof->rhs = 0;
    combine(relaxation, false, largest, true);
    VEC_EACH (var, relaxation->columns)
        charge(proof, bracket_at(proof, *var), root_range(engine, *var));
    for (int j = 0; isfinite(proof->rhs) && j < relaxation->columns.size; j++) {
        Var var = relaxation->columns.at[j];
        Bracket coef = bracket_at(proof, var);
        View view = view_of(var) + (coef.upper < 0);
        double least = coef.upper < 0 ? -coef.upper : coef.lower;
        if (least > 0 && engine->root_lower[view_negated(view)] == -INFINITY)
            engine_imply(
                engine, view_negated(view),
                -sum_up(engine->root_lower[view], quotient_up(fmax(proof->rhs, 0), least)));
    }
}

double outward_excess(const Proof *proof, const double *lower) {
    double least = -proof->rhs, magnitude = fabs(least);
    VEC_EACH (term, proof->terms) {
        double part = fabs(term->coef) * lower[2 * term->var + (term->coef < 0)];
        least += part;
        magnitude += fabs(part);
    }
    return magnitude < 0x1p53 ? least : least - ROUNDOFF * magnitude * (proof->terms.size + 1);
}

// A row over integers stays whole if it can, since cuts then know that its slack is.
void outward_scale_row(const Model *model, Term *terms, int size, double *lower, double *upper) {
    double least = INFINITY, most = 0;
    bool real = false;
    for (int k = 0; k < size; k++) {
        least = fmin(least, fabs(terms[k].coef));
        most = fmax(most, fabs(terms[k].coef));
        real |= model->variables.at[terms[k].var].kind == VAR_CONTINUOUS;
    }
    if (most < 1 || (!real && ilogb(most) <= SCALED_BITS))
        return;
    double factor = ldexp(1, -MAX(ilogb(least), ilogb(most) - SCALED_BITS));
    for (int k = 0; k < size; k++)
        terms[k].coef *= factor;
    *lower *= factor;
    *upper *= factor;
}
