#include "solve/answers/runners_up.h"

#include "model/check.h"

// From a bound up to this size, the distance is added up without loss.
static const double plain_bound = 1e6;

// A 0-1 variable that can be 1 only if `var` is beyond `value`, in the direction of `sign`.
typedef struct {
    Var witness, var;
    double value, sign;
} Departure;

typedef struct {
    Inquiry *inquiry;
    Kept *kept;
    Model rest; // the model without the solutions that are excluded
    VEC(Departure) departures;
    Solution *floor; // nothing in `rest` is better, but for the gap
    char obstacle[REASON_SIZE];
} Ranking;

static Var add_departure(Ranking *ranking, Var var, double value, double sign) {
    Var witness = model_add_boolean(&ranking->rest);
    model_add_conditional_row(&ranking->rest, lit_of(witness, true), &(Term){var, sign}, 1,
                              sign * value + 1, INFINITY);
    VEC_PUSH(ranking->departures, (Departure){witness, var, value, sign});
    return witness;
}

static bool hinder(Ranking *ranking, const char *obstacle) {
    snprintf(ranking->obstacle, sizeof ranking->obstacle, "%s", obstacle);
    return false;
}

// Adds the row which says that some integer has another value.
static bool exclude(Ranking *ranking, Place *place) {
    const Model *model = ranking->kept->model;
    TermVec terms = {0};
    double side = 1;
    bool narrow = true;
    for (Var var = 0; var < model->variables.size && narrow; var++) {
        const Variable *variable = &model->variables.at[var];
        if (!tells_solutions_apart(variable))
            continue;
        double value = nearbyint(place->solution->values[var]);
        bool plain = !variable->semi && fabs(value) <= plain_bound;
        narrow = fabs(value) < NARROW_MAX;
        if (plain && (value <= variable->lower || value >= variable->upper)) {
            double sign = value <= variable->lower ? 1 : -1;
            VEC_PUSH(terms, (Term){var, sign});
            side += sign * value;
        } else if (narrow) {
            VEC_PUSH(terms, (Term){add_departure(ranking, var, value, -1), 1});
            VEC_PUSH(terms, (Term){add_departure(ranking, var, value, 1), 1});
        }
    }
    model_add_row(&ranking->rest, terms.at, terms.size, side, INFINITY);
    VEC_FREE(terms);
    place->excluded = true;
    return narrow || hinder(ranking, "a solution has a value beyond 2^50");
}

static Place *best_left(const Kept *kept) {
    VEC_EACH (place, kept->places)
        if (!place->excluded)
            return place;
    return NULL;
}

// A solution that is not excluded, as one of `rest`; or NULL.
static Solution *start_from(const Ranking *ranking, const Place *place) {
    if (!place)
        return NULL;
    Solution *start = solution_in(&ranking->rest, place->solution);
    VEC_EACH (departure, ranking->departures)
        solution_set(start, departure->witness,
                     departure->sign * (start->values[departure->var] - departure->value) > 0.5);
    if (check_solution_within(&ranking->rest, start, ranking->inquiry->options, &(Error){0}))
        return start;
    solution_free(start);
    return NULL;
}

static void keep(void *kept, const Solution *solution) {
    kept_offer(kept, solution);
}

static bool is_on_floor(const Ranking *ranking, const Solution *solution) {
    return solution && !solution_improves(ranking->floor, solution);
}

// Raises the floor to the best solution that is left, and keeps that. False if there is none.
static bool solve_rest(Ranking *ranking) {
    Kept *kept = ranking->kept;
    Solution *start = start_from(ranking, best_left(kept));
    Question question = {.start = start, .enough = ranking->floor, .found = keep, .context = kept};
    Outcome outcome;
    bool found = inquiry_solve(ranking->inquiry, &ranking->rest, &question, &outcome) &&
                 (outcome.status == STATUS_OPTIMAL || is_on_floor(ranking, outcome.solution));
    kept->proved = outcome.status == STATUS_INFEASIBLE && !best_left(kept);
    if (found) {
        const Place *place = kept_offer(kept, outcome.solution);
        solution_free(ranking->floor);
        ranking->floor = solution_copy(place ? place->solution : outcome.solution);
        found = !(place && place->excluded) ||
                hinder(ranking, "the tolerance lets an excluded solution back in");
    } else {
        hinder(ranking, outcome.reason[0] ? outcome.reason : "the solves disagree");
    }
    outcome_free(&outcome);
    solution_free(start);
    return found;
}

// One step: a solution on the floor is excluded, or else the floor rises.
static bool advance(Ranking *ranking) {
    Kept *kept = ranking->kept;
    kept->proved =
        kept->places.size == kept->room && is_on_floor(ranking, VEC_LAST(kept->places).solution);
    if (kept->proved)
        return false;
    const char *limit = inquiry_limit(ranking->inquiry);
    if (limit)
        return hinder(ranking, limit);
    Place *next = best_left(kept);
    return next && is_on_floor(ranking, next->solution) ? exclude(ranking, next)
                                                        : solve_rest(ranking);
}

bool runners_up_prove(Inquiry *inquiry, Kept *kept) {
    Ranking ranking = {.inquiry = inquiry,
                       .kept = kept,
                       .rest = model_copy(kept->model),
                       .floor = solution_copy(kept->places.at[0].solution)};
    while (advance(&ranking))
        ;
    bool ran = inquiry->error->kind == ERROR_NONE;
    if (ran && !kept->proved)
        inquiry_warn(inquiry, "the solutions are not proved to be the best ones: %s",
                     ranking.obstacle);
    model_free(&ranking.rest);
    VEC_FREE(ranking.departures);
    solution_free(ranking.floor);
    return ran;
}
