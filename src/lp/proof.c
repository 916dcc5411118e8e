#include "lp/proof.h"

#include <math.h>

typedef __int128 Wide;

// The side of a row that a multiplier takes, or NaN if it takes none.
static double side_of(const Linear *row, double multiplier) {
    double side = multiplier > 0 ? row->lower : row->upper;
    return multiplier != 0 && isfinite(side) ? side : NAN;
}

static double largest_multiplier(const ProofSource *source) {
    double largest = 0;
    for (int i = 0; i < source->row_count; i++)
        largest = MAX(largest, fabs(source->multipliers[i]));
    return largest;
}

// A coefficient that should have cancelled goes to the right-hand side by its root bound. With no
// such bound it is taken for 0 if it is noise, or a reduced cost within its tolerance that is
// not the column's own small cost.
static void keep_term(Proof *proof, const ProofSource *source, Var var, double coef, double cost,
                      double noise) {
    double lower = source->root_lower[2 * var + (coef < 0)];
    bool bounded = lower > -1e9;
    double negligible = bounded || !source->costs ? noise : 200 * noise;
    if (!bounded && cost != 0)
        negligible = MIN(negligible, 1e-3 * fabs(cost));
    if (fabs(coef) > negligible)
        VEC_PUSH(proof->terms, (Term){var, coef});
    else if (bounded)
        proof->rhs -= fabs(coef) * lower;
}

static double cost_unit(const ProofSource *source) {
    double most = 0;
    for (int j = 0; source->costs && j < source->column_count && most < 1; j++)
        most = MAX(most, fabs(source->costs[j]));
    return most > 0 ? MIN(most, 1) : 1;
}

static int64_t build_approximately(Proof *proof, const ProofSource *source) {
    if (proof->sums.size < source->var_count)
        VEC_RESIZE(proof->sums, source->var_count);
    double *sums = proof->sums.at, scale = source->costs ? 1 : 1 / largest_multiplier(source);
    int64_t work = source->column_count;
    double noise = 0, magnitude = 0;
    for (int i = 0; i < source->row_count; i++) {
        const Linear *row = source->rows[i];
        double multiplier = source->multipliers[i] * scale, side = side_of(row, multiplier);
        if (isnan(side))
            continue;
        proof->rhs -= multiplier * side;
        magnitude += fabs(multiplier * side);
        for (int k = 0; k < row->size; k++)
            sums[row->terms[k].var] -= multiplier * row->terms[k].coef;
        noise = MAX(noise, fabs(multiplier));
        work += row->size;
    }
    proof->rhs += 0x1p-51 * magnitude;
    noise = MAX(1e-9 * cost_unit(source), 1e-14 * noise);
    for (int j = 0; j < source->column_count; j++) {
        Var var = source->columns[j];
        double cost = source->costs ? source->costs[j] : 0, coef = sums[var] + cost;
        sums[var] = 0;
        if (coef != 0)
            keep_term(proof, source, var, coef, cost, noise);
    }
    proof->weight = source->costs ? 1 : 0;
    return isfinite(proof->rhs) ? work / 4 : -1;
}

// Multipliers and the objective's weight stay below 2^46, and the data below 2^52, so that sums of
// 2^28 products fit.
static Wide combine_exactly(Proof *proof, const ProofSource *source, double scale, int64_t *work) {
    if (proof->exact_sums.size < source->var_count)
        VEC_RESIZE(proof->exact_sums, source->var_count);
    Wide *sums = proof->exact_sums.at, rhs = 0;
    for (int i = 0; i < source->row_count; i++) {
        const Linear *row = source->rows[i];
        int64_t multiplier = (int64_t)(source->multipliers[i] * scale);
        double side = side_of(row, (double)multiplier);
        if (isnan(side))
            continue;
        rhs -= (Wide)multiplier * (int64_t)side;
        for (int k = 0; k < row->size; k++)
            sums[row->terms[k].var] -= (Wide)multiplier * (int64_t)row->terms[k].coef;
        *work += row->size;
    }
    for (int j = 0; source->costs && j < source->column_count; j++)
        sums[source->columns[j]] += (Wide)(int64_t)scale * (int64_t)source->costs[j];
    return rhs;
}

