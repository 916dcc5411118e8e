#include "lp/warm/tableau.h"

enum { LEAST_UPDATES = 12 };

static const double least_weight = 1e-4, sound_pivot = 1e-6;

static inline void add_column(Warm *warm, int variable, double scale) {
    if (variable >= warm->n) {
        factor_add(warm->factor, variable - warm->n, (Pair){scale, 0});
        return;
    }
    const Sparse *columns = &warm->columns;
    for (int k = columns->start.at[variable], end = columns->start.at[variable + 1]; k < end; k++)
        factor_add(warm->factor, columns->index.at[k], (Pair){scale * columns->value.at[k], 0});
    warm->work += 5 + 2 * sparse_length(columns, variable);
}

void tableau_set_place(Warm *warm, int variable, uint8_t place) {
    Basis *now = &warm->now;
    int change = is_active(place) - is_active(now->place[variable]);
    now->place[variable] = place;
    if (change == 0 || variable >= warm->n)
        return;
    now->active_columns += change;
    now->active_entries += change * sparse_length(&warm->columns, variable);
    if (change > 0 && !warm->rows.members.has[variable])
        row_copy_enlist(warm, variable);
}

static inline double value_at(const Warm *warm, int variable, uint8_t place) {
    return place == LP_FREE ? 0 : (place == LP_AT_UPPER ? warm->upper : warm->lower)[variable];
}

// The upper bound if it is wished for, and otherwise the lower one, as far as they exist.
static inline uint8_t possible_place(const Warm *warm, int variable, bool upper) {
    double least = warm->lower[variable], most = warm->upper[variable];
    if (least == most)
        return PINNED;
    if (most < INFINITY && (upper || least == -INFINITY))
        return LP_AT_UPPER;
    return least > -INFINITY ? LP_AT_LOWER : LP_FREE;
}

static inline void note_candidate(Warm *warm, Set *candidates, int index) {
    const Slot *slot = &warm->now.slots[index];
    double miss = slot_miss(slot);
    set_add(candidates, index,
            (miss > warm->tolerance) & (miss * miss > warm->threshold * slot->weight));
}

// After a dense change it is cheaper to look at all slots again.
static void note_candidates(Warm *warm, const Solved *changed) {
    warm->knows_candidates &= changed->count < (warm->m - warm->factor->asleep) / 2;
    if (!warm->knows_candidates)
        return;
    Set candidates = warm->candidates;
    for (int k = 0, count = changed->count; k < count; k++)
        note_candidate(warm, &candidates, changed->slots[k]);
    warm->candidates = candidates;
    warm->work += 2LL * changed->count;
}

// A slack's reduced cost is its cost less its row's dual.
static double reduced_cost(const Warm *warm, int column) {
    double sum = warm->cost[column] + warm->shift[column] +
                 sparse_dot(&warm->columns, column, warm->now.reduced + warm->n);
    return warm->shifted ? sum - sparse_dot(&warm->columns, column, warm->shift + warm->n) : sum;
}

void tableau_compute_duals(Warm *warm) {
    Basis *now = &warm->now;
    for (int slot = 0; slot < warm->factor->end; slot++) {
        int j = now->basic[slot];
        warm->scratch.singles.at[slot] = j < 0 ? 0 : warm->cost[j] + warm->shift[j];
    }
    factor_solve_transposed(warm->factor, &warm->rho);
    const double *duals = warm->rho.by_row;
    for (int i = 0, slack = warm->n; i < warm->m; i++, slack++)
        now->reduced[slack] = now->place[slack] == LP_BASIC ? 0 : warm->shift[slack] - duals[i];
    const Set *members = &warm->rows.members;
    for (int k = 0; k < members->size; k++) {
        int j = members->at[k];
        if (is_active(now->place[j]))
            now->reduced[j] = warm->cost[j] + warm->shift[j] - sparse_dot(&warm->columns, j, duals);
    }
    now->settled = false;
    warm->work += now->active_entries + 4LL * (warm->m + members->size);
}

void tableau_move(Warm *warm, int variable, uint8_t place) {
    Basis *now = &warm->now;
    double value = value_at(warm, variable, place), step = value - now->x[variable];
    tableau_set_place(warm, variable, place);
    if (step == 0)
        return;
    add_column(warm, variable, step);
    now->x[variable] = value;
    now->objective += (warm->cost[variable] + warm->shift[variable]) * step;
    warm->has_change = true;
}

