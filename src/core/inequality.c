#include "core/inequality.h"

#include "core/trail.h"

// A bound that has moved this often within one level is creeping, unless the end is near.
enum { CREEP_STEPS = 8, SHORT_DOMAIN = 48 };

// Sums of integers below this are exact in doubles, and so is the floor of their quotients.
static const double exact_magnitude = 0x1p52;

Entry entry_of(const Engine *engine, Var var, double coef) {
    double reach = fabs(coef) * (engine_root_upper(engine, var) - engine_root_lower(engine, var));
    return (Entry){fabs(coef), view_of(var) + (coef < 0),
                   reach < 1e30 ? (float)(reach * (1 + 1e-6)) : INFINITY};
}

Activity inequality_activity(const Engine *engine, Inequality row) {
    Activity activity = {row.rhs, 0, fabs(row.rhs)};
    for (int i = 0; i < row.size; i++) {
        double lower = engine->lower[row.entries[i].view];
        if (lower == -INFINITY) {
            activity.unbounded++;
            continue;
        }
        activity.slack -= row.entries[i].coef * lower;
        activity.magnitude += row.entries[i].coef * fabs(lower);
    }
    return activity;
}

// By how much a row must be violated to count as violated.
static double margin_of(const Engine *engine, double magnitude) {
    return engine->exact ? 0 : engine->tolerance + 1e-11 * magnitude;
}

static bool is_creeping(const Engine *engine, View view) {
    Fact fact = engine->latest[view];
    int level = engine_level(engine);
    for (int steps = 0; steps < (level ? CREEP_STEPS : 4 * CREEP_STEPS); steps++) {
        if (fact == NO_FACT || engine->trail.at[fact].level < level)
            return false;
        fact = engine->trail.at[fact].previous;
    }
    return true;
}

static bool is_worth_it(const Engine *engine, View view, double lower, double upper) {
    View opposite = view_negated(view);
    double old = -engine->lower[opposite];
    if (upper >= old || fabs(upper) > (engine->exact ? NARROW_MAX : 1e9))
        return false;
    if (engine_is_integer(engine, view_var(view)))
        return upper - lower <= SHORT_DOMAIN || !is_creeping(engine, opposite);
    double scale = lower > -INFINITY ? old - lower : MAX(fabs(old), 1);
    return old == INFINITY ||
           (old - upper > 0.25 * scale && old - upper > 1e-3 && !is_creeping(engine, opposite));
}

// The entry may rise `room` above `base`.
static bool cap(Engine *engine, Entry entry, double base, double room, double margin,
                Reason reason) {
    double lower = engine->lower[entry.view], upper;
    if (engine_is_integer(engine, view_var(entry.view)))
        upper = base + floor((room + margin) / entry.coef + (engine->exact ? 0 : 1e-9));
    else if (engine->exact)
        upper = base + ceil(room / entry.coef);
    else if (engine->options->exact_lps == EXACT_LPS_ALWAYS)
        return false; // its rounding error could decide another row
    else
        upper = MAX(base + room / entry.coef, lower);
    if (!is_worth_it(engine, entry.view, lower, upper))
        return false;
    engine_raise(engine, view_negated(entry.view), -upper, reason);
    return true;
}

static int cap_unbounded(Engine *engine, Inequality row, double slack, double margin,
                         Reason reason) {
    int i = 0;
    while (engine->lower[row.entries[i].view] > -INFINITY)
        i++;
    return cap(engine, row.entries[i], 0, slack, margin, reason);
}

int inequality_propagate(Engine *engine, Inequality row, Activity activity, bool sorted,
                         Reason reason) {
    if (activity.unbounded > 1 || (engine->exact && activity.magnitude >= exact_magnitude))
        return 0;
    double slack = activity.slack, margin = margin_of(engine, activity.magnitude);
    if (activity.unbounded == 1)
        return cap_unbounded(engine, row, slack, margin, reason);
    if (slack < -margin) {
        if (trail_begin_conflict(engine))
            inequality_explain(engine, row, -1, 0, engine->trail.size, &engine->conflict);
        return 1;
    }
    int changes = 0;
    for (int i = 0; i < row.size && (!sorted || row.entries[i].reach > slack); i++) {
        Entry entry = row.entries[i];
        double lower = engine->lower[entry.view];
        if (entry.coef * (-engine->lower[view_negated(entry.view)] - lower) > slack + margin)
            changes += cap(engine, entry, lower, slack, margin, reason);
    }
    return changes;
}

static Fact fact_before(const Engine *engine, View view, Fact position) {
    Fact fact = engine->latest[view];
    while (fact >= position)
        fact = engine->trail.at[fact].previous;
    return fact_level(engine, fact) > 0 ? fact : NO_FACT;
}

// How far the bounds before `position` go beyond what the conclusion needs.
static double surplus_of(const Engine *engine, Inequality row, View view, double bound,
                         Fact position) {
    double sum = -row.rhs, magnitude = fabs(row.rhs);
    for (int i = 0; i < row.size; i++) {
        Entry entry = row.entries[i];
        double value;
        if (view >= 0 && entry.view == view_negated(view)) {
            value = engine_is_integer(engine, view_var(view)) - bound;
        } else {
            Fact fact = fact_before(engine, entry.view, position);
            value = fact == NO_FACT ? engine->root_lower[entry.view] : engine->trail.at[fact].bound;
        }
        sum += entry.coef * value;
        magnitude += entry.coef * fabs(value);
    }
    if (engine->exact)
        return magnitude < 2 * exact_magnitude ? sum - 1 : 0;
    return sum - 2 * margin_of(engine, magnitude);
}

void inequality_explain(Engine *engine, Inequality row, View view, double bound, Fact position,
                        IntVec *facts) {
    double surplus = surplus_of(engine, row, view, bound, position);
    engine->work += 2 + row.size / 2;
    // The surplus pays for weaker bounds; the entries of least reach are the cheapest to drop.
    for (int i = row.size - 1; i >= 0; i--) {
        Entry entry = row.entries[i];
        if (view >= 0 && entry.view == view_negated(view))
            continue;
        Fact fact = fact_before(engine, entry.view, position);
        while (fact_level(engine, fact) > 0) {
            const TrailEntry *step = &engine->trail.at[fact];
            double price = entry.coef * (step->bound - step->old);
            if (price > surplus) {
                VEC_PUSH(*facts, fact);
                break;
            }
            surplus -= price;
            fact = step->previous;
        }
    }
}
