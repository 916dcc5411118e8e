// Interval propagation through the sums that have a real. The bounds that it derives stay out of
// the simplex, which they would only slow; they serve to refute literals. Each is rounded outwards
// to a narrow integer, so doubles are exact here.
#include "theories/arithmetic/state.h"

enum { NO_STEP = -1, LONGEST_ROW = 24, FURTHER_VISITS = 1000 };
// A spell of work that implies nothing is followed by a rest, which doubles each time.
enum { SPELL = 50000, MOST_DOUBLINGS = 6 };

// A *top* is 2 * column + side, and stands for the column, negated if the side is LOWER.
static inline int top_of(int column, Side side) {
    return 2 * column + (int)side;
}

// A top is at most `value`, or less if it is strict.
typedef struct {
    double value;
    bool strict;
    int step; // that found it
} Ceiling;

typedef struct {
    int top;
    Ceiling old;
    int row;   // the reading of a row that it follows from, or NO_COLUMN if it was given
    Fact fact; // that gave it
    int64_t seen_in;
} Step;

// weight * top, where the weight is positive
typedef struct {
    int top;
    double weight;
} Member;

// The members of a row add up to 0. The last is the sum itself.
typedef struct {
    int start, size;
    bool queued[2];
} Span;

typedef struct Inference {
    VEC(Ceiling) ceilings; // by top
    VEC(IntVec) readers;   // by top: the readings that have it
    VEC(Span) spans;       // by column
    VEC(Member) members;
    VEC(Step) steps;
    IntVec queue, stack, facts;
    Demands implied;
    int64_t explanations;
    int64_t barren, due; // the work since the last success; the end of the rest
    int doublings;
} Inference;

void inference_destroy(Inference *inference) {
    if (!inference)
        return;
    VEC_EACH (readers, inference->readers)
        VEC_FREE(*readers);
    VEC_FREE(inference->ceilings);
    VEC_FREE(inference->readers);
    VEC_FREE(inference->spans);
    VEC_FREE(inference->members);
    VEC_FREE(inference->steps);
    VEC_FREE(inference->queue);
    VEC_FREE(inference->stack);
    VEC_FREE(inference->facts);
    VEC_FREE(inference->implied);
    free(inference);
}

static Inference *inference_for(Arithmetic *arithmetic, int column) {
    if (!arithmetic->inference)
        arithmetic->inference = NEW(Inference);
    Inference *inference = arithmetic->inference;
    if (column < inference->spans.size)
        return inference;
    VEC_RESIZE(inference->spans, column + 1);
    VEC_RESIZE(inference->readers, 2 * (column + 1));
    while (inference->ceilings.size < inference->readers.size)
        VEC_PUSH(inference->ceilings, (Ceiling){INFINITY, false, NO_STEP});
    return inference;
}

// A *reading* is 2 * the row's column, plus 1 if all its members are negated.
static void enqueue(Inference *inference, int reading) {
    bool *queued = &inference->spans.at[reading / 2].queued[reading % 2];
    if (!*queued)
        VEC_PUSH(inference->queue, reading);
    *queued = true;
}

static void add_member(Inference *inference, int row, int column, double coef) {
    int top = top_of(column, coef > 0 ? UPPER : LOWER);
    VEC_PUSH(inference->members, (Member){top, fabs(coef)});
    for (int negated = 0; negated < 2; negated++)
        VEC_PUSH(inference->readers.at[top ^ negated], 2 * row + negated);
}

void inference_add_row(Arithmetic *arithmetic, int column) {
    const Column *sum = simplex_column(arithmetic->simplex, column);
    if (!arithmetic->options->bound_inference || sum->definition.size > LONGEST_ROW)
        return;
    VEC_EACH (term, sum->definition)
        if (!num_is_narrow(&term->coef))
            return;
    Inference *inference = inference_for(arithmetic, column);
    inference->spans.at[column] =
        (Span){.start = inference->members.size, .size = sum->definition.size + 1};
    VEC_EACH (term, sum->rough_definition)
        add_member(inference, column, term->var, term->coef);
    add_member(inference, column, column, -1);
    for (int negated = 0; negated < 2; negated++)
        enqueue(inference, 2 * column + negated);
}

