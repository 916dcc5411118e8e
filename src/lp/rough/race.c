#include "lp/rough/race.h"

#include "lp/lu/sparse.h"
#include "lp/rough/pdhg.h"

#include <limits.h>
#include <math.h>

// The simplex's work is measured in steps of the first-order method too.
enum { SLICE_STEPS = 500, HEAD_START_SLICES = 2, LEAST_SLICE_WORK = 2000000 };
// The first-order method retires after so many slices, if three quarters of them got it nowhere.
enum { PATIENT_SLICES = 32 };

static const double finest_error = 2e-6;   // single precision ends near here
static const double first_crossing = 2e-5; // the error that is good enough after one slice
static const double roughest_error = 1e-2; // and after any number

struct Race {
    Warm *warm;
    LpSetup setup;
    Pdhg *pdhg;
    int64_t slice_work;
    int slices, rough_slices, iterations;
    bool retired;         // the first-order method
    bool has_failed;      // a crossover
    double marked_error;  // its error when it last halved,
    int marked_slice;     // and when that was
    double crossed_error; // at the last crossover, or infinite
    int64_t crossed_work; // what that cost
    int64_t work_since;   // the simplex's, since then
    Course own;           // the simplex's from the slack basis, once it has crossed over
    double bound;         // that `duals` prove
    double *duals, *by_row, *by_column;
};

Race *race_create(Warm *warm, const LpSetup *setup) {
    LpData data = warm_data(warm);
    Race *race = NEW(Race);
    *race = (Race){.warm = warm,
                   .setup = *setup,
                   .slice_work = MAX(SLICE_STEPS * pdhg_step_work(&data), LEAST_SLICE_WORK),
                   .retired = !setup->first_order,
                   .marked_error = INFINITY,
                   .crossed_error = INFINITY,
                   .bound = -INFINITY,
                   .duals = NEW_ARRAY(double, 2 * data.row_count + data.column_count + 1)};
    race->by_row = race->duals + data.row_count;
    race->by_column = race->by_row + data.row_count;
    return race;
}

void race_destroy(Race *race) {
    if (!race)
        return;
    pdhg_destroy(race->pdhg);
    course_free(&race->own);
    free(race->duals);
    free(race);
}

// Keeps the duals in `by_row` if they prove the most. This only ranks them; lp/proof does the
// proving, with bounds that may be tighter. So of those that prove nothing here, the latest are
// kept.
static void offer_duals(Race *race) {
    LpData data = warm_data(race->warm);
    double *y = race->by_row, bound = 0;
    for (int i = 0; i < data.row_count; i++) {
        double side = -(y[i] > 0 ? data.upper : data.lower)[data.column_count + i];
        if (isfinite(side))
            bound += y[i] * side;
        else
            y[i] = 0;
    }
    for (int j = 0; j < data.column_count; j++) {
        double reduced = data.cost[j];
        for (int k = data.start[j]; k < data.start[j + 1]; k++)
            reduced -= data.value[k] * y[data.row[k]];
        if (fabs(reduced) > 1e-9)
            bound += reduced * (reduced > 0 ? data.lower : data.upper)[j];
    }
    race->setup.pulse(race->setup.context,
                      data.start[data.column_count] / 8 + data.column_count + data.row_count);
    if (bound >= race->bound) {
        race->bound = bound;
        memcpy(race->duals, y, (size_t)data.row_count * sizeof *y);
    }
}

static LpStatus run_simplex(Race *race, int64_t work) {
    LpStatus status = warm_solve_long(race->warm, INT_MAX, work);
    race->iterations += warm_iterations(race->warm);
    race->work_since += work;
    if (status == LP_STOPPED) {
        warm_duals(race->warm, race->by_row);
        offer_duals(race);
    }
    return status;
}

static void run_first_order(Race *race, int64_t work) {
    if (!race->pdhg) {
        LpData data = warm_data(race->warm);
        race->pdhg = pdhg_create(&data, race->setup.pulse, race->setup.context);
    }
    if (!race->pdhg)
        return;
    pdhg_run(race->pdhg, finest_error, work);
    pdhg_best_duals(race->pdhg, race->by_row);
    offer_duals(race);
    double error = pdhg_error(race->pdhg);
    race->rough_slices++;
    if (error < race->marked_error / 2) {
        race->marked_error = error;
        race->marked_slice = race->rough_slices;
    }
    int patience = race->crossed_error < INFINITY ? PATIENT_SLICES / 4 : PATIENT_SLICES;
    race->retired =
        error <= finest_error || race->rough_slices > MAX(patience, 4 * race->marked_slice);
}

// The longer the first-order method has taken, the more error is left to the simplex. It crosses
// over again only for a far better solution, and not before the last crossover has had its chance.
static bool should_cross_over(const Race *race) {
    double error = pdhg_error(race->pdhg), slices = race->rough_slices;
    if (race->crossed_error < INFINITY)
        return error < race->crossed_error / 8 && race->work_since > 2 * race->crossed_work;
    return error < MIN(first_crossing * slices * slices, roughest_error);
}

static void cross_over(Race *race) {
    if (race->crossed_error == INFINITY)
        warm_swap_course(race->warm, &race->own);
    pdhg_values(race->pdhg, race->by_column);
    pdhg_duals(race->pdhg, race->by_row);
    race->crossed_work = warm_cross_over(race->warm, race->by_column, race->by_row);
    race->iterations += warm_iterations(race->warm);
    race->crossed_error = pdhg_error(race->pdhg);
    race->work_since = 0;
}

// If the other course has failed, this one stays, and there is no further crossover.
static LpStatus run_own_course(Race *race, bool for_good) {
    warm_swap_course(race->warm, &race->own);
    LpStatus status = run_simplex(race, race->slice_work);
    if (for_good) {
        race->retired = race->has_failed = true;
        race->crossed_error = INFINITY;
    } else if (status == LP_STOPPED) {
        warm_swap_course(race->warm, &race->own);
    }
    return status;
}

static bool may_go_on(const Race *race) {
    return race->setup.pulse(race->setup.context, 0);
}

LpStatus race_run_slice(Race *race) {
    race->iterations = 0;
    if (++race->slices <= HEAD_START_SLICES)
        return run_simplex(race, race->slice_work);
    if (!race->retired)
        run_first_order(race, race->slice_work);
    if (!may_go_on(race))
        return LP_STOPPED;
    if (race->pdhg && !race->has_failed && should_cross_over(race))
        cross_over(race);
    bool leads = race->retired || race->crossed_error < INFINITY;
    LpStatus status = run_simplex(race, leads ? 2 * race->slice_work : race->slice_work);
    if ((status != LP_STOPPED && status != LP_DOUBTFUL) || race->crossed_error == INFINITY)
        return status;
    if (!may_go_on(race))
        return LP_STOPPED;
    return run_own_course(race, status == LP_DOUBTFUL);
}

int race_iterations(const Race *race) {
    return race->iterations;
}

void race_duals(const Race *race, double *by_row) {
    memcpy(by_row, race->duals, (size_t)warm_data(race->warm).row_count * sizeof *by_row);
}

bool race_values(const Race *race, double *by_column) {
    if (race->pdhg)
        pdhg_values(race->pdhg, by_column);
    return race->pdhg != NULL;
}