void tableau_apply_change(Warm *warm) {
    if (!warm->has_change)
        return;
    warm->has_change = false;
    Basis *now = &warm->now;
    const Solved *change = &warm->change;
    factor_solve(warm->factor, FOR_VALUES, &warm->change);
    double fall = 0;
    for (int k = 0; k < change->count; k++) {
        int slot = change->slots[k], j = now->basic[slot];
        now->slots[slot].x -= change->values[k][0];
        fall += (warm->cost[j] + warm->shift[j]) * change->values[k][0];
    }
    now->objective -= fall;
    note_candidates(warm, change);
    warm->work += 30 + 2LL * change->count;
}

void tableau_shift_cost(Warm *warm, int variable, double amount) {
    warm->shift[variable] += amount;
    warm->now.reduced[variable] += amount;
    warm->now.objective += amount * warm->now.x[variable];
    warm->shifted = true;
}

static void settle_variable(Warm *warm, int variable, bool upper) {
    double reduced = warm->now.reduced[variable];
    bool wants_lower = reduced > DUAL_TOLERANCE, wants_upper = reduced < -DUAL_TOLERANCE;
    uint8_t place = possible_place(warm, variable, wants_upper || (upper && !wants_lower));
    if ((wants_lower && place != LP_AT_LOWER) || (wants_upper && place != LP_AT_UPPER))
        tableau_shift_cost(warm, variable, -reduced);
    tableau_move(warm, variable, place);
}

static inline void settle_if_wrong(Warm *warm, int variable) {
    if (is_wrong(&warm->now, variable))
        settle_variable(warm, variable, false);
}

void tableau_settle(Warm *warm) {
    for (int k = 0; k < warm->rows.members.size; k++)
        settle_if_wrong(warm, warm->rows.members.at[k]);
    for (int slack = warm->n; slack < warm->n + warm->m; slack++)
        settle_if_wrong(warm, slack);
    tableau_apply_change(warm);
    warm->now.settled = true;
    warm->work += 2LL * (warm->rows.members.size + warm->m);
}

void tableau_shift_to_suit(Warm *warm) {
    for (int j = 0; j < warm->n + warm->m; j++)
        if (is_wrong(&warm->now, j))
            tableau_shift_cost(warm, j, -warm->now.reduced[j]);
    warm->now.settled = true;
    warm->work += 2LL * (warm->n + warm->m);
}

void tableau_tighten(Warm *warm) {
    Basis *now = &warm->now;
    if (!warm->loose)
        return;
    for (int j = 0; j < warm->n + warm->m; j++) {
        uint8_t place = now->place[j];
        if (place == LP_BASIC) {
            now->slots[now->slot_of[j]].lower = warm->lower[j];
            now->slots[now->slot_of[j]].upper = warm->upper[j];
        } else if (place == LP_FREE || now->x[j] != value_at(warm, j, place)) {
            tableau_move(warm, j, possible_place(warm, j, place == LP_AT_UPPER));
        }
    }
    warm->loose = warm->knows_candidates = false;
    tableau_apply_change(warm);
    warm->work += 3LL * (warm->n + warm->m);
}

static void settle_bounds(Warm *warm, int column) {
    Basis *now = &warm->now;
    double lower = warm->lower[column], upper = warm->upper[column];
    uint8_t place = now->place[column];
    if (place == LP_BASIC) {
        now->slots[now->slot_of[column]].lower = lower;
        now->slots[now->slot_of[column]].upper = upper;
        note_candidate(warm, &warm->candidates, now->slot_of[column]);
    } else if (lower == upper) {
        tableau_move(warm, column, PINNED);
    } else if (place == PINNED) {
        now->reduced[column] = reduced_cost(warm, column);
        settle_variable(warm, column, now->x[column] >= upper);
        warm->work += 10 + sparse_length(&warm->columns, column);
    } else {
        settle_variable(warm, column, place == LP_AT_UPPER);
    }
}

void tableau_settle_touched(Warm *warm) {
    for (int k = 0; k < warm->touched.size; k++)
        settle_bounds(warm, warm->touched.at[k]);
    warm->work += 100 + 10LL * warm->touched.size;
    set_clear(&warm->touched);
    tableau_apply_change(warm);
}