static inline int compare_ceiling(double value, bool strict, const Ceiling *ceiling) {
    return value != ceiling->value ? ORDER(value, ceiling->value) : ceiling->strict - strict;
}

static void record(Inference *inference, int top, double value, bool strict, int row, Fact fact) {
    Ceiling *ceiling = &inference->ceilings.at[top];
    VEC_PUSH(inference->steps, (Step){top, *ceiling, row, fact, 0});
    *ceiling = (Ceiling){value, strict, inference->steps.size - 1};
}

static inline void spend(Arithmetic *arithmetic, int work) {
    arithmetic->engine->work += work;
    arithmetic->inference->barren += work;
}

static void wake_readers(Arithmetic *arithmetic, int top, int row) {
    Inference *inference = arithmetic->inference;
    VEC_EACH (reading, inference->readers.at[top])
        if (*reading / 2 != row)
            enqueue(inference, *reading);
    spend(arithmetic, 1 + inference->readers.at[top].size / 2);
}

void inference_note(Arithmetic *arithmetic, int column, Side side, Fact fact) {
    const Bound *bound = &simplex_column(arithmetic->simplex, column)->bounds[side];
    if (!arithmetic->options->bound_inference || !num_is_narrow(&bound->value))
        return;
    Inference *inference = inference_for(arithmetic, column);
    if (fact != NO_FACT && arithmetic->engine->work < inference->due)
        return;
    int top = top_of(column, side);
    double value = side_sign(side) * bound->rough;
    int order = compare_ceiling(value, bound->slope != 0, &inference->ceilings.at[top]);
    if (order <= 0)
        record(inference, top, value, bound->slope != 0, NO_COLUMN, fact);
    if (order < 0)
        wake_readers(arithmetic, top, NO_COLUMN);
}

int inference_size(const Inference *inference) {
    return inference ? inference->steps.size : 0;
}

static void clear_queue(Inference *inference) {
    VEC_EACH (reading, inference->queue)
        inference->spans.at[*reading / 2].queued[*reading % 2] = false;
    VEC_CLEAR(inference->queue);
}

void inference_undo(Inference *inference, int size) {
    if (!inference)
        return;
    while (inference->steps.size > size) {
        const Step *step = &VEC_POP(inference->steps);
        inference->ceilings.at[step->top] = step->old;
    }
    clear_queue(inference);
}

// Stacks the steps from which a derived one follows.
static void stack_premises(Inference *inference, int index) {
    const Step *step = &inference->steps.at[index];
    const Span *span = &inference->spans.at[step->row / 2];
    for (int i = span->start; i < span->start + span->size; i++) {
        int top = inference->members.at[i].top ^ (step->row % 2);
        if (top == (step->top ^ 1))
            continue;
        int premise = inference->ceilings.at[top].step;
        while (premise > index)
            premise = inference->steps.at[premise].old.step;
        VEC_PUSH(inference->stack, premise);
    }
}

// The steps of level 0 need no reason.
static void gather_facts(Arithmetic *arithmetic, int last) {
    Inference *inference = arithmetic->inference;
    int lasting = arithmetic->marks.size > 0 ? arithmetic->marks.at[0].steps : INT32_MAX;
    inference->explanations++;
    VEC_CLEAR(inference->facts);
    VEC_PUSH(inference->stack, last);
    while (inference->stack.size > 0) {
        int index = VEC_POP(inference->stack);
        Step *step = &inference->steps.at[index];
        arithmetic->engine->work++;
        if (index < lasting || step->seen_in == inference->explanations)
            continue;
        step->seen_in = inference->explanations;
        if (step->row != NO_COLUMN)
            stack_premises(inference, index);
        else if (step->fact != NO_FACT)
            VEC_PUSH(inference->facts, step->fact);
    }
}

static Bound bound_of(const Ceiling *ceiling, Side side) {
    if (isinf(ceiling->value))
        return (Bound){0};
    return (Bound){.value.small = side_sign(side) * (int64_t)ceiling->value,
                   .finite = true,
                   .slope = (int8_t)(ceiling->strict ? -side_sign(side) : 0)};
}

