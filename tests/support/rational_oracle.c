// Branch and bound over a textbook simplex in GMP's rationals, with Bland's rule.
#include "support/decimal_mip.h"

enum { HEIGHT = 2 * MOST_ROWS + 2 * MOST_COLUMNS + 2, WIDTH = MOST_COLUMNS + 2, MOST_NODES = 4000 };

// Row i reads: basic[i] = cell[i][n + 1] - sum of cell[i][j] * nonbasic[j]. Column n is phase one's
// artificial variable, and the rows m and m + 1 are the two phases' objectives, negated.
typedef struct {
    mpq_t cell[HEIGHT][WIDTH], scratch, other;
    int basic[HEIGHT], nonbasic[WIDTH], m, n;
} Dictionary;

typedef struct {
    mpq_t lower[MOST_COLUMNS], upper[MOST_COLUMNS], bound;
    bool bounded[MOST_COLUMNS];
} Box;

typedef struct {
    const DecimalMip *mip;
    bool with_costs;
    Dictionary lp;
    VEC(Box *) open;
    mpq_t x[MOST_COLUMNS], value, best;
    bool found;
} Oracle;

typedef enum { SOLVED, EMPTY, ENDLESS } Ending;

static void set_decimal(mpq_t result, Decimal number, int sign) {
    mpq_set_si(result, 1, 1);
    mpz_ui_pow_ui(number.exponent < 0 ? mpq_denref(result) : mpq_numref(result), 10,
                  (unsigned long)abs(number.exponent));
    mpz_mul_si(mpq_numref(result), mpq_numref(result), sign * number.digits);
    mpq_canonicalize(result);
}

static void pivot(Dictionary *lp, int row, int column) {
    mpq_inv(lp->other, lp->cell[row][column]);
    mpq_set_si(lp->cell[row][column], 1, 1);
    for (int j = 0; j < lp->n + 2; j++)
        mpq_mul(lp->cell[row][j], lp->cell[row][j], lp->other);
    for (int i = 0; i < lp->m + 2; i++) {
        if (i == row || mpq_sgn(lp->cell[i][column]) == 0)
            continue;
        mpq_set(lp->other, lp->cell[i][column]);
        mpq_set_si(lp->cell[i][column], 0, 1);
        for (int j = 0; j < lp->n + 2; j++) {
            mpq_mul(lp->scratch, lp->other, lp->cell[row][j]);
            mpq_sub(lp->cell[i][j], lp->cell[i][j], lp->scratch);
        }
    }
    SWAP(lp->basic[row], lp->nonbasic[column]);
}

static int blocking_row(Dictionary *lp, int column) {
    int row = -1;
    for (int i = 0; i < lp->m; i++) {
        if (mpq_sgn(lp->cell[i][column]) <= 0)
            continue;
        mpq_div(lp->scratch, lp->cell[i][lp->n + 1], lp->cell[i][column]);
        int order = row < 0 ? -1 : mpq_cmp(lp->scratch, lp->other);
        if (order < 0 || (order == 0 && lp->basic[i] < lp->basic[row])) {
            row = i;
            mpq_set(lp->other, lp->scratch);
        }
    }
    return row;
}

// The artificial variable is number -1, so it leaves first, and it never enters again.
static bool optimize(Dictionary *lp, int goal) {
    for (;;) {
        int column = -1;
        for (int j = 0; j <= lp->n; j++)
            if (lp->nonbasic[j] >= 0 && mpq_sgn(lp->cell[goal][j]) < 0 &&
                (column < 0 || lp->nonbasic[j] < lp->nonbasic[column]))
                column = j;
        int row = column < 0 ? -1 : blocking_row(lp, column);
        if (row < 0)
            return column < 0;
        pivot(lp, row, column);
    }
}

static mpq_t *new_line(Dictionary *lp, int index) {
    for (int j = 0; j < lp->n + 2; j++)
        mpq_set_si(lp->cell[index][j], j == lp->n && index == lp->m ? -1 : 0, 1);
    lp->basic[index] = lp->n + index;
    return lp->cell[index];
}

static void load_rows(Dictionary *lp, const DecimalMip *mip) {
    for (const DecimalRow *row = mip->rows; row < mip->rows + mip->row_count; row++) {
        for (int sign = 1; sign >= -1; sign -= 2) {
            if (row->relation == (sign > 0 ? '>' : '<'))
                continue;
            mpq_t *line = new_line(lp, lp->m);
            for (int j = 0; j < lp->n; j++)
                set_decimal(line[j], row->coefs[j], sign);
            set_decimal(line[lp->n + 1], row->side, sign);
            lp->m++;
        }
    }
}

static void load_bound(Dictionary *lp, int column, int sign, const mpq_t bound) {
    mpq_t *line = new_line(lp, lp->m);
    mpq_set_si(line[column], sign, 1);
    mpq_mul(line[lp->n + 1], line[column], bound);
    lp->m++;
}

static void load(Oracle *oracle, const Box *box) {
    Dictionary *lp = &oracle->lp;
    lp->n = oracle->mip->column_count;
    lp->m = 0;
    load_rows(lp, oracle->mip);
    for (int j = 0; j < lp->n; j++) {
        if (mpq_sgn(box->lower[j]) > 0)
            load_bound(lp, j, -1, box->lower[j]);
        if (box->bounded[j])
            load_bound(lp, j, 1, box->upper[j]);
        lp->nonbasic[j] = j;
    }
    lp->nonbasic[lp->n] = -1;
    mpq_t *costs = new_line(lp, lp->m), *artificial = new_line(lp, lp->m + 1);
    mpq_set_si(costs[lp->n], 0, 1);
    mpq_set_si(artificial[lp->n], 1, 1);
    for (int j = 0; oracle->with_costs && j < lp->n; j++)
        set_decimal(costs[j], oracle->mip->columns[j].cost, 1);
}

