#include "solve/answers/explaining/chain.h"

enum { PASSES = 30, LEAST_WORK = 100000, NO_STEP = -1 };

// Relative to a bound: the least gain that is worth a step, and the least excess that is a
// conflict.
static const double least_gain = 1e-3, least_excess = 1e-5;

// A view is a variable (2 * var) or its negation (2 * var + 1), so that each bound is a lower one.
// A side is likewise a row's upper side (2 * row) or that of its negation.
typedef struct {
    int side;     // which implied it
    int view;     // whose bound it raised
    int previous; // the step before it on this view
    bool wanted;
} Step;

typedef struct {
    const Model *model;
    double *bounds;   // by view
    int *latest;      // by view: a step
    int *starts;      // by variable, in `rows`
    int *rows;        // the plain rows of each variable
    bool *waiting;    // by row
    IntVec queue;     // of rows
    VEC(Step) steps;  // in the order of their finding
    bool *used_rows;  // these three are what the conflict rests on
    bool *used_views; // their declared bounds
    bool *rounded;    // by variable
} Chain;

// As a positive coefficient on a view.
static Term term_of(const Model *model, int side, int position) {
    Term term = model->terms.at[model->rows.at[side / 2].start + position];
    return (Term){2 * term.var + ((term.coef < 0) != side % 2), fabs(term.coef)};
}

static void index_rows(Chain *chain) {
    const Model *model = chain->model;
    int *starts = chain->starts = NEW_ARRAY(int, model->variables.size + 2LL);
    chain->rows = NEW_ARRAY(int, model->terms.size);
    VEC_EACH (row, model->rows)
        for (int i = 0; row->condition == NO_LIT && i < row->size; i++)
            starts[model->terms.at[row->start + i].var + 2]++;
    for (Var var = 0; var < model->variables.size; var++)
        starts[var + 2] += starts[var + 1];
    VEC_EACH (row, model->rows)
        for (int i = 0; row->condition == NO_LIT && i < row->size; i++)
            chain->rows[starts[model->terms.at[row->start + i].var + 1]++] =
                (int)(row - model->rows.at);
}

static void wake(Chain *chain, int row) {
    if (!chain->waiting[row])
        VEC_PUSH(chain->queue, row);
    chain->waiting[row] = true;
}

static Chain chain_of(const Model *model) {
    int64_t views = 2LL * model->variables.size;
    Chain chain = {.model = model,
                   .bounds = NEW_ARRAY(double, views),
                   .latest = NEW_ARRAY(int, views),
                   .waiting = NEW_ARRAY(bool, model->rows.size),
                   .used_rows = NEW_ARRAY(bool, model->rows.size),
                   .used_views = NEW_ARRAY(bool, views),
                   .rounded = NEW_ARRAY(bool, model->variables.size)};
    for (int view = 0; view < views; view++) {
        const Variable *variable = &model->variables.at[view / 2];
        chain.bounds[view] = variable->semi ? -INFINITY
                             : view % 2     ? -variable->upper
                                            : variable->lower;
        chain.latest[view] = NO_STEP;
    }
    index_rows(&chain);
    for (int row = 0; row < model->rows.size; row++)
        if (model->rows.at[row].condition == NO_LIT)
            wake(&chain, row);
    return chain;
}

static void chain_free(Chain *chain) {
    free(chain->bounds);
    free(chain->latest);
    free(chain->starts);
    free(chain->rows);
    free(chain->waiting);
    free(chain->used_rows);
    free(chain->used_views);
    free(chain->rounded);
    VEC_FREE(chain->queue);
    VEC_FREE(chain->steps);
}

