#include "core/demands.h"

#include "core/trail.h"

int limits_search(const ViewLinks *links, double value) {
    int low = 0, high = links->limits.size;
    while (low < high) {
        int middle = (low + high) / 2;
        if (links->limits.at[middle].limit < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Does not touch engine->because, which a theory may be filling as it makes a literal.
static void imply_from_two(Engine *engine, View view, double bound, Fact first, Fact second) {
    if (bound <= engine->lower[view])
        return;
    Reason reason = {.kind = BY_LIST, .ref = engine->reasons.size};
    int list[] = {2, first, second};
    VEC_APPEND(engine->reasons, list, 3);
    engine_raise(engine, view, bound, reason);
}

// `lit` says view = k, and k is the view's lower bound.
static void touch_equality(Engine *engine, Lit lit, View view, double k) {
    Fact reached = engine_fact_of(engine, view, k);
    View opposite = view_negated(view);
    if (engine->truth[lit] < 0)
        imply_from_two(engine, view, k + 1, reached, engine->latest[lit_not(lit)]);
    else if (engine->lower[opposite] == -k)
        imply_from_two(engine, lit, lit_bound(lit), reached, engine_fact_of(engine, opposite, -k));
}

static void check_equalities(Engine *engine, Lit denier) {
    VEC_EACH (index, engine->links[denier].denied) {
        const EqualityAtom *atom = &engine->equalities.at[*index];
        if (engine_lower(engine, atom->subject) == atom->offset)
            touch_equality(engine, atom->literal, view_of(atom->subject), atom->offset);
        else if (engine_upper(engine, atom->subject) == atom->offset)
            touch_equality(engine, atom->literal, view_of(atom->subject) + 1, -atom->offset);
    }
}

static void enforce_demands(Engine *engine, Lit lit) {
    Reason reason = {.kind = BY_FACT, .ref = engine->latest[lit]};
    VEC_EACH (demand, engine->links[lit].demands)
        engine_raise(engine, demand->view, demand->bound, reason);
}

static double tolerance(const Engine *engine, View view) {
    return engine_is_integer(engine, view_var(view)) ? 0 : engine->tolerance;
}

static void refute(Engine *engine, Lit lit, Fact bound) {
    if (engine->truth[lit] >= 0)
        engine_raise(engine, lit_not(lit), lit_bound(lit_not(lit)),
                     (Reason){.kind = BY_BOUND, .ref = bound});
}

static void pass_limits(Engine *engine, Fact fact) {
    TrailEntry entry = engine->trail.at[fact];
    const ViewLinks *links = &engine->links[entry.view];
    double margin = tolerance(engine, entry.view);
    int first = limits_search(links, entry.old - margin), i = first;
    for (; i < links->limits.size && links->limits.at[i].limit < entry.bound - margin; i++)
        refute(engine, links->limits.at[i].lit, fact);
    for (; i < links->limits.size && links->limits.at[i].limit == entry.bound; i++)
        if (links->limits.at[i].equality)
            touch_equality(engine, links->limits.at[i].lit, entry.view, entry.bound);
    engine->work += 1 + i - first;
}

void demands_propagate(Engine *engine, Fact fact) {
    View view = engine->trail.at[fact].view;
    const ViewLinks *links = &engine->links[view];
    if (links->demands.size)
        enforce_demands(engine, view);
    if (links->denied.size)
        check_equalities(engine, view);
    if (links->limits.size)
        pass_limits(engine, fact);
}

static void revisit_lit(Engine *engine, Lit lit) {
    VEC_EACH (demand, engine->links[lit].demands) {
        View opposite = view_negated(demand->view);
        double margin = tolerance(engine, opposite);
        double refuting = margin > 0 ? engine->lower[opposite] : 1 - demand->bound;
        if (engine->lower[opposite] > margin - demand->bound)
            refute(engine, lit, engine_fact_of(engine, opposite, refuting));
    }
    if (engine->truth[lit] > 0)
        enforce_demands(engine, lit);
    check_equalities(engine, lit);
}

void demands_revisit(Engine *engine, Var var) {
    revisit_lit(engine, lit_of(var, true));
    revisit_lit(engine, lit_of(var, false));
}
