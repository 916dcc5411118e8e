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

// The distance to the next value that the objective can take. A start, or the incumbent of a model
// that has since been restricted, may itself lie between two.
static double step_down(const Model *model, ObjectiveScale scale, double objective, double error) {
    double rest = fmod(objective - model->offset, scale.granularity);
    rest += rest < 0 ? scale.granularity : 0;
    return rest > error ? rest : scale.granularity;
}

// How far below the incumbent the threshold may lie because objectives differ by whole steps.
static double step_of(const Model *model, const Options *options, ObjectiveScale scale,
                      double objective) {
    double size = fabs(objective) + fabs(model->offset);
    if (1e-13 * size >= scale.granularity)
        return 0;
    double margin =
        MIN(MAX(1e-9 * size, MIN(1e-4, scale.granularity / 100)), scale.granularity / 2);
    double step = step_down(model, scale, objective, objective_resolution(options, scale, size));
    return step - MIN(margin, step / 2);
}

double bound_rounded_up(const Model *model, ObjectiveScale scale, double bound) {
    double size = fabs(bound) + fabs(model->offset);
    if (!(1e-9 * size < scale.granularity))
        return bound;
    double margin = (1e-6 + 1e-9 * size) / scale.granularity + 1e-3;
    double steps = ceil((bound - model->offset) / scale.granularity - margin);
    return MAX(bound, model->offset + steps * scale.granularity);
}

Pruning pruning_of(const Model *model, const Options *options, ObjectiveScale scale,
                   double objective, bool hurried) {
    // Where a double only approximates the objective, the exact cutoff must do the rest.
    if (model->exact && (fabs(objective) >= 4 * NARROW_MAX || scale.granularity == 0))
        return (Pruning){objective + 1e-12 * fabs(objective), objective};
    if (model->exact)
        return (Pruning){objective - step_down(model, scale, objective, 0), objective};
    double step = step_of(model, options, scale, objective);
    double free = MAX(step, objective_resolution(options, scale, objective));
    double noise = options->exact_lps == EXACT_LPS_ALWAYS ? 0 : 1e-11 * fabs(objective);
    double gap = MAX(allowed_gap(options, objective, hurried), step > 0 ? 0 : noise);
    if (gap_share * gap <= free)
        return (Pruning){objective - free, objective};
    double bound = objective - (gap + gap_share * gap) / 2;
    return (Pruning){objective - gap_share * gap,
                     MIN(bound_rounded_up(model, scale, bound), objective)};
}
