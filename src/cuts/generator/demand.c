#include "cuts/generator/demand.h"

Flow flow_of(const Round *round, const Column *column, bool from_below) {
    Lit closing = round_closing_lit(round, column, BELOW);
    if (closing != NO_LIT) {
        const VariableBound *bound = &round->bounds.at[column->bound[ABOVE]];
        return (Flow){BELOW, true, column_gap(column, BELOW), bound->on - bound->off,
                      1 - round_lit_value(round, closing)};
    }
    Side side = from_below ? BELOW : column_nearer_side(column);
    if (column->integer && isfinite(column->lower) && column_gap(column, ABOVE) > AT_BOUND)
        side = BELOW;
    double amount = column_gap(column, side);
    return (Flow){side, false, amount, column->integer, amount};
}

double demand_of(const Round *round, double sign) {
    double demand = 0;
    VEC_EACH (index, round->sum.support) {
        const Column *column = &round->columns.at[*index];
        double coef = sign * round->sum.coefs.at[*index];
        if (fabs(coef) > 1e-9) {
            Side side = flow_of(round, column, false).side;
            demand += coef * side_sign(side) * column_floor(column, side);
        }
    }
    round->engine->work += round->sum.support.size / 2;
    return demand;
}

static Choice demand_bound(const Round *round, const Column *column, double coef,
                           const Quota *quota) {
    Flow flow = flow_of(round, column, false);
    if (!flow.switched)
        return (Choice){flow.side, false};
    double amount = fabs(coef) * flow.amount, capacity = fabs(coef) * flow.capacity;
    bool variable = coef < 0 ? quota_worth(quota, capacity) * flow.open <= amount + AT_BOUND
                             : quota_outflow(quota, amount, capacity, flow.open) < -AT_BOUND;
    return (Choice){variable ? ABOVE : BELOW, variable};
}

void choose_demand_bounds(Round *round, double sign, const Quota *quota, ChoiceVec *choices) {
    const Combination *sum = &round->sum;
    VEC_RESIZE(*choices, sum->support.size);
    for (int i = 0; i < sum->support.size; i++) {
        int index = sum->support.at[i];
        double coef = sign * sum->coefs.at[index];
        choices->at[i] = coef == 0 ? (Choice){BELOW, false}
                                   : demand_bound(round, &round->columns.at[index], coef, quota);
    }
    round->engine->work += sum->support.size;
}
