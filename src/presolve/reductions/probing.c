// Probing: tries both values of a binary. A conflict fixes it; a bound that follows from both
// holds; a column that both fix is a function of the binary; and where one value leaves slack in a
// row of the binary, its coefficient takes up that slack.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"
#include "presolve/trial.h"

typedef struct {
    int row;
    bool value;
    double slack;
} Slack;

// A column's domains under the two values.
typedef struct {
    Domain under[2];
} Outcome;

typedef struct {
    Problem *p;
    Trial trial;
    VEC(Domain) under_zero;
    VEC(Outcome) outcomes;
    VEC(Slack) slacks;
    int settled; // columns fixed or substituted
} Prober;

static Domain domain_of(const Problem *p, Var var) {
    return (Domain){var, p->columns.at[var].lower, p->columns.at[var].upper};
}

static void collect_slacks(Prober *prober, Var var, bool value) {
    Problem *p = prober->p;
    VEC_EACH (entry, p->columns.at[var].line) {
        Constraint *row = &p->rows.at[entry->index];
        int sign = row_only_side(row);
        if (!sign || row->clause)
            continue;
        double slack = row_limit(row, sign) - row_most(p, row, sign);
        if (fabs(slack - nearbyint(slack)) <= p->epsilon)
            slack = nearbyint(slack);
        if (slack > 100 * p->tolerance && slack >= 0.001 * fabs(entry->coef) && slack <= p->huge)
            VEC_PUSH(prober->slacks, (Slack){entry->index, value, slack});
    }
    p->work += p->columns.at[var].line.size;
}

static bool try_value(Prober *prober, Var var, bool value) {
    Problem *p = prober->p;
    bool consistent = trial_assume(&prober->trial, var, value, 2 * p->nonzeros + 1000);
    if (consistent)
        collect_slacks(prober, var, value);
    if (consistent && !value) {
        VEC_EACH (changed, prober->trial.trail)
            if (changed->var != var)
                VEC_PUSH(prober->under_zero, domain_of(p, changed->var));
    } else if (consistent) {
        VEC_EACH (zero, prober->under_zero)
            if (prober->trial.column_changed[zero->var])
                VEC_PUSH(prober->outcomes, (Outcome){{*zero, domain_of(p, zero->var)}});
    }
    trial_undo(&prober->trial);
    return consistent;
}

static int take_up_slack(Problem *p, Var var, const Slack *slack) {
    int sign = row_only_side(&p->rows.at[slack->row]);
    double limit = row_limit(&p->rows.at[slack->row], sign);
    double change = slack->value ? sign * slack->slack : -sign * slack->slack;
    double coef = coef_of(p, slack->row, var);
    if (!fits_shifted(p, coef, change) || !fits_shifted(p, limit, -slack->slack))
        return 0;
    if (fabs(coef + change) <= 10 * p->epsilon)
        change = -coef; // what would be left is noise
    else if (fabs(coef + change) <= 10 * p->tolerance)
        return 0;
    add_to_coef(p, slack->row, var, change);
    if (!slack->value)
        set_row_limit(p, slack->row, sign, limit + sign * change);
    return 1;
}

// other = at_zero + step * binary.
static int substitute(Problem *p, Var other, Var binary, double at_zero, double step) {
    if (!column_is_private(&p->columns.at[other]) || !fits(p, step))
        return 0;
    int row = append_row(p, (Term[]){{other, 1}, {binary, -step}}, 2, at_zero, at_zero);
    if (eliminate_column(p, row, other, true))
        return 1;
    remove_row(p, row);
    return 0;
}

static int use_outcome(Problem *p, Var var, const Outcome *outcome) {
    const Domain *zero = &outcome->under[0], *one = &outcome->under[1];
    const Column *column = &p->columns.at[zero->var];
    int changes = 0;
    EACH_SIGN (sign) {
        double limit = sign > 0 ? MAX(zero->upper, one->upper) : -MIN(zero->lower, one->lower);
        if (limit_is_progress(p, column, sign, limit))
            changes += tighten_column(p, zero->var, sign, limit);
    }
    double step = one->lower - zero->lower;
    if (zero->lower == zero->upper && one->lower == one->upper && fabs(step) > p->tolerance)
        changes += substitute(p, zero->var, var, zero->lower, step);
    return changes;
}