static void refute_literals(Arithmetic *arithmetic, int top) {
    Inference *inference = arithmetic->inference;
    Engine *engine = arithmetic->engine;
    const Ceiling *ceiling = &inference->ceilings.at[top];
    Side side = top % 2 ? UPPER : LOWER;
    Bound bound = bound_of(ceiling, side);
    Bound old = bound_of(&inference->steps.at[ceiling->step].old, side);
    ladders_list(arithmetic, top / 2, side, &bound, &old, &inference->implied);
    if (inference->implied.size == 0)
        return;
    inference->barren = inference->doublings = 0;
    gather_facts(arithmetic, ceiling->step);
    VEC_EACH (implied, inference->implied) {
        VEC_APPEND(engine->because, inference->facts.at, inference->facts.size);
        engine_imply(engine, implied->view, implied->bound);
        engine->work += 2 + inference->facts.size / 4;
    }
    arithmetic->tallies.inference->successes += inference->implied.size;
}

// The other members add up to at most `rest`, so this one's negation does.
static inline void derive(Arithmetic *arithmetic, int reading, const Member *member, double rest,
                          bool strict) {
    Inference *inference = arithmetic->inference;
    int top = member->top ^ (reading % 2) ^ 1;
    double value = rest;
    if (member->weight != 1) {
        value = ceil(rest / member->weight);
        strict |= value * member->weight > rest;
    }
    if (compare_ceiling(value, strict, &inference->ceilings.at[top]) >= 0)
        return;
    record(inference, top, value, strict, reading, NO_FACT);
    if (top / 2 != reading / 2)
        wake_readers(arithmetic, top, reading / 2);
    refute_literals(arithmetic, top);
}

static void read_row(Arithmetic *arithmetic, int reading) {
    Inference *inference = arithmetic->inference;
    const Span *span = &inference->spans.at[reading / 2];
    const Member *members = &inference->members.at[span->start], *open = NULL;
    double total = 0, magnitude = 0;
    int stricts = 0;
    spend(arithmetic, 2 + span->size / 4);
    for (int i = 0; i < span->size; i++) {
        const Ceiling *ceiling = &inference->ceilings.at[members[i].top ^ (reading % 2)];
        if (isinf(ceiling->value)) {
            if (open)
                return;
            open = &members[i];
            continue;
        }
        total += members[i].weight * ceiling->value;
        magnitude += fabs(members[i].weight * ceiling->value);
        stricts += ceiling->strict;
    }
    if (magnitude > NARROW_MAX)
        return;
    if (open) {
        derive(arithmetic, reading, open, total, stricts > 0);
        return;
    }
    // A ceiling of the sum that came from its terms says nothing new about them.
    const Ceiling *own = &inference->ceilings.at[members[span->size - 1].top ^ (reading % 2)];
    bool given = inference->steps.at[own->step].row == NO_COLUMN;
    for (int i = given ? 0 : span->size - 1; i < span->size; i++) {
        const Ceiling *ceiling = &inference->ceilings.at[members[i].top ^ (reading % 2)];
        derive(arithmetic, reading, &members[i], total - members[i].weight * ceiling->value,
               stricts > ceiling->strict);
    }
}

// Bounds may creep round a cycle of rows, so the visits are limited.
void inference_propagate(Arithmetic *arithmetic) {
    Inference *inference = arithmetic->inference;
    if (!inference || inference->queue.size == 0)
        return;
    int limit = inference->queue.size + FURTHER_VISITS;
    for (int i = 0; i < MIN(inference->queue.size, limit) && !arithmetic->engine->in_conflict;
         i++) {
        int reading = inference->queue.at[i];
        inference->spans.at[reading / 2].queued[reading % 2] = false;
        read_row(arithmetic, reading);
    }
    clear_queue(inference);
    arithmetic->tallies.inference->calls++;
    if (inference->barren < SPELL)
        return;
    inference->barren = 0;
    inference->doublings = MIN(inference->doublings + 1, MOST_DOUBLINGS);
    inference->due = arithmetic->engine->work + ((int64_t)SPELL << inference->doublings);
}