static Ending solve_lp(Oracle *oracle, const Box *box) {
    load(oracle, box);
    Dictionary *lp = &oracle->lp;
    int worst = 0, constant = lp->n + 1;
    for (int i = 1; i < lp->m; i++)
        worst = mpq_cmp(lp->cell[i][constant], lp->cell[worst][constant]) < 0 ? i : worst;
    if (mpq_sgn(lp->cell[worst][constant]) < 0) {
        pivot(lp, worst, lp->n);
        optimize(lp, lp->m + 1);
        if (mpq_sgn(lp->cell[lp->m + 1][constant]) < 0)
            return EMPTY;
    }
    if (!optimize(lp, lp->m))
        return ENDLESS;
    for (int j = 0; j < lp->n; j++)
        mpq_set_si(oracle->x[j], 0, 1);
    for (int i = 0; i < lp->m; i++)
        if (lp->basic[i] >= 0 && lp->basic[i] < lp->n)
            mpq_set(oracle->x[lp->basic[i]], lp->cell[i][constant]);
    mpq_neg(oracle->value, lp->cell[lp->m][constant]);
    return SOLVED;
}

static Box *push_box(Oracle *oracle, const Box *source) {
    Box *box = NEW(Box);
    mpq_init(box->bound);
    mpq_set(box->bound, oracle->value);
    for (int j = 0; j < MOST_COLUMNS; j++) {
        mpq_inits(box->lower[j], box->upper[j], NULL);
        box->bounded[j] = source ? source->bounded[j] : oracle->mip->columns[j].bounded;
        if (source) {
            mpq_set(box->lower[j], source->lower[j]);
            mpq_set(box->upper[j], source->upper[j]);
        } else {
            set_decimal(box->upper[j], oracle->mip->columns[j].upper, 1);
        }
    }
    VEC_PUSH(oracle->open, box);
    return box;
}

static void free_box(Box *box) {
    for (int j = 0; j < MOST_COLUMNS; j++)
        mpq_clears(box->lower[j], box->upper[j], NULL);
    mpq_clear(box->bound);
    free(box);
}

static Box *take_best(Oracle *oracle) {
    Box **last = &VEC_LAST(oracle->open);
    VEC_EACH (box, oracle->open)
        if (mpq_cmp((*box)->bound, (*last)->bound) < 0)
            SWAP(*box, *last);
    return VEC_POP(oracle->open);
}

// Splits the box on the fraction of least value, or takes its solution.
static void branch(Oracle *oracle, const Box *box) {
    int chosen = -1;
    for (int j = 0; j < oracle->mip->column_count; j++)
        if (oracle->mip->columns[j].integer && mpz_cmp_ui(mpq_denref(oracle->x[j]), 1) != 0 &&
            (chosen < 0 || mpq_cmp(oracle->x[j], oracle->x[chosen]) < 0))
            chosen = j;
    if (chosen < 0) {
        oracle->found = true;
        mpq_set(oracle->best, oracle->value);
        return;
    }
    Box *down = push_box(oracle, box), *up = push_box(oracle, box);
    mpq_srcptr x = oracle->x[chosen];
    down->bounded[chosen] = true;
    mpz_fdiv_q(mpq_numref(down->upper[chosen]), mpq_numref(x), mpq_denref(x));
    mpz_cdiv_q(mpq_numref(up->lower[chosen]), mpq_numref(x), mpq_denref(x));
}

static bool is_wanted(const Oracle *oracle, const mpq_t bound) {
    return !oracle->found || mpq_cmp(bound, oracle->best) < 0;
}

static double search(Oracle *oracle) {
    push_box(oracle, NULL);
    for (int nodes = 0; oracle->open.size > 0; nodes++) {
        if (nodes == MOST_NODES)
            return NAN;
        Box *box = take_best(oracle);
        Ending ending = is_wanted(oracle, box->bound) ? solve_lp(oracle, box) : EMPTY;
        if (ending == SOLVED && is_wanted(oracle, oracle->value))
            branch(oracle, box);
        free_box(box);
        if (ending == ENDLESS)
            return -INFINITY;
    }
    set_decimal(oracle->value, oracle->mip->offset, 1);
    mpq_add(oracle->value, oracle->value, oracle->best);
    return oracle->found ? mpq_get_d(oracle->value) : INFINITY;
}

static void each_number(Oracle *oracle, void (*action)(mpq_ptr number)) {
    for (int i = 0; i < HEIGHT; i++)
        for (int j = 0; j < WIDTH; j++)
            action(oracle->lp.cell[i][j]);
    for (int j = 0; j < MOST_COLUMNS; j++)
        action(oracle->x[j]);
    action(oracle->lp.scratch);
    action(oracle->lp.other);
    action(oracle->value);
    action(oracle->best);
}

static double minimum(const DecimalMip *mip, bool with_costs) {
    Oracle *oracle = NEW(Oracle);
    oracle->mip = mip;
    oracle->with_costs = with_costs;
    each_number(oracle, mpq_init);
    double result = search(oracle);
    VEC_EACH (box, oracle->open)
        free_box(*box);
    VEC_FREE(oracle->open);
    each_number(oracle, mpq_clear);
    free(oracle);
    return result;
}

// A model with rational numbers whose relaxation is unbounded is so too, if it has a solution.
double decimal_mip_optimum(const DecimalMip *mip) {
    double optimum = minimum(mip, true);
    if (optimum != -INFINITY)
        return optimum;
    double any = minimum(mip, false);
    return isfinite(any) ? -INFINITY : any;
}