// Close enough for sizes, and much cheaper than the exact conversion.
static double size_of(Wide value) {
    return fabs((double)(int64_t)(value >> 62) * 0x1p62 +
                (double)(int64_t)(value & (((Wide)1 << 62) - 1)));
}

static double magnitude_of(const Proof *proof, const ProofSource *source, Wide rhs) {
    double magnitude = size_of(rhs);
    for (int j = 0; j < source->column_count; j++) {
        Var var = source->columns[j];
        double below = fabs(source->root_lower[2 * (size_t)var]);
        double above = fabs(source->root_lower[2 * (size_t)var + 1]);
        if (proof->exact_sums.at[var] != 0)
            magnitude += size_of(proof->exact_sums.at[var]) * (1 + MAX(below, above));
    }
    return magnitude;
}

// Divides by 2^shift. What rounding takes from a coefficient is made up by a root bound.
static void narrow(Proof *proof, const ProofSource *source, Wide rhs, int shift) {
    Wide unit = (Wide)1 << shift;
    for (int j = 0; j < source->column_count; j++) {
        Var var = source->columns[j];
        Wide sum = proof->exact_sums.at[var];
        if (sum == 0)
            continue;
        Wide quotient = (sum + unit / 2) >> shift, rest = sum - quotient * unit;
        if (rest != 0)
            rhs -= (rest < 0 ? -rest : rest) * (int64_t)source->root_lower[2 * var + (rest < 0)];
        if (quotient != 0)
            VEC_PUSH(proof->terms, (Term){var, (double)(int64_t)quotient});
    }
    proof->rhs = (double)(int64_t)((rhs + unit - 1) >> shift);
}

static int64_t build_exactly(Proof *proof, const ProofSource *source) {
    double largest = largest_multiplier(source);
    if (source->costs)
        largest = MAX(largest, 1);
    if (!(largest > 1e-200 && largest < (source->costs ? 0x1p45 : 1e200)))
        return -1;
    double scale = ldexp(1, 45 - ilogb(largest));
    int64_t work = 2LL * source->column_count;
    Wide rhs = combine_exactly(proof, source, scale, &work);
    double magnitude = magnitude_of(proof, source, rhs);
    bool fits = magnitude < 0x1p120;
    if (fits) {
        int shift = magnitude < 0x1p48 ? 0 : ilogb(magnitude) - 47;
        narrow(proof, source, rhs, shift);
        proof->weight = source->costs ? ldexp(scale, -shift) : 0;
    }
    for (int j = 0; j < source->column_count; j++)
        proof->exact_sums.at[source->columns[j]] = 0;
    return fits ? work / 3 : -1;
}

int64_t proof_build(Proof *proof, const ProofSource *source) {
    VEC_CLEAR(proof->terms);
    proof->rhs = 0;
    for (int i = 0; i < source->row_count; i++)
        if (!isfinite(source->multipliers[i]))
            return -1;
    return source->exact ? build_exactly(proof, source) : build_approximately(proof, source);
}

void proof_free(Proof *proof) {
    VEC_FREE(proof->terms);
    VEC_FREE(proof->sums);
    VEC_FREE(proof->exact_sums);
}

double proof_excess(const Proof *proof, const double *lower) {
    double least = -proof->rhs;
    VEC_EACH (term, proof->terms)
        least += fabs(term->coef) * lower[2 * term->var + (term->coef < 0)];
    return least;
}

double proof_rhs(const Proof *proof, double cutoff, bool exact) {
    double share = proof->weight > 0 ? proof->weight * cutoff : 0;
    return proof->rhs + (exact ? ceil(share) : share);
}
