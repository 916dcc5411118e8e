// Complemented mixed-integer rounding (Marchand and Wolsey): searches for the divisor, and for the
// items to complement, that give the deepest cut. The cut is scaled by divisor * (1 - f), where f
// is the fraction of rhs / divisor, which keeps integers whole.
#include "cuts/generator/knapsack.h"

#define MIN_FRACTION 0.01
#define MIN_STEP                                                                                   \
    1e-5 // from an inexact right-hand side up to the next multiple; a big-M makes it small
#define MAX_QUOTIENT 1e7 // of an inexact right-hand side by its divisor

enum { MAX_DIVISORS = 8, MAX_COMPLEMENTS = 12 };

typedef struct {
    double divisor;
    double rest; // of the right-hand side
    double rhs;  // of the cut
} Rounding;

typedef struct {
    Knapsack *knapsack;
    Round *round;
    double divisor, efficacy; // the best so far
    double tried[MAX_DIVISORS + 2];
    int tried_count;
} Trial;

static bool prepare(const Knapsack *knapsack, bool exact, double divisor, Rounding *rounding) {
    if (exact ? !is_whole(divisor) || divisor < 2 : knapsack->peak > MAX_QUOTIENT * divisor)
        return false;
    double quotient = floor(knapsack->rhs / divisor), rest = knapsack->rhs - quotient * divisor;
    *rounding = (Rounding){divisor, rest, (divisor - rest) * quotient};
    // Rounding a nearly whole right-hand side down is sound, but only without errors.
    if (rest < MIN_FRACTION * divisor ||
        (!exact && divisor - rest < MAX(MIN_STEP * divisor, 100 * knapsack->tolerance)))
        return false;
    for (int i = 0; knapsack->has_free && i < knapsack->items.size; i++)
        if (knapsack->items.at[i].free && fmod(knapsack->items.at[i].coef, divisor) != 0)
            return false;
    return knapsack->peak <= NARROW_MAX;
}

static inline double rounded(const Item *item, const Rounding *rounding) {
    if (!item->integer)
        return MIN(item->coef, 0);
    double quotient = quick_floor(item->coef / rounding->divisor);
    double excess = item->coef - quotient * rounding->divisor - rounding->rest;
    return (rounding->divisor - rounding->rest) * quotient + MAX(excess, 0);
}

// Returns whether the divisor gives a deeper cut than the best so far, which it then becomes.
static bool improves(Trial *trial, double divisor) {
    const Knapsack *knapsack = trial->knapsack;
    Rounding rounding;
    divisor = trial->round->outward ? MIN(MAX(floor(divisor), 1), NARROW_MAX) : divisor;
    if (!prepare(knapsack, trial->round->exact, divisor, &rounding))
        return false;
    double violation = -rounding.rhs, squares = 0;
    for (int i = 0; i < knapsack->active; i++) {
        double coef = rounded(&knapsack->items.at[i], &rounding);
        violation += coef * knapsack->items.at[i].x;
        squares += coef * coef;
    }
    trial->round->engine->work += 2 + knapsack->active / 2;
    if (violation <= trial->efficacy * sqrt(squares))
        return false;
    for (int i = knapsack->active; i < knapsack->items.size; i++) {
        double coef = rounded(&knapsack->items.at[i], &rounding);
        squares += coef * coef;
    }
    trial->round->engine->work += (knapsack->items.size - knapsack->active) / 2;
    if (violation <= trial->efficacy * sqrt(squares) || squares == 0)
        return false;
    trial->divisor = divisor;
    trial->efficacy = (1 + 1e-6) * violation / sqrt(squares);
    return true;
}

static void try_divisor(Trial *trial, double divisor) {
    for (int i = 0; i < trial->tried_count; i++)
        if (fabs(trial->tried[i] - divisor) <= 1e-9 * divisor)
            return;
    trial->tried[trial->tried_count++] = divisor;
    improves(trial, divisor);
}

static bool is_inside(const Item *item) {
    return item->integer && fabs(item->x) > AT_BOUND && item->x < item->range - AT_BOUND;
}

static void search_divisors(Trial *trial) {
    const Knapsack *knapsack = trial->knapsack;
    double largest = 0;
    for (int i = 0; i < knapsack->active; i++) {
        const Item *item = &knapsack->items.at[i];
        if (!is_inside(item))
            continue;
        largest = MAX(largest, fabs(item->coef));
        if (trial->tried_count < MAX_DIVISORS)
            try_divisor(trial, fabs(item->coef));
    }
    if (largest > 0)
        try_divisor(trial, largest);

    double divisor = trial->divisor;
    for (int parts = 2; divisor > 0 && parts <= 8; parts *= 2)
        improves(trial, divisor / parts);
}

static bool can_complement(const Knapsack *knapsack, const Item *item) {
    return item->range * fabs(item->coef) <= 1e3 * knapsack->peak;
}

static void search_complements(Trial *trial) {
    Knapsack *knapsack = trial->knapsack;
    for (int i = 0, tried = 0; i < knapsack->active && tried < MAX_COMPLEMENTS; i++) {
        Item *item = &knapsack->items.at[i];
        if (!is_inside(item) || !can_complement(knapsack, item))
            continue;
        tried++;
        Item before = *item;
        double rhs = knapsack->rhs, peak = knapsack->peak;
        knapsack_complement(knapsack, item);
        if (!improves(trial, trial->divisor)) {
            *item = before;
            knapsack->rhs = rhs;
            knapsack->peak = peak;
        }
    }
}

static bool round_as_it_is(Knapsack *knapsack, Round *round, double divisor, bool search) {
    Trial trial = {.knapsack = knapsack, .round = round, .efficacy = MIN_EFFICACY};
    if (divisor > 0)
        try_divisor(&trial, divisor);
    if (search)
        search_divisors(&trial);
    if (trial.divisor == 0)
        return false;
    if (search)
        search_complements(&trial);
    Rounding rounding;
    if (!prepare(knapsack, round->exact, trial.divisor, &rounding))
        return false;
    VEC_EACH (item, knapsack->items)
        item->cut = rounded(item, &rounding);
    return knapsack_offer(knapsack, round, rounding.rhs);
}

// A row such as 3x + 4y <= 10z has nothing to round until z is measured from above.
static bool complement_supplies(Knapsack *knapsack) {
    bool any = false;
    for (int i = 0; i < knapsack->active; i++) {
        Item *item = &knapsack->items.at[i];
        if (item->coef < 0 && is_inside(item) && can_complement(knapsack, item)) {
            knapsack_complement(knapsack, item);
            any = true;
        }
    }
    return any;
}

bool try_rounding(Knapsack *knapsack, Round *round, double divisor, bool search) {
    divisor *= knapsack->scale;
    bool found = round_as_it_is(knapsack, round, divisor, search);
    if (search && !found && complement_supplies(knapsack))
        found |= round_as_it_is(knapsack, round, divisor, search);
    return found;
}

// Rounding by a divisor beyond all coefficients: if the right-hand side is negative, then an
// integer item need not count for more than that.
bool try_saturation(Knapsack *knapsack, Round *round) {
    if (knapsack->has_free || knapsack->rhs >= -10 * knapsack->tolerance)
        return false;
    VEC_EACH (item, knapsack->items)
        item->cut = MIN(item->integer ? MAX(item->coef, knapsack->rhs) : item->coef, 0);
    return knapsack_offer(knapsack, round, knapsack->rhs);
}
