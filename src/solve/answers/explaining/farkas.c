#include "solve/answers/explaining/farkas.h"

#include "solve/answers/plain_lp.h"

// Relative to the greatest weight, or to a sum's terms: what is surely 0, and what is surely not.
static const double noise = 1e-14, cancelled = 1e-11, significant = 1e-9;

// Each array has the LP's columns, and then its rows. A positive multiplier takes the lower side,
// and the multiples of all of them add up to 0.
typedef struct {
    const Model *lp;
    double *multipliers;
    double *weights; // their sizes, from 0 to 1
    uint8_t *places;
} Ray;

static int ray_size(const Ray *ray) {
    return ray->lp->variables.size + ray->lp->rows.size;
}

static double largest_coefficient(const Model *lp, const Row *row) {
    double largest = row->size == 0;
    for (int i = row->start; i < row->start + row->size; i++)
        largest = fmax(largest, fabs(lp->terms.at[i].coef));
    return largest;
}

// Finds the columns' multipliers from the rows', and weighs them all.
static void weigh(Ray *ray) {
    const Model *lp = ray->lp;
    int columns = lp->variables.size;
    double *multipliers = ray->multipliers, *weights = ray->weights, greatest = 0;
    for (int i = columns; i < ray_size(ray); i++) {
        weights[i] = fabs(multipliers[i]) * largest_coefficient(lp, &lp->rows.at[i - columns]);
        greatest = fmax(greatest, weights[i]);
    }
    for (int i = columns; i < ray_size(ray); i++) {
        const Row *row = &lp->rows.at[i - columns];
        weights[i] = weights[i] > noise * greatest ? weights[i] / greatest : 0;
        for (int k = row->start; weights[i] > 0 && k < row->start + row->size; k++) {
            Term term = lp->terms.at[k];
            multipliers[term.var] -= multipliers[i] * term.coef;
            weights[term.var] += fabs(multipliers[i] * term.coef);
        }
    }
    for (int j = 0; j < columns; j++)
        weights[j] = fabs(multipliers[j]) > cancelled * weights[j]
                         ? fabs(multipliers[j]) / fmax(greatest, weights[j])
                         : 0;
}

// Only one basic member can have a weight. Returns whether the others' were mere rounding.
static bool keep_one_basic(Ray *ray) {
    int heaviest = -1;
    for (int i = 0; i < ray_size(ray); i++)
        if (ray->places[i] == LP_BASIC &&
            (heaviest < 0 || ray->weights[i] > ray->weights[heaviest]))
            heaviest = i;
    bool alone = heaviest >= 0 && ray->weights[heaviest] > 0;
    for (int i = 0; i < ray_size(ray); i++) {
        if (ray->places[i] != LP_BASIC || i == heaviest)
            continue;
        alone &= ray->weights[i] < significant;
        ray->weights[i] = ray->weights[i] < significant ? 0 : ray->weights[i];
    }
    return alone;
}

static double side_taken(const Ray *ray, int i, double sign) {
    const Model *lp = ray->lp;
    int row = i - lp->variables.size;
    if (sign * ray->multipliers[i] > 0)
        return row < 0 ? lp->variables.at[i].lower : lp->rows.at[row].lower;
    return row < 0 ? lp->variables.at[i].upper : lp->rows.at[row].upper;
}

// The multiples of the sides add up to this, which is positive in a proof.
static double excess(const Ray *ray, double sign) {
    double sum = 0;
    for (int i = 0; i < ray_size(ray); i++) {
        double side = side_taken(ray, i, sign);
        if (ray->weights[i] >= significant || (ray->weights[i] > 0 && isfinite(side)))
            sum += sign * ray->multipliers[i] * side;
    }
    return sum;
}

static void take_support(const Whole *whole, Ray *ray, const MemberVec *linear,
                         MemberVec *suspects) {
    weigh(ray);
    // What is taken for granted stays when a member goes, which the argument does not allow for.
    bool circuit = keep_one_basic(ray) && !whole->model->exact && !whole->has_theories;
    double sign = excess(ray, 1) > excess(ray, -1) ? 1 : -1;
    int next_row = ray->lp->variables.size;
    VEC_EACH (member, *linear) {
        int i = member->kind == MEMBER_ROW ? next_row++ : whole->places[member->index];
        MemberKind bound = sign * ray->multipliers[i] > 0 ? MEMBER_LOWER : MEMBER_UPPER;
        bool needed = circuit && ray->weights[i] >= significant;
        if (ray->weights[i] > 0 && (member->kind == MEMBER_ROW || member->kind == bound))
            VEC_PUSH(*suspects,
                     (Member){member->kind, member->index, needed ? MEMBER_NEEDED : MEMBER_OPEN});
    }
}

static bool find_ray(Inquiry *inquiry, double patience, Ray *ray) {
    PlainLp plain;
    plain_lp_open(&plain, inquiry, ray->lp, patience);
    double *by_row = ray->multipliers + ray->lp->variables.size;
    LpStatus status = plain_lp_solve(&plain, LP_WARM);
    bool found = status == LP_INFEASIBLE && lp_ray(plain.lp, by_row);
    if (!found && (status == LP_INFEASIBLE || status == LP_DOUBTFUL))
        found = plain_lp_solve(&plain, LP_REFINED) == LP_INFEASIBLE && lp_ray(plain.lp, by_row);
    if (found)
        lp_get_basis(plain.lp, ray->places);
    plain_lp_close(&plain);
    return found;
}

static bool has_crossed_sides(const Model *lp) {
    VEC_EACH (variable, lp->variables)
        if (variable->lower > variable->upper)
            return true;
    VEC_EACH (row, lp->rows)
        if (row->lower > row->upper)
            return true;
    return false;
}

bool farkas_find(Inquiry *inquiry, Whole *whole, const MemberVec *members, double patience,
                 MemberVec *suspects) {
    MemberVec linear = {0};
    VEC_EACH (member, *members)
        if (member_is_bound(*member) || member_is_plain_row(whole->model, *member))
            VEC_PUSH(linear, *member);
    Model lp = members_model(whole, &linear, false);
    int size = lp.variables.size + lp.rows.size;
    Ray ray = {&lp, NEW_ARRAY(double, size), NEW_ARRAY(double, size), NEW_ARRAY(uint8_t, size)};
    bool found = lp.terms.size > 0 && !has_crossed_sides(&lp) && find_ray(inquiry, patience, &ray);
    if (found)
        take_support(whole, &ray, &linear, suspects);
    free(ray.multipliers);
    free(ray.weights);
    free(ray.places);
    model_free(&lp);
    VEC_FREE(linear);
    return found;
}