static double dot(const double *a, const double *b, int size) {
    double sums[4] = {0};
    int i = 0;
    for (; i + 4 <= size; i += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < size; i++)
        sums[0] += a[i] * b[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void tableau_compute_objective(Warm *warm) {
    Basis *now = &warm->now;
    double sum = dot(warm->cost, now->x, warm->n);
    if (warm->shifted)
        sum += dot(warm->shift, now->x, warm->n + warm->m);
    for (int slot = warm->shifted ? 0 : warm->factor->slack_count; slot < warm->factor->end;
         slot++) {
        int j = now->basic[slot];
        if (j >= 0)
            sum += (warm->cost[j] + warm->shift[j]) * now->slots[slot].x;
    }
    now->objective = sum;
    warm->work += warm->n / 3 + warm->m;
}

static void compute_values(Warm *warm) {
    int count = 0;
    for (int j = 0, end = warm->n + warm->m; j < end; j++) {
        warm->support[count] = j;
        count += warm->now.x[j] != 0;
    }
    for (int k = 0; k < count; k++)
        add_column(warm, warm->support[k], warm->now.x[warm->support[k]]);
    warm->has_change = true;
    tableau_apply_change(warm);
    warm->work += warm->n + warm->m;
}

// The factors hold other variables than the places say. Those that left go to their nearest bounds.
static void follow_factors(Warm *warm) {
    Basis *now = &warm->now;
    for (int j = 0; j < warm->n + warm->m; j++) {
        int slot = now->slot_of[j];
        bool is_basic = slot < warm->m && now->basic[slot] == j;
        if (is_basic == (now->place[j] == LP_BASIC))
            continue;
        bool upper = warm->upper[j] - now->x[j] < now->x[j] - warm->lower[j];
        tableau_set_place(warm, j, is_basic ? LP_BASIC : possible_place(warm, j, upper));
        now->x[j] = is_basic ? 0 : value_at(warm, j, now->place[j]);
    }
}

void tableau_factor(Warm *warm, int count) {
    Basis *now = &warm->now;
    if (warm->factor == warm->saved_factor)
        warm->factor = warm->factors + (warm->factor == warm->factors);
    int64_t before = warm->work + warm->scratch.work;
    sleep_choose_rows(warm);
    bool as_given = factor_build(warm->factor, &warm->columns, warm->n, warm->m, now->basic, count);
    for (int slot = 0; slot < warm->m; slot++) {
        int j = now->basic[slot];
        now->slot_of[j] = slot;
        now->slots[slot] = (Slot){0, warm->lower[j], warm->upper[j], warm->weight[j]};
        now->x[j] = now->reduced[j] = 0;
    }
    if (!as_given)
        follow_factors(warm);
    warm->factored = true;
    warm->knows_candidates = false;
    compute_values(warm);
    tableau_compute_duals(warm);
    tableau_compute_objective(warm);
    warm->work += 10LL * warm->m;
    warm->factor_work = warm->work + warm->scratch.work - before;
    now->update_work = 0;
}

// Returns how many variables are basic, which then come first in `basic`.
static int leave_slots(Warm *warm) {
    Basis *now = &warm->now;
    int count = 0;
    for (int slot = 0; warm->factored && slot < warm->factor->end; slot++) {
        int j = now->basic[slot];
        if (j < 0)
            continue;
        now->x[j] = now->slots[slot].x;
        warm->weight[j] = now->slots[slot].weight;
        now->basic[count++] = j;
    }
    warm->factored = false;
    return count;
}

void tableau_unfactor(Warm *warm) {
    leave_slots(warm);
}

void tableau_refactor(Warm *warm) {
    tableau_factor(warm, leave_slots(warm));
}

void tableau_start(Warm *warm) {
    Basis *now = &warm->now;
    int count = now->active_columns = now->active_entries = 0;
    for (int j = 0; j < warm->n + warm->m; j++) {
        uint8_t place = now->place[j];
        if (place == LP_BASIC) {
            now->basic[count++] = j;
            continue;
        }
        bool upper = place == LP_AT_UPPER || (place == PINNED && now->x[j] >= warm->upper[j]);
        now->place[j] = PINNED;
        tableau_set_place(warm, j, possible_place(warm, j, upper));
        now->x[j] = value_at(warm, j, now->place[j]);
    }
    set_clear(&warm->touched);
    warm->work += 5LL * (warm->n + warm->m);
    tableau_factor(warm, count);
}

// Once the updates have cost as much as factoring does, the average cost of a pivot starts to rise.
bool tableau_wants_refactor(const Warm *warm) {
    return warm->factor->end == factor_capacity(warm->m) ||
           (factor_updates(warm->factor) >= LEAST_UPDATES &&
            warm->now.update_work > warm->factor_work);
}

void tableau_inverse_row(Warm *warm, int slot) {
    const RowVector *rho = &warm->rho;
    factor_inverse_row(warm->factor, slot, &warm->rho);
    double norm = 0;
    for (int k = 0; k < rho->count; k++)
        norm += rho->by_row[rho->rows[k]] * rho->by_row[rho->rows[k]];
    warm->now.slots[slot].weight = MAX(norm, 1e-30);
    warm->work += 30 + rho->count;
}

void tableau_column(Warm *warm, int variable, bool with_tau) {
    const RowVector *rho = &warm->rho;
    add_column(warm, variable, 1);
    for (int k = 0; with_tau && k < rho->count; k++)
        factor_add(warm->factor, rho->rows[k], (Pair){0, rho->by_row[rho->rows[k]]});
    factor_solve(warm->factor, FOR_PIVOT, &warm->column);
    warm->work += 30 + 2LL * rho->count;
}

double tableau_column_entry(const Warm *warm, int slot) {
    for (int k = 0; k < warm->column.count; k++)
        if (warm->column.slots[k] == slot)
            return warm->column.values[k][0];
    return 0;
}

bool tableau_trusts(const Warm *warm, double pivot, double in_row) {
    bool fresh = factor_updates(warm->factor) == 0;
    double size = fabs(pivot);
    return fabs(size - fabs(in_row)) <= (fresh ? 1e-4 : 1e-7) * size &&
           (fresh || size > sound_pivot);
}

// With Forrest and Goldfarb's recurrence for the dual steepest edge.
static void update_slots(Warm *warm, double step, double weight, double inverse) {
    Slot *slots = warm->now.slots;
    const Solved column = warm->column;
    for (int k = 0; k < column.count; k++) {
        Slot *slot = &slots[column.slots[k]];
        double ratio = column.values[k][0] * inverse;
        double updated = slot->weight + ratio * (ratio * weight - 2 * column.values[k][1]);
        slot->x -= step * column.values[k][0];
        slot->weight = updated > least_weight ? updated : least_weight;
    }
}

void tableau_pivot(Warm *warm, int slot, int entering, LpPlace place, double pivot, bool with_tau) {
    Basis *now = &warm->now;
    int leaving = now->basic[slot];
    double inverse = 1 / pivot, weight = now->slots[slot].weight;
    double bound = place == LP_AT_UPPER ? now->slots[slot].upper : now->slots[slot].lower;
    double primal_step = (now->slots[slot].x - bound) * inverse;
    double dual_step = now->reduced[entering] * inverse, *reduced = now->reduced;
    now->objective += primal_step * reduced[entering];
    update_slots(warm, primal_step, weight, with_tau ? inverse : 0);
    tableau_subtract_row(warm, dual_step);

    int opened = now->slot_of[entering] = factor_update(warm->factor, slot, pivot);
    now->slots[opened] =
        (Slot){now->x[entering] + primal_step, warm->lower[entering], warm->upper[entering],
               MAX(weight * inverse * inverse, least_weight)};
    now->basic[opened] = entering;
    now->x[entering] = reduced[entering] = 0;
    tableau_set_place(warm, entering, LP_BASIC);

    now->slots[slot] = (Slot){0, -INFINITY, INFINITY, 1};
    now->basic[slot] = -1;
    now->x[leaving] = bound;
    reduced[leaving] = -dual_step;
    warm->weight[leaving] = weight;
    tableau_set_place(warm, leaving, warm->lower[leaving] == warm->upper[leaving] ? PINNED : place);

    note_candidates(warm, &warm->column);
    note_candidate(warm, &warm->candidates, opened);
    now->update_work += factor_burden(warm->factor);
    warm->work += 150 + 2LL * warm->column.count;
    warm->iterations++;
    if (warm->sleep.ticks_left > 0) {
        warm->sleep.ticks_left--;
        warm->sleep.pivots++;
    }
    warm->sleep.needed[entering] = warm->sleep.pivots;
}

// Ten of these units of arithmetic take about 10 ns.
bool tableau_tick(Warm *warm) {
    int64_t work = (warm->work + warm->scratch.work) / 10;
    warm->sleep.work += 10 * work;
    warm->work = warm->scratch.work = 0;
    warm->work_left -= work;
    return warm->pulse(warm->context, work) && warm->work_left > 0 &&
           warm->iterations < warm->iteration_limit;
}
