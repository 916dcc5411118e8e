#include "search/incumbent/pruning.h"

#include "model/magnitudes.h"

static const double default_gap = 1e-6;
// The threshold stays a little inside the gap, which leaves room for the LP's error.
static const double gap_share = 0.99;

// The least multiplier that makes `value` whole, if there is a small one; else 0.
static double denominator_of(double value) {
    static const double candidates[] = {1,  2,  3,  4,  5,  6,   8,    10,
                                        12, 20, 25, 40, 50, 100, 1000, 1e4};
    for (int i = 0; i < COUNT_OF(candidates); i++) {
        double scaled = value * candidates[i];
        if (fabs(scaled - nearbyint(scaled)) <= 1e-13 * fabs(scaled))
            return candidates[i];
    }
    return 0;
}

static double objective_granularity(const Model *model) {
    double scale = 1;
    VEC_EACH (variable, model->variables) {
        if (variable->cost == 0)
            continue;
        scale *= denominator_of(variable->cost * scale);
        if (variable->kind != VAR_INTEGER || scale == 0 || scale > 1e5)
            return 0;
    }
    int64_t divisor = 0;
    VEC_EACH (variable, model->variables) {
        if (fabs(variable->cost * scale) > 2 * NARROW_MAX)
            return 0;
        divisor = gcd64(divisor, llround(variable->cost * scale));
    }
    return divisor ? (double)divisor / scale : 1;
}

ObjectiveScale objective_scale_of(const Model *model) {
    return (ObjectiveScale){objective_granularity(model), model_cost_unit(model)};
}

double objective_resolution(const Options *options, ObjectiveScale scale, double objective) {
    if (options->exact_lps == EXACT_LPS_ALWAYS)
        return 1e-15 * fabs(objective) + 1e-100;
    double tolerance = MIN(options->feasibility_tolerance, FEASIBILITY_TOLERANCE);
    return MAX(tolerance * scale.unit, 1e-14 * fabs(objective));
}

static double allowed_gap(const Options *options, double objective, bool hurried) {
    double relative = hurried || options->gap > default_gap ? options->gap : 0;
    return MAX(relative * fabs(objective), options->absolute_gap);
}

// How far below the incumbent the threshold may lie because objectives differ by whole steps.
static double step_of(double granularity, double objective) {
    double margin = MAX(1e-9 * fabs(objective), MIN(1e-4, granularity / 100));
    return 1e-13 * fabs(objective) < granularity ? granularity - MIN(margin, granularity / 2) : 0;
}

Pruning pruning_of(const Model *model, const Options *options, ObjectiveScale scale,
                   double objective, bool hurried) {
    if (model->exact)
        return (Pruning){fabs(objective) < 4 * NARROW_MAX ? objective - scale.granularity
                                                          : objective + 1e-12 * fabs(objective),
                         objective};
    double step = step_of(scale.granularity, objective);
    double free = MAX(step, objective_resolution(options, scale, objective));
    double noise = options->exact_lps == EXACT_LPS_ALWAYS ? 0 : 1e-11 * fabs(objective);
    double gap = MAX(allowed_gap(options, objective, hurried), step > 0 ? 0 : noise);
    if (gap_share * gap <= free)
        return (Pruning){objective - free, objective};
    double lost =
        step > 0 ? floor(gap / scale.granularity) * scale.granularity : (gap + gap_share * gap) / 2;
    return (Pruning){objective - gap_share * gap, objective - lost};
}
