#include "support/decimal_mip.h"

static int between(Random *random, int low, int high) {
    return low + random_below(random, high - low + 1);
}

static bool one_in(Random *random, int count) {
    return random_below(random, count) == 0;
}

static Decimal whole(int64_t value) {
    return (Decimal){value, 0};
}

// Up to `most`, and sometimes with a decimal place or two.
static Decimal amount(Random *random, int most) {
    int places = one_in(random, 3) ? between(random, 1, 2) : 0;
    return (Decimal){between(random, 1, most * (int)pow(10, places)), -places};
}

static Decimal negated(Decimal number) {
    return (Decimal){-number.digits, number.exponent};
}

static int add_column(DecimalMip *mip, bool integer, Decimal cost, int upper) {
    mip->columns[mip->column_count] = (DecimalColumn){cost, whole(upper), integer, upper > 0};
    return mip->column_count++;
}

static DecimalRow *add_row(DecimalMip *mip, char relation, Decimal side) {
    mip->rows[mip->row_count] = (DecimalRow){.side = side, .relation = relation};
    return &mip->rows[mip->row_count++];
}

static void make_budget(DecimalMip *mip, Random *random) {
    int count = between(random, 2, 7), unit = one_in(random, 2) ? between(random, 3, 12) : 0;
    for (int j = 0; j < count; j++)
        add_column(mip, !one_in(random, 5), negated(amount(random, 40)), one_in(random, 4) ? 6 : 1);
    for (int rows = between(random, 1, 3); rows > 0; rows--) {
        // Prices in round millions, give or take a little, against a budget that they nearly meet.
        int64_t round = (int64_t)pow(10, unit), total = 0;
        DecimalRow *row = add_row(mip, '<', whole(0));
        for (int j = 0; j < count; j++) {
            row->coefs[j] = whole(between(random, 2, 20) * round + between(random, -1, 1));
            total += one_in(random, 2) ? row->coefs[j].digits : 0;
        }
        row->side = whole(total + between(random, -1, 2));
    }
}

static void make_demand(DecimalMip *mip, Random *random) {
    int count = between(random, 2, 5);
    for (int j = 0; j < count; j++)
        add_column(mip, one_in(random, 3), amount(random, 20), one_in(random, 4) ? 40 : 0);
    for (int rows = between(random, 1, 3); rows > 0; rows--) {
        DecimalRow *row = add_row(mip, '>', amount(random, 200));
        for (int j = 0; j < count; j++)
            row->coefs[j] = one_in(random, 4) ? whole(0) : amount(random, 9);
    }
    DecimalRow *mix = add_row(mip, '<', whole(between(random, 0, 9)));
    mix->coefs[0] = whole(1);
    mix->coefs[1] = negated(amount(random, 3));
}

static Decimal big_m(Random *random) {
    return (Decimal){between(random, 1, 5), between(random, 2, 15)};
}

static void make_lot_sizing(DecimalMip *mip, Random *random) {
    Decimal limit = big_m(random);
    for (int period = between(random, 2, 4), stock = -1; period > 0; period--) {
        int setup = add_column(mip, true, amount(random, 60), 1);
        int made = add_column(mip, one_in(random, 6), amount(random, 5), 0);
        DecimalRow *balance = add_row(mip, '=', amount(random, 30));
        if (stock >= 0)
            balance->coefs[stock] = one_in(random, 3) ? (Decimal){98, -2} : whole(1);
        stock = add_column(mip, false, amount(random, 3), 0);
        balance->coefs[made] = whole(1);
        balance->coefs[stock] = whole(-1);
        DecimalRow *gate = add_row(mip, '<', whole(0));
        gate->coefs[made] = whole(1);
        gate->coefs[setup] = negated(limit);
    }
}

// Jobs on one machine: of each pair, either one ends before the other starts, or the other way.
static void make_either_or(DecimalMip *mip, Random *random) {
    int jobs = between(random, 2, 4), lengths[4];
    int64_t large = (int64_t)pow(10, between(random, 2, 14));
    for (int j = 0; j < jobs; j++) {
        add_column(mip, one_in(random, 4), amount(random, 9), one_in(random, 4) ? 12 : 0);
        lengths[j] = between(random, 1, 9);
    }
    for (int a = 0; a < jobs; a++) {
        for (int b = 0; b < a; b++) {
            int order = add_column(mip, true, whole(0), 1);
            DecimalRow *first = add_row(mip, '<', whole(large - lengths[a]));
            DecimalRow *second = add_row(mip, '<', whole(-lengths[b]));
            first->coefs[a] = second->coefs[b] = whole(1);
            first->coefs[b] = second->coefs[a] = whole(-1);
            first->coefs[order] = whole(large);
            second->coefs[order] = whole(-large);
        }
    }
}