// Returns the work done.
static int raise_bound(Chain *chain, int side, int view, double bound) {
    Var var = view / 2;
    if (chain->model->variables.at[var].kind == VAR_INTEGER)
        bound = ceil(bound - least_excess * fmax(1, 1e-6 * fabs(bound)));
    if (!(fabs(bound) < 1e12) || bound - chain->bounds[view] < least_gain * fmax(1, fabs(bound)))
        return 0;
    VEC_PUSH(chain->steps, (Step){side, view, chain->latest[view], false});
    chain->latest[view] = chain->steps.size - 1;
    chain->bounds[view] = bound;
    for (int i = chain->starts[var]; i < chain->starts[var + 1]; i++)
        wake(chain, chain->rows[i]);
    return chain->starts[var + 1] - chain->starts[var];
}

// Returns false if the side cannot be met.
static bool propagate(Chain *chain, int side, int64_t *work) {
    const Row *row = &chain->model->rows.at[side / 2];
    double limit = side % 2 ? -row->lower : row->upper, least = 0, size = fmax(1, fabs(limit));
    int unbounded = 0;
    if (isinf(limit))
        return true;
    for (int i = 0; i < row->size; i++) {
        Term term = term_of(chain->model, side, i);
        double share = term.coef * chain->bounds[term.var];
        unbounded += isinf(share) != 0;
        least += isinf(share) ? 0 : share;
    }
    *work += 1 + row->size;
    if (unbounded == 0 && least > limit + least_excess * size)
        return false;
    for (int i = 0; unbounded <= 1 && i < row->size; i++) {
        Term term = term_of(chain->model, side, i);
        double share = term.coef * chain->bounds[term.var];
        if (unbounded == 0 || isinf(share))
            *work += raise_bound(chain, side, term.var ^ 1,
                                 (least - (isinf(share) ? 0 : share) - limit) / term.coef);
    }
    return true;
}

// The side rests on the present bounds of its views, but for that of the variable `implied`.
static void want_side(Chain *chain, int side, Var implied) {
    chain->used_rows[side / 2] = true;
    for (int i = 0; i < chain->model->rows.at[side / 2].size; i++) {
        int view = term_of(chain->model, side, i).var;
        if (view / 2 == implied)
            continue;
        if (chain->latest[view] == NO_STEP)
            chain->used_views[view] = true;
        else
            chain->steps.at[chain->latest[view]].wanted = true;
    }
}

static void trace_back(Chain *chain, int violated) {
    want_side(chain, violated, NO_VAR);
    while (chain->steps.size > 0) {
        Step step = VEC_POP(chain->steps);
        chain->latest[step.view] = step.previous;
        if (step.wanted) {
            chain->rounded[step.view / 2] = true;
            want_side(chain, step.side, step.view / 2);
        }
    }
}

static bool is_used(const Chain *chain, Member member) {
    if (member_is_bound(member))
        return chain->used_views[2 * member.index + (member.kind == MEMBER_UPPER)];
    return member.kind == MEMBER_ROW
               ? chain->used_rows[member.index]
               : member.kind == MEMBER_INTEGRALITY && chain->rounded[member.index];
}

// Returns a side that cannot be met, or -1.
static int run(Chain *chain, Inquiry *inquiry) {
    enum { ROWS_BETWEEN_LOOKS = 4096 };
    int64_t work = 0, budget = LEAST_WORK + PASSES * (int64_t)chain->model->terms.size;
    int violated = -1;
    for (int next = 0; next < chain->queue.size && violated < 0 && work < budget; next++) {
        if (next % ROWS_BETWEEN_LOOKS == 0 && inquiry_limit(inquiry))
            break;
        int row = chain->queue.at[next];
        chain->waiting[row] = false;
        for (int side = 2 * row; side < 2 * row + 2 && violated < 0; side++)
            if (!propagate(chain, side, &work))
                violated = side;
    }
    inquiry->work += work;
    return violated;
}

bool chain_find(Inquiry *inquiry, const Model *model, const MemberVec *all, MemberVec *suspects) {
    Chain chain = chain_of(model);
    int violated = run(&chain, inquiry);
    if (violated >= 0) {
        trace_back(&chain, violated);
        VEC_EACH (member, *all)
            if (is_used(&chain, *member))
                VEC_PUSH(*suspects, *member);
    }
    chain_free(&chain);
    return violated >= 0;
}
