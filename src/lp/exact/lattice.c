// LLL reduction in the manner of Nguyen and Stehlé: the Gram matrix and the change of basis are
// exact, and only the Gram-Schmidt numbers that steer them are floating. So rounding can make the
// basis worse, but never wrong.
#include "lp/exact/system.h"

enum { DIMENSION_LIMIT = 1000 };

static const long double swap_below = 0.9L, reduced_within = 0.51L;

// The vectors are the columns of the system; the last one, the constants, is never swapped.
typedef struct {
    int size;
    Num **gram;                   // only the lower triangle is kept
    Num **change;                 // each vector in terms of the old ones
    long double **dots, **ratios; // with the orthogonalised vectors; and those over their squares
    Effort effort;
} Basis;

#define NEW_SQUARE(matrix, type, size)                                                             \
    do {                                                                                           \
        (matrix) = NEW_ARRAY(__typeof__(*(matrix)), size);                                         \
        for (int row_ = 0; row_ < (size); row_++)                                                  \
            (matrix)[row_] = NEW_ARRAY(type, size);                                                \
    } while (0)

static Basis basis_create(int size, Effort effort) {
    Basis basis = {.size = size, .effort = effort};
    NEW_SQUARE(basis.gram, Num, size);
    NEW_SQUARE(basis.change, Num, size);
    NEW_SQUARE(basis.dots, long double, size);
    NEW_SQUARE(basis.ratios, long double, size);
    for (int i = 0; i < size; i++)
        basis.change[i][i].small = 1;
    return basis;
}

static void basis_free(Basis *basis) {
    for (int i = 0; i < basis->size; i++) {
        for (int j = 0; j < basis->size; j++) {
            exact_free(&basis->gram[i][j]);
            exact_free(&basis->change[i][j]);
        }
        free(basis->gram[i]);
        free(basis->change[i]);
        free(basis->dots[i]);
        free(basis->ratios[i]);
    }
    free((void *)basis->gram);
    free((void *)basis->change);
    free((void *)basis->dots);
    free((void *)basis->ratios);
}

static Num *gram(const Basis *basis, int i, int j) {
    return i >= j ? &basis->gram[i][j] : &basis->gram[j][i];
}

static long double approximate(const Num *a) {
    if (!a->big)
        return (long double)a->small;
    mp_size_t limbs = (mp_size_t)mpz_size(a->big);
    long double top = (long double)mpz_getlimbn(a->big, limbs - 1) * 0x1p64L;
    if (limbs > 1)
        top += (long double)mpz_getlimbn(a->big, limbs - 2);
    return mpz_sgn(a->big) * (limbs == 2 ? top : ldexpl(top, 64 * (int)(limbs - 2)));
}

// Rounds, keeping at most 62 significant bits, and gives the value that it chose.
static long double round_to_num(Num *result, long double value) {
    int shift = fabsl(value) < 0x1p62L ? 0 : ilogbl(value) - 61;
    int64_t leading = llrintl(shift ? ldexpl(value, -shift) : value);
    exact_set(result, NUM(leading));
    exact_shift(result, shift);
    return shift ? ldexpl((long double)leading, shift) : (long double)leading;
}

static void add_row_to_gram(Basis *basis, const Constraint *row, int weight) {
    Num scaled = {0};
    for (int i = 0; i < row->form.size; i++) {
        const WideTerm *term = &row->form.at[i];
        exact_set(&scaled, &term->coef);
        exact_shift(&scaled, 2 * weight);
        for (int j = 0; j <= i; j++)
            exact_add_product(gram(basis, term->var, row->form.at[j].var), &scaled,
                              &row->form.at[j].coef);
        exact_add_product(gram(basis, basis->size - 1, term->var), &scaled, &row->constant);
        *basis->effort.work += (1L + i) * exact_weight(&scaled) / 2;
    }
    exact_free(&scaled);
}

// Vector k gains factor times vector j.
static void add_multiple(Basis *basis, int k, const Num *factor, int j) {
    exact_add_product(gram(basis, k, k), factor, gram(basis, k, j));
    for (int i = 0; i < basis->size; i++) {
        if (i != k)
            exact_add_product(gram(basis, k, i), factor, gram(basis, j, i));
        if (!exact_is(&basis->change[j][i], 0))
            exact_add_product(&basis->change[k][i], factor, &basis->change[j][i]);
    }
    exact_add_product(gram(basis, k, k), factor, gram(basis, k, j));
    *basis->effort.work += (int64_t)basis->size * (1 + exact_weight(gram(basis, k, k))) / 3;
}

