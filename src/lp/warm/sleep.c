// Rows that have been slack for long fall asleep: the factors leave them out, so that pivots do not
// pay for them. They are looked at when the others are satisfied, and wake if they are violated.
//
// Waking takes a factorization, so the time after which a row falls asleep adapts until those take
// a small share of the work.
#include "lp/warm/tableau.h"

enum { LEAST_ROWS = 200, LEAST_WAKEFULNESS = 200 };

// Sleep begins when this share of the rows would sleep.
static const double least_share = 0.25;
static const double waking_share = 0.08; // of the work

void sleep_choose_rows(Warm *warm) {
    Sleep *sleep = &warm->sleep;
    int count = 0;
    warm->factor->sleeps = NULL;
    if (!sleep->allowed || warm->loose || warm->m < LEAST_ROWS)
        return;
    double since = sleep->pivots - sleep->wakefulness - LEAST_WAKEFULNESS;
    for (int i = 0, slack = warm->n; i < warm->m; i++, slack++) {
        bool is_idle = (warm->now.place[slack] == LP_BASIC) & (warm->shift[slack] == 0);
        sleep->needed[slack] = is_idle ? sleep->needed[slack] : sleep->pivots;
        count += sleep->sleeps[i] = sleep->needed[slack] < since;
    }
    warm->work += 2LL * warm->m;
    if (count >= least_share * warm->m)
        warm->factor->sleeps = sleep->sleeps;
}

void sleep_compute_activities(const Warm *warm, double *by_row) {
    const Basis *now = &warm->now;
    for (int i = 0; i < warm->m; i++)
        by_row[i] = 0;
    for (int j = 0; j < warm->n; j++)
        if (now->x[j] != 0)
            sparse_add(&warm->columns, j, now->x[j], by_row);
    for (int slot = warm->factor->slack_count; warm->factored && slot < warm->factor->end; slot++)
        if ((unsigned)now->basic[slot] < (unsigned)warm->n && now->slots[slot].x != 0)
            sparse_add(&warm->columns, now->basic[slot], now->slots[slot].x, by_row);
}

bool sleep_note_violated(Warm *warm) {
    Sleep *sleep = &warm->sleep;
    if (!sleep->allowed || warm->m < LEAST_ROWS)
        return false;
    const Factor *factor = warm->factor;
    Slot *slots = warm->now.slots;
    bool found = false;
    if (factor->asleep > 0) {
        sleep_compute_activities(warm, sleep->activities);
        warm->work += warm->n + 2LL * warm->m + warm->columns.index.size / 3;
    }
    for (int slot = 0; slot < factor->slack_count; slot++) {
        int row = factor->row_of_slot.at[slot];
        if (slot < factor->asleep)
            slots[slot].x = -sleep->activities[row];
        if (slot_miss(&slots[slot]) > warm->tolerance) {
            sleep->needed[warm->n + row] = sleep->pivots;
            found |= slot < factor->asleep;
        }
    }
    return found;
}

bool sleep_must_wake(Warm *warm) {
    Sleep *sleep = &warm->sleep;
    if (warm->factor->asleep == 0 || !sleep_note_violated(warm))
        return false;
    double affordable = waking_share * (double)sleep->work / (double)warm->factor_work;
    sleep->wakefulness = (sleep->wakefulness + 20) * exp(0.1 * (1 - MIN(affordable, 10)));
    sleep->work = 0;
    return true;
}

// The unit vector, less the combination of the other rows that cancels it on the basic columns.
void sleep_inverse_row(Warm *warm, int row, double *multipliers) {
    for (int i = 0; i < warm->m; i++)
        multipliers[i] = i == row;
    for (int slot = warm->factor->slack_count; slot < warm->factor->end; slot++)
        if ((unsigned)warm->now.basic[slot] < (unsigned)warm->n)
            warm->scratch.singles.at[slot] =
                sparse_dot(&warm->columns, warm->now.basic[slot], multipliers);
    factor_solve_transposed(warm->factor, &warm->rho);
    dense_add(multipliers, warm->rho.by_row, -1, warm->m);
    warm->work += warm->columns.index.size / 3;
}