static void make_coins(DecimalMip *mip, Random *random) {
    int most = one_in(random, 3) ? 300 : 25;
    DecimalRow *total = add_row(mip, '=', whole(between(random, 1, 40 * most)));
    for (int count = between(random, 2, 4); count > 0; count--)
        total->coefs[add_column(mip, true, whole(between(random, 1, 3)), 0)] =
            whole(between(random, 2, most));
}

// A copy of a row that points the other way, and misses it by one in the last place or meets it.
static void add_rival_row(DecimalMip *mip, Random *random) {
    DecimalRow rival = mip->rows[random_below(random, mip->row_count)];
    rival.relation = rival.relation == '>' ? '<' : '>';
    rival.side.digits += (int64_t)(rival.relation == '>' ? 1 : -1) * between(random, 0, 1);
    mip->rows[mip->row_count++] = rival;
}

// A product that earns without limit, unless the row that it enters stops it.
static void add_windfall(DecimalMip *mip, Random *random) {
    int column = add_column(mip, one_in(random, 2), negated(amount(random, 5)), 0);
    mip->rows[random_below(random, mip->row_count)].coefs[column] = whole(between(random, -2, 2));
}

static int some_power(Random *random, int chances) {
    return one_in(random, chances) ? between(random, -9, 15) : 0;
}

static void scale_row(DecimalRow *row, int power) {
    for (int j = 0; j < MOST_COLUMNS; j++)
        row->coefs[j].exponent += power;
    row->side.exponent += power;
}

// A continuous column changes its unit.
static void scale_column(DecimalMip *mip, int column, int power) {
    for (int i = 0; i < mip->row_count; i++)
        mip->rows[i].coefs[column].exponent += power;
    mip->columns[column].cost.exponent += power;
    mip->columns[column].upper.exponent -= power;
}

static void scale(DecimalMip *mip, Random *random) {
    bool rows = one_in(random, 3), columns = one_in(random, 3);
    int sides = some_power(random, 4), costs = some_power(random, 3);
    for (int i = 0; i < mip->row_count; i++) {
        scale_row(&mip->rows[i], rows ? some_power(random, 2) : 0);
        mip->rows[i].side.exponent += sides;
    }
    for (int j = 0; j < mip->column_count; j++) {
        if (columns && !mip->columns[j].integer)
            scale_column(mip, j, some_power(random, 2));
        mip->columns[j].cost.exponent += costs;
    }
}

DecimalMip decimal_mip_random(Random *random) {
    static const struct {
        const char *name;
        void (*make)(DecimalMip *mip, Random *random);
    } kinds[] = {{"budget", make_budget},
                 {"demand", make_demand},
                 {"lot sizing", make_lot_sizing},
                 {"either-or", make_either_or},
                 {"coins", make_coins}};
    int kind = random_below(random, COUNT_OF(kinds));
    DecimalMip mip = {.kind = kinds[kind].name};
    kinds[kind].make(&mip, random);
    if (one_in(random, 6))
        add_rival_row(&mip, random);
    if (one_in(random, 6))
        add_windfall(&mip, random);
    if (one_in(random, 5))
        mip.offset = (Decimal){between(random, -9, 9), between(random, 0, 15)};
    scale(&mip, random);
    return mip;
}

Model decimal_mip_model(const DecimalMip *mip) {
    Model model = {.offset = decimal_to_double(mip->offset)};
    for (const DecimalColumn *column = mip->columns; column < mip->columns + mip->column_count;
         column++) {
        model_add_variable(&model, column->integer ? VAR_INTEGER : VAR_CONTINUOUS, 0,
                           column->bounded ? decimal_to_double(column->upper) : INFINITY, NULL);
        VEC_LAST(model.variables).cost = decimal_to_double(column->cost);
    }
    for (const DecimalRow *row = mip->rows; row < mip->rows + mip->row_count; row++) {
        Term terms[MOST_COLUMNS];
        for (int j = 0; j < mip->column_count; j++)
            terms[j] = (Term){j, decimal_to_double(row->coefs[j])};
        model_add_row(&model, terms, mip->column_count,
                      row->relation == '<' ? -INFINITY : decimal_to_double(row->side),
                      row->relation == '>' ? INFINITY : decimal_to_double(row->side));
    }
    return model;
}