// Computes vector k's numbers against the earlier ones, and gives its largest ratio.
static long double orthogonalize(Basis *basis, int k) {
    long double *dots = basis->dots[k], largest = 0;
    for (int j = 0; j < k; j++) {
        long double dot = approximate(gram(basis, k, j));
        for (int i = 0; i < j; i++)
            dot -= basis->ratios[j][i] * dots[i];
        dots[j] = dot;
        basis->ratios[k][j] = dot / basis->dots[j][j];
        if (!(fabsl(basis->ratios[k][j]) <= largest))
            largest = fabsl(basis->ratios[k][j]);
    }
    *basis->effort.work += 1 + k + k * k / 12;
    return largest;
}

// Shortens vector k by the earlier ones. A pass that gains nothing has run out of precision.
static bool size_reduce(Basis *basis, int k) {
    long double *ratios = basis->ratios[k], previous = INFINITY;
    Num factor = {0};
    long double largest;
    while ((largest = orthogonalize(basis, k)) > reduced_within && largest < previous) {
        for (int j = k - 1; j >= 0; j--) {
            if (fabsl(ratios[j]) <= 0.5L || !isfinite(ratios[j]))
                continue;
            long double rounded = round_to_num(&factor, -ratios[j]);
            add_multiple(basis, k, &factor, j);
            for (int i = 0; i < j; i++)
                ratios[i] += rounded * basis->ratios[j][i];
        }
        previous = largest;
    }
    exact_free(&factor);
    return isfinite(largest);
}

static void swap_with_previous(Basis *basis, int k) {
    SWAP(basis->change[k], basis->change[k - 1]);
    SWAP(*gram(basis, k, k), *gram(basis, k - 1, k - 1));
    for (int i = 0; i < basis->size; i++)
        if (i != k && i != k - 1)
            SWAP(*gram(basis, k, i), *gram(basis, k - 1, i));
}

static bool reduce(Basis *basis) {
    int count = basis->size - 1;
    // Exact arithmetic needs at most about this many swaps; more means that rounding is cycling.
    int64_t swaps = 0;
    for (int i = 0; i < count; i++)
        swaps += 8L * count * (1 + exact_bits(gram(basis, i, i)));
    for (int k = 0; k < count;) {
        if (swaps < 0 || effort_is_spent(basis->effort) || !size_reduce(basis, k))
            return false;
        long double square = approximate(gram(basis, k, k));
        for (int j = 0; j < k - 1; j++)
            square -= basis->ratios[k][j] * basis->dots[k][j];
        if (k > 0 && square < swap_below * basis->dots[k - 1][k - 1]) {
            swap_with_previous(basis, k--);
            swaps--;
            continue;
        }
        if (k > 0)
            square -= basis->ratios[k][k - 1] * basis->dots[k][k - 1];
        basis->dots[k][k] = square;
        k++;
    }
    return size_reduce(basis, count);
}

static void rewrite_row(const Basis *basis, Constraint *row) {
    Form old = row->form;
    row->form = (Form){0};
    for (int k = 0; k < basis->size; k++) {
        Num coef = {0};
        VEC_EACH (term, old)
            exact_add_product(&coef, &term->coef, &basis->change[k][term->var]);
        if (k == basis->size - 1)
            num_add(&row->constant, &row->constant, &coef);
        else if (!exact_is(&coef, 0))
            form_append(&row->form, k, &coef);
        exact_free(&coef);
    }
    *basis->effort.work += (int64_t)basis->size * (1 + old.size) / 4;
    form_free(&old);
}

bool system_can_reduce(const System *system) {
    int64_t size = system->dimension;
    return size <= DIMENSION_LIMIT && !effort_is_spent(system->effort) &&
           size * size * size / 2 <= system->effort.limit - *system->effort.work;
}

bool system_reduce(System *system, const int *weights) {
    Basis basis = basis_create(system->dimension + 1, system->effort);
    for (int index = 0; index < system->rows.size; index++)
        if (weights[index] >= 0)
            add_row_to_gram(&basis, &system->rows.at[index], weights[index]);
    bool reduced = reduce(&basis);
    if (reduced)
        VEC_EACH (row, system->rows)
            rewrite_row(&basis, row);
    basis_free(&basis);
    return reduced;
}