// Fixes the binary, and with it all that follows, so that later probes start from there.
static int commit(Prober *prober, Var var, bool value) {
    Problem *p = prober->p;
    p->infeasible |= !trial_assume(&prober->trial, var, value, 2 * p->nonzeros + 1000);
    VEC_CLEAR(prober->under_zero);
    VEC_EACH (changed, prober->trial.trail)
        VEC_PUSH(prober->under_zero, domain_of(p, changed->var));
    trial_undo(&prober->trial);
    VEC_EACH (domain, prober->under_zero) {
        set_bounds(p, domain->var, domain->lower, domain->upper);
        prober->settled += domain->lower == domain->upper;
    }
    return prober->under_zero.size;
}

static int probe_binary(Prober *prober, Var var) {
    VEC_CLEAR(prober->under_zero);
    VEC_CLEAR(prober->outcomes);
    VEC_CLEAR(prober->slacks);
    for (int value = 0; value < 2; value++)
        if (!try_value(prober, var, value))
            return commit(prober, var, !value);
    int changes = 0;
    VEC_EACH (slack, prober->slacks)
        changes += take_up_slack(prober->p, var, slack);
    VEC_EACH (outcome, prober->outcomes) {
        changes += use_outcome(prober->p, var, outcome);
        prober->settled += prober->p->columns.at[outcome->under[0].var].removed;
    }
    return changes;
}

typedef struct {
    Var var;
    int probes;
    float reach;
} Candidate;

static int by_promise(const void *a, const void *b) {
    const Candidate *x = a, *y = b;
    if (x->probes != y->probes)
        return ORDER(x->probes, y->probes);
    return x->reach != y->reach ? ORDER(y->reach, x->reach) : ORDER(x->var, y->var);
}

// Short rows propagate most for their cost.
static float reach_of(const Problem *p, const Column *column) {
    float reach = (float)(column->guards[0] + column->guards[1]) / 2;
    VEC_EACH (entry, column->line)
        reach += 1 / (float)p->rows.at[entry->index].line.size;
    return reach;
}

// The turn ends after so much work without a success, or several times as much in all.
typedef struct {
    int64_t hurry, patience, last_success, deadline;
    int64_t reward, most; // how far each column that goes puts off the deadline, and all together
} Pace;

static Pace pace_of(const Problem *p) {
    int64_t patience = MIN(60 * p->nonzeros + 20000, 600000);
    Pace pace = {patience, patience, p->work, p->work + 20 * patience + 2 * p->nonzeros, 0, 0};
    if (p->request->options->presolve_long_probing) {
        pace.patience = MAX(patience, MIN(15 * p->nonzeros, 3000000));
        pace.reward = 200 * pace.patience / MAX(p->live_columns, 1);
        pace.most = MAX(p->work_limit - pace.deadline, 0) / 4; // the other reductions need some
    }
    return pace;
}

static bool is_spent(const Pace *pace, const Prober *prober) {
    int64_t earned = MIN(pace->reward * prober->settled, pace->most);
    return prober->p->work > MIN(pace->deadline + earned, pace->last_success + pace->patience);
}

int probe_binaries(Problem *p) {
    VEC(Candidate) candidates = {0};
    for (Var var = 0; var < p->columns.size; var++) {
        const Column *column = &p->columns.at[var];
        if (!column->removed && column_is_binary(column))
            VEC_PUSH(candidates, (Candidate){var, column->probes, reach_of(p, column)});
    }
    VEC_SORT(candidates, by_promise);
    p->work += p->nonzeros / 2 + 10 * (int64_t)candidates.size;

    Prober prober = {.p = p, .trial = trial_create(p)};
    Pace pace = pace_of(p);
    int changes = 0;
    for (int at = 0, stride = 1; at < candidates.size; at += stride) {
        Var var = candidates.at[at].var;
        Column *column = &p->columns.at[var];
        if (is_spent(&pace, &prober) || problem_halted(p))
            break;
        if (column->removed || !column_is_binary(column))
            continue;
        column->probes++;
        int found = probe_binary(&prober, var);
        if (found)
            pace.last_success = p->work;
        changes += found;
        // Neighbours in this order are alike, so a long dry spell is left in growing strides.
        bool dry = p->work > pace.last_success + pace.hurry;
        stride = dry ? MIN(stride + 1, 1 + candidates.size / 100) : 1;
    }
    trial_free(&prober.trial);
    VEC_FREE(prober.under_zero);
    VEC_FREE(prober.outcomes);
    VEC_FREE(prober.slacks);
    VEC_FREE(candidates);
    return changes;
}
